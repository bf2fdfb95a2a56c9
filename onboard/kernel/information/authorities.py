"""A movement authority and its mode profile, from their packets (3.8.3, 3.8.5)."""

import math

from etcs.language.content import Packet
from etcs.language.quantities import speed
from etcs.language.variables import INFINITE_DISTANCE
from etcs.terms import M_MAMODE, Mode
from etcs.units import from_kmh
from onboard.kernel.authority import Area, Authority
from onboard.kernel.information.track import locations
from onboard.kernel.origin import Origin, Rejection
from onboard.kernel.state import OnBoard
from onboard.kernel.supervision.plan import CALCULATED

_CALCULATE, _NATIONAL_VALUE = 126, 127


def on_authority(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    if ob.emergency_stops:  # 3.10.2.4
        raise Rejection("an emergency stop is not revoked")
    new, old = _authority(ob, packet, origin), ob.authority
    stretch = min(ob.front.estimated, new.eoa), new.eoa if new.speed else new.svl
    if not (ob.speeds.covers(*stretch) and ob.gradients.covers(*stretch)):
        raise Rejection("the speed and gradient profiles do not cover it")  # 3.7.2.3
    ob.authority = new
    ob.close_authority_request()
    if old is None:
        return
    if not new.speed and (old.speed or new.svl < old.svl - 0.01):  # 3.8.5.1.3, 3.8.5.1.4
        ob.delete_beyond(new.svl)
    for area in new.areas:
        area.is_entered = any(
            each.is_entered and each.mode is area.mode and area.start < each.start + 1 < area.end
            for each in old.areas
        )
    if not any(area.mode is Mode.OS for area in new.areas):
        ob.acknowledgements.withdraw_request(Mode.OS)


def _authority(ob: OnBoard, packet: Packet, origin: Origin) -> Authority:
    length = sum(section["L_SECTION"] for section in packet["sections"]) + packet["L_ENDSECTION"]
    eoa = origin.at(packet.metres(length))
    beyond, release = 0, 0
    if packet["Q_OVERLAP"]:  # 3.8.4.5.1
        beyond, release = packet["D_OL"], packet["V_RELEASEOL"]
    elif packet["Q_DANGERPOINT"]:
        beyond, release = packet["D_DP"], packet["V_RELEASEDP"]
    special = {_CALCULATE: CALCULATED, _NATIONAL_VALUE: from_kmh(ob.national.v_nvrel)}
    profile = origin.packet(80)
    return Authority(
        eoa,
        eoa + packet.metres(beyond),
        special.get(release, speed(release)),
        speed(packet["V_EMA"]),
        _areas(profile, origin) if profile else [],
    )


def _areas(packet: Packet, origin: Origin) -> list[Area]:
    starts = locations(packet, origin, "areas", "D_MAMODE")
    return [
        Area(
            M_MAMODE[area["M_MAMODE"]],
            start,
            math.inf
            if area["L_MAMODE"] == INFINITE_DISTANCE
            else start + packet.metres(area["L_MAMODE"]),
            None if area["V_MAMODE"] == _NATIONAL_VALUE else speed(area["V_MAMODE"]),
            packet.metres(area["L_ACKMAMODE"]),
            bool(area["Q_MAMODE"]),
        )
        for area, start in zip(packet["areas"], starts, strict=True)
    ]
