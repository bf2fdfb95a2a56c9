"""Modes, and what depends on them (chapter 4)."""
