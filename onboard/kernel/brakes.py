"""All the reasons to brake, merged into one command (3.14.1)."""

from etcs.signals import BrakeCommand
from etcs.terms import Mode
from etcs.units import SECOND
from onboard.kernel import protection
from onboard.kernel.procedures import texts
from onboard.kernel.state import OnBoard

_RELEASED = BrakeCommand()
_SUBJECT = "brake"
# Live, a cycle can come before the first word on the power, which is then unknown and not off.
_AWAITS_INPUTS = 2 * SECOND
_BRAKED_MODES = {Mode.NP: "no power", Mode.SF: "system failure: {}", Mode.TR: "trip: {}"}


def supervise(ob: OnBoard) -> None:
    if ob.stopping_for and ob.at_standstill:  # 3.14.1.6
        ob.stopping_for = ""
        ob.shorten_to_train()
    if ob.held_brake and ob.acknowledged == _SUBJECT and ob.at_standstill:  # 3.14.1.5
        ob.withdraw_text(ob.held_brake.reason.capitalize())
        ob.held_brake = None
        protection.restart(ob)
    ob.acknowledgements.keep(_SUBJECT, asking=ob.held_brake is not None and ob.at_standstill)


def command(ob: OnBoard) -> BrakeCommand:
    if ob.mode is Mode.IS or (not ob.has_inputs and ob.clock.now < _AWAITS_INPUTS):
        return _RELEASED
    emergency_for, service_for = _emergency_reason(ob), _service_reason(ob)
    train = ob.train
    if not train.service_brake_interface:  # 3.13.10.2.3
        emergency_for, service_for = emergency_for or service_for, ""
    limit_s, watch = train.service_brake_check_s, ob.service_brake_watch
    if limit_s is None or emergency_for or not service_for or ob.at_standstill:
        watch.reset()
    elif watch.has_failed(ob.clock, ob.speed, limit_s):
        emergency_for = "service brake failed"
    reason, cuts_traction = emergency_for or service_for, ob.monitor.traction_cut_off
    if not (reason or cuts_traction):
        return _RELEASED
    return BrakeCommand(bool(service_for), bool(emergency_for), cuts_traction, reason)


def _emergency_reason(ob: OnBoard) -> str:
    if ob.mode in _BRAKED_MODES:
        return _BRAKED_MODES[ob.mode].format(ob.trip_reason)
    if ob.held_brake and ob.held_brake.is_emergency:
        return ob.held_brake.reason
    if ob.track_texts and texts.demands(ob, texts.EMERGENCY_BRAKE):
        return "text not acknowledged"
    return ob.monitor.reason if ob.monitor.commands_emergency else ""


def _service_reason(ob: OnBoard) -> str:
    if subject := ob.acknowledgements.overdue():
        return f"{subject} not acknowledged"
    if ob.contact.is_braking:
        return "radio contact lost"
    if ob.held_brake and not ob.held_brake.is_emergency:
        return ob.held_brake.reason
    if ob.track_texts and texts.demands(ob, texts.SERVICE_BRAKE):
        return "text not acknowledged"
    return ob.stopping_for or (ob.monitor.reason if ob.monitor.commands_service else "")
