"""Which variable carries each of the train's switches, and in which codes."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from etcs.signals import Cab, Controller, Integrity, Switches
from hil.profiles.subset094.messages import Message
from hil.profiles.subset094.variables import FAILED, FAILED_IN_3_BITS, NO, NOT_AVAILABLE, YES


class Switch(NamedTuple):
    field: str  # of `Switches`
    variable: str
    states: Mapping[int, Any]  # a failed input is read as the state that permits least

    def code_in(self, switches: Switches) -> int:
        state = getattr(switches, self.field)
        if state is Integrity.UNKNOWN:
            return NOT_AVAILABLE
        return next(code for code, each in self.states.items() if each == state)


_FLAG = {YES: True, NO: False, FAILED: False}
_BOTH_OPEN = 4

# fmt: off
SWITCHES = {
    "TIU-1-I-1": (
        Switch("sleeping", "M_SLEEPING_ST", _FLAG),
        Switch("passive_shunting", "M_PASSIVESHUNTING_ST", _FLAG),
        Switch("non_leading", "M_NONLEADING_ST", _FLAG),
        Switch("cab", "M_CAB_ST", {
            1: Cab.NONE, 2: Cab.A, 3: Cab.B, _BOTH_OPEN: Cab.NONE, FAILED_IN_3_BITS: Cab.NONE}),
        Switch("direction", "M_DIRECTIONCONTROLLER_ST", {
            1: Controller.NEUTRAL, 2: Controller.FORWARD, 3: Controller.BACKWARD,
            FAILED_IN_3_BITS: Controller.NEUTRAL}),
        Switch("integrity", "M_TRAININTEGRITY_ST", {
            YES: Integrity.LOST, NO: Integrity.CONFIRMED, FAILED: Integrity.UNKNOWN}),
    ),
    "SIM-5": (Switch("isolated", "M_ISOLATION_CM", _FLAG),),
    "SIM-2": (Switch("powered", "M_POWERUPEVC", _FLAG),),
}
# fmt: on


def to_messages(switches: Switches, time_stamp: int) -> list[Message]:
    """Power comes last, so that the on-board wakes to the other inputs."""
    others = {"T_TEST": time_stamp, "M_TRACTION_ST": NOT_AVAILABLE}
    return [
        Message(name, others | {each.variable: each.code_in(switches) for each in carried})
        for name, carried in SWITCHES.items()
    ]
