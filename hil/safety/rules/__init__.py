"""National profiles, as refinements of the standard."""
