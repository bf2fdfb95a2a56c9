"""One end of a link, kept open: signals go in and out through its profile."""

import asyncio
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from etcs.component import Signal, Tick
from etcs.units import NEVER, SECOND
from hil.devices.impairment import Impairment
from hil.links.flood import Allowance
from hil.links.link import Chunk, Link, LinkError, Medium
from hil.profiles.profile import Connected, Profile, Received, Transmit
from hil.runtime.clockwork import Alarm, first_of, monotonic_us

RETRY_AFTER_S = 0.5
_SLICE_BYTES = 512  # of a stream: they may hold hundreds of frames


@dataclass
class Volume:
    bytes_in: int = 0
    chunks_out: int = 0
    bytes_out: int = 0


class LinkEnd:
    """`deliver` gets the far end's signals. `changed` is told whenever `is_up` changes."""

    def __init__(
        self,
        link: Link,
        profile: Profile,
        deliver: Callable[[Signal], None],
        changed: Callable[[], None],
        seed: str = "",
    ) -> None:
        self.link, self.profile = link, profile
        self.inward = Impairment(Random(f"{seed}/in"))
        self.outward = Impairment(Random(f"{seed}/out"))
        self.volume = Volume()
        self.is_up = False  # open, and the far end is heard
        self.error: LinkError | None = None  # why it is not open
        self._deliver, self._changed = deliver, changed
        self._opened_at: int | None = None
        self._allowances = defaultdict[int | str, Allowance](Allowance)
        self._unread = 0
        self._alarm = Alarm(monotonic_us, self._due, self._ring)

    @property
    def trouble(self) -> str:
        """Why it is not up."""
        if self._opened_at is None:
            return str(self.error or f"nothing has connected to {self.link}")
        counts, silence = self.profile.counts, self.profile.longest_silence
        if self.profile.heard_at is not None and silence:
            return f"nothing valid came on {self.link} for {silence / SECOND:g} s"
        if not self.volume.bytes_in:
            return f"{self.link} is open, but silent: check the device's power and the wiring"
        fault = f" ({counts.last_fault})" if counts.last_fault else ""
        return (
            f"{self.volume.bytes_in} bytes came on {self.link}, but none that the profile reads"
            f"{fault}: `etcs-hil probe` helps to find out why"
        )

    def send(self, signal: Signal) -> None:
        self._step(signal)
        self._pass_on()

    async def run(self) -> None:
        await first_of(self._stay_open(), self._alarm.run())

    async def _stay_open(self) -> None:
        while True:
            try:
                async with self.link:
                    self._opened_at, self.error = monotonic_us(), None
                    self._allowances.clear()
                    self.send(Connected())
                    while True:
                        await self._take_in(await self.link.receive())
            except LinkError as error:
                self._opened_at, self.error = None, error
                self._update()
            await asyncio.sleep(RETRY_AFTER_S)

    async def _take_in(self, chunk: Chunk) -> None:
        """As far as it is within the limit, which each socket has for itself."""
        data, is_stream = chunk.data, self.link.medium is Medium.STREAM
        allowance = self._allowances[chunk.channel if is_stream else 0]
        self.volume.bytes_in += len(data)
        if is_stream and not data:  # the end of a call, which must arrive
            del self._allowances[chunk.channel]
            allowance = Allowance()
        is_behind, self._unread = self.link.unread > self._unread, self.link.unread
        cuts = range(0, len(data), _SLICE_BYTES) if is_stream else ()
        for part in [data[at : at + _SLICE_BYTES] for at in cuts] or [data]:
            now, before = monotonic_us(), self._frames_seen()
            if allowance.is_used_up(now):
                self.link.count_unread()
                self.link.slow_down(chunk.channel)
                return
            self.inward.put(now, Chunk(part, chunk.channel))
            self._pass_on()
            busy_us = monotonic_us() - now if is_behind else 0
            allowance.charge(now, len(part), self._frames_seen() - before, busy_us)
            await asyncio.sleep(0)  # a flood must leave room for the timers

    def _frames_seen(self) -> int:
        counts = self.profile.counts
        return counts.frames + counts.rejected + counts.stale

    def _step(self, given: Signal) -> None:
        now = monotonic_us()
        for signal in self.profile.step(now, given):
            if isinstance(signal, Transmit):
                self.outward.put(now, signal.chunk)
            else:
                self._deliver(signal)

    def _pass_on(self) -> None:
        for chunk in self.inward.arrived(monotonic_us()):
            try:
                self._step(Received(chunk))
            except (ArithmeticError, LookupError, ValueError) as error:
                self.profile.reject(f"it holds an unusable value: {error!r}")
        for chunk in self.outward.arrived(monotonic_us()):
            if self._opened_at is not None:
                self.volume.chunks_out += 1
                self.volume.bytes_out += len(chunk.data)
                self.link.send(chunk)
        self._update()
        self._alarm.check()

    def _silent_from(self) -> int:
        heard_at, silence = self.profile.heard_at, self.profile.longest_silence
        if self._opened_at is None:
            return 0
        if silence is None:
            return NEVER
        return heard_at + silence if heard_at is not None and heard_at >= self._opened_at else 0

    def _update(self) -> None:
        if self.is_up != (monotonic_us() < self._silent_from()):
            self.is_up = not self.is_up
            self._changed()

    def _due(self) -> int:
        silence = self._silent_from() if self.is_up else NEVER
        return min(self.profile.due, self.inward.due, self.outward.due, silence)

    def _ring(self) -> None:
        if monotonic_us() >= self.profile.due:
            self._step(Tick())
        self._pass_on()
