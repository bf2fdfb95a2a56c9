"""What measures the train: its wheel sensor, and the line's train detection."""

from random import Random
from typing import Annotated

from msgspec import Meta

from etcs.component import Component, Signal
from etcs.signals import BlockOccupancy, WheelReading
from etcs.units import microseconds
from hil.world.train import Scale, Train
from hil.world.vehicle import TrueMotion
from trackside.line import Blocks, Line

Duration = Annotated[float, Meta(gt=0, le=1e9)]


class OdometryFault(Signal, frozen=True):
    scale: Scale | None = None
    silent_s: Duration | None = None


class WheelSensor(Component):
    def __init__(self, train: Train, random: Random) -> None:
        super().__init__()
        self._random = random
        self._scale = train.odometry.scale
        self._noise = train.odometry.noise_percent / 100
        self._last_m = train.start_m
        self._distance_m = 0.0
        self._silent_until = 0
        self.handlers = {TrueMotion: self._on_motion, OdometryFault: self._on_fault}

    def _on_fault(self, now: int, fault: OdometryFault) -> None:
        self._scale = fault.scale or self._scale
        if fault.silent_s:
            self._silent_until = max(self._silent_until, now + microseconds(fault.silent_s))

    def _on_motion(self, now: int, motion: TrueMotion) -> None:
        scale = self._scale
        if self._noise:
            scale += self._random.uniform(-self._noise, self._noise)
        self._distance_m += (motion.front_m - self._last_m) * scale
        self._last_m = motion.front_m
        if now >= self._silent_until:
            self.emit(WheelReading(motion.at_us, self._distance_m, motion.speed_mps * scale))


class TrainDetection(Component):
    def __init__(self, train: Train, line: Line) -> None:
        super().__init__()
        self._blocks = Blocks(line)
        self._length_m = train.length_m
        self._occupied: tuple[int, ...] = ()
        self.handlers = {TrueMotion: self._on_motion}

    def _on_motion(self, now: int, motion: TrueMotion) -> None:
        occupied = self._blocks.under(motion.front_m, self._length_m)
        if occupied != self._occupied:
            self._occupied = occupied
            self.emit(BlockOccupancy(occupied))
