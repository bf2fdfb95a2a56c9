"""Linking and the track description, from their packets (3.7.3)."""

import math
from collections.abc import Callable
from itertools import accumulate

from etcs.language.content import Packet
from etcs.language.layout import Values
from etcs.language.quantities import group_identities, speed
from etcs.terms import M_REACTION
from onboard.kernel.balises.linking import Link
from onboard.kernel.origin import Origin
from onboard.kernel.profile import Element, Profile
from onboard.kernel.state import OnBoard
from onboard.kernel.track import KEPT_BEHIND_M
from onboard.train_data import TrainData

_END_OF_SPEEDS, _END_OF_GRADIENTS = 127, 255
_REPLACES_CANT_DEFICIENCY = 1  # Q_DIFF


def locations(packet: Packet, origin: Origin, elements: str, distance: str) -> list[float]:
    """Where each element starts: distances are incremental (3.6.3.2)."""
    totals = accumulate(element[distance] for element in packet[elements])
    return [origin.at(packet.metres(total)) for total in totals]


def stretches(
    packet: Packet, origin: Origin, distance: str, length: str
) -> tuple[float, list[tuple[float, float, Values]]]:
    """A profile with gaps (3.6.3.2.4): from where it replaces the old one, and its elements."""
    if packet["Q_TRACKINIT"]:  # 3.7.3.2
        return origin.at(packet.metres(packet["D_TRACKINIT"])), []
    starts = locations(packet, origin, "elements", distance)
    pairs = zip(starts, packet["elements"], strict=True)
    return starts[0], [(start, start + packet.metres(each[length]), each) for start, each in pairs]


def signed_gradient(values: Values, variable: str) -> int:
    return int(values[variable] if values["Q_GDIR"] else -values[variable])


def _links(packet: Packet, origin: Origin) -> list[Link]:
    return [
        Link(
            identity,
            location,
            bool(link["Q_LINKORIENTATION"]),
            M_REACTION[link["Q_LINKREACTION"]],
            link["Q_LOCACC"],
        )
        for link, identity, location in zip(
            packet["links"],
            group_identities(packet["links"], origin.country),
            locations(packet, origin, "links", "D_LINK"),
            strict=True,
        )
    ]


def relocated(ob: OnBoard, origin: Origin) -> Origin:
    """If the message links its reference group to the LRBG, that distance counts (3.6.4.3 a)."""
    packet, lrbg = origin.packet(5), ob.position.lrbg
    if packet and origin.location is not None and origin.location != lrbg.location:
        for link in _links(packet, origin):
            if link.identity == lrbg.identity:
                return origin._replace(location=origin.location + lrbg.location - link.location)
    return origin


def on_linking(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    links, lrbg = _links(packet, origin), ob.position.lrbg
    if origin.is_infill:  # 3.7.3.1 n
        ob.linking.cut(origin.at(0))
        ob.linking.expected += links
        return
    for link in links:
        if link.identity == lrbg.identity:  # 3.4.2.3.2.2, 3.6.4.2.3
            lrbg.direction = lrbg.direction or (1 if link.is_nominal else -1)
            lrbg.accuracy = link.accuracy
    ob.linking.replace(links, lrbg.identity, ob.position.place(ob.odometer.settled))


def _speed_for(train: TrainData, element: Values) -> float:
    """3.11.3.2.3 and 3.11.3.2.6."""
    by_cant = {
        each["NC_CDDIFF"]: each["V_DIFF"]
        for each in element["categories"]
        if each["Q_DIFF"] == 0 and each["NC_CDDIFF"] <= train.cant_deficiency_category
    }
    others = [
        e
        for e in element["categories"]
        if e["Q_DIFF"] and train.other_categories >> e["NC_DIFF"] & 1
    ]
    candidates = [each["V_DIFF"] for each in others]
    if not any(each["Q_DIFF"] == _REPLACES_CANT_DEFICIENCY for each in others):
        candidates.append(by_cant[max(by_cant)] if by_cant else element["V_STATIC"])
    return speed(min(candidates))


def on_speed_profile(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    def value(element: Values) -> float | None:
        return None if element["V_STATIC"] == _END_OF_SPEEDS else _speed_for(ob.train, element)

    _store(ob, ob.track.speeds, packet, locations(packet, origin, "elements", "D_STATIC"), value)


def on_gradient_profile(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    def value(element: Values) -> float | None:
        return None if element["G_A"] == _END_OF_GRADIENTS else signed_gradient(element, "G_A")

    _store(
        ob, ob.track.gradients, packet, locations(packet, origin, "elements", "D_GRADIENT"), value
    )


def _store(
    ob: OnBoard,
    profile: Profile,
    packet: Packet,
    starts: list[float],
    value_of: Callable[[Values], float | None],
) -> None:
    """A continuous profile runs on for ever, unless it has an end marker (3.6.3.2.2 d)."""
    elements = []
    for element, start, end in zip(
        packet["elements"], starts, [*starts[1:], math.inf], strict=True
    ):
        if (value := value_of(element)) is None:
            break
        end = max(end, start + 0.001)  # an element of no length still counts (3.6.3.2.2 e)
        elements.append(Element(start, end, value, element.get("Q_FRONT") == 0))
    profile.replace(starts[0], elements)
    ob.track.drop_behind(ob.min_safe_rear)


def on_metal_masses(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    starts = locations(packet, origin, "elements", "D_TRACKCOND")
    lengths = (packet.metres(each["L_TRACKCOND"]) for each in packet["elements"])
    masses = (Element(at, at + length, 0) for at, length in zip(starts, lengths, strict=True))
    ob.metal.announced.replace(starts[0], masses)
    ob.metal.announced.drop_behind(ob.min_safe_rear - KEPT_BEHIND_M)
