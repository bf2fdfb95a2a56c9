"""The long and the short telegram format (4.3.1.2) and their polynomials (4.3.2.4)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from etcs.eurobalise.alphabet import WORD_BITS

CHECK_BITS = 85
ESB_BITS = 10
SB_BITS = 12
SB_SHIFT = CHECK_BITS + ESB_BITS
CONTROL_SHIFT = SB_SHIFT + SB_BITS
DATA_SHIFT = CONTROL_SHIFT + 3
CONTROL_BITS = 0b001
INVERSION_BIT = 0b100


class ShapingError(ValueError):
    """Bits that are not, or cannot become, a valid telegram."""


def remainder(dividend: int, divisor: int) -> int:
    """Polynomial division over GF(2)."""
    length = divisor.bit_length()
    while (excess := dividend.bit_length() - length) >= 0:
        dividend ^= divisor << excess
    return dividend


def linear_table(function: Callable[[int], int], bits: int) -> list[int]:
    """Every value of a function that is linear over GF(2), from its values for single bits."""
    table = [0]
    for bit in range(bits):
        value = function(1 << bit)
        table += [each ^ value for each in table]
    return table


def _polynomial(powers: str) -> int:
    return sum(1 << int(power) for power in powers.split())


@dataclass(frozen=True)
class Format:
    name: str
    length: int
    user_bits: int
    extra_bits: int  # that a receiver must see repeated (4.3.4.4)
    longest_off_synch_run: int
    f: int
    g: int

    @property
    def words(self) -> int:
        return self.length // WORD_BITS

    @cached_property
    def fg(self) -> int:
        product = 0
        for power in range(self.f.bit_length()):
            if self.f >> power & 1:
                product ^= self.g << power
        return product

    @cached_property
    def _byte_remainders(self) -> list[int]:
        return linear_table(lambda byte: remainder(byte << CHECK_BITS, self.fg), 8)

    def remainder_by_fg(self, telegram: int) -> int:
        """A byte at a time, as for a CRC."""
        table, mask, register = self._byte_remainders, (1 << CHECK_BITS) - 1, 0
        for byte in (telegram >> CHECK_BITS).to_bytes((self.length - CHECK_BITS + 7) // 8):
            register = register << 8 & mask ^ table[register >> CHECK_BITS - 8 ^ byte]
        return register ^ telegram & mask

    @cached_property
    def shift_of_syndrome(self) -> dict[int, int]:
        """How far into the telegram a window starts, from its remainder by f (A1.2.1)."""
        shifts, syndrome = {}, remainder(self.g, self.f)
        for shift in range(self.length):
            shifts[syndrome] = shift
            syndrome = remainder(syndrome << 1, self.f)
        return shifts

    def rotate_left(self, telegram: int, by: int) -> int:
        by %= self.length
        return (telegram << by | telegram >> (self.length - by)) & ((1 << self.length) - 1)


LONG = Format(
    name="long",
    length=1023,
    user_bits=830,
    extra_bits=77,
    longest_off_synch_run=10,
    f=_polynomial("10 9 7 6 4 3 2 1 0"),
    g=_polynomial(
        "75 73 72 71 67 62 61 60 57 56 55 52 51 49 46 45 44 43 41 37 35 34 33 31 30 28 "
        "26 24 21 17 16 15 13 12 11 9 4 1 0"
    ),
)
SHORT = Format(
    name="short",
    length=341,
    user_bits=210,
    extra_bits=121,
    longest_off_synch_run=6,
    f=_polynomial("10 8 7 5 3 1 0"),
    g=_polynomial(
        "75 72 71 70 69 68 66 65 64 63 60 55 54 49 47 46 45 44 43 42 41 39 38 37 36 34 "
        "33 32 31 30 27 25 22 19 17 13 12 11 10 6 3 1 0"
    ),
)
FORMATS = (SHORT, LONG)
