"""A finite model, and how other tools read it."""
