"""The loop transmission module: decodes what a Euroloop sends with the announced code."""

from etcs.bits import Bits
from etcs.component import Component
from etcs.eurobalise.formats import ShapingError
from etcs.eurobalise.receiver import receive
from etcs.euroloop import LoopAirGap, LoopRead, LoopTuning


class LoopModule(Component):
    def __init__(self) -> None:
        super().__init__()
        self._code: int | None = None
        self.handlers = {LoopTuning: self._on_tuning, LoopAirGap: self._on_air_gap}

    def _on_tuning(self, now: int, tuning: LoopTuning) -> None:
        self._code = tuning.code

    def _on_air_gap(self, now: int, gap: LoopAirGap) -> None:
        if gap.code != self._code:
            return
        try:
            self.emit(LoopRead(receive(Bits.from_bytes(gap.bits)).to_bytes()))
        except ShapingError:
            return  # the loop repeats its message
