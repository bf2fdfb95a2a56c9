"""Entering and leaving the areas of a mode profile (5.9)."""

from etcs.terms import MODES_WITH_AUTHORITY, Mode
from etcs.units import from_kmh
from onboard.kernel.authority import Area
from onboard.kernel.state import OnBoard


def current_area(ob: OnBoard) -> Area | None:
    """3.12.4.5 and 3.12.4.6."""
    for area in reversed(ob.authority.areas if ob.authority else ()):
        if (area.is_entered or ob.front.max_safe >= area.start) and ob.front.min_safe <= area.end:
            return area
    return None


def next_area(ob: OnBoard) -> Area | None:
    """The area ahead whose start is supervised as an EOA (5.9.3.5)."""
    for area in ob.authority.areas if ob.authority else ():
        if area.mode is not ob.mode and not area.is_entered and ob.front.max_safe < area.start:
            return area
    return None


def required_mode(ob: OnBoard) -> Mode | None:
    area = current_area(ob)
    return area.mode if area else None


def speed_limit(ob: OnBoard, area: Area | None) -> float:
    return area.speed if area and area.speed is not None else from_kmh(ob.national.v_nvonsight)


def supervise(ob: OnBoard) -> None:
    if ob.authority is None or not ob.authority.areas:
        return
    inside = current_area(ob)
    if inside and inside.mode is ob.mode and not inside.is_entered:
        inside.is_entered = True
        ob.replan()
    elif inside and ob.mode in (Mode.SB, Mode.PT):  # 5.9.5.1
        ob.acknowledgements.request(inside.mode)
    ahead = next_area(ob)
    if (
        ahead
        and ob.mode in MODES_WITH_AUTHORITY
        and ob.acknowledged is None
        and ahead.start - ob.front.estimated < ahead.acknowledgement_length
        and ob.speed < speed_limit(ob, ahead)
    ):
        ob.acknowledgements.request(ahead.mode)  # 5.9.3.2


def on_entry(ob: OnBoard) -> None:
    areas = ob.authority.areas if ob.authority else ()
    entered = next((a for a in areas if a.mode is ob.mode and ob.front.min_safe <= a.end), None)
    if entered:
        entered.is_entered = True
        if ob.acknowledged != ob.mode:
            ob.acknowledgements.demand(ob.mode)  # 5.9.2.3, 5.9.3.7
