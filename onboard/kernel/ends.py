"""Where the train must stop: the end of its authority, or something that comes before it."""

import math

from etcs.terms import MODES_WITH_AUTHORITY, Mode
from onboard.kernel.procedures import mode_profile
from onboard.kernel.state import OnBoard
from onboard.kernel.supervision.plan import End


def barrier(ob: OnBoard) -> float:
    """An unsuitable route (3.12.2.4) or a level crossing that is not protected (5.16.1.1)."""
    track = ob.track
    if not (track.crossings or track.unsuitable_from):
        return math.inf
    crossings = (each.start for each in track.crossings.values() if each.limited_from is None)
    return min((*crossings, *track.unsuitable_from.values()), default=math.inf)


def trip_location(ob: OnBoard) -> float:
    return min(ob.authority.eoa, barrier(ob)) if ob.authority else math.inf


def supervised_end(ob: OnBoard) -> End | None:
    if ob.mode is Mode.SR:
        return None if ob.sr.end in (None, math.inf) else End(None, ob.sr.end)
    authority = ob.authority
    if authority is None or ob.mode not in MODES_WITH_AUTHORITY:
        return None
    eoa = svl = barrier(ob)
    if area := mode_profile.next_area(ob):  # 5.9.3.5
        eoa, svl = min(eoa, area.start), min(svl, area.start if area.start_is_svl else math.inf)
    if eoa > authority.eoa and (authority.speed or svl >= authority.svl):
        return authority.end
    return End(min(eoa, authority.eoa), min(svl, authority.svl))
