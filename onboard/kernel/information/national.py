"""National values by place and by country (3.18.2), and virtual balise covers (3.15.9)."""

import math

from etcs import national_values
from etcs.language.content import Packet
from etcs.language.variables import INFINITE_DISTANCE
from etcs.units import SECOND
from onboard.kernel.origin import Origin
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import NationalSet

_DAY = 86_400 * SECOND


def on_values(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    distance = packet["D_VALIDNV"]
    ob.next_national = NationalSet(
        national_values.from_packet(packet, ob.national),
        frozenset(each["NID_C"] for each in packet["countries"]),
        -math.inf if distance == INFINITE_DISTANCE else origin.at(packet.metres(distance)),
    )
    supervise(ob)


def supervise(ob: OnBoard) -> None:
    coming = ob.next_national
    if coming and ob.front.estimated >= coming.location:
        ob.next_national = None
        _apply(ob, coming.values, coming.countries)


def on_country(ob: OnBoard, country: int) -> None:
    """3.18.2.5."""
    if ob.national_countries and country not in ob.national_countries:
        ob.note(f"default values apply: the national values are not for country {country}")
        _apply(ob, national_values.DEFAULT_VALUES, frozenset())


def forget_other_covers(ob: OnBoard, country: int) -> None:
    """3.15.9.5."""
    ob.balise_covers = {key: until for key, until in ob.balise_covers.items() if key[0] == country}


def _apply(ob: OnBoard, values: national_values.NationalValues, countries: frozenset[int]) -> None:
    ob.national, ob.national_countries = values, countries
    ob.driver_says_slippery &= values.q_nvdriver_adhes  # 3.18.4.6.2.1
    if ob.sr.national_from is not None:  # 3.18.2.11
        ob.sr.limit_nationally(ob.sr.national_from, values.d_nvstff)
    ob.replan()


def set_cover(ob: OnBoard, country: int, marker: int, days: int) -> None:
    """For no days, it is removed."""
    ob.balise_covers[country, marker] = ob.clock.now + days * _DAY


def on_cover_order(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    set_cover(ob, packet["NID_C"], packet["NID_VBCMK"], packet.values.get("T_VBC", 0))
