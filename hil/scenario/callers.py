"""Outside on-boards, which a scenario can name although they are none of its trains."""

from collections.abc import Collection

from hil.devices.device import Device
from hil.scenario.binding import Binder, KeyPath
from hil.scenario.checks import Checks
from hil.scenario.model import ACTIONS, SUBJECTS, TRIGGERS, Event, Expectation, Scenario, named

CALLERS = tuple(f"caller {number}" for number in range(1, 65))
_KNOWN_BY_RADIO = {"at_s", "on_message", "radio", "rbc", "link", "message", "event"}


def names_a_caller(scenario: Scenario, item: Event | Expectation) -> bool:
    return item.train in CALLERS and all(train.id != item.train for train in scenario.trains)


def check_train(
    binder: Binder, path: KeyPath, scenario: Scenario, item: Event | Expectation
) -> None:
    """It is one of the scenario's, or a caller of which this can be asked."""
    if not names_a_caller(scenario, item):
        trains = [train.id for train in scenario.trains]
        Checks(binder, scenario.line)._known((*path, "train"), "train", item.train, trains)
        return
    of_expectations = (*SUBJECTS, "from_m", "to_m", "within_m", "during")
    keys = (*TRIGGERS, *ACTIONS) if isinstance(item, Event) else of_expectations
    if unknown := named(item, keys).keys() - _KNOWN_BY_RADIO:
        cause = f"the bench knows {item.train} only by its messages"
        binder.fail(path, f"{cause}, so {min(unknown)} does not apply")


def absent_caller(scenario: Scenario, devices: Collection[Device]) -> str | None:
    """Why a caller that the scenario names cannot call on this rig."""
    items: list[Event | Expectation] = [*scenario.events, *scenario.expect]
    items += [step for expected in scenario.expect for step in expected.sequence]
    for item in items:
        if names_a_caller(scenario, item) and all(item.train not in d.trains for d in devices):
            return f"{item.train} is an outside on-board, and needs a rig with the role onboard"
    return None
