"""The mode transitions table as an automaton."""
