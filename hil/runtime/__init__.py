"""The two runtimes, which drive the same components."""
