"""The physical truth, which the equipment knows only through its sensors."""
