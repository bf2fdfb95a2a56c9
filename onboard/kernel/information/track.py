"""Linking, static speed and gradient profiles, from their packets (3.7.3)."""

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

_KEPT_BEHIND_M = 300  # A.3.6.2.1
_END_OF_SPEEDS, _END_OF_GRADIENTS = 127, 255


def locations(packet: Packet, origin: Origin, elements: str, distance: str) -> list[float]:
    """Where each element starts: distances are incremental (3.6.3.2)."""
    totals = accumulate(element[distance] for element in packet[elements])
    return [origin.at(packet.metres(total)) for total in totals]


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
    antenna = ob.position.place(ob.odometer.settled)
    ob.linking.replace(_links(packet, origin), ob.position.lrbg.identity, antenna)


def on_speed_profile(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    def value(element: Values) -> float | None:
        return None if element["V_STATIC"] == _END_OF_SPEEDS else speed(element["V_STATIC"])

    _store(ob, ob.speeds, packet, locations(packet, origin, "elements", "D_STATIC"), value)


def on_gradient_profile(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    def value(element: Values) -> float | None:
        slope: int = element["G_A"]
        return None if slope == _END_OF_GRADIENTS else slope if element["Q_GDIR"] else -slope

    _store(ob, ob.gradients, packet, locations(packet, origin, "elements", "D_GRADIENT"), value)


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
    profile.drop_behind(ob.front.min_safe - ob.train.length_m - _KEPT_BEHIND_M)
