"""The built-in driver, who knows the train, and of the run only what the DMI shows."""
