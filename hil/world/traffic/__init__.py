"""Where the vehicles really are: their ways, train detection, spacing and hazards."""
