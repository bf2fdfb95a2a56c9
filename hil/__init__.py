"""The bench: everything that touches the outside."""
