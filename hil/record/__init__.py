"""The run record, the verdict on it, and the report."""
