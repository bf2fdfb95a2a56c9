"""The ETCS language (SUBSET-026 chapters 7 and 8)."""
