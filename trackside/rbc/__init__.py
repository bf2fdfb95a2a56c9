"""The radio block centre."""
