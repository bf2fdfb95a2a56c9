"""Train data (3.18.3.2) and the on-board's configuration for its vehicle."""

from enum import StrEnum
from typing import Annotated, Literal, get_args

from msgspec import Meta, Struct

from etcs.terms import Level

_Kmh = Annotated[float, Meta(ge=0, le=600)]
_Seconds = Annotated[float, Meta(ge=0, le=60)]
_UpToSeven = Meta(min_length=1, max_length=7)  # 3.13.2.2.3.1.2
Decelerations = Annotated[tuple[tuple[_Kmh, Annotated[float, Meta(gt=0, le=5)]], ...], _UpToSeven]
Factors = Annotated[tuple[tuple[_Kmh, Annotated[float, Meta(gt=0, le=2)]], ...], _UpToSeven]
_DryFactors = Factors | Annotated[dict[int, Factors], Meta(min_length=1)]
_Kn = Annotated[float, Meta(ge=0, le=10)]
_KnSteps = _Kn | Annotated[tuple[tuple[_Kmh, _Kn], ...], Meta(min_length=1, max_length=5)]


class BrakePosition(StrEnum):
    PASSENGER_P = "passenger_p"
    FREIGHT_P = "freight_p"
    FREIGHT_G = "freight_g"


class GammaBrakes(Struct, frozen=True):
    """Braking models, as steps of [from km/h, value]. `kdry` may be given for each M_NVEBCL."""

    emergency_mps2: Decelerations
    service_mps2: Decelerations
    emergency_build_up_s: _Seconds
    service_build_up_s: _Seconds
    kdry: _DryFactors = ((0, 0.8),)
    kwet: Factors = ((0, 0.9),)


class SpecialBrake(StrEnum):
    REGENERATIVE = "regenerative"
    EDDY_CURRENT = "eddy_current"
    MAGNETIC_SHOE = "magnetic_shoe"


class ReducedBrakes(Struct, frozen=True):
    """The models of a gamma train when some special brakes are off (3.13.2.2.3.1.7)."""

    without: Annotated[tuple[SpecialBrake, ...], Meta(min_length=1)]
    emergency_mps2: Decelerations
    service_mps2: Decelerations
    kdry: _DryFactors = ((0, 0.8),)
    kwet: Factors = ((0, 0.9),)


class NormalService(Struct, frozen=True):
    """The model for guidance curves (3.13.2.2.3.1.9, 3.13.2.2.9.2)."""

    mps2: Decelerations
    kn_uphill_mps2: _KnSteps = 0
    kn_downhill_mps2: _KnSteps = 0
    # [A_SB01 or A_SB12, the model for a full service brake that is stronger than that]
    above: Annotated[tuple[tuple[float, Decelerations], ...], Meta(max_length=2)] = ()


class TractionSystem(Struct, frozen=True):
    voltage: Annotated[int, Meta(ge=1, le=5)]  # M_VOLTAGE
    country: Annotated[int, Meta(ge=0, le=1023)] = 0  # NID_CTRACTION


CantDeficiency = Literal[80, 100, 130, 150, 165, 180, 210, 225, 245, 275, 300]
AxleLoad = Literal["A", "HS17", "B1", "B2", "C2", "C3", "C4", "D2", "D3", "D4", "D4XL", "E4", "E5"]
LoadingGauge = Literal["other", "G1", "GA", "GB", "GC"]
_AtMost31 = Meta(max_length=31)


class TrainData(Struct, frozen=True, kw_only=True):
    length_m: Annotated[int, Meta(ge=1, le=4095)] = 200
    max_kmh: Annotated[int, Meta(ge=5, le=600, multiple_of=5)] = 160
    brake_percent: Annotated[int, Meta(ge=10, le=250)] = 135
    brake_position: BrakePosition = BrakePosition.PASSENGER_P
    gamma: GammaBrakes | None = None
    rotating_mass_percent: Annotated[float, Meta(ge=0, le=30)] | None = None
    traction_cut_off_s: _Seconds = 1.0
    service_brake_interface: bool = True
    traction_cut_off_interface: bool = False
    service_brake_check_s: _Seconds | None = None  # None: its effect is not checked (3.14.1.2)
    antenna_m: Annotated[float, Meta(ge=0, le=100)] = 3.0  # behind the front of cab A
    normal_service: NormalService | None = None  # None: half the expected deceleration
    cant_deficiency_mm: CantDeficiency = 80
    axle_load_category: AxleLoad = "A"
    loading_gauge: LoadingGauge = "G1"
    airtight: bool = False
    traction_systems: Annotated[tuple[TractionSystem, ...], _AtMost31] = ()
    national_systems: Annotated[tuple[Annotated[int, Meta(ge=0, le=255)], ...], _AtMost31] = (0,)
    levels: Annotated[tuple[Level, ...], Meta(min_length=1)] = tuple(
        Level
    )  # those it is fitted for
    cold_movement_detector: bool = False
    single_radio: bool = False  # it can hold only one session at a time
    infill: tuple[Literal["loop", "radio"], ...] = ("loop", "radio")  # the media it is fitted for
    reduced_brakes: Annotated[tuple[ReducedBrakes, ...], Meta(max_length=7)] = ()
    regenerative_brake_needs_voltage: bool = True
    adhesion_independent_brake: bool = False  # 3.13.2.2.6.4
    automatic_track_conditions: bool = False  # the train, not its driver, carries out their orders

    @property
    def other_categories(self) -> int:
        """NC_TRAIN."""
        order = (BrakePosition.FREIGHT_P, BrakePosition.FREIGHT_G, BrakePosition.PASSENGER_P)
        return 1 << order.index(self.brake_position)

    @property
    def cant_deficiency_category(self) -> int:
        """NC_CDTRAIN."""
        return get_args(CantDeficiency).index(self.cant_deficiency_mm)

    @property
    def axle_load_rank(self) -> int:
        """M_AXLELOADCAT."""
        return get_args(AxleLoad).index(self.axle_load_category)

    @property
    def loading_gauge_code(self) -> int:
        """M_LOADINGGAUGE."""
        return get_args(LoadingGauge).index(self.loading_gauge)
