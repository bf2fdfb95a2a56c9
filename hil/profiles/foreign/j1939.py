"""What SAE J1939 adds to CAN."""

_FIRST_BROADCAST_FORMAT = 240


def pgn(identifier: int) -> int:
    """Without the priority, the source address and, in PDU1 format, the destination."""
    number = identifier >> 8 & 0x3FFFF
    return number if number >> 8 & 0xFF >= _FIRST_BROADCAST_FORMAT else number & ~0xFF


def source_address(identifier: int) -> int:
    return identifier & 0xFF


def highest_valid(bits: int) -> int:
    """The values above it mean an error, not available, or are reserved."""
    if bits == 1:
        return 1
    if bits == 10:
        return 0x3FA
    return (1 << bits) - 3 if bits < 8 else (0xFB << bits - 8) - 1


def meaning(raw: int, bits: int) -> str:
    """Of a value above the highest valid one."""
    is_unavailable = raw == (1 << bits) - 1 or (bits > 10 and raw >> bits - 8 == 0xFF)
    return "not available" if is_unavailable else "an error value"
