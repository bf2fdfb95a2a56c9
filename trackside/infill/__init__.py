"""Infill in level 1: what a signal's balise group says, sent ahead of it (3.9)."""
