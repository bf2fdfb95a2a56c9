"""Listening to a device without a run."""
