"""Profiles turn the bytes of a link into signals, and back."""
