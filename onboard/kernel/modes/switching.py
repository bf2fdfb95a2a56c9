"""Running the transitions table, and what entering a mode sets off."""

from etcs.signals import ModeChange
from etcs.terms import Mode, modes
from onboard.kernel import protection
from onboard.kernel.modes import retention
from onboard.kernel.modes.conditions import CONDITIONS, MOMENTARY
from onboard.kernel.modes.table import TRANSITIONS
from onboard.kernel.procedures import mission, mode_profile, trip
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import Event

_CHECKS_ON_NEWS = {
    mode: [
        (transition.to, number, CONDITIONS[number])
        for transition in transitions
        for number in transition.conditions
    ]
    for mode, transitions in TRANSITIONS.items()
}
_CHECKS = {
    mode: [check for check in checks if check[1] not in MOMENTARY]
    for mode, checks in _CHECKS_ON_NEWS.items()
}
_NO_DRIVER = modes("NP SL PS SF IS")


def switch(ob: OnBoard) -> None:
    """At most one transition a cycle: the one of highest priority (4.6.1.4)."""
    checks = _CHECKS_ON_NEWS if ob.events or ob.acknowledged else _CHECKS
    for to, number, holds in checks[ob.mode]:
        if holds(ob):
            _enter(ob, to, number)
            return


def _enter(ob: OnBoard, mode: Mode, number: int) -> None:
    previous, ob.mode = ob.mode, mode
    ob.emit(ModeChange(previous, mode, number))
    for subject in Mode:
        ob.acknowledgements.withdraw(subject)
    if mode in _NO_DRIVER:
        ob.acknowledgements.clear()
    mode_profile.on_entry(ob)  # before SH deletes the profile
    retention.apply(ob, previous)
    ob.replan()
    if mode is not Mode.PS and previous is not Mode.PS:  # 4.5.2
        ob.events.add(Event.REPORT_DUE)  # 3.6.5.1.4 b
    if mode is not Mode.PT:  # 4.4.14.1.2.1
        ob.texts = ()
    protection.on_entry(ob)
    mission.on_entry(ob, previous)
    trip.on_entry(ob, CONDITIONS[number].__name__.replace("_", " "))
