"""The built-in driver, who knows the train and the route, and sees the DMI and the lineside."""
