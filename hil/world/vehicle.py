"""Train dynamics on the line."""

import math
from bisect import bisect_right
from itertools import accumulate
from typing import Annotated

from msgspec import Meta

from etcs.component import CYCLE, Component, Signal, Tick
from etcs.signals import BrakeLines, Cab, Controller, DeskSwitches, Switches
from etcs.units import GRAVITY_MPS2, SECOND, from_kmh
from hil.world.drive import Drive, resistance
from hil.world.train import Train
from trackside.line import Line

PARKED_LEVER = -0.5
_ROTATING_MASS_PERCENT = 6.0  # when the train data leave it open
_TOW_MPS2 = 0.5
_CAB_SIGNS = {Cab.A: 1, Cab.B: -1, Cab.NONE: 0}
_CONTROLLER_SIGNS = {Controller.FORWARD: 1, Controller.BACKWARD: -1, Controller.NEUTRAL: 0}


def heading(switches: Switches) -> int:
    """The way that traction pulls: 1 up the line, -1 down it, 0 nowhere."""
    return _CAB_SIGNS[switches.cab] * _CONTROLLER_SIGNS[switches.direction]


class Lever(Signal, frozen=True):
    """Driver to vehicle: from -1, full service brake, to 1, full traction."""

    position: float


class Tow(Signal, frozen=True):
    """Another engine imposes this speed, whatever the brakes do. Positive is up the line."""

    kmh: Annotated[float, Meta(ge=-700, le=700)] | None


class TrueMotion(Signal, frozen=True):
    """Vehicle to its sensors and the bench. `front_m` is the end with cab A."""

    at_us: int
    front_m: float
    speed_mps: float


class _Heights:
    def __init__(self, line: Line) -> None:
        slopes = line.gradient_steps()
        rises = ((end - start) * permille / 1000 for start, end, permille in slopes.spans())
        self._heights = [0.0, *accumulate(rises)]
        self._starts, self._permilles = slopes.starts, slopes.values

    def at(self, place_m: float) -> float:
        step = bisect_right(self._starts, place_m, 1) - 1
        return self._heights[step] + (place_m - self._starts[step]) * self._permilles[step] / 1000


class Vehicle(Component):
    def __init__(self, train: Train, line: Line) -> None:
        super().__init__()
        self._length_m = train.length_m
        self._heights = _Heights(line)
        rotating = train.rotating_mass_percent
        self._gravity = GRAVITY_MPS2 / (
            1 + (_ROTATING_MASS_PERCENT if rotating is None else rotating) / 100
        )
        self._drive = Drive(train, PARKED_LEVER)
        self._lever = PARKED_LEVER
        self._lines = BrakeLines()
        self._heading = 0
        self._towed_mps: float | None = None
        self._front_m = train.start_m
        self._speed = 0.0
        self.due = 0
        self.handlers = {
            Tick: self._on_tick,
            Lever: self._on_lever,
            BrakeLines: self._on_lines,
            DeskSwitches: self._on_switches,
            Tow: self._on_tow,
        }

    def _on_lever(self, now: int, lever: Lever) -> None:
        self._lever = min(max(lever.position, -1), 1)
        self._drive.control(now, self._lever, self._lines)

    def _on_lines(self, now: int, lines: BrakeLines) -> None:
        self._lines = lines
        self._drive.control(now, self._lever, lines)

    def _on_switches(self, now: int, switches: DeskSwitches) -> None:
        self._heading = heading(switches)

    def _on_tow(self, now: int, tow: Tow) -> None:
        self._towed_mps = None if tow.kmh is None else from_kmh(tow.kmh)

    def _on_tick(self, now: int, _: Tick) -> None:
        """Each step is one cycle long, however late it is taken."""
        if self.due:
            self._advance(self.due - CYCLE, self.due)
        self.emit(TrueMotion(self.due, self._front_m, self._speed))
        self.due += CYCLE

    def _advance(self, start: int, end: int) -> None:
        speed, front_m, elapsed = self._speed, self._front_m, (end - start) / SECOND
        traction, braking = self._drive.forces(start, end, abs(speed))
        if self._towed_mps is not None:
            most = _TOW_MPS2 * elapsed
            self._speed = min(max(self._towed_mps, speed - most), speed + most)
            self._front_m += (speed + self._speed) / 2 * elapsed
            return
        rise = self._heights.at(front_m) - self._heights.at(front_m - self._length_m)
        driving = self._heading * traction - self._gravity * rise / self._length_m
        friction = braking + resistance(abs(speed))
        if not speed and abs(driving) <= friction:
            return
        acceleration = driving - math.copysign(friction, speed or driving)
        self._speed = speed + acceleration * elapsed
        if self._speed * speed < 0:
            self._speed, elapsed = 0.0, -speed / acceleration
        self._front_m += (speed + self._speed) / 2 * elapsed
