"""Speed and distance monitoring (3.13)."""
