"""How closely trains can follow each other under each kind of signalling."""
