"""Proofs of the route rules, for one layout."""
