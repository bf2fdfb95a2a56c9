"""An odometer under test, against the limits of SUBSET-041 5.3.1."""

import re

import pytest

from etcs.component import CYCLE
from etcs.units import SECOND, microseconds
from hil.devices.odometer.entries import OdometerBreachEntry, OdometerEntry
from hil.devices.odometer.judge import Judge
from hil.devices.odometer.settings import OdometerSettings
from hil.devices.signals import OdometerReport as Report
from hil.world.train import Train
from hil.world.vehicle import TrueMotion
from tests.support.odometers import Answering, Trial
from tests.support.runs import scenario

CLOCKS = {
    "the run's": microseconds,
    "its own": lambda t: microseconds(1234.5678 + t * 1.002),
    "none": lambda t: None,
}


def judged(answer, kmh=72, odometer=None, **link):
    """The train is towed from 300 m at 0.5 m/s2."""
    document = scenario(60, events=[{"at_s": 1, "tow": {"kmh": kmh}}], train={"powered": False})
    run = Trial(document, Answering(answer, **link), under_test=True, **odometer or {})
    return run, {entry.check: entry.figure for entry in run.of(OdometerBreachEntry)}


def scaled(scale, clock="the run's"):
    return lambda t, distance, speed: Report(
        CLOCKS[clock](t), distance * scale, None, speed * scale
    )


def test_8_percent_fails_with_the_place_and_the_figure():
    run, breaches = judged(scaled(1.08))
    # 0.08 d = 5 + 0.05 * 1.08 d at d = 192.3 m, and 0.08 v = 2 km/h at 25 km/h, after 48.2 m.
    assert breaches["distance"].place_m == pytest.approx(492.3 + 0.7, abs=0.8)
    assert breaches["speed"].place_m == pytest.approx(348.2 + 0.4, abs=0.5)
    assert set(breaches) == {"distance", "speed", "interval"}
    assert len(run.of(OdometerBreachEntry)) == 3
    distance = run.checks.findings()[0]
    assert distance.passed is False
    assert "493 m" in distance.detail
    assert re.search(r"over-read by 15\.\d m in 20[89] m measured \(8\.0 %\)", distance.detail)


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("jitter_s", [0, 0.15])
def test_2_percent_passes_and_8_fails_on_any_clock(clock, jitter_s):
    run, breaches = judged(scaled(1.02, clock), jitter_s=jitter_s)
    assert breaches == {}
    assert [f.passed for f in run.checks.findings()[:3]] == [True] * 3
    assert run.of(OdometerEntry)[-1].worst["distance"].stretch_m > 700
    assert {"distance", "speed"} <= set(judged(scaled(1.08, clock), jitter_s=jitter_s)[1])


@pytest.mark.parametrize(("scale", "kmh", "sign"), [(0.92, 72, -1), (1.08, -40, 1)])
def test_under_reading_and_running_backwards(scale, kmh, sign):
    assert judged(scaled(scale), kmh)[1]["distance"].value * sign > 5


@pytest.mark.parametrize("scale", [1.02, 1.08])
def test_a_pulse_counter_is_judged_on_its_distance_alone(scale):
    def answer(t, distance, speed):
        return Report(pulses=int(distance * scale / 0.03) % 4096)

    run, breaches = judged(answer, odometer={"metres_per_pulse": 0.03, "counter_bits": 12})
    assert set(breaches) == ({"distance", "interval"} if scale > 1.05 else set())
    assert run.checks.findings()[1].passed is None


def test_a_local_error_is_not_excused_by_the_distance_before_it():
    run, breaches = judged(lambda t, d, v: Report(microseconds(t), d + 8 * (d > 600), None, v))
    assert breaches["distance"].place_m == pytest.approx(901, abs=1)
    last = run.of(OdometerEntry)[-1]
    assert (last.error_m, last.limit_m) == (8, pytest.approx(5 + 0.05 * 788, abs=0.2))


@pytest.mark.parametrize(
    ("claim", "speed_error", "failed"),
    [(0.03, 0.5, set()), (0.01, 0.5, {"interval"}), (0.07, 0.5, {"width"}),
     (0.03, 0.2, {"speed_interval"})],
)  # fmt: skip
def test_its_own_interval_must_hold_the_truth_and_be_narrow(claim, speed_error, failed):
    def answer(t, d, v):
        return Report(microseconds(t), d * 1.02, None, v * 1.02, d * claim, d * claim, speed_error)

    assert set(judged(answer)[1]) == failed


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize("delay_s", [0.4, 1.2])
def test_latency_is_measured_on_any_clock(clock, delay_s):
    run, breaches = judged(scaled(1, clock), delay_s=delay_s)
    assert run.of(OdometerEntry)[-1].latency_ms == pytest.approx(delay_s * 1000, abs=60)
    assert ("latency" in breaches) == (delay_s > 1)


@pytest.mark.parametrize(("missing", "has_failed"), [(9, False), (10, True)])
def test_a_gap_of_over_a_second_fails(missing, has_failed):
    run, breaches = judged(
        lambda t, *m: None if 0 < round(t * 10) - 300 <= missing else scaled(1)(t, *m)
    )
    assert ("gap" in breaches) == has_failed
    assert run.of(OdometerEntry)[-1].worst["gap"].value == (missing + 1) * 100


def test_jitter_and_drift_are_told_and_do_not_count():
    run, _ = judged(scaled(1, "its own"), jitter_s=0.06)
    last = run.of(OdometerEntry)[-1]
    assert last.jitter_ms == pytest.approx(60 / 6**0.5, rel=0.15)  # of two uniform delays
    assert last.clock_drift_percent == pytest.approx(0.2, abs=0.03)
    assert run.checks.findings()[-1][1:3] == ("odometer: jitter", None)


def test_a_train_that_stands_proves_no_accuracy():
    run, _ = judged(scaled(1.08), kmh=0)
    assert run.checks.findings()[0][2:4] == (None, "the train did not move")


@pytest.mark.parametrize("clock", CLOCKS)
def test_a_stall_of_the_bench_is_not_held_against_the_device(clock):
    judge = Judge("odo", OdometerSettings(under_test=True), Train(id="T1", start_m=0))
    answer, emitted, unread = scaled(1.02, clock), [], None
    for at in range(0, 40 * SECOND, CYCLE):
        t = at / SECOND
        now = 31 * SECOND + at // 1000 if 29 < t <= 31 else at
        if unread:
            emitted += judge.step(now, unread)
        emitted += judge.step(now, TrueMotion(at, t * t / 2, t))
        unread = answer(t, t * t / 2, t)
    assert not [each for each in emitted if isinstance(each, OdometerBreachEntry)]
