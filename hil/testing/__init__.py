"""Regression tests for users: the pytest plugin, and what `etcs-hil test` shares with it."""
