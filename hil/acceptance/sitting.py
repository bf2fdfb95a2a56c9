"""One sitting of the examiner: with the emulated DMI in virtual time, or with a device."""

import asyncio
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from queue import SimpleQueue

from msgspec import structs

from etcs.component import CYCLE, Component, Signal, Tick
from etcs.entries import seconds
from etcs.units import MILLISECOND, SECOND
from hil.acceptance.examiner import Cause, Examiner, Fault, LinkState, Remark
from hil.acceptance.recording import SCENARIOS
from hil.devices.device import Device
from hil.errors import RigError
from hil.runtime.clockwork import Alarm, first_of, monotonic_us
from hil.runtime.link_end import LinkEnd
from hil.runtime.stand_in import StandIn
from hil.runtime.virtual import Scheduler
from hil.runtime.wiring import Part
from hil.scenario.loading import load_scenario

_TRAIN = "T1"
_POLL_S = 0.02


def sit_virtually(examiner: Examiner, dmi: Sequence[Component], watch: Callable[[], None]) -> None:
    parts = [Part(each, _TRAIN) for each in (examiner, *dmi)]
    scheduler = Scheduler(parts, [_TRAIN], lambda _: None)
    while not examiner.is_over:
        scheduler.run_until(scheduler.now + CYCLE)
        watch()


@dataclass
class LinkFigures:
    """The times are None where the profile cannot measure them."""

    link: str
    profile: str
    frames: int = 0
    longest_silence_s: float | None = None
    allowed_silence_s: float | None = None
    longest_round_trip_ms: float | None = None


class LiveSitting:
    """It needs no bus and no other process, since the examiner stands in for all the rest."""

    def __init__(self, device: Device, wait_s: float) -> None:
        self._device, self._wait_s = structs.replace(device, trains=(_TRAIN,)), wait_s
        self.end = LinkEnd(*self._device.open_parts(), self._tell, self._on_link_change)
        self.remarks = SimpleQueue[str]()  # any thread may add to them
        self.figures = LinkFigures(str(self.end.link), device.profile)
        self._examiner: Examiner | None = None
        self._began_at = 0
        self._alarm = Alarm(
            self._now, lambda: self._examiner.due if self._examiner else 0, self._ring
        )
        self._bad_frames = (0, 0, 0)

    async def run(self, examiner: Examiner, watch: Callable[[], None]) -> None:
        """Raises RigError if the device stays away."""
        work = [self.end.run(), self._conduct(examiner, watch)]
        if self._device.link.casefold().startswith("loopback"):
            work.append(StandIn(self._device, load_scenario(SCENARIOS[0])).run())
        await first_of(*work)

    def _now(self) -> int:
        return monotonic_us() - self._began_at

    async def _conduct(self, examiner: Examiner, watch: Callable[[], None]) -> None:
        self.end.profile.epoch = monotonic_us()
        await self._await_device(watch)
        self.end.link.start()
        self._bad_frames = self._count_bad_frames()  # the link may have opened in mid-frame
        self._examiner, self._began_at = examiner, monotonic_us()
        await first_of(self._alarm.run(), self._supervise(examiner, watch))

    async def _await_device(self, watch: Callable[[], None]) -> None:
        deadline = time.monotonic() + self._wait_s
        while not self.end.is_up:
            if self.end.error and self.end.error.is_lasting:
                raise RigError(str(self.end.error))
            if time.monotonic() > deadline:
                name, waited = self._device.name, f"{self._wait_s:g} s"
                raise RigError(f"{name} was not there after {waited}: {self.end.trouble}")
            watch()
            await asyncio.sleep(_POLL_S)

    async def _supervise(self, examiner: Examiner, watch: Callable[[], None]) -> None:
        while not examiner.is_over:
            await asyncio.sleep(_POLL_S)
            while not self.remarks.empty():
                self._tell(Remark(self.remarks.get()))
            self._check_frames()
            self._measure()
            watch()
            if not examiner.is_over:
                await self._await_device(watch)

    def _count_bad_frames(self) -> tuple[int, int, int]:
        counts = self.end.profile.counts
        return counts.rejected, counts.lost, counts.stale

    def _check_frames(self) -> None:
        before, self._bad_frames = self._bad_frames, self._count_bad_frames()
        details = (
            f"a frame could not be read: {self.end.profile.counts.last_fault[:200]}",
            "a frame is missing from the sequence",
            "a frame came twice, out of order or too late",
        )
        for was, now, detail in zip(before, self._bad_frames, details, strict=True):
            if now > was:
                self._tell(Fault(Cause.BAD_FRAMES, detail))

    def _measure(self) -> None:
        profile, figures = self.end.profile, self.figures
        figures.frames = profile.counts.frames
        if profile.longest_silence and profile.heard_at is not None:
            silence_s = round((monotonic_us() - profile.heard_at) / SECOND, 2)
            figures.longest_silence_s = max(figures.longest_silence_s or 0, silence_s)
            figures.allowed_silence_s = seconds(profile.longest_silence)
        if (round_trip_us := profile.counts.round_trip_us) is not None:
            known_ms = figures.longest_round_trip_ms or 0
            figures.longest_round_trip_ms = max(known_ms, round_trip_us / MILLISECOND)

    def _on_link_change(self) -> None:
        self._tell(LinkState("" if self.end.is_up else self.end.trouble))

    def _ring(self) -> None:
        self._tell(Tick())

    def _tell(self, signal: Signal) -> None:
        examiner = self._examiner
        if examiner and type(signal) in examiner.handlers:
            for emitted in examiner.step(self._now(), signal):
                if self.end.profile.carries(type(emitted)):
                    self.end.send(emitted)
            self._alarm.check()
