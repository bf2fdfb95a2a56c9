"""The timed procedures, explored on the real kernel."""
