"""From the line's engineering data to packets, for balises and for the RBC alike.

Here a place counts along the direction of travel, so it is negative for trains that run down the
line. Whatever does not fall on a whole unit is rounded to the safe side.
"""
