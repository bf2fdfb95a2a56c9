"""What stands between a device's signals and the rest of the bench. All of it is pure."""
