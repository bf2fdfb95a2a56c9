"""The transition conditions (4.6.3), each under its number."""

from collections.abc import Callable

from etcs.terms import Level, Mode
from onboard.kernel.odometer import LONGEST_SILENCE
from onboard.kernel.procedures.mode_profile import required_mode
from onboard.kernel.state import Event, OnBoard

Predicate = Callable[[OnBoard], bool]
CONDITIONS: dict[int, Predicate] = {}


def condition(number: int) -> Callable[[Predicate], Predicate]:
    def register(predicate: Predicate) -> Predicate:
        CONDITIONS[number] = predicate
        return predicate

    return register


def _has_plain_authority(ob: OnBoard) -> bool:
    """An MA is stored only with the SSP and gradient that cover it (3.7.2.3)."""
    return ob.authority is not None and required_mode(ob) is None


@condition(1)
def isolated(ob: OnBoard) -> bool:
    return ob.inputs.isolated


@condition(4)
def powered(ob: OnBoard) -> bool:
    return ob.inputs.powered


@condition(7)
def trip_acknowledged(ob: OnBoard) -> bool:
    is_etcs_level = ob.level.value not in (Level.L0, Level.NTC)
    return ob.acknowledged == Mode.TR and ob.at_standstill and is_etcs_level


@condition(8)
def staff_responsible_acknowledged(ob: OnBoard) -> bool:
    return ob.acknowledged == Mode.SR


@condition(10)
def authority_at_start(ob: OnBoard) -> bool:
    return ob.train_data.is_valid and _has_plain_authority(ob)


@condition(13)
def odometry_silent(ob: OnBoard) -> bool:
    return ob.clock.has_reached(ob.odometer.heard_at + LONGEST_SILENCE + 1)


@condition(15)
def on_sight_acknowledged(ob: OnBoard) -> bool:
    return ob.acknowledged == Mode.OS


@condition(16)
def end_of_authority_passed(ob: OnBoard) -> bool:
    return ob.authority is not None and ob.front.min_safe > ob.authority.eoa and ob.in_radio_level


@condition(17)
def linking_reaction(ob: OnBoard) -> bool:
    return Event.LINKING_TRIP in ob.events


@condition(20)
def unconditional_emergency_stop(ob: OnBoard) -> bool:
    return Event.UNCONDITIONAL_STOP in ob.events


@condition(28)
def desks_closed(ob: OnBoard) -> bool:
    return not ob.desk_is_open


@condition(29)
def not_powered(ob: OnBoard) -> bool:
    return not ob.inputs.powered


@condition(31)
def authority_by_radio(ob: OnBoard) -> bool:
    return _has_plain_authority(ob) and ob.in_radio_level


@condition(40)
def inside_on_sight_area(ob: OnBoard) -> bool:
    return required_mode(ob) is Mode.OS


@condition(41)
def radio_contact_lost(ob: OnBoard) -> bool:
    return Event.CONTACT_TRIP in ob.events


@condition(42)
def sr_distance_exceeded(ob: OnBoard) -> bool:
    return ob.sr_end is not None and ob.front.estimated > ob.sr_end


@condition(54)
def stop_if_in_sr(ob: OnBoard) -> bool:
    return Event.STOP_IF_IN_SR in ob.events


@condition(65)
def balise_version_not_supported(ob: OnBoard) -> bool:
    is_etcs_level = ob.level.value not in (Level.L0, Level.NTC)
    return Event.UNSUPPORTED_BALISE_VERSION in ob.events and is_etcs_level


@condition(66)
def balise_group_in_wrong_direction(ob: OnBoard) -> bool:
    return Event.WRONG_BALISE_DIRECTION in ob.events


@condition(69)
def no_track_description(ob: OnBoard) -> bool:
    return ob.front.estimated < max(ob.speeds.start, ob.gradients.start)
