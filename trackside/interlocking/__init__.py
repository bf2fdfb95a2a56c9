"""The interlocking: its control table, its rules, and the component that runs them."""
