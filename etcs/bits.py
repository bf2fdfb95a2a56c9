"""Bit strings, most significant bit first."""

from typing import NamedTuple


class Bits(NamedTuple):
    value: int
    length: int

    @classmethod
    def from_bytes(cls, data: bytes, length: int | None = None) -> "Bits":
        """The first `length` bits, or all of them."""
        if length is None:
            return cls(int.from_bytes(data), 8 * len(data))
        return cls(int.from_bytes(data) >> 8 * len(data) - length, length)

    def to_bytes(self) -> bytes:
        """Left-aligned, and padded with zero bits."""
        return (self.value << -self.length % 8).to_bytes((self.length + 7) // 8)

    def hex(self) -> str:
        return self.to_bytes().hex().upper()

    def then(self, other: "Bits") -> "Bits":
        return Bits(self.value << other.length | other.value, self.length + other.length)
