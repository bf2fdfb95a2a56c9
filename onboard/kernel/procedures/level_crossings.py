"""Level crossings that are not protected (3.12.5, 5.16)."""

from msgspec import structs

from etcs.language.content import Packet
from etcs.language.quantities import speed
from etcs.terms import MODES_WITH_AUTHORITY
from onboard.kernel import speed_supervision
from onboard.kernel.origin import Origin
from onboard.kernel.state import OnBoard
from onboard.kernel.supervision.plan import End
from onboard.kernel.track import LevelCrossing


def on_information(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    start = origin.at(packet.metres(packet["D_LX"]))
    former = ob.track.crossings.pop(packet["NID_LX"], None)
    end = start + packet.metres(packet["L_LX"])
    if not packet["Q_LXSTATUS"] or ob.front.min_safe > end:
        return
    stopping_length = packet.metres(packet["L_STOPLX"]) if packet["Q_STOPLX"] else None
    crossing = LevelCrossing(start, end, speed(packet["V_LX"]), stopping_length)
    if former and abs(former.start - start) <= 1:  # the same one again (A.3.5.1)
        crossing.limited_from, crossing.is_shown = former.limited_from, former.is_shown
    ob.track.crossings[packet["NID_LX"]] = crossing


def supervise(ob: OnBoard) -> None:
    for identity, crossing in list(ob.track.crossings.items()) if ob.track.crossings else ():
        if crossing.limited_from is None and ob.mode in MODES_WITH_AUTHORITY:
            _approach(ob, crossing)
        elif ob.front.min_safe > crossing.end:  # 5.16.1.5
            del ob.track.crossings[identity]
            ob.replan()


def _approach(ob: OnBoard, crossing: LevelCrossing) -> None:
    plan, front = speed_supervision.current_plan(ob), ob.front
    if plan.end is None or plan.end.svl != crossing.start:
        return
    crossing.is_shown |= ob.monitor.shows_stop_at(crossing.start)  # 5.16.1.4
    if crossing.stopping_length is not None:  # 5.16.2.1
        if ob.at_standstill and front.estimated >= crossing.start - crossing.stopping_length:
            crossing.limited_from = front.estimated
    else:  # 5.16.3.2
        motion = structs.replace(speed_supervision.motion(ob, plan), speed=crossing.speed)
        targets = plan.targets_of(End(crossing.start, crossing.start))
        target = min(targets, key=lambda t: t.limits(motion).sbi - t.supervised_front(front))
        if (end := target.supervised_front(front)) >= target.limits(motion).permitted:
            crossing.limited_from = end
    if crossing.limited_from is not None:
        crossing.is_shown = True
        ob.replan()
