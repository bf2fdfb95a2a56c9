"""One device, heard through its profile for a while."""

import asyncio
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from etcs.component import Signal
from etcs.units import SECOND
from hil.devices.device import Device
from hil.links.link import Chunk
from hil.profiles.profile import Connected, Received
from hil.runtime.clockwork import first_of, monotonic_us
from hil.runtime.link_end import LinkEnd
from hil.runtime.topics import signal_name
from hil.runtime.wiring import unrouted

_MOST_KEPT_BYTES = 1 << 16
_MOST_KEPT_CHUNKS = 4096
_POLL_S = 0.05


@dataclass
class Arrivals:
    """Of one kind of signal. Times are in seconds."""

    first: float
    last: float
    count: int = 1
    longest_gap: float = 0.0

    @property
    def per_second(self) -> float | None:
        return (self.count - 1) / (self.last - self.first) if self.last > self.first else None


class Listening:
    """`show` gets each signal, and `note` each fault and each change of the link."""

    def __init__(
        self,
        device: Device,
        show: Callable[[float, Signal], None],
        note: Callable[[float, str, str], None],
    ) -> None:
        self.device = device
        self.end = LinkEnd(*device.open_parts(), self._on_signal, self._on_change)
        self.has_opened = False
        self.arrivals: dict[str, Arrivals] = {}
        self.kept: list[tuple[int, Chunk]] = []  # the first that came, with their times
        self.channels: Counter[int | str] = Counter()
        self._show, self._note = show, note
        self._began_at = monotonic_us()
        self.end.profile.handlers[Connected] = self._on_connected
        self.end.profile.handlers[Received] = self._on_received

    @property
    def seconds(self) -> float:
        return (monotonic_us() - self._began_at) / SECOND

    @property
    def has_decoded(self) -> bool:
        return bool(self.arrivals) or self.end.profile.heard_at is not None

    async def run(self, seconds: float | None) -> None:
        """Ends early if the link cannot be opened, or is lost for good."""
        await first_of(self.end.run(), self._watch(seconds))

    async def _watch(self, seconds: float | None) -> None:
        while seconds is None or self.seconds < seconds:
            if self.end.error and (self.end.error.is_lasting or not self.has_opened):
                return
            await asyncio.sleep(_POLL_S)

    def _on_connected(self, now: int, connected: Connected) -> None:
        if not self.has_opened:
            self.has_opened, self._began_at = True, now
        self.end.link.start()
        self.end.profile.on_connected(now, connected)

    def _on_received(self, now: int, received: Received) -> None:
        chunk, counts = received.chunk, self.end.profile.counts
        is_early = self.end.volume.bytes_in - len(chunk.data) < _MOST_KEPT_BYTES
        if is_early and len(self.kept) < _MOST_KEPT_CHUNKS:
            self.kept.append((now, chunk))
        if chunk.channel in self.channels or len(self.channels) < _MOST_KEPT_CHUNKS:
            self.channels[chunk.channel] += 1
        rejected = counts.rejected
        self.end.profile.on_chunk(now, chunk)
        if counts.rejected > rejected:
            self._note(self.seconds, "rejected", counts.last_fault)

    def _on_signal(self, routed: Signal) -> None:
        _, signal = unrouted(routed, "")
        now, name = self.seconds, signal_name(type(signal))
        if seen := self.arrivals.get(name):
            seen.longest_gap = max(seen.longest_gap, now - seen.last)
            seen.count, seen.last = seen.count + 1, now
        else:
            self.arrivals[name] = Arrivals(now, now)
        self._show(now, signal)

    def _on_change(self) -> None:
        is_up = self.end.is_up
        self._note(self.seconds, "link", "up" if is_up else f"down: {self.end.trouble}")
