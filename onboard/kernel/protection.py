"""Protection against movement: roll away, reverse, from standstill (3.14), and too far back."""

import math

from etcs.dmi import WindowName
from etcs.signals import Controller
from etcs.terms import Mode, modes
from onboard.kernel.state import OnBoard

_ROLL_AWAY_MODES = modes("SH FS LS SR OS UN PT RV")
_LIMITED_BACKWARD = modes("PT RV")
_FORBIDDEN_DIRECTION = dict.fromkeys(modes("FS LS SR OS"), -1) | dict.fromkeys(_LIMITED_BACKWARD, 1)
_CONTROLLER = {Controller.FORWARD: 1, Controller.BACKWARD: -1, Controller.NEUTRAL: 0}
_ENTERED_AT_STANDSTILL = (
    WindowName.TRAIN_DATA,
    WindowName.TRAIN_DATA_VALIDATION,
    WindowName.SR_LIMITS,
)
_TOO_FAR_BACK = "reversing distance exceeded"


def on_entry(ob: OnBoard) -> None:
    ob.odometer_at_mode_entry = ob.odometry.distance_m
    restart(ob)


def restart(ob: OnBoard) -> None:
    """3.14.2.7."""
    ob.roll_origins = ob.odometry.distance_m, ob.odometry.distance_m


def supervise(ob: OnBoard) -> None:
    here, (towards_a, towards_b) = ob.odometry.distance_m, ob.roll_origins
    ob.roll_origins = (
        towards_a if here > towards_a and _is_rolling(ob, 1, here - towards_a) else here,
        towards_b if here < towards_b and _is_rolling(ob, -1, towards_b - here) else here,
    )
    if ob.mode in _LIMITED_BACKWARD:
        _supervise_distance_backward(ob)
    dialogue = ob.dialogue
    if ob.speed and dialogue.window in _ENTERED_AT_STANDSTILL and not dialogue.in_start_of_mission:
        dialogue.window, dialogue.unconfirmed = WindowName.DEFAULT, None
        ob.hold_brake("movement during data entry")  # 3.18.3.3.1, 4.4.11.1.5.1


def remaining_backward(ob: OnBoard) -> float | None:
    """How much further the train may run backward in PT or RV."""
    if ob.mode not in _LIMITED_BACKWARD:
        return None
    if ob.mode is Mode.PT:  # 4.4.14.1.3
        forward = ob.position.orientation * (ob.odometry.distance_m - ob.odometer_at_mode_entry)
        return ob.national.d_nvpotrp + forward
    if reversing := ob.track.reversing:  # 3.15.4.8
        distance = math.inf if reversing.distance is None else reversing.distance
        return ob.front.estimated - (reversing.reference - distance)
    return None


def _is_rolling(ob: OnBoard, towards: int, moved: float) -> bool:
    """Whether that movement is forbidden. Beyond D_NVROLL it is braked."""
    reason = _forbidding(ob, towards * ob.position.orientation)
    if reason and ob.national.d_nvroll is not None and moved > ob.national.d_nvroll:
        ob.hold_brake(reason)
    return reason is not None


def _forbidding(ob: OnBoard, direction: int) -> str | None:
    """The protection that forbids moving forward (1) or backward (-1)."""
    if ob.mode is Mode.SB:
        return "standstill supervision"
    if _FORBIDDEN_DIRECTION.get(ob.mode) == direction:
        return "reverse movement protection"
    if ob.mode in _ROLL_AWAY_MODES and _CONTROLLER[ob.inputs.direction] != direction:
        return "roll away protection"
    return None


def _supervise_distance_backward(ob: OnBoard) -> None:
    remaining = remaining_backward(ob)
    if remaining is None:
        return
    if remaining < 0 and ob.moves_backward:
        if ob.mode is Mode.RV and ob.held_brake and not ob.held_brake.is_emergency:
            ob.withdraw_text(ob.held_brake.reason.capitalize())
            ob.held_brake = None  # the emergency brake takes over
        ob.hold_brake(_TOO_FAR_BACK, is_emergency=ob.mode is Mode.RV)
    elif remaining >= 0 and ob.mode is Mode.RV and ob.held_brake == (_TOO_FAR_BACK, True):
        ob.held_brake = None  # the distance was extended (3.14.1.7.1)
        ob.withdraw_text(_TOO_FAR_BACK.capitalize())
