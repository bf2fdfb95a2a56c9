"""Juridical data as SUBSET-027 v4.0.0 codes them."""
