"""The truth, as an odometer under test is told it."""

from etcs.component import Component
from hil.devices.signals import ReferenceMotion
from hil.world.vehicle import TrueMotion


class Reference(Component):
    def __init__(self, start_m: float) -> None:
        super().__init__()
        self._start_m = start_m
        self.handlers = {TrueMotion: self._on_motion}

    def _on_motion(self, now: int, motion: TrueMotion) -> None:
        self.emit(ReferenceMotion(motion.at_us, motion.front_m - self._start_m, motion.speed_mps))
