"""The on-board equipment, as pure components."""
