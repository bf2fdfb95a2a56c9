"""Studies: many seeded runs, and what can be said of them with a stated confidence."""
