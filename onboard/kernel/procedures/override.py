"""Override (5.8)."""

from etcs.language.content import Packet
from etcs.terms import MODES_WITH_AUTHORITY, Mode, modes
from etcs.units import SECOND, from_kmh
from onboard.kernel import ends
from onboard.kernel.origin import Origin
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import Event, Override

_MODES = MODES_WITH_AUTHORITY | modes("SR SH UN PT SN")


def is_possible(ob: OnBoard) -> bool:
    """5.8.2.1."""
    has_data = ob.train_data.is_valid and ob.running_number.is_valid
    return (
        ob.speed <= from_kmh(ob.national.v_nvallowovtrp)
        and (ob.mode in _MODES or (ob.mode is Mode.SB and ob.in_radio_level))
        and (has_data or ob.mode is Mode.SH)
    )


def select(ob: OnBoard) -> None:
    sr = ob.sr
    ob.override = Override(ob.clock.now, ob.odometry.distance_m, sr.end, ob.mode)
    if ob.mode in MODES_WITH_AUTHORITY:  # 5.8.3.1.1
        sr.former_eoa = ends.trip_location(ob)
    elif ob.mode in (Mode.SB, Mode.PT):
        sr.former_eoa = ob.front.estimated
    if ob.mode not in modes("SH UN SN"):  # 4.4.11.1.6.5
        sr.speed = None
        sr.limit_nationally(ob.front.estimated, ob.national.d_nvstff)
    ob.events.add(Event.OVERRIDE_SELECTED)
    ob.replan()


def is_shown(ob: OnBoard) -> bool:
    """5.8.3.7.2."""
    return ob.override is not None and (
        ob.mode is not Mode.SN or ob.override.selected_in is Mode.SN
    )


def supervise(ob: OnBoard) -> None:
    """5.8.4.1 a, b, c and h."""
    override, national = ob.override, ob.national
    if override is None:
        return
    has_passed_eoa = ob.sr.former_eoa is not None and ob.min_safe_antenna > ob.sr.former_eoa
    if has_passed_eoa and ob.mode is Mode.SR:
        ob.sr.former_eoa = None
        ob.events.add(Event.OVERRIDE_USED_UP)
    if override.sr_end is not None and ob.front.estimated > override.sr_end:
        ob.events.add(Event.OVERRIDE_USED_UP)
    if (
        ob.clock.has_reached(override.since + national.t_nvovtrp * SECOND)
        or abs(ob.odometry.distance_m - override.odometer_m) > national.d_nvovtrp
    ):
        _end(ob)


def end_if_used_up(ob: OnBoard) -> None:
    """After the mode has been decided, so that it still covers what used it up (A.3.5.2.2)."""
    if ob.override and Event.OVERRIDE_USED_UP in ob.events:
        _end(ob)


def _end(ob: OnBoard) -> None:
    ob.override = None
    ob.replan()


def on_stop_if_in_sr(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    if not packet["Q_SRSTOP"]:
        ob.sr.former_eoa = None  # 5.8.3.1.3
        ob.events.add(Event.OVERRIDE_USED_UP)
        is_listed = origin.group in (ob.sr.expected_groups or ())  # 4.4.11.1.3 d
        if not is_listed or ob.operated_version == 1:  # 6.6.2.2
            ob.events.add(Event.STOP_IF_IN_SR)
