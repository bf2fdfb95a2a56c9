"""The lineside signals as a component: what drivers see, and what switches the balises."""

from collections.abc import Iterable

from etcs.component import LineComponent, Routed, Tick
from etcs.signals import BlockOccupancy
from etcs.units import NEVER
from trackside.line import Line
from trackside.rbc.rbc import SignalOrder
from trackside.signalling import Signalling, WayAhead


class Lineside(LineComponent):
    def __init__(self, line: Line, trains: Iterable[str]) -> None:
        super().__init__()
        self._signalling = Signalling(line)
        self._shown: dict[str, WayAhead | None] = dict.fromkeys(trains)
        self.due = 0
        self.handlers = {
            Tick: self._on_tick,
            BlockOccupancy: self._on_occupancy,
            SignalOrder: self._on_order,
        }

    def _on_tick(self, now: int, _: Tick) -> None:
        self.due = NEVER
        self._show()

    def _on_occupancy(self, now: int, train: str, occupancy: BlockOccupancy) -> None:
        self._signalling.occupy(train, occupancy.blocks)
        self._show()

    def _on_order(self, now: int, _: str, order: SignalOrder) -> None:
        self._signalling.set_aspect(order.id, order.aspect)
        self._show()

    def _show(self) -> None:
        for train, shown in self._shown.items():
            if (way := self._signalling.way_for(train)) != shown:
                self._shown[train] = way
                self.emit(Routed(train, way))
