"""Generates docs/conformance.md from the clause marks on the tests."""
