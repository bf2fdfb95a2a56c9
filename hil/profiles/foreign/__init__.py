"""The parts of the profiles for devices that speak a protocol of their own."""
