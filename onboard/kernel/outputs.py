"""What the kernel shows: to the driver, and to the bench."""

import math

from etcs.dmi import Display, RadioStatus
from etcs.signals import KernelPosition
from etcs.terms import MODES_WITH_AUTHORITY, Mode, modes
from etcs.units import from_kmh
from onboard.kernel import protection
from onboard.kernel.dialogue import interaction
from onboard.kernel.information import geography
from onboard.kernel.procedures import levels, mode_profile, override, reversing, texts
from onboard.kernel.state import OnBoard
from onboard.kernel.supervision.plan import CALCULATED

OUT_OF_SERVICE = modes("NP SF IS")


def display(ob: OnBoard, *, brake_commanded: bool) -> Display:
    end = ob.plan.end if ob.plan else None
    no_session = RadioStatus.LOST if ob.connection_has_failed else RadioStatus.NO_CONNECTION
    backward = protection.remaining_backward(ob)
    return Display(
        ob.mode,
        ob.level.value,
        ob.speed,
        ob.supervision,
        end.eoa - ob.front.estimated if end and end.eoa is not None else None,
        brake_commanded,
        ob.session.status if ob.session else no_session,
        ob.acknowledgements.shown,
        _texts(ob),
        interaction.window(ob),
        levels.announced(ob),
        override.is_shown(ob),
        reversing.is_permitted(ob),
        None if backward in (None, math.inf) else max(backward or 0.0, 0.0),
        ob.shown_conditions,
        bool(ob.track.crossings) and any(each.is_shown for each in ob.track.crossings.values()),
        _is_slippery(ob),
        _lssma(ob) if ob.mode is Mode.LS else None,
        geography.position(ob) if ob.geography.is_shown else None,
        ob.tunnel_stopping_distance,
    )


def _texts(ob: OnBoard) -> tuple[str, ...]:
    shown = (*(each.text for each in texts.shown(ob)), *ob.texts) if ob.track_texts else ob.texts
    if ob.track.unsuitable_from and ob.mode in MODES_WITH_AUTHORITY:  # 3.12.2.4
        shown += tuple(f"Route unsuitable: {kind}" for kind in ob.track.unsuitable_from)
    if ob.mode in (Mode.FS, Mode.OS):  # 4.4.9.1.4, 4.4.12.1.7
        known_from = max(ob.track.speeds.start, ob.track.gradients.start)
        if ob.min_safe_rear < known_from:
            return (*shown, f"Entering {ob.mode}")
    return shown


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
    estimated, min_safe, max_safe = ob.front
    return KernelPosition(
        ob.clock.now,
        lrbg.identity,
        faces_cab_a,
        estimated - lrbg.location,
        min_safe - lrbg.location,
        max_safe - lrbg.location,
        authority.eoa - lrbg.location if authority else None,
        authority.svl - lrbg.location if authority and not authority.speed else None,
        authority is not None and authority.beyond.release_speed not in (0, CALCULATED),
    )
