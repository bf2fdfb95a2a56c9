"""The menu windows: each button, when it is enabled (4.7.2) and what it does."""

from collections.abc import Callable
from typing import NamedTuple

from etcs.dmi import Button, WindowName
from etcs.terms import Mode, modes
from onboard.kernel.information import orders
from onboard.kernel.procedures import mission, override, shunting
from onboard.kernel.radio import sessions
from onboard.kernel.radio.session import Contact
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import Event
from onboard.kernel.track import ConditionKind

Test = Callable[[OnBoard], bool]
Action = Callable[[OnBoard], None]

_LEADING = "SB FS LS SR OS UN SN"
_WITHOUT_MENUS = modes("SB TR")


class Choice(NamedTuple):
    leads_to: WindowName
    is_enabled: Test = lambda ob: True
    action: Action = lambda ob: None


def _when_in(codes: str, *, at_standstill: bool = True, also: Test = lambda ob: True) -> Test:
    allowed = modes(codes)
    return lambda ob: ob.mode in allowed and (ob.at_standstill or not at_standstill) and also(ob)


def _raises(event: Event) -> Action:
    return lambda ob: ob.events.add(event)


def _has_menus(ob: OnBoard) -> bool:
    return ob.dialogue.in_start_of_mission or ob.mode not in _WITHOUT_MENUS


def _trip_is_over(ob: OnBoard) -> bool:
    """5.11.2.2, S120 to S140."""
    is_waiting = ob.mode is Mode.PT and ob.in_radio_level
    return not is_waiting or (ob.trip_exit_recognised and not ob.emergency_stops)


def _may_start(ob: OnBoard) -> bool:
    if not (ob.train_data.is_valid and ob.running_number.is_valid and _trip_is_over(ob)):
        return False
    return ob.mode is not Mode.SR or (ob.in_radio_level and ob.established is not None)


def _may_shunt(ob: OnBoard) -> bool:
    return _trip_is_over(ob) and (ob.established is not None or not ob.in_radio_level)


def _maintain_shunting(ob: OnBoard) -> None:
    ob.shunting.continues_on_desk_closure = True


def _confirm_integrity(ob: OnBoard) -> None:
    ob.confirmed_rear = ob.min_safe_rear
    ob.events.add(Event.REPORT_DUE)  # 3.6.5.1.4 c


def _toggle_geographical_position(ob: OnBoard) -> None:
    ob.geography.is_shown = not ob.geography.is_shown


def _toggle_tunnel_areas(ob: OnBoard) -> None:
    ob.shows_tunnel_areas = not ob.shows_tunnel_areas


def _toggle_speed_information(ob: OnBoard) -> None:
    ob.presentation.toggled_on = not ob.presentation.toggled_on


def _has_tunnel_areas(ob: OnBoard) -> bool:
    conditions = ob.track.conditions
    return bool(conditions) and any(e.kind is ConditionKind.TUNNEL_STOPPING for e in conditions)


_Window = WindowName
_CLOSE = {Button.CLOSE: Choice(_Window.DEFAULT)}  # or to its parent, where that is another

# fmt: off
MENUS = {
    _Window.DEFAULT: {
        Button.MAIN: Choice(_Window.MAIN, _has_menus),
        Button.OVERRIDE_MENU: Choice(_Window.OVERRIDE, _has_menus),
        Button.SPECIAL: Choice(_Window.SPECIAL, _has_menus),
        Button.SETTINGS: Choice(_Window.SETTINGS, _has_menus),
        Button.DATA_VIEW: Choice(_Window.DATA_VIEW, _has_menus),
        Button.TRACK_AHEAD_FREE: Choice(
            _Window.DEFAULT, orders.asks_track_ahead_free, orders.confirm_track_ahead_free),
        Button.GEOGRAPHICAL_POSITION: Choice(
            _Window.DEFAULT, lambda ob: ob.geography.current is not None,
            _toggle_geographical_position),
        Button.TUNNEL_STOPPING_AREAS: Choice(
            _Window.DEFAULT, _has_tunnel_areas, _toggle_tunnel_areas),
        Button.SPEED_INFORMATION: Choice(
            _Window.DEFAULT, _when_in("OS SR SH", at_standstill=False), _toggle_speed_information),
    },
    _Window.MAIN: {
        Button.START: Choice(_Window.MAIN, _when_in("SB SR PT", also=_may_start), mission.start),
        Button.DRIVER_ID: Choice(_Window.DRIVER_ID, _when_in(
            f"{_LEADING} SH NL", at_standstill=False,
            also=lambda ob: ob.at_standstill or ob.national.m_nvderun)),
        Button.TRAIN_DATA: Choice(_Window.TRAIN_DATA, _when_in(_LEADING)),
        Button.LEVEL: Choice(_Window.LEVEL, _when_in(f"{_LEADING} NL")),
        Button.TRAIN_RUNNING_NUMBER: Choice(
            _Window.TRAIN_RUNNING_NUMBER, _when_in(f"{_LEADING} NL", at_standstill=False)),
        Button.SHUNTING: Choice(
            _Window.MAIN, _when_in(f"{_LEADING} PT", also=_may_shunt), shunting.select),
        Button.EXIT_SHUNTING: Choice(
            _Window.MAIN, _when_in("SH"), _raises(Event.SHUNTING_EXIT_SELECTED)),
        Button.NON_LEADING: Choice(
            _Window.MAIN, _when_in("SB SH FS LS SR OS", also=lambda ob: ob.inputs.non_leading),
            _raises(Event.NON_LEADING_SELECTED)),
        Button.MAINTAIN_SHUNTING: Choice(
            _Window.DEFAULT, _when_in("SH", at_standstill=False), _maintain_shunting),
        Button.RADIO_DATA: Choice(
            _Window.RBC_CONTACT, _when_in(f"{_LEADING} NL PT")),
        **_CLOSE,
    },
    _Window.RBC_CONTACT: {
        Button.CONTACT_LAST_RBC: Choice(
            _Window.MAIN, lambda ob: ob.in_radio_level and ob.rbc.value is not None,
            lambda ob: sessions.contact_rbc(ob, ob.rbc.value or Contact(None))),
        Button.USE_SHORT_NUMBER: Choice(
            _Window.MAIN, lambda ob: ob.in_radio_level,
            lambda ob: sessions.contact_rbc(ob, Contact(None))),
        Button.ENTER_RBC_DATA: Choice(_Window.RBC_DATA, lambda ob: ob.in_radio_level),
        Button.RADIO_NETWORK: Choice(_Window.RADIO_NETWORK),
        **_CLOSE,
    },
    _Window.OVERRIDE: {
        Button.OVERRIDE: Choice(_Window.DEFAULT, override.is_possible, override.select),
        **_CLOSE,
    },
    _Window.SPECIAL: {
        Button.ADHESION: Choice(_Window.ADHESION, _when_in(
            _LEADING, at_standstill=False, also=lambda ob: ob.national.q_nvdriver_adhes)),
        Button.SR_LIMITS: Choice(_Window.SR_LIMITS, _when_in("SR")),
        Button.TRAIN_INTEGRITY: Choice(
            _Window.DEFAULT, _when_in("SB FS LS SR OS PT", also=lambda ob: ob.train_data.is_valid),
            _confirm_integrity),
        **_CLOSE,
    },
    _Window.SETTINGS: {
        Button.LANGUAGE: Choice(_Window.LANGUAGE),
        Button.VOLUME: Choice(_Window.VOLUME),
        Button.BRIGHTNESS: Choice(_Window.BRIGHTNESS),
        Button.SYSTEM_VERSION: Choice(_Window.SYSTEM_VERSION),
        Button.SET_VBC: Choice(_Window.SET_VBC, _when_in("SB")),
        Button.REMOVE_VBC: Choice(_Window.REMOVE_VBC, _when_in("SB")),
        **_CLOSE,
    },
    _Window.DATA_VIEW: _CLOSE,
    _Window.SYSTEM_VERSION: _CLOSE,
}
# fmt: on
