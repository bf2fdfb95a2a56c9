"""The checks of a line, and of orders to its RBC, that their types alone cannot make."""

from itertools import pairwise

from etcs.national_values import UnrepresentableValue, to_packet
from hil.scenario.binding import Binder
from hil.scenario.checks import Checks, check_steps, off_line
from trackside.line import Line
from trackside.rbc.rbc import RbcOrder


def check_line(binder: Binder, line: Line) -> None:
    _LineChecks(binder, line).run()


def rbc_order_fault(order: RbcOrder, line: Line) -> str | None:
    """Why the order makes no sense on this line."""
    if (order.emergency_stop == "conditional") != (order.stop_at_m is not None):
        return "stop_at_m goes with a conditional stop, and only that"
    return off_line(line, "the stop", order.stop_at_m)


class _LineChecks(Checks):
    def run(self) -> None:
        self._profiles()
        self._balise_groups()
        self._signals_and_areas()
        self._national_values()

    def _profiles(self) -> None:
        line = self._line
        starts = {
            "speeds": [step.from_m for step in line.speeds],
            "gradients": [step.from_m for step in line.gradients],
        }
        for key, places in starts.items():
            self._unique(("line", key), "from_m", places)
            for index, place_m in enumerate(places):
                self._on_line(("line", key, index, "from_m"), f"a step of {key}", place_m)
        if min(step.from_m for step in line.speeds) > 0:
            self._fail(("line", "speeds"), "speeds must begin with from_m: 0")

    def _balise_groups(self) -> None:
        path, groups = ("line", "balise_groups"), self._line.balise_groups
        self._unique(path, "id", (group.id for group in groups))
        for index, group in enumerate(groups):
            self._on_line((*path, index, "at_m"), f"balise group {group.id}", group.at_m)
            self._on_line((*path, index), f"a balise of group {group.id}", *group.true_places())
            if not group.linked and group.balises < 2:
                self._fail((*path, index), "an unlinked group needs two balises (3.4.4.3.2)")
        ordered = sorted(enumerate(groups), key=lambda item: item[1].true_places()[0])
        for (_, first), (index, second) in pairwise(ordered):
            if second.true_places()[0] <= first.true_places()[-1]:
                self._fail((*path, index), f"balise group {second.id} overlaps group {first.id}")

    def _signals_and_areas(self) -> None:
        path, signals = ("line", "signals"), self._line.signals
        self._unique(path, "id", (signal.id for signal in signals))
        self._unique(path, "at_m", (signal.at_m for signal in signals))
        for index, signal in enumerate(signals):
            self._on_line((*path, index, "at_m"), f"signal {signal.id}", signal.at_m)
        free_from_m = 0.0
        for index, area in sorted(enumerate(self._line.areas), key=lambda item: item[1].from_m):
            self._on_line(("line", "areas", index), "an end of this area", area.from_m, area.to_m)
            if area.to_m <= area.from_m:
                self._fail(("line", "areas", index), "to_m must be beyond from_m")
            if area.from_m < free_from_m:
                self._fail(("line", "areas", index), "this area overlaps another")
            free_from_m = area.to_m

    def _national_values(self) -> None:
        path, national = ("line", "national_values"), self._line.national_values
        for steps in (kv_set.steps for kv_set in national.kv_sets):
            check_steps(self._binder, (*path, "M_NVKVINT"), steps)
        check_steps(self._binder, (*path, "M_NVKRINT"), national.kr_steps)
        try:
            to_packet(national, [self._line.country])
        except UnrepresentableValue as error:
            self._fail((*path, error.name), str(error))
