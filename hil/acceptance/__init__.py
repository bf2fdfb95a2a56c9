"""The acceptance run for a DMI: a tour of what the kernel shows, and checks of the replies."""
