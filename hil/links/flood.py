"""The limit on what a device may send, so that a flood takes neither the processor nor memory."""

from etcs.units import SECOND

MOST_FRAMES_PER_S = 5000  # that the profile reads or rejects
MOST_CHUNKS_PER_S = 20_000  # more than a full CAN bus, of which a profile passes over most
MOST_BYTES_PER_S = 1_000_000
LIMIT = (
    f"{MOST_FRAMES_PER_S:,} frames, {MOST_CHUNKS_PER_S:,} chunks or {MOST_BYTES_PER_S:,} bytes "
    "a second"
)
_BUSY_SHARE = 0.25  # of the time, for reading a flood on a host too slow to reach the limit
_BURST = 1 * SECOND  # more than a queue holds after a stall


class Allowance:
    """A chunk uses up the time that it would take at the limit. A burst may run ahead."""

    def __init__(self) -> None:
        self._used_until = 0

    def is_used_up(self, now: int) -> bool:
        return self._used_until > now + _BURST

    def charge(self, now: int, size: int, frames: int, busy_us: int = 0) -> None:
        """`busy_us` is the time that reading it took, if others were dropped meanwhile."""
        share = max(frames / MOST_FRAMES_PER_S, 1 / MOST_CHUNKS_PER_S, size / MOST_BYTES_PER_S)
        used = max(share * SECOND, busy_us / _BUSY_SHARE)
        self._used_until = max(self._used_until, now) + round(used)
