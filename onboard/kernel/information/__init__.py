"""Trackside information, from its packets into the kernel's state."""
