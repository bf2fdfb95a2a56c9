"""A position report, as places that count along the way that the train faces."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from etcs.language.content import NOMINAL, REVERSE, Packet
from etcs.language.layout import Values
from etcs.language.quantities import speed
from etcs.language.variables import INFINITE_DISTANCE
from etcs.terms import M_LEVEL, M_MODE, RADIO_LEVELS, Level, Mode, split_identity
from trackside.description.authority import Origin
from trackside.description.ruler import Ruler
from trackside.line import BaliseGroup
from trackside.places import Direction

ROUNDING_M = 2.0  # a train reports at a border, but in whole metres and from its own reckoning
_SHIFT_STEP_M = 10  # so that either Q_SCALE can give the shift exactly
_CONFIRMED, _INTEGRITY_LOST = (1, 2), 3  # Q_LENGTH


class Whereabouts(NamedTuple):
    direction: Direction
    q_dir: int  # that direction, as the LRBG has it
    lrbg: int
    lrbg_m: float
    estimated_m: float
    min_safe_m: float
    max_safe_m: float

    @property
    def origin_m(self) -> float:
        """The LRBG, or a place behind the train while the LRBG is ahead of it (3.6.3.2.5)."""
        if self.estimated_m >= self.lrbg_m:
            return self.lrbg_m
        steps = math.ceil((self.lrbg_m - self.min_safe_m) / _SHIFT_STEP_M)
        return self.lrbg_m - steps * _SHIFT_STEP_M

    @property
    def passed_m(self) -> float:
        """The front end is surely this far."""
        return max(self.min_safe_m, self.origin_m)

    @property
    def lrbg_origin(self) -> Origin:
        return Origin(self.lrbg_m, split_identity(self.lrbg)[0], by_radio=True)

    def shift(self, ruler: Ruler) -> Values:
        """The fields of a message that counts from `origin_m`."""
        back = ruler.length(self.lrbg_m - self.origin_m, round)
        d_ref = (-back if self.q_dir == NOMINAL else back) % (1 << 16)
        return {"NID_LRBG": self.lrbg, "Q_DIR": self.q_dir, "D_REF": d_ref}


@dataclass
class Reported:
    """What a train has said about itself."""

    mode: Mode = Mode.SB
    level: Level | None = None
    place: Whereabouts | None = None
    length_m: float = 0  # zero without valid train data
    speed_mps: float = 0
    is_reversing: bool = False
    confirmed_rear_m: float | None = None  # while the report confirms its integrity
    has_lost_integrity: bool = False

    def update(self, report: Packet, groups: Mapping[int, BaliseGroup]) -> None:
        self.mode, self.level = M_MODE[report["M_MODE"]], M_LEVEL[report["M_LEVEL"]]
        self.place = place = locate(report, groups)
        self.speed_mps = speed(report["V_TRAIN"])
        self.is_reversing = bool(self.speed_mps) and report["Q_DIRTRAIN"] != report["Q_DIRLRBG"]
        self.has_lost_integrity = report["Q_LENGTH"] == _INTEGRITY_LOST
        safe_length_m = report.values.get("L_TRAININT", INFINITE_DISTANCE)  # 3.6.5.2.4
        is_confirmed = report["Q_LENGTH"] in _CONFIRMED and safe_length_m < INFINITE_DISTANCE
        self.confirmed_rear_m = (
            place.estimated_m - safe_length_m if place and is_confirmed else None
        )

    @property
    def is_in_radio_level(self) -> bool:
        return self.level in RADIO_LEVELS


def locate(report: Packet, groups: Mapping[int, BaliseGroup]) -> Whereabouts | None:
    group, q_dir = groups.get(report["NID_LRBG"]), report["Q_DIRLRBG"]
    if group is None or report.number != 0 or q_dir not in (NOMINAL, REVERSE):
        return None
    if INFINITE_DISTANCE in (report["D_LRBG"], report["L_DOUBTOVER"]):
        return None
    direction = Direction.UP if (q_dir == NOMINAL) != group.reversed else Direction.DOWN
    lrbg_m = direction.sign * group.at_m
    side = -1 if report["Q_DLRBG"] == 1 - q_dir else 1
    estimated_m = lrbg_m + side * report.metres(report["D_LRBG"])
    return Whereabouts(
        direction,
        q_dir,
        report["NID_LRBG"],
        lrbg_m,
        estimated_m,
        estimated_m - report.metres(report["L_DOUBTOVER"]),
        estimated_m + report.metres(report["L_DOUBTUNDER"]),
    )


def orientation_of_single_balise(report: Packet, groups: Mapping[int, BaliseGroup]) -> int | None:
    """Q_ORIENTATION for a report based on two balise groups (3.4.2.3.3.6)."""
    if report.number != 1:
        return None
    last, previous = groups.get(report["NID_LRBG"]), groups.get(report["NID_PRVLRBG"])
    if last is None or previous is None:
        return None
    return NOMINAL if (last.at_m > previous.at_m) != last.reversed else REVERSE
