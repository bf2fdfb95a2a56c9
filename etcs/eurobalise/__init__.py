"""The Eurobalise air gap code (SUBSET-036 4.3)."""
