"""Which system version the on-board operates (3.17.2). Only its number X matters."""

from etcs.terms import SYSTEM_VERSION
from onboard.kernel.state import OnBoard

SUPPORTED = (SYSTEM_VERSION, 0x11)  # M_VERSION: the highest Y of each X


def is_supported(m_version: int) -> bool:
    return any(m_version >> 4 == each >> 4 for each in SUPPORTED)


def on_group(ob: OnBoard, transmitted: int, ordered: int | None, *, is_foreign: bool) -> None:
    """3.17.2.3 to 3.17.2.7. `is_foreign`: the national values are not for its country."""
    if _of_rbc(ob) is not None:
        return
    if ordered is not None and is_supported(ordered):
        _operate(ob, ordered)
    elif is_foreign or transmitted >> 4 > ob.operated_version:
        _operate(ob, transmitted)


def follow_rbc(ob: OnBoard) -> None:
    if (version := _of_rbc(ob)) is not None:
        _operate(ob, version)


def _of_rbc(ob: OnBoard) -> int | None:
    """The version of the RBC that takes precedence, if one does (3.17.2.8)."""
    session, handover = ob.established, ob.handover
    if session is None or not ob.in_radio_level:
        return None
    is_left_behind = handover and handover.is_front_across and session is handover.handing_over
    return None if is_left_behind else session.version


def _operate(ob: OnBoard, m_version: int) -> None:
    if m_version >> 4 != ob.operated_version:
        ob.operated_version = m_version >> 4
        ob.note(f"system version {ob.operated_version} is operated")
