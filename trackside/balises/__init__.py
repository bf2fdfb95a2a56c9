"""The telegrams of the line's balises."""
