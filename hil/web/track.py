"""What the track view draws: the line, and the state of its signals."""

from collections.abc import Mapping
from typing import Any

from etcs.entries import Entry
from etcs.signals import Cab
from hil.record.charts import group_name
from hil.record.entries import EventEntry, StateEntry
from hil.scenario.model import Scenario
from hil.web.timeline import Changes
from trackside.line import Aspect, Blocks
from trackside.signalling import Signalling


class Track:
    def __init__(self, scenario: Scenario) -> None:
        self._line = scenario.line
        self._lengths_m = {train.id: train.length_m for train in scenario.trains}
        self._blocks = Blocks(scenario.line)
        self._orders = Changes[tuple[str, Aspect]]()

    def plan(self) -> dict[str, Any]:
        line = self._line
        names = [group_name(line, line.identity_of(group)) for group in line.balise_groups]
        return {"line": line, "group_names": names}

    def add(self, entry: Entry) -> None:
        if isinstance(entry, EventEntry) and entry.action == "signal":
            self._orders.add(entry.t, (entry.values["id"], Aspect(entry.values["aspect"])))

    def at(self, t: float, states: Mapping[str, StateEntry]) -> dict[str, Any]:
        """Automatic block leaves no line in the record: it follows from orders and trains."""
        signalling = Signalling(self._line)
        for _, order in self._orders.between(-1, t):
            signalling.set_aspect(*order)
        for train, state in states.items():
            length_m = self._lengths_m[train]
            cab_a_m = state.true_m + (length_m if state.front is Cab.B else 0)
            signalling.occupy(train, self._blocks.under(cab_a_m, length_m))
        return {"at_stop": signalling.way_for("").stops}
