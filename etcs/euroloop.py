"""The signals of the on-board's loop module."""

from etcs.component import Signal


class LoopAirGap(Signal, frozen=True):
    """Euroloop to loop module: the bits over the loop, and the code that spreads them."""

    code: int
    bits: bytes


class LoopTuning(Signal, frozen=True):
    """Kernel to loop module: the Q_SSCODE to receive with. None: no loop is announced."""

    code: int | None


class LoopRead(Signal, frozen=True):
    """Loop module to kernel."""

    user_bits: bytes
