"""Outside on-boards, which a scenario can name although they are none of its trains."""

from collections.abc import Collection

from hil.devices.device import Device
from hil.scenario.model import ACTIONS, SUBJECTS, TRIGGERS, Event, Expectation, Scenario, named

CALLERS = tuple(f"caller {number}" for number in range(1, 65))
_KNOWN_BY_RADIO = {"at_s", "on_message", "radio", "rbc", "link", "message"}


def names_a_caller(scenario: Scenario, item: Event | Expectation) -> bool:
    return item.train in CALLERS and all(train.id != item.train for train in scenario.trains)


def beyond_a_caller(item: Event | Expectation) -> str | None:
    """Why this cannot be asked of one."""
    keys = (*TRIGGERS, *ACTIONS) if isinstance(item, Event) else (*SUBJECTS, "from_m", "to_m")
    if unknown := named(item, keys).keys() - _KNOWN_BY_RADIO:
        return (
            f"the bench knows {item.train} only by its messages, so {min(unknown)} does not apply"
        )
    return None


def absent_caller(scenario: Scenario, devices: Collection[Device]) -> str | None:
    """Why a caller that the scenario names cannot call on this rig."""
    items: list[Event | Expectation] = [*scenario.events, *scenario.expect]
    for item in items:
        if names_a_caller(scenario, item) and all(item.train not in d.trains for d in devices):
            return f"{item.train} is an outside on-board, and needs a rig with the role onboard"
    return None
