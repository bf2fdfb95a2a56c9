"""The DMI and the bench page in a browser."""
