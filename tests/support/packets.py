"""Trackside information for kernel tests, written out from chapter 7. Distances are in metres."""

from itertools import pairwise

from etcs import national_values
from etcs.language.content import Packet
from etcs.national_values import NationalValues

TRIP, SERVICE_BRAKE, NO_REACTION = range(3)
COUNTRY = 1


def packet(number, **values):
    return Packet(number, {"Q_DIR": 1, "Q_SCALE": 1, **values})


def _increments(places):
    return [after - before for before, after in pairwise([0, *places])]


def authority(length, danger_point=None, release=0, number=15, **values):
    defaults = {
        "V_EMA": 0,
        "T_EMA": 1023,
        "sections": [],
        "L_ENDSECTION": length,
        "Q_SECTIONTIMER": 0,
        "Q_ENDTIMER": 0,
        "Q_DANGERPOINT": danger_point is not None,
        "D_DP": danger_point,
        "V_RELEASEDP": release,
        "Q_OVERLAP": 0,
    }
    return packet(number, **defaults | values)


def speeds(*steps, front=0):
    """(from, km/h), with None as the end of the profile."""
    elements = [
        {
            "D_STATIC": d,
            "V_STATIC": 127 if kmh is None else kmh // 5,
            "Q_FRONT": front,
            "categories": [],
        }
        for d, (_, kmh) in zip(_increments([at for at, _ in steps]), steps, strict=True)
    ]
    return packet(27, elements=elements)


def gradients(*steps):
    elements = [
        {"D_GRADIENT": d, "Q_GDIR": (slope or 0) >= 0, "G_A": 255 if slope is None else abs(slope)}
        for d, (_, slope) in zip(_increments([at for at, _ in steps]), steps, strict=True)
    ]
    return packet(21, elements=elements)


def linking(*groups, reaction=TRIP, accuracy=5, nominal=1):
    """(group, distance from the reference)."""
    links = [
        {
            "D_LINK": d,
            "Q_NEWCOUNTRY": 0,
            "NID_BG": group,
            "Q_LINKORIENTATION": nominal,
            "Q_LINKREACTION": reaction,
            "Q_LOCACC": accuracy,
        }
        for d, (group, _) in zip(_increments([at for _, at in groups]), groups, strict=True)
    ]
    return packet(5, links=links)


def mode_profile(start, length, mode="OS", acknowledgement=200, kmh=None, start_is_svl=0):
    area = {
        "D_MAMODE": start,
        "M_MAMODE": ["OS", "SH", "LS"].index(mode),
        "V_MAMODE": 127 if kmh is None else kmh // 5,
        "L_MAMODE": length,
        "L_ACKMAMODE": acknowledgement,
        "Q_MAMODE": start_is_svl,
    }
    return packet(80, areas=[area])


def national(countries=(COUNTRY,), **values):
    return national_values.to_packet(NationalValues(**values), list(countries))


def plain_track(kmh=160):
    return [speeds((0, kmh)), gradients((0, 0))]


def level_1_authority(length, signalled_kmh=160):
    """A signalled speed of 0 is the trip order."""
    return authority(length, number=12, V_MAIN=signalled_kmh // 5)


def level_order(*levels, at=None, acknowledgement=100, number=41):
    """By priority. A number is that national system. Without `at`, it is immediate."""
    table = [
        {
            "M_LEVELTR": 1 if isinstance(level, int) else ["0", "NTC", "1", "2", "3"].index(level),
            "NID_NTC": level,
            "L_ACKLEVELTR": acknowledgement,
        }
        for level in levels
    ]
    return packet(number, D_LEVELTR=32767 if at is None else at, levels=table)


def listed_groups(number, *groups):
    return packet(number, groups=[{"Q_NEWCOUNTRY": 0, "NID_BG": group} for group in groups])


def session_order(establish=True, sleeping=0):
    contact = {"NID_C": COUNTRY, "NID_RBC": 1, "NID_RADIO": 0x123FFFFFFFFFFFFF}
    return packet(42, Q_RBC=establish, Q_SLEEPSESSION=sleeping, **contact)
