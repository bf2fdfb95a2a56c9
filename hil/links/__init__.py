"""Links move bytes. They know nothing of signals."""
