"""What the standard asks of each procedure, judged from outside the kernel."""

from enum import StrEnum

from etcs.component import Signal
from etcs.dmi import Button, Display, DriverInput
from etcs.signals import Controller
from etcs.terms import Mode
from etcs.units import SECOND
from hil.safety.procedures.footplate import Footplate, Violation, Witness

# A.3.1. Not the kernel's constant, which is under test.
DEADLINE = 5 * SECOND


class Acknowledging(StrEnum):
    BRAKE = "never past 5 s without an acknowledgement or the brake"
    NOT_EARLY = "no brake for it before 5 s, and none once it is given"
    ASKED = "the driver is asked for as long as it is owed"


class Reversing(StrEnum):
    GUARDED = "never RV without standstill and an acknowledgement"
    INTENDED = "RV is offered only at standstill in the area, with the controller backward"
    GRANTED = "an acknowledgement of that offer gives RV at once"


def _acknowledges(given: Signal, before: Display, mode: Mode) -> bool:
    is_press = isinstance(given, DriverInput) and given.button is Button.ACKNOWLEDGE
    return is_press and before.acknowledgement == mode


class AcknowledgementWitness(Witness):
    """5.7.2, 5.7.3, 5.9.2, 5.9.3, 5.19.2 and 5.19.3."""

    def __init__(self, mode: Mode) -> None:
        self._mode = mode
        self._due: int | None = None

    def after(self, train: Footplate, given: Signal, before: Display) -> None:
        mode, shown = self._mode, train.display
        if shown.mode is not mode or _acknowledges(given, before, mode):
            self._due = None
        elif before.mode is not mode:
            self._due = train.now + DEADLINE
        if self._due is not None and shown.acknowledgement is None:
            raise Violation(
                Acknowledging.ASKED, f"{mode} is not acknowledged, and nothing is asked"
            )
        is_late = self._due is not None and train.now >= self._due
        if not is_late and train.command.reason == f"{mode} not acknowledged":
            raise Violation(Acknowledging.NOT_EARLY, "the brake is commanded for it")
        self.before_time_passes(train, train.now)

    def before_time_passes(self, train: Footplate, until: int) -> None:
        is_overdue = self._due is not None and (train.now >= self._due or until > self._due)
        if is_overdue and not (train.command.service or train.command.emergency):
            seen = f"{self._mode} is 5 s old, with no acknowledgement and no brake"
            raise Violation(Acknowledging.BRAKE, seen)

    def outcome(self, train: Footplate) -> str:
        if self._due is not None:
            return "braking"
        return "acknowledged" if train.display.mode is self._mode else super().outcome(train)


class ReversingWitness(Witness):
    """5.13.1.3 to 5.13.1.5, and condition 59."""

    def __init__(self, *, is_in_area: bool) -> None:
        self._is_in_area = is_in_area

    def after(self, train: Footplate, given: Signal, before: Display) -> None:
        shown, is_acknowledged = train.display, _acknowledges(given, before, Mode.RV)
        if shown.mode is Mode.RV and before.mode is not Mode.RV:
            if train.speed or not is_acknowledged:
                lacking = (
                    "while the train moves" if train.speed else "with no acknowledgement of it"
                )
                raise Violation(Reversing.GUARDED, f"RV is entered {lacking}")
        elif is_acknowledged:
            raise Violation(Reversing.GRANTED, f"it stays in {shown.mode}")
        is_intended = train.inputs.direction is Controller.BACKWARD
        if shown.acknowledgement == Mode.RV and (
            train.speed or not is_intended or not self._is_in_area
        ):
            raise Violation(Reversing.INTENDED, "RV is offered")
