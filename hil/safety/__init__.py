"""Analyses of the design, on the tables and rules that the emulator runs."""
