"""A position report, as places on the line."""

from collections.abc import Mapping
from typing import NamedTuple

from etcs.language.content import NOMINAL, REVERSE, Packet
from etcs.language.variables import INFINITE_DISTANCE
from trackside.line import BaliseGroup


class Whereabouts(NamedTuple):
    lrbg: int
    lrbg_m: float
    estimated_m: float
    min_safe_m: float


def locate(report: Packet, groups: Mapping[int, BaliseGroup]) -> Whereabouts | None:
    """None, unless the train is known to face up the line."""
    group = groups.get(report["NID_LRBG"])
    if group is None or report.number != 0 or report["Q_DIRLRBG"] != NOMINAL:
        return None
    if INFINITE_DISTANCE in (report["D_LRBG"], report["L_DOUBTOVER"]):
        return None
    side = -1 if report["Q_DLRBG"] == REVERSE else 1
    estimated_m = group.at_m + side * report.metres(report["D_LRBG"])
    min_safe_m = estimated_m - report.metres(report["L_DOUBTOVER"])
    return Whereabouts(report["NID_LRBG"], group.at_m, estimated_m, min_safe_m)


def orientation_of_single_balise(report: Packet, groups: Mapping[int, BaliseGroup]) -> int | None:
    """Q_ORIENTATION for a report based on two balise groups (3.4.2.3.3.6)."""
    if report.number != 1:
        return None
    last, previous = groups.get(report["NID_LRBG"]), groups.get(report["NID_PRVLRBG"])
    if last is None or previous is None:
        return None
    return NOMINAL if last.at_m > previous.at_m else REVERSE
