"""Sessions with RBCs, and the messages that pass in them."""
