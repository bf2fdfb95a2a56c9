"""The balise transmission module: decodes the air gap, and stamps each balise with its place."""

from collections import deque

from etcs.bits import Bits
from etcs.component import Component
from etcs.eurobalise.formats import ShapingError
from etcs.eurobalise.receiver import receive
from etcs.signals import AirGap, BaliseRead, Odometry
from onboard.dead_reckoning import reading_at

_LOCATION_ERROR_M = 0.2
_SAMPLES_KEPT = 200


class Btm(Component):
    def __init__(self) -> None:
        super().__init__()
        self._samples: deque[Odometry] = deque(maxlen=_SAMPLES_KEPT)
        self.handlers = {Odometry: self._on_odometry, AirGap: self._on_air_gap}

    def _on_odometry(self, now: int, sample: Odometry) -> None:
        self._samples.append(sample)

    def _on_air_gap(self, now: int, passage: AirGap) -> None:
        if not self._samples:
            return
        nearest = min(self._samples, key=lambda s: abs(s.measured_us - passage.passed_us))
        odometry = reading_at(nearest, passage.passed_us)
        try:
            user_bits, error = receive(Bits.from_bytes(passage.bits)).to_bytes(), ""
        except ShapingError as refusal:
            user_bits, error = b"", str(refusal)
        self.emit(BaliseRead(odometry, _LOCATION_ERROR_M, user_bits, error))
