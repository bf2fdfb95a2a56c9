"""The signals of the virtual balise reader. Places are metres along the line."""

from typing import Annotated

from msgspec import Meta, Struct

from etcs.component import Signal


class GnssFix(Signal, frozen=True):
    """GNSS receiver to reader, every cycle: where the balise antenna is. None: there is no fix."""

    measured_us: int
    place_m: float | None
    protection_level_m: float | None


class VirtualBalise(Struct, frozen=True):
    place_m: float
    user_bits: bytes  # empty: the stored telegram is damaged


class VirtualGroup(Struct, frozen=True):
    identity: int
    linked: bool
    balises: Annotated[tuple[VirtualBalise, ...], Meta(min_length=1)]  # by rising place


class VirtualGroups(Signal, frozen=True):
    """Track database to reader, on each change: the groups around the train."""

    groups: tuple[VirtualGroup, ...]


class ReaderTolerance(Signal, frozen=True):
    """Reader to kernel: the linked groups that it holds, and how far off it may report them."""

    groups: tuple[int, ...]
    tolerance_m: float


class ExpectationWindows(Signal, frozen=True):
    """Kernel to reader, on each change: those of its groups that are not expected here."""

    closed: tuple[int, ...]
