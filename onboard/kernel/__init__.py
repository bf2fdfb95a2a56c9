"""The EVC kernel (SUBSET-026 v3.6.0). Clause numbers refer to it."""
