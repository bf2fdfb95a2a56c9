"""The emulated wheel, radar and odometry unit."""

from itertools import pairwise
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from etcs.component import CYCLE
from hil.world.sensors import OdometryFault, WheelSensor, exceeds_claim
from hil.world.train import Radar, Sensors, Train
from hil.world.vehicle import TrueMotion
from onboard.odometry import OdometryUnit

UP_AND_DOWN = [(0.8, None)] * 3 + [(0, None)] + [(-0.8, None)] * 3  # 960 m
OUTAGE = OdometryFault(radar_outage_s=1000)


def drive(sensors, phases=UP_AND_DOWN, seed=1, cycles=100):
    """The truth and the odometry of each reading. A phase is an acceleration and a fault."""
    sensor = WheelSensor(Train(id="T1", start_m=0, odometry=sensors), Random(seed))
    unit, truth, pairs = OdometryUnit(*sensors.claims), TrueMotion(0, 0.0, 0.0), []
    unit.step(0, *sensor.step(0, truth))
    for acceleration, fault in phases:
        if fault:
            sensor.step(truth.at_us, fault)
        for _ in range(cycles):
            now, speed = truth.at_us + CYCLE, truth.speed_mps + acceleration / 10
            speed = speed if speed * truth.speed_mps >= 0 else 0.0
            truth = TrueMotion(now, truth.front_m + (truth.speed_mps + speed) / 20, speed)
            pairs += [(truth, *unit.step(now, each)) for each in sensor.step(now, truth)]
    return pairs


_CREEP = st.floats(0, 30)
_FAULTS = st.one_of(
    st.none(),
    st.builds(OdometryFault, radar_outage_s=st.floats(0.1, 10), silent_s=st.none() | st.just(0.5)),
    st.builds(OdometryFault, slip_percent=_CREEP, slide_percent=_CREEP),
)
_RADARS = st.builds(Radar, scale=st.floats(0.995, 1.005), noise_percent=st.floats(0, 1.4))
_SENSORS = st.builds(
    Sensors,
    noise_percent=st.floats(0, 1),
    wear_percent=st.floats(0, 3.5),
    slip_percent=_CREEP,
    slide_percent=_CREEP,
    radar=st.none() | _RADARS,
)


@settings(max_examples=80)
@given(_SENSORS, st.lists(st.tuples(st.floats(-1.5, 1.5), _FAULTS), min_size=3), st.integers())
def test_the_interval_holds_the_truth_under_slip_slide_and_outages(sensors, phases, seed):
    assert not exceeds_claim(sensors, [fault for _, fault in phases if fault])
    for (was, before), (truth, sample) in pairwise(drive(sensors, phases, seed, cycles=40)):
        error_m = (sample.distance_m - before.distance_m) - (truth.front_m - was.front_m)
        assert error_m <= sample.over_reading_m - before.over_reading_m + 1e-9
        assert -error_m <= sample.under_reading_m - before.under_reading_m + 1e-9
        if sensors.radar or abs(truth.speed_mps) < 10:  # a bare wheel claims only SUBSET-041's
            assert abs(sample.speed_mps - truth.speed_mps) <= sample.speed_error_mps + 1e-9


def test_by_default_it_is_exact_and_claims_5_percent():
    _, last = drive(Sensors())[-1]
    assert (last.distance_m, last.over_reading_m, last.under_reading_m) == pytest.approx(
        (960, 48, 48)
    )


def test_a_worn_wheel_over_reads():
    assert drive(Sensors(wear_percent=4))[-1][1].distance_m == pytest.approx(960 / 0.96)


def test_a_wheel_slips_under_traction_and_slides_under_braking():
    pairs = drive(Sensors(slip_percent=20, slide_percent=20))[:-2]
    ratios = [sample.speed_mps / truth.speed_mps for truth, sample in pairs]
    assert 1 == min(ratios[:300]) < 1.1 < max(ratios[:300]) <= 1.2
    assert set(ratios[300:400]) == {1}
    assert 0.8 <= min(ratios[400:]) < 0.9 < max(ratios[400:]) == 1


def test_the_radar_keeps_the_interval_narrow_and_its_outage_widens_one_side():
    sensors = Sensors(slip_percent=20, radar=Radar())
    truth, with_radar = drive(sensors)[-1]
    assert with_radar.distance_m == pytest.approx(truth.front_m, abs=1)
    assert with_radar.over_reading_m == pytest.approx(0.02 * 960, abs=1)
    _, without = drive(sensors, [(0.8, OUTAGE), *UP_AND_DOWN[1:3]])[-1]
    assert without.over_reading_m == pytest.approx(without.distance_m * (1 - 0.95 / 1.3))
    assert without.under_reading_m == pytest.approx(without.distance_m * 0.05)


@pytest.mark.parametrize(("wheel", "radar"), [(1.2, 1), (1, 0.8)])
def test_sensors_that_contradict_each_other_are_both_allowed_for(wheel, radar):
    sensors = Sensors(scale=wheel, radar=Radar(scale=radar))
    _, last = drive(sensors)[-1]
    assert last.distance_m - last.over_reading_m <= 960 <= last.distance_m + last.under_reading_m
    assert exceeds_claim(sensors, [])


def test_the_seed_decides_the_spells():
    sensors = Sensors(slip_percent=20)
    assert drive(sensors, seed=1) == drive(sensors, seed=1) != drive(sensors, seed=2)
