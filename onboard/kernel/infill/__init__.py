"""Infill in level 1, by balise, Euroloop and radio (3.9)."""
