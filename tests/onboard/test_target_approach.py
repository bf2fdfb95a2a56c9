"""How the train, the track and the national values shape the approach to a target."""

import math
from itertools import pairwise

import pytest

from etcs.dmi import Display
from etcs.signals import Odometry
from onboard.train_data import BrakePosition, ReducedBrakes, SpecialBrake
from tests.support import packets
from tests.support.packets import authority, packet
from tests.support.supervision import (
    SupervisionBench,
    brakes,
    estimated_at,
    max_safe_at,
    monitoring,
)

pytestmark = pytest.mark.clause("3.13.2")
EXACT = {"q_nvinhsmicperm": True}


class MeasuringBench(SupervisionBench):
    speed_error = acceleration = 0.0

    def odometry(self):
        doubt, errors = self.doubt, (self.speed_error, self.acceleration)
        return Odometry(self.now, self.metres, doubt, doubt, self.speed, *errors)


def in_fs(*content, national=None, **train):
    """With an EOA and SvL at 800 m, unless `content` has another."""
    values = packets.national(**national or {})
    return MeasuringBench(**train).in_fs(values, *content, length=800)


def has_ebi_at(bench, before_the_svl):
    place = max_safe_at(800 - before_the_svl)
    return bench.around(place, brakes, kmh=72) == ("service", "emergency")


@pytest.mark.clause("3.13.9.3.2")
@pytest.mark.parametrize(
    ("national", "error", "acceleration", "distance"),
    [
        ({}, 1, 0, 21**2 / 2 + 21 * 3),
        (EXACT, 1, 0, 260),
        ({}, 0, -1, 260),
        ({}, 0, 0.6, 21.4**2 / 2 + 20.3 * 1 + 21 * 2),
    ],
)
def test_the_measured_speed_error_and_acceleration_move_the_ebi(
    national, error, acceleration, distance
):
    bench = in_fs(national=national)
    bench.speed_error, bench.acceleration = error, acceleration
    assert has_ebi_at(bench, distance)


@pytest.mark.clause("3.13.3", "3.13.6.2")
def test_a_lambda_train_brakes_by_the_conversion_model_and_the_national_factors():
    factors = {"m_nvkvint": 0.8, "m_nvkrint": 1.0, "m_nvktint": 1.2}
    bench = in_fs(national=factors, gamma=None, brake_percent=100)
    assert has_ebi_at(bench, 20**2 / (2 * 0.8 * 0.826) + 20 * 1.2 * (2.3 + 0.17 * 16))


@pytest.mark.clause("3.13.9.3.3.5", "3.13.10.4.9")
def test_where_the_service_brake_is_not_allowed_the_sbi_falls_on_the_ebi():
    bench = in_fs(national={"q_nvsbtsmperm": False})
    assert bench.around(max_safe_at(800 - 260), brakes, kmh=72) == (None, "emergency")


@pytest.mark.clause("3.13.5", "3.13.6.2.1.6", "3.18.4.6")
@pytest.mark.parametrize(
    ("train", "limit"),
    [
        ({"adhesion_independent_brake": True}, 0.9),
        ({}, 0.8),
        ({"brake_position": BrakePosition.FREIGHT_P}, 0.6),
    ],
)
def test_reduced_adhesion_from_the_trackside_caps_the_deceleration(train, limit):
    national = {"a_nvmaxredadh1": 0.9, "a_nvmaxredadh2": 0.8, "a_nvmaxredadh3": 0.6}
    slippery = packet(71, D_ADHESION=100, L_ADHESION=600, M_ADHESION=0)
    bench = in_fs(slippery, national=national, **train)
    assert bench.around(max_safe_at(100), lambda b: b.display.slippery_rail) == (False, True)
    assert has_ebi_at(bench, 20**2 / (2 * limit) + 60)


@pytest.mark.clause("3.7.3.1")
def test_a_new_adhesion_factor_replaces_the_stored_one_from_its_start():
    bench = in_fs(packet(71, D_ADHESION=100, L_ADHESION=900, M_ADHESION=0))
    bench.rbc(24, packet(71, D_ADHESION=600, L_ADHESION=10, M_ADHESION=1))
    # The last 100 m are free of it: 200 of the 400 m2/s2 are braked away there.
    assert has_ebi_at(bench, 100 + 200 / (2 * 0.7) + 60)


@pytest.mark.clause("3.13.5.4", "3.18.4.6")
@pytest.mark.parametrize(("stays_allowed", "deceleration"), [(True, 0.7), (False, 1)])
def test_the_driver_selects_slippery_rail_for_as_long_as_that_is_allowed(
    stays_allowed, deceleration
):
    bench = in_fs(national={"q_nvdriver_adhes": True})
    bench.press("special")
    bench.press("adhesion")
    bench.press("enter", slippery="yes")
    bench.rbc(24, packets.national(q_nvdriver_adhes=stays_allowed))
    assert bench.display.slippery_rail is stays_allowed
    assert has_ebi_at(bench, 20**2 / (2 * deceleration) + 60)


def reduced(deceleration, *without):
    model, whole = ((0, deceleration),), ((0, 1),)
    return ReducedBrakes(tuple(map(SpecialBrake, without)), model, model, whole, whole)


REDUCED = (
    reduced(0.8, "regenerative"),
    reduced(0.7, "eddy_current"),
    reduced(0.5, "regenerative", "eddy_current"),
)


def switched_off(*codes):
    """For 10 m, 100 m before the end."""
    elements = [
        {"M_TRACKCOND": code, "D_TRACKCOND": 0 if index else 700, "L_TRACKCOND": 10}
        for index, code in enumerate(codes)
    ]
    return packet(68, Q_TRACKINIT=0, elements=elements)


@pytest.mark.clause("3.13.5.1", "3.13.6.2.1.5")
@pytest.mark.parametrize(
    ("codes", "needs_voltage", "deceleration"),
    [
        ([6], False, 0.8),
        ([9], True, 0.8),
        ([9], False, 1),
        ([10], True, 0.7),
        ([7], True, 1),
        ([8], True, 1),
        ([3, 10], True, 0.5),
    ],
)
def test_a_special_brake_is_not_counted_from_its_inhibition_to_the_svl(
    codes, needs_voltage, deceleration
):
    train = {"reduced_brakes": REDUCED, "regenerative_brake_needs_voltage": needs_voltage}
    bench = in_fs(switched_off(*codes), **train)
    assert has_ebi_at(bench, 100 + (20**2 - 2 * deceleration * 100) / 2 + 60)


@pytest.mark.clause("3.13.6.3", "3.13.8.4")
@pytest.mark.parametrize(("code", "deceleration"), [(7, 0.7), (10, 1)])
def test_the_service_curve_has_inhibitions_of_its_own(code, deceleration):
    bench = in_fs(authority(800, danger_point=900), switched_off(code), reduced_brakes=REDUCED)
    sbi = 800 - 100 - (20**2 - 2 * deceleration * 100) / 2 - 80
    assert bench.around(estimated_at(sbi), brakes, kmh=72) == (None, "service")


@pytest.mark.clause("3.13.8.5", "3.13.10.4.3")
def test_the_displayed_speed_follows_the_guidance_curve_down_without_a_step():
    # With half of 1 m/s2, 25 m/s are indicated 625 m and 9 s before the EOA.
    content = authority(1000, danger_point=900), packets.speeds((0, 90))
    bench = in_fs(*content, national={"q_nvguiperm": True})
    assert bench.around(estimated_at(1000 - 625 - 225), monitoring, kmh=90) == ("CSM", "TSM")
    first = len(bench.outputs[Display])
    bench.run_to(estimated_at(374), kmh=90)
    for left in range(620, 0, -5):
        bench.run_to(estimated_at(1000 - left), kmh=3.5 * min(math.sqrt(left), left / 16))
        assert bench.shown.permitted_mps == pytest.approx(math.sqrt(left), abs=0.01)
        assert bench.shown.status == "indication"
    speeds = [each.supervision.permitted_mps for each in bench.outputs[Display][first:]]
    assert all(0 <= a - b < 0.3 for a, b in pairwise(speeds))


def release_speed_for(room):
    """It is braked to a stop within `room`, after 3 s of build-up."""
    return math.sqrt(9 + 2 * room) - 3


@pytest.mark.clause("3.13.9.4.8")
@pytest.mark.parametrize(
    ("national", "error", "allowance"), [(EXACT, 2, 0), ({}, 0, 2 / 3.6), ({}, 2, 2)]
)
def test_the_calculated_release_speed(national, error, allowance):
    # The trip is foreseen 2 x 12 m, 10 m and 10 % of the way beyond the EOA: at 254 m.
    bench = in_fs(authority(200, danger_point=110, release=126), national=national)
    bench.speed_error = error
    bench.run_to(estimated_at(195), kmh=10)
    assert bench.shown.monitoring == "RSM"
    assert bench.shown.release_mps == pytest.approx(release_speed_for(56) - allowance, abs=0.1)


@pytest.mark.clause("3.13.9.4.8")
def test_in_level_1_the_antenna_must_pass_the_eoa_too():
    given = authority(200, danger_point=110, release=126, number=12, V_MAIN=32)
    bench = MeasuringBench(antenna_m=20).in_level_1(given, packets.national(**EXACT))
    bench.run_to(estimated_at(175), kmh=10)
    assert bench.shown.release_mps == pytest.approx(release_speed_for(36), abs=0.1)


@pytest.mark.clause("3.13.9.4.9")
def test_a_lower_line_speed_near_the_eoa_lowers_the_release_speed():
    speeds = packets.speeds((0, 100), (220, 25), (230, 100))
    bench = in_fs(authority(200, danger_point=200, release=8), speeds)
    bench.run_to(estimated_at(195), kmh=10)
    assert bench.shown.release_mps == pytest.approx(25 / 3.6)


@pytest.mark.clause("3.13.9.4.6", "3.13.10.6")
def test_release_speed_monitoring_starts_at_the_sbi_and_ends_when_a_new_authority_moves_that():
    speed = 40 / 3.6
    bench = in_fs(authority(200, danger_point=300, release=8))
    start = estimated_at(200 - speed**2 / 2 - 4 * speed)
    assert bench.around(start, monitoring, kmh=30) == ("CSM", "RSM")
    bench.give_authority(authority(200, danger_point=300, release=2))
    assert (bench.shown.monitoring, bench.brakes) == ("TSM", None)


@pytest.mark.clause("3.13.10.4.2")
@pytest.mark.parametrize(("eoa", "target_kmh"), [(1100, 0), (1500, 80)])
def test_the_target_that_a_nearer_one_would_mask_is_displayed(eoa, target_kmh):
    bench = in_fs(authority(eoa), packets.speeds((0, 160), (700, 80)))
    bench.at_speed(150)
    assert bench.shown.target_mps == pytest.approx(target_kmh / 3.6)


@pytest.mark.clause("3.13.10.3.8")
@pytest.mark.parametrize(
    ("given", "kmh", "expected"),
    [
        (authority(800), 72, 800 - 600 - 15.15),
        (authority(800, danger_point=900), 72, 800 - 540 - 3),
        (authority(800, danger_point=900, release=18), 72, 800 - 25**2 / 2 - 100 - 3),
        (authority(800, V_EMA=16), 72, None),
    ],
)
def test_the_distance_to_the_first_indication(given, kmh, expected):
    bench = in_fs(given)
    bench.at_speed(kmh)
    assert bench.shown.indication_distance_m == pytest.approx(expected, abs=0.01)
    assert (bench.shown.target_mps, bench.shown.time_to_indication_s) == (None, None)


@pytest.mark.clause("3.13.10.3.9")
def test_a_national_value_brings_the_target_into_ceiling_speed_monitoring():
    shown = in_fs(national={"a_nvmaxredadh2": 3.05}).shown
    assert (shown.monitoring, shown.target_mps) == ("CSM", 0)
    assert shown.target_distance_m == pytest.approx(800 - 15.15, abs=0.01)


@pytest.mark.clause("3.13.10.3.10")
def test_a_national_value_asks_for_the_last_14_seconds_to_the_indication():
    bench = in_fs(national={"a_nvmaxredadh2": 3.1})
    times = bench.around(max_safe_at(800 - 250 - 140), lambda b: b.shown.time_to_indication_s)
    assert times == (None, pytest.approx(14, abs=0.02))
