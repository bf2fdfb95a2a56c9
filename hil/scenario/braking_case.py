"""A braking case in the form of the ERA braking curves tool, and its limits by speed."""

from pathlib import Path
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct
from msgspec.structs import astuple

from etcs.national_values import KvSet, NationalValues
from etcs.steps import Steps
from etcs.units import from_kmh, to_kmh
from hil.scenario.binding import Binder
from hil.scenario.checks import check_steps
from onboard.accuracy import speed_tolerance
from onboard.kernel.supervision.fixed_values import FixedValues
from onboard.kernel.supervision.model import BrakingModel
from onboard.kernel.supervision.targets import Kind, Limits, Motion, Target, Track
from onboard.train_data import BrakePosition, Decelerations, Factors, GammaBrakes, TrainData
from trackside.line import Place

_Amount = Annotated[float, Meta(ge=0, le=1e5)]
_Factor = Annotated[float, Meta(gt=0, le=3)]
_Kmh = Annotated[float, Meta(ge=0, le=600)]
_FactorSteps = Annotated[tuple[tuple[int, _Factor], ...], Meta(min_length=1)]


class _Train(Struct, frozen=True):
    model: Literal["lambda", "gamma"]
    brake_position: BrakePosition
    length_m: Annotated[int, Meta(ge=1, le=4095)]
    rotating_mass_pct: _Amount | None = None
    antenna_to_front_m: _Amount = 0
    t_traction_cut_off_s: _Amount = 0
    service_brake_interface: bool = True
    traction_cut_off_interface: bool = False
    speed_inaccuracy: _Kmh | Literal["subset041"] = "subset041"
    position_inaccuracy_m: _Amount = 0
    position_inaccuracy_pct: Annotated[float, Meta(ge=0, le=100)] = 0
    acceleration_mps2: Annotated[float, Meta(ge=-5, le=5)] = 0


class _Brakes(Struct, frozen=True):
    brake_percentage_pct: Annotated[int, Meta(ge=30, le=250)] | None = None
    a_brake_emergency_kmh_mps2: Decelerations | None = None
    a_brake_service_kmh_mps2: Decelerations | None = None
    kdry_rst_kmh: Factors = ((0, 1),)
    kwet_rst_kmh: Factors = ((0, 1),)
    t_brake_emergency_s: _Amount | None = None
    t_brake_service_s: _Amount | None = None


class _National(Struct, frozen=True):
    q_nvsbtsmperm: bool = True
    q_nvinhsmicperm: bool = False
    m_nvavadh: Annotated[float, Meta(ge=0, le=1)] = 0
    m_nvebcl_pct: _Amount = 99.9999999  # kdry_rst_kmh is already the one for this level
    a_nvmaxredadh_mps2: tuple[_Amount, _Amount, _Amount] = (1.0, 0.7, 0.7)
    kv_int_kmh: _FactorSteps = ((0, 0.7),)
    kr_int_m: _FactorSteps = ((0, 0.9),)
    kt_int: _Factor = 1.1


class _Track(Struct, frozen=True):
    target_type: Literal["eoa_svl", "loa_mrsp"]
    target_location_m: Place
    level: int = 2
    target_speed_kmh: _Kmh = 0
    svl_beyond_eoa_m: _Amount | None = None
    release_speed_kmh: _Kmh | None = None
    initial_speed_kmh: _Kmh = 160
    gradients_m_permille: tuple[tuple[Place, Annotated[float, Meta(ge=-254, le=254)]], ...] = ()
    balises_location_accuracy_m: tuple[tuple[Place, _Amount], ...] = ()
    reduced_adhesion: bool = False
    brake_inhibition: bool = False  # no special brakes are modelled, so it changes nothing


class CaseFile(Struct, frozen=True):
    train: _Train
    brakes: _Brakes
    track: _Track
    national_values: _National = _National()
    fixed_values: FixedValues = FixedValues()


LENIENT = (CaseFile, FixedValues)


class BrakingCase:
    def __init__(self, path: Path) -> None:
        binder = Binder(lenient=LENIENT)
        self._case = case = binder.load(path, CaseFile)
        _check(binder, case)
        self._model = BrakingModel(_train_data(case), _national_values(case), case.fixed_values)
        given = case.track
        gradients = Steps(given.gradients_m_permille or [(0, 0)])
        slippery = [(-1e9, 1e9, 0.0)] if given.reduced_adhesion else []
        track = Track(self._model, gradients.spans(), slippery)
        self._location = location = given.target_location_m
        self._eoa: Target | None = None
        if given.target_type == "eoa_svl":
            self._eoa = Target(track, Kind.EOA, location)
            self._ebd = Target(track, Kind.SVL, location + (given.svl_beyond_eoa_m or 0))
        else:
            self._ebd = Target(track, Kind.SPEED, location, from_kmh(given.target_speed_kmh))

    def default_speeds(self) -> list[float]:
        track = self._case.track
        steps = range(5, int(track.initial_speed_kmh) + 1, 5)
        return [kmh for kmh in steps if kmh > to_kmh(self._ebd.speed) + 1e-9]

    def results(self, speeds_kmh: list[float]) -> dict[str, Any]:
        times = self._ebd.times
        results: dict[str, Any] = {"t_be_s": round(times.be, 3), "t_bs_s": round(times.bs, 3)}
        release_kmh = self._case.track.release_speed_kmh
        if self._eoa and release_kmh:
            release = from_kmh(release_kmh)
            sbi2 = self._reached_at(self._ebd.planned_limits(release).sbi)
            results["start_rsm_m"] = self._before(min(self._eoa.planned_limits(release).sbi, sbi2))
        return {**results, "curves": [self._row(kmh) for kmh in speeds_kmh]}

    def _row(self, kmh: float) -> dict[str, float]:
        speed, train = from_kmh(kmh), self._case.train
        inaccuracy = train.speed_inaccuracy
        error = speed_tolerance(speed) if isinstance(inaccuracy, str) else from_kmh(inaccuracy)
        motion = Motion(speed, self._model.compensation(error), train.acceleration_mps2)
        limits = Limits(*map(self._reached_at, astuple(self._ebd.limits(motion))))
        places = {"ebd_m": self._ebd.curve.location_of(speed), "ebi_m": limits.ebi}
        places["sbi2_m"] = limits.sbi
        if self._eoa:
            for_eoa = self._eoa.limits(motion)
            places |= {"sbd_m": self._eoa.curve.location_of(speed), "sbi1_m": for_eoa.sbi}
            limits = Limits(*map(min, astuple(limits), astuple(for_eoa)))
        places |= {
            "warning_m": limits.warning,
            "permitted_m": limits.permitted,
            "indication_m": limits.indication,
        }
        return {"speed_kmh": kmh, **{key: self._before(place) for key, place in places.items()}}

    def _before(self, place: float) -> float:
        return round(self._location - place, 3)

    def _reached_at(self, limit: float) -> float:
        """Where the estimated front end is when the max safe front end first reaches a limit."""
        train = self._case.train
        growth = train.position_inaccuracy_pct / 100
        balises = self._case.track.balises_location_accuracy_m or ((0.0, 0.0),)
        place = limit
        for index, (balise_m, accuracy) in enumerate(balises):
            room = (
                limit - accuracy - train.position_inaccuracy_m - balise_m - train.antenna_to_front_m
            )
            travelled = room / (1 + growth) if room > 0 else 0 if index else room
            place = balise_m + train.antenna_to_front_m + travelled
            if index + 1 == len(balises) or balise_m + travelled < balises[index + 1][0]:
                break
        return place


def _check(binder: Binder, case: CaseFile) -> None:
    needed = ["brake_percentage_pct"]
    if case.train.model == "gamma":
        needed = [name for name in _Brakes.__struct_fields__ if name not in needed]
    for name in needed:
        if getattr(case.brakes, name) is None:
            binder.fail(("brakes",), f"a {case.train.model} train needs '{name}'")
        check_steps(binder, ("brakes", name), getattr(case.brakes, name))
    for name in ("kv_int_kmh", "kr_int_m"):
        check_steps(binder, ("national_values", name), getattr(case.national_values, name))
    for name in ("gradients_m_permille", "balises_location_accuracy_m"):
        places = [place for place, _ in getattr(case.track, name)]
        if places != sorted(set(places)):
            binder.fail(("track", name), "the places must be in rising order")
    longest_m = 900 if case.train.brake_position is BrakePosition.PASSENGER_P else 1500
    if case.train.model == "lambda" and case.train.length_m > longest_m:
        binder.fail(("train", "length_m"), f"the conversion model ends at {longest_m} m (3.13.3.2)")


def _train_data(case: CaseFile) -> TrainData:
    train, brakes = case.train, case.brakes
    gamma = GammaBrakes(
        brakes.a_brake_emergency_kmh_mps2 or (),
        brakes.a_brake_service_kmh_mps2 or (),
        brakes.t_brake_emergency_s or 0,
        brakes.t_brake_service_s or 0,
        brakes.kdry_rst_kmh,
        brakes.kwet_rst_kmh,
    )
    return TrainData(
        length_m=train.length_m,
        brake_percent=brakes.brake_percentage_pct or 0,
        brake_position=train.brake_position,
        gamma=gamma if train.model == "gamma" else None,
        rotating_mass_percent=train.rotating_mass_pct,
        traction_cut_off_s=train.t_traction_cut_off_s,
        service_brake_interface=train.service_brake_interface,
        traction_cut_off_interface=train.traction_cut_off_interface,
    )


def _national_values(case: CaseFile) -> NationalValues:
    given = case.national_values
    return NationalValues(
        q_nvsbtsmperm=given.q_nvsbtsmperm,
        q_nvinhsmicperm=given.q_nvinhsmicperm,
        m_nvavadh=given.m_nvavadh,
        a_nvmaxredadh2=given.a_nvmaxredadh_mps2[1],
        a_nvmaxredadh3=given.a_nvmaxredadh_mps2[2],
        m_nvkvint=(KvSet("freight", given.kv_int_kmh), KvSet("passenger", given.kv_int_kmh)),
        m_nvkrint=given.kr_int_m,
        m_nvktint=given.kt_int,
    )
