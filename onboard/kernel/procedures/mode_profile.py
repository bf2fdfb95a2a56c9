"""Entering and leaving the areas of a mode profile: OS (5.9), LS (5.19) and SH (5.7)."""

from etcs.terms import M_MAMODE, MODES_WITH_AUTHORITY, Mode
from etcs.units import from_kmh
from onboard.kernel.authority import Area
from onboard.kernel.state import OnBoard


def _areas(ob: OnBoard) -> list[Area]:
    """5.9.4.1."""
    return ob.authority.areas if ob.authority and ob.in_etcs_level else []


def current_area(ob: OnBoard) -> Area | None:
    """3.12.4.5 and 3.12.4.6."""
    front, found = ob.front, None
    for area in _areas(ob):
        if (area.is_entered or front.max_safe >= area.start) and front.min_safe <= area.end:
            found = area
    return found


def next_area(ob: OnBoard) -> Area | None:
    """The area ahead whose start is supervised as an EOA (5.9.3.5)."""
    for area in _areas(ob):
        if area.mode is not ob.mode and not area.is_entered and ob.front.max_safe < area.start:
            return area
    return None


def required_mode(ob: OnBoard) -> Mode | None:
    area = current_area(ob)
    return area.mode if area else None


def is_in_acknowledgement_area(ob: OnBoard, mode: Mode) -> bool:
    return any(
        area.mode is mode and 0 < area.start - ob.front.estimated < area.acknowledgement_length
        for area in _areas(ob)
    )


def speed_limit(ob: OnBoard, mode: Mode, area: Area | None) -> float:
    if area and area.speed is not None:
        return area.speed
    national = ob.national
    kmh = {Mode.OS: national.v_nvonsight, Mode.LS: national.v_nvlimsuperv}
    return from_kmh(kmh.get(mode, national.v_nvshunt))


def supervise(ob: OnBoard) -> None:
    if ob.mode is Mode.SH:
        return
    areas = _areas(ob)
    if ob.acknowledgements.shown:
        for mode in set(M_MAMODE).difference(area.mode for area in areas):
            ob.acknowledgements.withdraw_request(mode)
    if not areas or ob.acknowledged:
        return
    inside, ahead = current_area(ob), next_area(ob)
    if inside and inside.mode is ob.mode and not inside.is_entered:
        inside.is_entered = True
        ob.replan()
    elif inside and ob.mode in (Mode.SB, Mode.PT):  # 5.9.5.1
        ob.acknowledgements.request(inside.mode)
    if (
        ahead
        and ob.mode in MODES_WITH_AUTHORITY
        and ahead.start - ob.front.estimated < ahead.acknowledgement_length
        and ob.speed < speed_limit(ob, ahead.mode, ahead)
    ):
        ob.acknowledgements.request(ahead.mode)  # 5.9.3.2


def on_entry(ob: OnBoard) -> None:
    entered = next(
        (a for a in _areas(ob) if a.mode is ob.mode and ob.front.min_safe <= a.end), None
    )
    is_acknowledged = ob.acknowledged == ob.mode
    if entered is None or not (is_acknowledged or ob.front.max_safe >= entered.start):
        return
    entered.is_entered = True
    if ob.mode is Mode.SH:
        ob.shunting.speed = entered.speed
    if not is_acknowledged:
        ob.acknowledgements.demand(ob.mode)  # 5.9.2.3, 5.9.3.7
