"""The checks of an expectation. One that can never hold would pass unnoticed under `never`."""

from difflib import get_close_matches

from msgspec import Struct, structs

from etcs.language.codec import TRACK_TO_TRAIN, TRAIN_TO_TRACK
from etcs.language.variables import VARIABLES
from etcs.terms import Level, Mode
from hil.scenario.binding import Binder, KeyPath
from hil.scenario.callers import check_train
from hil.scenario.checks import Checks
from hil.scenario.journey_checks import JourneyChecks
from hil.scenario.model import (
    ACTIONS,
    LAYOUT_SUBJECTS,
    STATES,
    SUBJECTS,
    Expectation,
    Scenario,
    named,
)
from hil.scenario.scalars import folded
from hil.scenario.subjects import Bounds, ExpectedDmi
from onboard.kernel.modes.table import TRANSITIONS

_GOES_WITH = {
    "condition": ("mode",),
    "reason": ("brake",),
    "direction": ("message",),
    "fields": ("message", "balise"),
}
_OF_A_SEQUENCE = ("sequence", "train", "after_s", "by_s", "from_m", "to_m")
_OF_DURING = (*STATES, "reason", *LAYOUT_SUBJECTS)
_ACKNOWLEDGEMENTS = (
    *("any", "none", "brake", "text", "level"),
    *(f"level {level}" for level in Level),
    *(Mode.SR, Mode.OS, Mode.LS, Mode.SH, Mode.TR, Mode.RV, Mode.UN, Mode.SN),
)


def _given(item: Struct) -> dict[str, object]:
    given = named(item, item.__struct_fields__)
    return {key: value for key, value in given.items() if value != ()}


class ExpectationChecks(Checks):
    def __init__(self, binder: Binder, scenario: Scenario) -> None:
        super().__init__(binder, scenario.line)
        self._scenario = scenario

    def run(self, path: KeyPath, expected: Expectation) -> None:
        """It also tells the expectation and its steps where they stand in the file."""
        expected.locate(self._binder.place(path))
        if not expected.sequence:
            self._step(path, expected)
            return
        self._only(path, expected, _OF_A_SEQUENCE, "goes in a step, not beside sequence")
        check_train(self._binder, path, self._scenario, expected)
        self._window(path, expected)
        for index, step in enumerate(expected.sequence):
            place = (*path, "sequence", index)
            step.locate(self._binder.place(place))
            if step.sequence:
                self._fail(place, "a step cannot be a sequence")
            self._step(place, structs.replace(step, train=step.train or expected.train))

    def _only(self, path: KeyPath, item: Expectation, keys: tuple[str, ...], cause: str) -> None:
        for key in _given(item):
            if key not in keys:
                self._fail((*path, key), f"{key} {cause}")

    def _step(self, path: KeyPath, expected: Expectation) -> None:
        if len(subjects := named(expected, SUBJECTS)) != 1:
            hint = "; put the others under during" if subjects else ", or a sequence"
            self._fail(path, f"an expectation needs one of {', '.join(SUBJECTS)}{hint}")
        check_train(self._binder, path, self._scenario, expected)
        self._subjects(path, expected)
        self._window(path, expected)
        if expected.always and expected.never:
            self._fail((*path, "always"), "give either always or never")
        is_state = named(expected, (*STATES, *LAYOUT_SUBJECTS)) and expected.condition is None
        if expected.always and not (is_state or expected.fields):
            cause = "always goes with a state, or with the fields of a message or a balise"
            self._fail((*path, "always"), cause)
        if during := expected.during:
            place, cause = (*path, "during"), f"during takes states: {', '.join(_OF_DURING)}"
            self._only(place, during, _OF_DURING, f"does not apply: {cause}")
            if not _given(during):
                self._fail(place, cause)
            self._subjects(place, during)

    def _window(self, path: KeyPath, expected: Expectation) -> None:
        for low, high in (("after_s", "by_s"), ("from_m", "to_m")):
            start, end = getattr(expected, low), getattr(expected, high)
            if start is not None and end is not None and start > end:
                self._fail((*path, high), f"{high} must not be less than {low}")

    def _subjects(self, path: KeyPath, expected: Expectation) -> None:
        for key in named(expected, tuple(_GOES_WITH)):
            if not named(expected, _GOES_WITH[key]):
                self._fail((*path, key), f"{key} goes with {' or '.join(_GOES_WITH[key])}")
        JourneyChecks(self._binder, self._line).expectation(path, expected)
        self._bounds(path, _given(expected))
        self._known((*path, "event"), "action", expected.event and folded(expected.event), ACTIONS)
        if expected.condition is not None:
            cells = (cell for row in TRANSITIONS.values() for cell in row)
            leading = sorted(
                {n for cell in cells if cell.to is expected.mode for n in cell.conditions}
            )
            what = f"transition to {expected.mode} by condition"
            self._known((*path, "condition"), what, expected.condition, leading)
        if expected.reason and expected.brake == "none":
            self._fail((*path, "reason"), "a brake that is not commanded has no reason")
        if expected.direction and expected.message != "any":
            side = TRACK_TO_TRAIN if expected.direction == TRACK_TO_TRAIN.name else TRAIN_TO_TRACK
            if expected.message not in side.messages:
                self._fail((*path, "direction"), f"no message {expected.message} goes {side.name}")
        if expected.balise:
            groups = dict.fromkeys(group.id for group in self._line.balise_groups)
            self._known((*path, "balise", "group"), "balise group", expected.balise.group, groups)
        if expected.fields:
            self._fields((*path, "fields"), expected.fields)
        if expected.dmi:
            self._dmi((*path, "dmi"), expected.dmi)

    def _bounds(self, path: KeyPath, values: dict[str, object]) -> None:
        for key, value in values.items():
            if value == Bounds():
                self._fail((*path, key), f"{key} needs min, max or both")
            if isinstance(value, Bounds) and value.min is not None and value.min not in value:
                self._fail((*path, key), "max must not be less than min")

    def _fields(self, path: KeyPath, fields: dict[str, int | Bounds]) -> None:
        self._bounds(path, {folded(name): value for name, value in fields.items()})
        for given, value in fields.items():
            place, name = (*path, folded(given)), folded(given).upper()
            if name not in VARIABLES:
                close = get_close_matches(name[:60], VARIABLES, n=1)
                hint = f"; did you mean {close[0]}?" if close else ""
                self._fail(place, f"there is no variable {given[:60]}{hint}")
            elif isinstance(value, int) and value >> (bits := VARIABLES[name].bits):
                self._fail(place, f"{name} = {value} does not fit in {bits} bits; give it raw")

    def _dmi(self, path: KeyPath, dmi: ExpectedDmi) -> None:
        if not _given(dmi):
            self._fail(path, f"dmi needs some of {', '.join(dmi.__struct_fields__)}")
        self._bounds(path, _given(dmi))
        asked = dmi.acknowledgement
        if asked and folded(asked) not in map(folded, _ACKNOWLEDGEMENTS):
            self._known((*path, "acknowledgement"), "acknowledgement", asked, _ACKNOWLEDGEMENTS)
