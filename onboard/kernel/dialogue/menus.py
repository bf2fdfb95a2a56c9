"""The menu windows: each button, when it is enabled (4.7.2) and what it does."""

from collections.abc import Callable
from typing import NamedTuple

from etcs.dmi import Button, WindowName
from etcs.terms import Mode, modes
from onboard.kernel.procedures import mission
from onboard.kernel.radio.session import Contact
from onboard.kernel.state import OnBoard

_DATA_ENTRY_MODES = modes("SB FS LS SR OS UN SN")


class Choice(NamedTuple):
    leads_to: WindowName
    is_enabled: Callable[[OnBoard], bool] = lambda ob: True
    action: Callable[[OnBoard], None] = lambda ob: None


def _may_enter_data(ob: OnBoard) -> bool:
    return ob.at_standstill and ob.mode in _DATA_ENTRY_MODES


def _may_start(ob: OnBoard) -> bool:
    if not (ob.at_standstill and ob.train_data.is_valid and ob.running_number.is_valid):
        return False
    if ob.mode is Mode.PT:  # 5.11.2.2, S120 to S140
        return ob.trip_exit_recognised and not ob.emergency_stops
    return ob.mode is Mode.SB or (ob.mode is Mode.SR and ob.established is not None)


def _may_choose_rbc(ob: OnBoard) -> bool:
    return ob.in_radio_level and ob.at_standstill and ob.mode in _DATA_ENTRY_MODES | {Mode.PT}


def _contact_last_rbc(ob: OnBoard) -> None:
    mission.contact_rbc(ob, ob.rbc.value or Contact(None))


MENUS = {
    WindowName.DEFAULT: {
        Button.MAIN: Choice(
            WindowName.MAIN,
            lambda ob: ob.mode not in (Mode.SB, Mode.TR) or ob.dialogue.in_start_of_mission,
        ),
    },
    WindowName.MAIN: {
        Button.START: Choice(WindowName.MAIN, _may_start, mission.start),
        Button.DRIVER_ID: Choice(
            WindowName.DRIVER_ID, lambda ob: ob.at_standstill or ob.national.m_nvderun
        ),
        Button.TRAIN_DATA: Choice(WindowName.TRAIN_DATA, _may_enter_data),
        Button.LEVEL: Choice(WindowName.LEVEL, _may_enter_data),
        Button.TRAIN_RUNNING_NUMBER: Choice(
            WindowName.TRAIN_RUNNING_NUMBER, lambda ob: ob.mode in _DATA_ENTRY_MODES
        ),
        Button.RADIO_DATA: Choice(WindowName.RBC_CONTACT, _may_choose_rbc),
        Button.CLOSE: Choice(WindowName.DEFAULT),
    },
    WindowName.RBC_CONTACT: {
        Button.CONTACT_LAST_RBC: Choice(
            WindowName.MAIN, lambda ob: ob.rbc.value is not None, _contact_last_rbc
        ),
        Button.USE_SHORT_NUMBER: Choice(
            WindowName.MAIN, action=lambda ob: mission.contact_rbc(ob, Contact(None))
        ),
        Button.ENTER_RBC_DATA: Choice(WindowName.RBC_DATA),
        Button.CLOSE: Choice(WindowName.MAIN),
    },
}
