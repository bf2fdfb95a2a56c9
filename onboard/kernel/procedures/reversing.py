"""Reversing (3.15.4, 5.13).

RV is offered only while the train stands in the area with its controller set backward. The
acknowledgement counts in the cycle in which it is given, and is never kept for later.
"""

import math

from etcs.language.content import Packet
from etcs.language.quantities import speed
from etcs.language.variables import INFINITE_DISTANCE
from etcs.signals import Controller
from etcs.terms import MODES_WITH_AUTHORITY, Mode
from onboard.kernel.origin import Origin, Rejection
from onboard.kernel.state import OnBoard
from onboard.kernel.track import Reversing


def on_area(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    start = origin.at(packet.metres(packet["D_STARTREVERSE"]))
    end = start + packet.metres(packet["L_REVERSEAREA"])
    former, ob.track.reversing = ob.track.reversing, Reversing(start, end, reference=end)
    if former:
        ob.track.reversing.distance, ob.track.reversing.speed = former.distance, former.speed


def on_supervision(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    reversing, raw = ob.track.reversing, packet["D_REVERSE"]
    if reversing is None:
        raise Rejection("no reversing area is stored")
    reversing.distance = math.inf if raw == INFINITE_DISTANCE else packet.metres(raw)
    reversing.speed = speed(packet["V_REVERSE"])


def is_permitted(ob: OnBoard) -> bool:
    area = ob.track.reversing
    return (
        area is not None
        and area.distance is not None
        and ob.mode in MODES_WITH_AUTHORITY
        and ob.at_standstill
        and area.start <= area.furthest <= area.end
    )


def supervise(ob: OnBoard) -> None:
    if area := ob.track.reversing:
        area.furthest = max(area.furthest, ob.front.estimated)
    elif not (ob.acknowledged or ob.acknowledgements.shown):
        return
    is_offered = is_permitted(ob) and ob.inputs.direction is Controller.BACKWARD
    if ob.acknowledged == Mode.RV and not is_offered:
        ob.acknowledged = None
    ob.acknowledgements.keep(Mode.RV, asking=is_offered)
