"""Replaying, comparing and exporting the records of past runs."""
