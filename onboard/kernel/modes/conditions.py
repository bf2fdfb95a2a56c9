"""The transition conditions (4.6.3), each under its number. A trip's name is its reason."""

from collections.abc import Callable

from etcs.terms import RADIO_LEVELS, Level, Mode
from onboard.kernel.ends import trip_location
from onboard.kernel.procedures.mode_profile import is_in_acknowledgement_area, required_mode
from onboard.kernel.state import ETCS_LEVELS, OnBoard
from onboard.kernel.stored import Event

Predicate = Callable[[OnBoard], bool]
CONDITIONS: dict[int, Predicate] = {}
MOMENTARY: set[int] = set()


def condition(number: int) -> Callable[[Predicate], Predicate]:
    def register(predicate: Predicate) -> Predicate:
        CONDITIONS[number] = predicate
        return predicate

    return register


def momentary(number: int) -> Callable[[Predicate], Predicate]:
    """A condition that takes an event or an acknowledgement, and is not asked without one."""
    MOMENTARY.add(number)
    return condition(number)


def _has_plain_authority(ob: OnBoard) -> bool:
    """An MA is stored only with the SSP and gradient that cover it (3.7.2.3)."""
    return ob.authority is not None and ob.in_etcs_level and required_mode(ob) is None


def _switches_to(ob: OnBoard, *levels: Level) -> bool:
    return Event.LEVEL_SWITCHED in ob.events and ob.level.value in levels


def _without_override(ob: OnBoard, event: Event) -> bool:
    return event in ob.events and ob.override is None


def _trip_is_acknowledged(ob: OnBoard) -> bool:
    return ob.acknowledged == Mode.TR and ob.at_standstill


@condition(1)
def isolated(ob: OnBoard) -> bool:
    return ob.inputs.isolated


@condition(2)
def desk_open(ob: OnBoard) -> bool:
    return ob.desk_is_open


@condition(3)
def woken_at_standstill(ob: OnBoard) -> bool:
    return not ob.inputs.sleeping and ob.at_standstill


@condition(4)
def powered(ob: OnBoard) -> bool:
    return ob.inputs.powered


@momentary(5)
def shunting_selected(ob: OnBoard) -> bool:
    return Event.SHUNTING_SELECTED in ob.events and ob.at_standstill and not ob.in_radio_level


@momentary(6)
def shunting_granted(ob: OnBoard) -> bool:
    return Event.SHUNTING_GRANTED in ob.events and ob.at_standstill and ob.in_radio_level


@momentary(7)
def trip_acknowledged(ob: OnBoard) -> bool:
    return _trip_is_acknowledged(ob) and ob.in_etcs_level


@momentary(8)
def staff_responsible_acknowledged(ob: OnBoard) -> bool:
    return ob.acknowledged == Mode.SR


@condition(10)
def authority_at_start(ob: OnBoard) -> bool:
    return ob.train_data.is_valid and _has_plain_authority(ob)


@condition(12)
def end_of_authority_passed_by_antenna(ob: OnBoard) -> bool:
    return (
        ob.level.value is Level.L1
        and ob.min_safe_antenna > trip_location(ob)
        and ob.collector.open is None  # the group under the train may extend it (A.3.5.2)
    )


@condition(13)
def safety_fault(ob: OnBoard) -> bool:
    return bool(ob.safety_fault)


@condition(14)
def put_to_sleep(ob: OnBoard) -> bool:
    return ob.inputs.sleeping and ob.at_standstill and not ob.desk_is_open


@momentary(15)
def on_sight_acknowledged(ob: OnBoard) -> bool:
    return ob.acknowledged == Mode.OS


@condition(16)
def end_of_authority_passed(ob: OnBoard) -> bool:
    return ob.front.min_safe > trip_location(ob) and ob.in_radio_level


@momentary(17)
def linking_reaction(ob: OnBoard) -> bool:
    return Event.LINKING_TRIP in ob.events


@momentary(18)
def trip_order_from_balise(ob: OnBoard) -> bool:
    return _without_override(ob, Event.TRIP_ORDER)


@momentary(19)
def shunting_exit_selected(ob: OnBoard) -> bool:
    return Event.SHUNTING_EXIT_SELECTED in ob.events and ob.at_standstill


@momentary(20)
def unconditional_emergency_stop(ob: OnBoard) -> bool:
    return Event.UNCONDITIONAL_STOP in ob.events


@momentary(21)
def level_0_entered(ob: OnBoard) -> bool:
    return _switches_to(ob, Level.L0)


@condition(22)
def desk_opened_to_stop_shunting(ob: OnBoard) -> bool:
    return ob.desk_is_open and ob.shunting.stops_on_desk_opening


@condition(23)
def desk_opened_to_go_on_shunting(ob: OnBoard) -> bool:
    return ob.desk_is_open and not ob.shunting.stops_on_desk_opening


@momentary(25)
def etcs_level_entered_with_authority(ob: OnBoard) -> bool:
    return _switches_to(ob, *ETCS_LEVELS) and _has_plain_authority(ob)


@condition(26)
def desks_closed_for_passive_shunting(ob: OnBoard) -> bool:
    return (
        not ob.desk_is_open and ob.shunting.continues_on_desk_closure and ob.inputs.passive_shunting
    )


@condition(27)
def desks_closed_without_continuing(ob: OnBoard) -> bool:
    return not ob.desk_is_open and not ob.shunting.continues_on_desk_closure


@condition(28)
def desks_closed(ob: OnBoard) -> bool:
    return not ob.desk_is_open


@condition(29)
def not_powered(ob: OnBoard) -> bool:
    return not ob.inputs.powered


@condition(30)
def desks_closed_without_passive_shunting(ob: OnBoard) -> bool:
    return not ob.desk_is_open and not ob.inputs.passive_shunting


@condition(31)
def authority_by_radio(ob: OnBoard) -> bool:
    return _has_plain_authority(ob) and ob.in_radio_level


@condition(32)
def authority_by_balise(ob: OnBoard) -> bool:
    return (
        _has_plain_authority(ob)
        and ob.level.value is Level.L1
        and Event.TRIP_ORDER not in ob.events
    )


@momentary(34)
def etcs_level_entered_on_sight(ob: OnBoard) -> bool:
    return _switches_to(ob, *ETCS_LEVELS) and required_mode(ob) is Mode.OS


@momentary(35)
def shunting_selected_in_national_trip(ob: OnBoard) -> bool:
    return Event.SHUNTING_SELECTED in ob.events and ob.inputs.national_trip


@momentary(36)
def balise_group_not_expected_in_sr(ob: OnBoard) -> bool:
    return _without_override(ob, Event.GROUP_NOT_LISTED)


@momentary(37)
def override_selected(ob: OnBoard) -> bool:
    return Event.OVERRIDE_SELECTED in ob.events  # it is offered only under V_NVALLOWOVTRP


@momentary(38)
def level_left_in_national_trip(ob: OnBoard) -> bool:
    return _switches_to(ob, Level.L0, *ETCS_LEVELS) and ob.inputs.national_trip


@momentary(39)
def no_authority_at_level_transition(ob: OnBoard) -> bool:
    return (
        _switches_to(ob, *ETCS_LEVELS)
        and ob.authority is None
        and not trip_order_at_level_transition(ob)  # that order came in an MA
    )


@condition(40)
def inside_on_sight_area(ob: OnBoard) -> bool:
    return required_mode(ob) is Mode.OS


@momentary(41)
def radio_contact_lost(ob: OnBoard) -> bool:
    return Event.CONTACT_TRIP in ob.events


@condition(42)
def sr_distance_exceeded(ob: OnBoard) -> bool:
    return ob.sr.end is not None and ob.front.estimated > ob.sr.end and ob.override is None


@condition(43)
def former_end_of_authority_passed(ob: OnBoard) -> bool:
    return (
        ob.sr.former_eoa is not None
        and ob.min_safe_antenna > ob.sr.former_eoa
        and ob.override is None
    )


@momentary(44)
def level_1_entered_with_override(ob: OnBoard) -> bool:
    return ob.override is not None and _switches_to(ob, Level.L1)


@momentary(45)
def radio_level_entered_with_override(ob: OnBoard) -> bool:
    return (
        ob.override is not None
        and Event.UNCONDITIONAL_STOP not in ob.events
        and _switches_to(ob, *RADIO_LEVELS)
    )


@momentary(46)
def non_leading_selected(ob: OnBoard) -> bool:
    return Event.NON_LEADING_SELECTED in ob.events and ob.at_standstill and ob.inputs.non_leading


@condition(47)
def no_longer_non_leading(ob: OnBoard) -> bool:
    return not ob.inputs.non_leading and ob.at_standstill


@momentary(49)
def stop_if_in_sh(ob: OnBoard) -> bool:
    return _without_override(ob, Event.STOP_IF_IN_SH)


@momentary(50)
def shunting_acknowledged(ob: OnBoard) -> bool:
    return ob.acknowledged == Mode.SH


@condition(51)
def inside_shunting_area(ob: OnBoard) -> bool:
    return required_mode(ob) is Mode.SH


@momentary(52)
def balise_group_not_expected_in_sh(ob: OnBoard) -> bool:
    return _without_override(ob, Event.GROUP_NOT_LISTED)


@momentary(54)
def stop_if_in_sr(ob: OnBoard) -> bool:
    return _without_override(ob, Event.STOP_IF_IN_SR)


@momentary(56)
def level_ntc_entered(ob: OnBoard) -> bool:
    return _switches_to(ob, Level.NTC)


@momentary(58)
def national_system_acknowledged(ob: OnBoard) -> bool:
    return ob.level.value is Level.NTC and ob.acknowledged == Mode.SN


@momentary(59)
def reversing_acknowledged(ob: OnBoard) -> bool:
    return ob.at_standstill and ob.acknowledged == Mode.RV


@momentary(60)
def unfitted_acknowledged(ob: OnBoard) -> bool:
    return ob.acknowledged == Mode.UN


@momentary(61)
def etcs_level_entered_in_shunting_area(ob: OnBoard) -> bool:
    return _switches_to(ob, *ETCS_LEVELS) and required_mode(ob) is Mode.SH


@momentary(62)
def trip_acknowledged_in_level_0(ob: OnBoard) -> bool:
    return _trip_is_acknowledged(ob) and ob.level.value is Level.L0 and ob.train_data.is_valid


@momentary(63)
def trip_acknowledged_in_level_ntc(ob: OnBoard) -> bool:
    return _trip_is_acknowledged(ob) and ob.level.value is Level.NTC and ob.train_data.is_valid


@momentary(65)
def balise_version_not_supported(ob: OnBoard) -> bool:
    return Event.UNSUPPORTED_BALISE_VERSION in ob.events and ob.in_etcs_level


@momentary(66)
def balise_group_in_wrong_direction(ob: OnBoard) -> bool:
    return Event.WRONG_BALISE_DIRECTION in ob.events


@momentary(67)
def trip_order_at_level_transition(ob: OnBoard) -> bool:
    return _switches_to(ob, Level.L1) and _without_override(ob, Event.TRIP_ORDER)


@momentary(68)
def trip_acknowledged_without_train_data(ob: OnBoard) -> bool:
    return _trip_is_acknowledged(ob) and not ob.in_etcs_level and not ob.train_data.is_valid


@condition(69)
def no_track_description(ob: OnBoard) -> bool:
    return ob.front.estimated < max(ob.track.speeds.start, ob.track.gradients.start)


@momentary(70)
def limited_supervision_acknowledged(ob: OnBoard) -> bool:
    return ob.acknowledged == Mode.LS


@momentary(71)
def etcs_level_entered_in_limited_supervision(ob: OnBoard) -> bool:
    return _switches_to(ob, *ETCS_LEVELS) and required_mode(ob) is Mode.LS


@condition(72)
def inside_limited_supervision_area(ob: OnBoard) -> bool:
    return required_mode(ob) is Mode.LS


@condition(73)
def on_sight_follows_limited_supervision(ob: OnBoard) -> bool:
    return required_mode(ob) is Mode.OS and not is_in_acknowledgement_area(ob, Mode.LS)


@condition(74)
def limited_supervision_follows_on_sight(ob: OnBoard) -> bool:
    return required_mode(ob) is Mode.LS and not is_in_acknowledgement_area(ob, Mode.OS)
