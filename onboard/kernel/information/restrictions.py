"""Speed restrictions beside the SSP (3.11), adhesion and route suitability, from their packets."""

from etcs.language.content import Packet
from etcs.language.layout import Values
from etcs.language.quantities import speed
from onboard.kernel.information.track import locations, signed_gradient, stretches
from onboard.kernel.origin import Origin, Rejection
from onboard.kernel.profile import Element
from onboard.kernel.state import OnBoard
from onboard.kernel.track import BrakingDistance, Restriction
from onboard.train_data import TractionSystem, TrainData

_NOT_REVOCABLE = 255
_SUITABILITIES = ("loading gauge", "axle load", "traction system")  # by Q_SUITABILITY


def on_temporary_restriction(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    identity, track = packet["NID_TSR"], ob.track
    is_revocable = identity != _NOT_REVOCABLE
    if is_revocable and track.rejects_revocable_from_balises and not origin.by_radio:
        raise Rejection("revocable restrictions from balises are inhibited")  # 3.11.5.13
    start = origin.at(packet.metres(packet["D_TSR"]))
    end = start + packet.metres(packet["L_TSR"])
    element = Element(start, end, speed(packet["V_TSR"]), not packet["Q_FRONT"])
    new = Restriction(identity, element, origin.doubt_removed)
    track.restrictions = [
        each
        for each in track.restrictions
        if not (is_revocable and each.identity == identity)  # 3.11.5.9
        and each != new
    ]
    track.drop_behind(ob.min_safe_rear)
    track.restrictions.append(new)


def on_revocation(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    if (identity := packet["NID_TSR"]) != _NOT_REVOCABLE:
        ob.track.restrictions = [e for e in ob.track.restrictions if e.identity != identity]


def on_inhibition(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    ob.track.rejects_revocable_from_balises = True


def on_default_gradient(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    ob.track.default_gradient = signed_gradient(packet.values, "G_TSR")


def on_axle_load_speeds(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    """3.11.4.3."""
    start, elements = stretches(packet, origin, "D_AXLELOAD", "L_AXLELOAD")
    limits = (
        Element(begin, end, speed(category["V_AXLELOAD"]), not values["Q_FRONT"])
        for begin, end, values in elements
        for category in values["categories"]
        if category["M_AXLELOADCAT"] <= ob.train.axle_load_rank
    )
    ob.track.axle_load_speeds.replace(start, limits)


def on_braking_distances(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    start, elements = stretches(packet, origin, "D_PBDSR", "L_PBDSR")
    ob.track.cut_braking_distances(start)
    ob.track.braking_distances += [
        BrakingDistance(
            begin,
            end,
            packet.metres(each["D_PBD"]),
            signed_gradient(each, "G_PBDSR"),
            bool(each["Q_PBDSR"]),
        )
        for begin, end, each in elements
    ]


def on_adhesion(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    start = origin.at(packet.metres(packet["D_ADHESION"]))
    stretch = Element(start, start + packet.metres(packet["L_ADHESION"]), 0)
    ob.track.slippery.replace(start, [] if packet["M_ADHESION"] else [stretch])


def on_route_suitability(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    """3.12.2.3. Each kind replaces all that is stored of it (3.7.3.1 h, i, j)."""
    stored = ob.track.unsuitable_from
    if packet["Q_TRACKINIT"]:
        start = origin.at(packet.metres(packet["D_TRACKINIT"]))
        ob.track.unsuitable_from = {kind: at for kind, at in stored.items() if at < start}
    else:
        starts = locations(packet, origin, "elements", "D_SUITABILITY")
        for each in packet["elements"]:
            stored.pop(_SUITABILITIES[each["Q_SUITABILITY"]], None)
        for start, each in zip(starts, packet["elements"], strict=True):
            if not _suits(ob.train, each):
                stored.setdefault(_SUITABILITIES[each["Q_SUITABILITY"]], start)


def _suits(train: TrainData, element: Values) -> bool:
    if "M_LINEGAUGE" in element:
        return bool(element["M_LINEGAUGE"] << 1 >> train.loading_gauge_code & 1)
    if "M_AXLELOADCAT" in element:
        return bool(train.axle_load_rank <= element["M_AXLELOADCAT"])
    if not train.traction_systems:  # it needs none
        return True
    return (
        TractionSystem(element["M_VOLTAGE"], element.get("NID_CTRACTION", 0))
        in train.traction_systems
    )
