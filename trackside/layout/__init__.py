"""Tracks beyond a plain line: sections, points, and the ways over them."""
