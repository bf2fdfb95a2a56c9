"""All the reasons to brake, merged into one command (3.14.1)."""

from etcs.signals import BrakeCommand
from etcs.terms import Mode
from onboard.kernel.state import OnBoard

_RELEASED = BrakeCommand()


def supervise(ob: OnBoard) -> None:
    if ob.stopping_for and ob.at_standstill:  # 3.14.1.6
        ob.stopping_for = ""
        ob.shorten_to_train()


def command(ob: OnBoard) -> BrakeCommand:
    if ob.mode is Mode.IS:
        return _RELEASED
    monitor = ob.monitor
    emergency_for = _mode_reason(ob) or (monitor.reason if monitor.commands_emergency else "")
    service_for = _service_reason(ob)
    if not ob.train.service_brake_interface:  # 3.13.10.2.3
        emergency_for, service_for = emergency_for or service_for, ""
    return BrakeCommand(
        bool(service_for),
        bool(emergency_for),
        monitor.traction_cut_off,
        emergency_for or service_for,
    )


def _mode_reason(ob: OnBoard) -> str:
    match ob.mode:
        case Mode.NP:
            return "no power"
        case Mode.SF:
            return f"system failure: {ob.trip_reason}"
        case Mode.TR:
            return f"trip: {ob.trip_reason}"
    return ""


def _service_reason(ob: OnBoard) -> str:
    if subject := ob.acknowledgements.overdue():
        return f"{subject} not acknowledged"
    if ob.contact.is_braking:
        return "radio contact lost"
    return ob.stopping_for or (ob.monitor.reason if ob.monitor.commands_service else "")
