import json
import math
from itertools import pairwise

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from msgspec import structs
from msgspec.structs import astuple

from etcs.national_values import KvSet, NationalValues
from onboard.kernel.supervision.fixed_values import FIXED_VALUES
from onboard.kernel.supervision.model import BrakingModel
from onboard.kernel.supervision.release import calculated_speed
from onboard.kernel.supervision.targets import Kind, Motion, Target, Track
from onboard.train_data import BrakePosition, GammaBrakes, NormalService, TrainData
from tests.support import reference
from tests.support.runs import cli

EXACT = NationalValues(q_nvinhsmicperm=True)
# 1 m/s2 at any speed, 3 s and 4 s to build up, 1 s to cut the traction.
SIMPLE = TrainData(
    gamma=GammaBrakes(((0, 1),), ((0, 1),), 3, 4, ((0, 1),), ((0, 1),)), length_m=100
)


def target(kind=Kind.SVL, speed=0.0, gradients=(), slippery=(), train=SIMPLE, national=EXACT):
    return Target(Track(BrakingModel(train, national), gradients, slippery), kind, 5000, speed)


@pytest.mark.clause("3.13.3", "3.13.4", "3.13.6", "3.13.8", "3.13.9", "A.3.7", "A.3.8", "A.3.9")
def test_every_case_of_the_era_tool_is_met_within_half_a_metre():
    paths = sorted(reference.path("braking").glob("*.json"))
    assert len(paths) >= 20
    for path in paths:
        expected = json.loads(path.read_text())["results"]
        speeds = ",".join(str(row["speed_kmh"]) for row in expected["curves"])
        actual = json.loads(cli("curves", path, "--speeds", speeds, "--json").stdout)
        for key in {"t_be_s", "t_bs_s", "start_rsm_m"} & expected.keys():
            assert actual[key] == pytest.approx(expected[key], abs=0.5 if key[-1] == "m" else 0.01)
        for want, got in zip(expected["curves"], actual["curves"], strict=True):
            if "indication_m" in want:
                want["indication_m"] += 4 * want["speed_kmh"] / 3.6  # T_driver, new in v3.6.0
            for key in want.keys() - {"floi_m"}:
                assert got[key] == pytest.approx(want[key], abs=0.5), (path.name, key, want)


@pytest.mark.clause("3.13.9")
@pytest.mark.parametrize(
    ("kmh", "margins"), [(80, (4, 5.5, 7.5)), (160, (5, 7.75, 11.25)), (300, (5, 10, 15))]
)
def test_ceiling_margins(kmh, margins):
    limits = [speed * 3.6 - kmh for speed in astuple(FIXED_VALUES.ceiling(kmh / 3.6))]
    assert limits == pytest.approx([0, *margins])


@pytest.mark.clause("3.13.9")
def test_acceleration_and_speed_inaccuracy_move_the_ebi():
    # V_delta0 0.5, V_delta1 0.6 x 1 s, V_delta2 0.4 x 2 s.
    v_bec, d_bec = 30 + 0.5 + 0.6 + 0.8, (30.5 + 0.3) * 1 + (31.1 + 0.4) * 2
    limits = target().limits(Motion(30, 0.5, 0.6))
    assert limits.ebi == pytest.approx(5000 - v_bec**2 / 2 - d_bec)
    gaps = [
        limits.ebi - place
        for place in (limits.sbi, limits.warning, limits.permitted, limits.indication)
    ]
    assert gaps == pytest.approx([30 * 4, 30 * 6, 30 * 8, 30 * (8 + 5 + 4)])


@pytest.mark.clause("3.13.8", "3.13.4")
def test_a_speed_target_on_a_slope_has_its_ebd_from_target_speed_plus_dv_ebi():
    speed, falling = 80 / 3.6, 1 - 9.81 * 20 / 1020
    curve = target(Kind.SPEED, speed, gradients=[(0, 5000, -20)]).curve
    at_target = 87.5 / 3.6
    assert curve.speed_at(5000) == pytest.approx(at_target)
    assert curve.location_of(40) == pytest.approx(5000 - (40**2 - at_target**2) / (2 * falling))
    # The slope stays under the train for 100 m, and the track beyond is level.
    squared_there = at_target**2 - 2 * falling * 100
    assert curve.location_of(10) == pytest.approx(5100 + (squared_there - 100) / 2)


@pytest.mark.clause("3.13.5", "3.13.6")
def test_reduced_adhesion_caps_the_safe_deceleration_until_the_rear_has_left_it():
    curve = target(slippery=[(0, 4700, 0)]).curve
    assert curve.speed_at(4800) == pytest.approx(20)
    assert curve.speed_at(4000) == pytest.approx(math.sqrt(400 + 2 * 0.7 * 800))


@pytest.mark.clause("3.13.6")
def test_gamma_factors_follow_the_confidence_level_and_the_adhesion_weight():
    gamma = GammaBrakes(((0, 1.2),), ((0, 1),), 3, 4, {4: ((0, 0.9),), 9: ((0, 0.7),)}, ((0, 0.8),))
    model = BrakingModel(TrainData(gamma=gamma), NationalValues(m_nvebcl=3, m_nvavadh=0.5))
    assert model.safe.at(10) == pytest.approx(0.9 * (0.8 + 0.5 * 0.2) * 1.2)


@pytest.mark.clause("3.13.6")
@pytest.mark.parametrize(
    ("position", "kv"),
    [(BrakePosition.PASSENGER_P, 0.9 - 0.2 * 0.13), (BrakePosition.FREIGHT_P, 0.8)],
)
def test_lambda_factors_follow_the_brake_position_and_the_length(position, kv):
    sets = KvSet("freight", ((0, 0.8),)), KvSet("passenger", ((0, 0.9),), ((0, 0.7),), 0.8, 1.0)
    national = NationalValues(m_nvkvint=sets, m_nvkrint=((0, 0.95), (200, 0.85)), m_nvktint=1.2)
    model = BrakingModel(
        TrainData(brake_percent=100, brake_position=position, length_m=200), national
    )
    assert model.safe.at(10) == pytest.approx(kv * 0.95 * 0.826)
    assert model.times(0).be == pytest.approx(1.2 * (2.3 + 0.17 * 16))
    assert model.times(10).be == pytest.approx(1.2 * 1.2 * (2.3 + 0.17 * 16))


@pytest.mark.clause("3.13.9")
def test_a_calculated_release_speed_just_stops_the_train_at_the_svl():
    # v x 3 s + v squared / 2 = 80 m gives 10 m/s.
    assert calculated_speed([target()], 4920) == pytest.approx(10, abs=0.05)
    assert calculated_speed([target()], 5001) == 0


GUIDED = structs.replace(EXACT, q_nvguiperm=True)


@pytest.mark.clause("3.13.6.4", "3.13.8.5", "3.13.2.2.9.2")
@pytest.mark.parametrize(
    ("permille", "expected"),
    [(0, 0.3), (-10, 0.3 - 0.0981 / 1.02 + 0.04), (10, 0.3 + 0.0981 / 1.15 - 0.06)],
)
def test_the_guidance_curve_sets_the_permitted_and_indication_limits(permille, expected):
    normal = NormalService(((0, 0.3),), kn_uphill_mps2=6, kn_downhill_mps2=((0, 4), (200, 9)))
    train = structs.replace(SIMPLE, normal_service=normal)
    slope = [(-math.inf, math.inf, permille)]
    limits = target(Kind.EOA, gradients=slope, train=train, national=GUIDED).limits(Motion(30))
    assert limits.permitted == pytest.approx(5000 - 30**2 / (2 * expected))
    assert limits.indication == pytest.approx(limits.permitted - 30 * 9)


@pytest.mark.clause("3.13.2.2.3.1.10")
@pytest.mark.parametrize(
    ("pivots", "expected"), [((1, 2), 0.2), ((0.5, 1), 0.3), ((0.5, 0.9), 0.4)]
)
def test_the_normal_service_model_follows_the_strength_of_the_full_service_brake(pivots, expected):
    above = ((pivots[0], ((0, 0.3),)), (pivots[1], ((0, 0.4),)))
    train = structs.replace(SIMPLE, normal_service=NormalService(((0, 0.2),), above=above))
    limits = target(Kind.EOA, train=train, national=GUIDED).limits(Motion(30))
    assert limits.permitted == pytest.approx(5000 - 30**2 / (2 * expected))


@pytest.mark.clause("3.13.8.5.2", "3.13.9.3.5.9")
def test_the_guidance_curve_of_a_speed_target_ends_where_its_permitted_limit_does():
    # At 20 m/s the EBD lies beyond the target, and the permitted limit 11 s before the EBD.
    foot = 5000 + ((20 + 7.5 / 3.6) ** 2 - 20**2) / 2 - 20 * 11
    limits = target(Kind.SPEED, 20, national=GUIDED).limits(Motion(50))
    assert limits.permitted == pytest.approx(foot - (50**2 - 20**2) / (2 * 0.5))


@pytest.mark.clause("3.13.8.5")
def test_the_default_guidance_lets_a_train_down_any_slope_that_it_can_brake_on():
    steep = target(Kind.EOA, gradients=[(0, 9000, -60)], national=GUIDED)
    expected = (1 - 9.81 * 60 / 1020) / 2
    assert steep.limits(Motion(30)).permitted == pytest.approx(5000 - 30**2 / (2 * expected))


_BRAKE_STEPS = st.lists(st.floats(0.35, 1.3), min_size=1, max_size=4).map(
    lambda values: tuple((40 * index, value) for index, value in enumerate(values))
)


@pytest.mark.clause("3.13.8.5", "3.13.9.3.5", "3.13.9.3.6")
@settings(max_examples=40, deadline=None)
@example(Kind.SPEED, 40, [0], ((0, 0.35),), None, 0.0)
@given(
    kind=st.sampled_from(Kind),
    target_kmh=st.integers(0, 120),
    slopes=st.lists(st.integers(-25, 25), min_size=1, max_size=8),
    normal=_BRAKE_STEPS,
    brake_percent=st.none() | st.integers(100, 200),
    acceleration=st.floats(-1, 1),
)
def test_the_indication_and_permitted_curves_stay_continuous_and_monotonic_with_a_guidance_curve(
    kind, target_kmh, slopes, normal, brake_percent, acceleration
):
    train = TrainData(brake_percent=brake_percent) if brake_percent else SIMPLE
    train = structs.replace(train, normal_service=NormalService(normal))
    if brake_percent:  # the conversion model leaves little brake at speed
        slopes = [slope // 2 for slope in slopes]
    gradients = [(5000 - 400 * n, 5400 - 400 * n, slope) for n, slope in enumerate(slopes)]
    floor = target_kmh / 3.6 if kind is Kind.SPEED else 0.0
    guided = target(kind, floor, gradients, train=train, national=NationalValues(q_nvguiperm=True))

    # No deceleration here is under 0.1 m/s2, and no limit lies 60 s before its curve.
    speeds = [floor + step / 10 for step in range(300)]
    rows = [guided.limits(Motion(speed, 0.5, acceleration)) for speed in speeds]
    for speed, (slower, faster) in zip(speeds[1:], pairwise(rows), strict=True):
        assert list(astuple(faster)) == sorted(astuple(faster))
        for name in ("indication", "permitted"):
            moved = getattr(slower, name) - getattr(faster, name)
            assert 0 < moved < 0.1 * ((speed + 5) / 0.1 + 60)

    # Nor is any over 2 m/s2, which bounds the fall of the displayed speed over 10 m.
    motion = Motion(floor + 10, 0.5, acceleration)
    shown = [guided.speeds(front, motion).permitted for front in range(2000, 5100, 10)]
    assert all(0 <= a**2 - b**2 <= 2 * 2 * 10 for a, b in pairwise(shown))
    assert shown[-1] == floor
