"""What the kernel shows: to the driver, and to the bench."""

import math
from functools import cache

from etcs.dmi import Display, RadioStatus
from etcs.signals import KernelPosition
from etcs.terms import Mode, modes
from etcs.units import SECOND, from_kmh
from onboard.kernel import protection
from onboard.kernel.dialogue import interaction, messages, planning, sounds, symbols
from onboard.kernel.information import geography
from onboard.kernel.procedures import levels, mode_profile, override, reversing
from onboard.kernel.speed_supervision import current_plan
from onboard.kernel.state import OnBoard
from onboard.kernel.supervision.plan import CALCULATED

OUT_OF_SERVICE = modes("NP SF IS")
_WITHOUT_SESSION = {True: RadioStatus.LOST, False: RadioStatus.NO_CONNECTION}  # by its failure
_DAY_S = 24 * 3600


def display(ob: OnBoard, *, brake_commanded: bool) -> Display:
    end = current_plan(ob).end if ob.supervision else None
    session = ob.session or ob.infill.current  # 3.5.7.7
    backward = protection.remaining_backward(ob)
    kept = ob.presentation
    if kept.mode is not ob.mode:  # ERA_ERTMS_015560 8.2.2.4.5
        kept.mode, kept.toggled_on = ob.mode, False
    time_s = ob.clock.now // SECOND % _DAY_S
    asked = ob.acknowledgements.shown
    if asked and asked != kept.asked:
        interaction.make_room_for(ob, asked)
    messages.update(ob, time_s, brake_commanded=brake_commanded)
    sounds.update(ob, asked, brake_commanded=brake_commanded)
    return Display(
        ob.mode,
        ob.level.value,
        ob.speed,
        ob.supervision,
        end.eoa - ob.front.estimated if end and end.eoa is not None else None,
        brake_commanded,
        session.status if session else _WITHOUT_SESSION[ob.connection_has_failed],
        asked,
        kept.texts,
        interaction.window(ob),
        levels.announced(ob),
        override.is_shown(ob),
        reversing.is_permitted(ob),
        None if backward is None or backward == math.inf else max(backward or 0.0, 0.0),
        ob.shown_conditions,
        bool(ob.track.crossings) and any(each.is_shown for each in ob.track.crossings.values()),
        _is_slippery(ob),
        _lssma(ob) if ob.mode is Mode.LS else None,
        geography.position(ob) if ob.geography.is_shown else None,
        ob.tunnel_stopping_distance,
        planning.planning(ob),
        kept.text_details,
        symbols.active(ob) if ob.shown_conditions else (),
        time_s,
        kept.info_sounds,
        kept.toggled_on,
        kept.set_speed,
        _dial_kmh(ob.train.max_kmh),
        ob.desk_is_open,
        ob.level.is_valid,
        kept.volume,
        kept.brightness,
    )


@cache
def _dial_kmh(max_kmh: int) -> int:
    """The smallest that has room for an overspeed."""
    return next((dial for dial in (140, 180, 250) if dial >= max_kmh + 10), 400)


def _is_slippery(ob: OnBoard) -> bool:
    """3.18.4.6.2.3."""
    for start, end, *_ in ob.track.slippery.elements:
        if start <= ob.front.max_safe and ob.min_safe_rear <= end:
            return True
    return ob.driver_says_slippery


def _lssma(ob: OnBoard) -> float | None:
    """The lowest supervised speed within the MA (4.4.19.1.4)."""
    if ob.authority is None or ob.plan is None:
        return None
    lowest = min(
        ob.plan.mrsp.lowest_between(ob.front.min_safe, ob.authority.eoa), ob.authority.speed
    )
    if ob.has_generic_ls_marker:
        return lowest if ob.clock.has_reached(ob.lssma_shown_from) else None
    limit = mode_profile.speed_limit(ob, Mode.LS, mode_profile.current_area(ob))
    return lowest if ob.authority.speed < limit and lowest < from_kmh(ob.train.max_kmh) else None


def position(ob: OnBoard) -> KernelPosition:
    faces_cab_a = ob.position.orientation > 0
    if not ob.position.is_valid or ob.mode in OUT_OF_SERVICE:
        return KernelPosition(ob.clock.now, faces_cab_a=faces_cab_a)
    lrbg, authority = ob.position.lrbg, ob.authority
    front, origin = ob.front, lrbg.location
    return KernelPosition(
        ob.clock.now,
        lrbg.identity,
        faces_cab_a,
        front.estimated - origin,
        front.min_safe - origin,
        front.max_safe - origin,
        authority.eoa - origin if authority else None,
        authority.svl - origin if authority and not authority.speed else None,
        authority is not None and authority.beyond.release_speed not in (0, CALCULATED),
    )
