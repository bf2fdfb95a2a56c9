"""A line drawn as a signalling scheme plan."""
