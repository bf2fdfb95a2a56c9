"""What a line may have along it: restrictions, areas, track conditions and texts.

Choices are listed in the order of their values on the air.
"""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from etcs.national_values import Kmh
from trackside.places import (
    Country,
    Direction,
    GroupList,
    Length,
    Name,
    Place,
    Spot,
    Stretch,
    Timeout,
)

# fmt: off
CantDeficiency = Literal[80, 100, 130, 150, 165, 180, 210, 225, 245, 275, 300]
TrainCategory = Literal["freight_p", "freight_g", "passenger"]
AxleLoad = Literal["A", "HS17", "B1", "B2", "C2", "C3", "C4", "D2", "D3", "D4", "D4XL", "E4", "E5"]
Gauge = Literal["G1", "GA", "GB", "GC"]
Voltage = Literal["none", "ac_25kv", "ac_15kv", "dc_3kv", "dc_1500v", "dc_750v"]
PlatformHeight = Literal[200, 300, 550, 580, 680, 685, 730, 760, 840, 900, 915, 920, 960, 1100]
Side = Literal["left", "right", "both"]
Condition = Literal[
    "non_stopping", "tunnel_stopping", "sound_horn", "lower_pantograph", "radio_hole",
    "air_tightness", "no_regenerative_brake", "no_eddy_service_brake", "no_magnetic_brake",
    "main_switch_off", "no_eddy_emergency_brake",
]
FixedText = Literal["level_crossing_not_protected", "acknowledgement"]
Confirmation = Literal["none", "required", "service_brake", "emergency_brake"]
# fmt: on

RestrictionId = Annotated[int, Meta(ge=0, le=126)]
Permille = Annotated[float, Meta(ge=-254, le=254)]


class CategorySpeed(Struct, frozen=True):
    category: CantDeficiency | TrainCategory
    kmh: Kmh
    replaces_cant_deficiency: bool = True


class SpeedStep(Struct, frozen=True):
    from_m: Place
    kmh: Kmh
    categories: Annotated[tuple[CategorySpeed, ...], Meta(max_length=14)] = ()
    train_length_delay: bool = True
    track: Name | None = None


class GradientStep(Struct, frozen=True):
    from_m: Place
    permille: Permille
    track: Name | None = None


class TractionStep(Struct, frozen=True):
    from_m: Place
    voltage: Voltage
    system: Country = 0  # NID_CTRACTION
    track: Name | None = None


class CurrentStep(Struct, frozen=True):
    from_m: Place
    amperes: Annotated[int, Meta(ge=0, le=10_000, multiple_of=10)] | None
    track: Name | None = None


class KilometreStep(Struct, frozen=True):
    from_m: Place
    position_m: Annotated[int, Meta(ge=0, le=9_999_999)] | None
    rising: bool = True
    track: Name | None = None


class ModeArea(Stretch, frozen=True, kw_only=True):
    mode: Literal["OS", "SH", "LS"]
    kmh: Kmh | None = None
    acknowledgement_m: Length = 300
    svl_at_start: bool = False
    balise_groups: GroupList | None = None


class ReversingArea(Stretch, frozen=True, kw_only=True):
    direction: Direction | None = Direction.UP
    distance_m: Length | None
    kmh: Kmh


class TemporarySpeed(Stretch, frozen=True, kw_only=True):
    kmh: Kmh
    id: RestrictionId | None = None  # without one, it cannot be revoked
    train_length_delay: bool = True


class AxleLoadSpeed(Stretch, frozen=True, kw_only=True):
    kmh: Annotated[dict[AxleLoad, Kmh], Meta(min_length=1)]
    train_length_delay: bool = True


class BrakingDistance(Stretch, frozen=True, kw_only=True):
    distance_m: Length
    brake: Literal["emergency", "service"] = "emergency"


class TrackCondition(Stretch, frozen=True, kw_only=True):
    kind: Condition


class Platform(Stretch, frozen=True, kw_only=True):
    side: Side  # looking up the line
    height_mm: PlatformHeight = 550


class Suitability(Spot, frozen=True, kw_only=True):
    gauges: Annotated[tuple[Gauge, ...], Meta(min_length=1)] | None = None
    axle_load: AxleLoad | None = None
    voltage: Voltage | None = None
    system: Country = 0


class LevelCrossing(Stretch, frozen=True, kw_only=True):
    protected: bool = False
    kmh: Kmh = 20
    stop_within_m: Length | None = None


class Text(Stretch, frozen=True, kw_only=True):
    text: Annotated[str, Meta(min_length=1, max_length=255)] | None = None
    fixed: FixedText | None = None
    important: bool = False
    duration_s: Timeout | None = None
    confirmation: Confirmation = "none"
    report_id: Annotated[int, Meta(ge=0, le=255)] | None = None
