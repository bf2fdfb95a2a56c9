"""What the kernel remembers for the sake of the display alone."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field

from msgspec import Struct

from etcs.dmi import MEDIAN_SETTING, Gradient, SpeedChange, Supervision, TextDetail
from etcs.terms import Mode
from onboard.kernel.supervision.plan import Plan


class WayAhead(Struct, frozen=True):
    """The part of the planning information that is fixed to the track."""

    plan: Plan | None = None
    holds_until: float = -math.inf  # for the min safe front end
    end: float = -math.inf
    ceiling: float = 0.0
    speeds: tuple[SpeedChange, ...] = ()
    gradients: tuple[Gradient, ...] = ()


@dataclass
class Presentation:
    language: str = "en"
    volume: int = MEDIAN_SETTING
    brightness: int = MEDIAN_SETTING
    toggled_on: bool = False
    set_speed: float | None = None
    cover_code: str = ""  # entered, and not validated yet
    way_ahead: WayAhead = field(default_factory=WayAhead)

    texts: tuple[str, ...] = ()
    text_details: tuple[TextDetail, ...] = ()
    details_by_text: dict[Hashable, TextDetail] = field(default_factory=dict)
    text_ends: dict[str, int] = field(default_factory=dict)
    texts_so_far: int = 0

    info_sounds: int = 0
    # As last shown:
    mode: Mode = Mode.NP
    supervision: Supervision | None = None
    asked: str | None = None
    brake_commanded: bool = False
