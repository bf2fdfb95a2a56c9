"""Loading a scenario, and the checks that its types alone cannot make."""

from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from pathlib import Path

from msgspec import structs

from etcs.national_values import UnrepresentableValue, to_packet
from etcs.terms import Level
from hil.scenario.binding import Binder, KeyPath
from hil.scenario.model import ACTIONS, Event, Expectation, Scenario
from onboard.kernel.modes.table import TRANSITIONS
from trackside.line import Blocks, Line


def load_scenario(path: Path) -> Scenario:
    binder = Binder(included=[Line])
    scenario = binder.load(path, Scenario)
    _Checks(binder, scenario).run()
    return structs.replace(scenario, name=scenario.name or path.stem)


def check_steps(binder: Binder, path: KeyPath, steps: object) -> None:
    """A table of [from, value] must start at zero and rise."""
    if isinstance(steps, dict):
        for key, each in steps.items():
            check_steps(binder, (*path, str(key)), each)
    elif isinstance(steps, tuple) and steps:
        starts = [start for start, _ in steps]
        if starts[0] != 0 or starts != sorted(set(starts)):
            binder.fail(path, "the steps must start at 0 and be in rising order")


class _Checks:
    def __init__(self, binder: Binder, scenario: Scenario) -> None:
        self._binder = binder
        self._fail = binder.fail
        self._scenario = scenario
        self._line = scenario.line

    def run(self) -> None:
        if self._line.level is not Level.L2:
            self._fail(("line", "level"), "only level 2 is emulated")
        self._profiles()
        self._balise_groups()
        self._signals_and_areas()
        self._national_values()
        self._trains()
        for index, event in enumerate(self._scenario.events):
            self._event(("events", index), event)
        for index, expectation in enumerate(self._scenario.expect):
            self._expectation(("expect", index), expectation)

    def _on_line(self, path: KeyPath, what: str, *places_m: float | None) -> None:
        for place_m in places_m:
            if place_m is not None and not 0 <= place_m <= self._line.length_m:
                extent = f"which runs from 0 to {self._line.length_m:.10g} m"
                self._fail(path, f"{what} at {place_m:.10g} m is off the line, {extent}")

    def _unique(self, path: KeyPath, key: str, values: Iterable[object]) -> None:
        seen = set()
        for index, value in enumerate(values):
            if value in seen:
                self._fail((*path, index, key), f"{key} {value} is used twice in {path[-1]}")
            seen.add(value)

    def _known(self, path: KeyPath, what: str, name: object, known: Collection[object]) -> None:
        if name is not None and name not in known:
            choices = ", ".join(map(str, list(known)[:20])) or "none"
            self._fail(path, f"there is no {what} {name}; there are: {choices}")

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

    def _trains(self) -> None:
        trains, blocks = self._scenario.trains, Blocks(self._line)
        self._unique(("trains",), "id", (train.id for train in trains))
        occupants: dict[int, str] = {}
        for index, train in enumerate(trains):
            self._on_line(("trains", index, "start_m"), f"train {train.id}", train.start_m)
            if train.antenna_m > train.length_m:
                self._fail(("trains", index, "antenna_m"), "antenna_m is beyond the train's length")
            for block in blocks.under(train.start_m, train.length_m):
                if (other := occupants.setdefault(block, train.id)) != train.id:
                    self._fail(("trains", index), f"no signal separates {train.id} from {other}")
            for key, steps in structs.asdict(train.gamma).items() if train.gamma else ():
                check_steps(self._binder, ("trains", index, "gamma", key), steps)

    def _train_names(self) -> Sequence[str]:
        return [train.id for train in self._scenario.trains]

    def _event(self, path: KeyPath, event: Event) -> None:
        if (event.at_s is None) == (event.at_m is None):
            self._fail(path, "an event needs one trigger: at_s or at_m")
        if len(event.actions) != 1:
            self._fail(path, f"an event needs one action: {', '.join(ACTIONS)}")
        ((name, action),) = event.actions.items()
        if all(getattr(action, each.name) is each.default for each in structs.fields(action)):
            keys = ", ".join(action.__struct_fields__)
            self._fail((*path, name), f"this {name} action does nothing; its keys are {keys}")
        self._on_line((*path, "at_m"), "this event", event.at_m)
        self._known((*path, "train"), "train", event.train, self._train_names())
        if event.signal:
            signals = [signal.id for signal in self._line.signals]
            self._known((*path, "signal", "id"), "signal", event.signal.id, signals)
        if fault := event.balise:
            sizes = {group.id: group.balises for group in self._line.balise_groups}
            self._known((*path, "balise", "group"), "balise group", fault.group, sizes)
            self._known((*path, "balise", "index"), "index", fault.index, range(sizes[fault.group]))
        if order := event.rbc:
            if (order.emergency_stop == "conditional") != (order.stop_at_m is not None):
                self._fail((*path, "rbc"), "stop_at_m goes with a conditional stop, and only that")
            self._on_line((*path, "rbc", "stop_at_m"), "the stop", order.stop_at_m)

    def _expectation(self, path: KeyPath, expected: Expectation) -> None:
        subjects = (expected.mode, expected.brake, expected.message, expected.standstill or None)
        if sum(subject is not None for subject in subjects) != 1:
            self._fail(path, "an expectation needs one of mode, brake, message and standstill")
        self._known((*path, "train"), "train", expected.train, self._train_names())
        if expected.condition is not None:
            if expected.mode is None:
                self._fail((*path, "condition"), "condition goes with mode")
            cells = (cell for row in TRANSITIONS.values() for cell in row)
            leading = sorted(
                {n for cell in cells if cell.to is expected.mode for n in cell.conditions}
            )
            what = f"transition to {expected.mode} by condition"
            self._known((*path, "condition"), what, expected.condition, leading)
        for low, high in (("after_s", "by_s"), ("from_m", "to_m")):
            start, end = getattr(expected, low), getattr(expected, high)
            if start is not None and end is not None and start > end:
                self._fail((*path, high), f"{high} must not be less than {low}")
