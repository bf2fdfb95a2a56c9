"""What measures the train: its wheel sensor and radar."""

import math
from collections.abc import Collection
from random import Random
from typing import Annotated

from msgspec import Meta, structs

from etcs.component import Component, Signal
from etcs.signals import WheelReading
from etcs.units import SECOND, microseconds
from hil.world.train import Creep, Radar, Scale, Sensors, Train, Wear
from hil.world.vehicle import TrueMotion

Duration = Annotated[float, Meta(gt=0, le=1e9)]

_EFFORT_MPS2 = 0.15  # a train that gains or loses speed faster is under traction or braking
_SPELL_S, _GRIP_S, _SHALLOWEST = (1.0, 4.0), (0.3, 2.0), 0.3


class OdometryFault(Signal, frozen=True):
    scale: Scale | None = None
    silent_s: Duration | None = None
    wear_percent: Wear | None = None
    slip_percent: Creep | None = None
    slide_percent: Creep | None = None
    radar_outage_s: Duration | None = None


def exceeds_claim(sensors: Sensors, faults: Collection[OdometryFault]) -> bool:
    """Whether a sensor may be further off than the odometry unit allows for."""

    def exceeds(scale: float, sensor: Sensors | Radar) -> bool:
        noise, claimed = sensor.noise_percent / 100, sensor.claimed_percent / 100
        return abs(scale - 1) + noise > claimed * (scale - noise)

    scales = [sensors.scale, *(each.scale for each in faults if each.scale)]
    wears = [sensors.wear_percent, *(f.wear_percent for f in faults if f.wear_percent is not None)]
    if sensors.radar and exceeds(sensors.radar.scale, sensors.radar):
        return True
    return any(exceeds(_worn(scale, wear), sensors) for scale in scales for wear in wears)


def _worn(scale: float, wear_percent: float) -> float:
    """A smaller wheel turns more often."""
    return scale / (1 - wear_percent / 100)


class _Adhesion:
    """On a poor rail the wheel breaks away in spells, and is brought back each time."""

    def __init__(self, random: Random) -> None:
        self._random = random
        self._start = self._end = 0
        self._depth = 0.0

    def lost(self, now: int) -> float:
        """From 0 to 1."""
        if now >= self._end:
            self._start = now + microseconds(self._random.uniform(*_GRIP_S))
            self._end = self._start + microseconds(self._random.uniform(*_SPELL_S))
            self._depth = self._random.uniform(_SHALLOWEST, 1)
        progress = max(now - self._start, 0) / (self._end - self._start)
        return self._depth * math.sin(math.pi * progress)


class _RadarSensor:
    def __init__(self, radar: Radar, random: Random) -> None:
        self.out_until = 0
        self._radar, self._random = radar, random
        self._distance_m = 0.0
        self._has_missed = False

    def measure(
        self, now: int, travel_m: float, speed_mps: float, *, is_read: bool
    ) -> tuple[float, float] | tuple[None, None]:
        """An outage shows in the next reading, even if it is over by then."""
        noise = self._radar.noise_percent / 100
        scale = self._radar.scale + self._random.uniform(-noise, noise)
        self._distance_m += travel_m * scale
        has_missed = self._has_missed or now < self.out_until
        self._has_missed = has_missed and not is_read
        return (None, None) if has_missed else (self._distance_m, speed_mps * scale)


class WheelSensor(Component):
    """With the radar beside it, if the train has one."""

    def __init__(self, train: Train, random: Random) -> None:
        super().__init__()
        self._random = random
        self._adhesion = _Adhesion(random)
        self._radar = train.odometry.radar and _RadarSensor(train.odometry.radar, random)
        self._set(train.odometry)
        self._last = TrueMotion(0, train.start_m, 0.0)
        self._distance_m = 0.0
        self._silent_until = 0
        self._may_slip = self._may_slide = False
        self.handlers = {TrueMotion: self._on_motion, OdometryFault: self._on_fault}

    def _set(self, sensors: Sensors) -> None:
        self._sensors = sensors
        self._scale = _worn(sensors.scale, sensors.wear_percent)
        self._noise = sensors.noise_percent / 100
        self._is_rail_poor = bool(sensors.slip_percent or sensors.slide_percent)

    def _on_fault(self, now: int, fault: OdometryFault) -> None:
        given = {key: getattr(fault, key, None) for key in Sensors.__struct_fields__}
        changes = {key: value for key, value in given.items() if value is not None}
        self._set(structs.replace(self._sensors, **changes))
        if fault.silent_s:
            self._silent_until = max(self._silent_until, now + microseconds(fault.silent_s))
        if fault.radar_outage_s and (radar := self._radar):
            radar.out_until = max(radar.out_until, now + microseconds(fault.radar_outage_s))

    def _on_motion(self, now: int, motion: TrueMotion) -> None:
        last, self._last = self._last, motion
        scale, travel_m = self._scale, motion.front_m - last.front_m
        if self._noise:
            scale += self._random.uniform(-self._noise, self._noise)
        if self._is_rail_poor:
            scale *= 1 + self._creep(last, motion)
        self._distance_m += travel_m * scale
        is_read, speed = now >= self._silent_until, motion.speed_mps
        radar_m = radar_mps = None
        if self._radar:
            radar_m, radar_mps = self._radar.measure(now, travel_m, speed, is_read=is_read)
        if is_read:
            self.emit(
                WheelReading(
                    motion.at_us,
                    self._distance_m,
                    speed * scale,
                    radar_m,
                    radar_mps,
                    self._may_slip,
                    self._may_slide,
                )
            )
            self._may_slip = self._may_slide = False

    def _creep(self, last: TrueMotion, motion: TrueMotion) -> float:
        """The share by which the wheel runs ahead of the train."""
        gain, sensors = abs(motion.speed_mps) - abs(last.speed_mps), self._sensors
        percent = sensors.slip_percent if gain > 0 else -sensors.slide_percent
        if not percent or abs(gain) <= _EFFORT_MPS2 * abs(motion.at_us - last.at_us) / SECOND:
            return 0.0
        self._may_slip |= percent > 0
        self._may_slide |= percent < 0
        return percent / 100 * self._adhesion.lost(motion.at_us)
