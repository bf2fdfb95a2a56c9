"""Running the transitions table, and what entering a mode sets off."""

from etcs.signals import ModeChange
from etcs.terms import Mode
from onboard.kernel.modes import retention
from onboard.kernel.modes.conditions import CONDITIONS
from onboard.kernel.modes.table import TRANSITIONS
from onboard.kernel.procedures import mission, mode_profile, trip
from onboard.kernel.state import Event, OnBoard

_CHECKS = {
    mode: [
        (transition.to, number, CONDITIONS[number])
        for transition in transitions
        for number in transition.conditions
        if number in CONDITIONS
    ]
    for mode, transitions in TRANSITIONS.items()
}


def switch(ob: OnBoard) -> None:
    """At most one transition a cycle: the one of highest priority (4.6.1.4)."""
    for to, number, holds in _CHECKS[ob.mode]:
        if holds(ob):
            _enter(ob, to, number)
            return


def _enter(ob: OnBoard, mode: Mode, number: int) -> None:
    previous, ob.mode = ob.mode, mode
    ob.emit(ModeChange(previous, mode, number))
    retention.apply(ob)
    ob.replan()
    ob.events.add(Event.REPORT_DUE)  # 3.6.5.1.4 b
    for subject in Mode:
        ob.acknowledgements.withdraw(subject)
    if mode is not Mode.PT:  # 4.4.14.1.2.1
        ob.texts = ()
    mission.on_entry(ob, previous)
    mode_profile.on_entry(ob)
    trip.on_entry(ob, CONDITIONS[number].__name__.replace("_", " "))
