"""An odometer as the source: what the kernel and the world make of its reports."""

import math
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from etcs.component import Component
from etcs.entries import BaliseEntry, ModeEntry
from etcs.signals import Notice, Odometry
from etcs.units import SECOND, microseconds
from hil.devices.odometer.conditioner import Conditioner
from hil.devices.odometer.settings import OdometerSettings
from hil.devices.signals import OdometerReport as Report
from hil.record.entries import StateEntry
from hil.runtime.virtual import Scheduler
from hil.runtime.wiring import Part
from tests.support.odometers import Source, Trial
from tests.support.runs import scenario


def trip(t):
    """Distance and speed: 0.5 m/s2 from 2 s to 42 s, 20 m/s until 62 s, at rest at 82 s, 1000 m."""
    up, down = min(max(t - 2, 0), 40), min(max(t - 62, 0), 20)
    return up**2 / 4 + 20 * min(max(t - 42, 0), 40) - down**2 / 2, up / 2 - down


def conditioned(report_at, period_s=0.1, duration_s=90, jitter_s=0.0, **settings):
    """The samples, and the notes."""
    listener, got = Component(), []
    listener.handlers = dict.fromkeys((Odometry, Notice), lambda now, s: got.append((now, s)))
    source = Source(report_at, period_s, duration_s, jitter_s=jitter_s)
    parts = [Part(c, "T1") for c in (source, Conditioner(OdometerSettings(**settings)), listener)]
    Scheduler(parts, ["T1"], print).run_until(microseconds(duration_s + 3))
    assert all(s.measured_us <= now for now, s in got if isinstance(s, Odometry))
    samples = [s for _, s in got if isinstance(s, Odometry)]
    for a, b in pairwise(samples):
        assert a.measured_us <= b.measured_us
        assert a.over_reading_m <= b.over_reading_m
        assert a.under_reading_m <= b.under_reading_m
    return samples, [s.text for _, s in got if isinstance(s, Notice)]


def worst(samples, after_s=0):
    """The largest errors of distance and speed."""
    pairs = [(s, trip(s.measured_us / SECOND)) for s in samples if s.measured_us > after_s * SECOND]
    return (
        max(abs(s.distance_m - true[0]) for s, true in pairs),
        max(abs(s.speed_mps - true[1]) for s, true in pairs),
    )


def pulses(t, start=0):
    return start + int(trip(t)[0] / 0.03)


MIXES = {
    "speed": lambda t: Report(speed_mps=trip(t)[1]),
    "distance": lambda t: Report(distance_m=5000 + trip(t)[0]),
    "pulses": lambda t: Report(pulses=pulses(t, 77)),
    "stamped pulses": lambda t: Report(microseconds(t + 9), pulses=pulses(t)),
    "all": lambda t: Report(microseconds(t), trip(t)[0], pulses(t), trip(t)[1]),
    "by turns": lambda t: Report(pulses=pulses(t)) if round(t * 10) % 2 else MIXES["speed"](t),
}


@pytest.mark.parametrize("mix", MIXES)
def test_any_mix_gives_the_trip_and_a_true_standstill(mix):
    samples, notes = conditioned(MIXES[mix], metres_per_pulse=0.03)
    distance_m, speed_mps = worst(samples)
    assert (len(samples), notes) == (900, [])
    assert distance_m < 0.2
    assert speed_mps < 2 / 3.6
    assert {s.speed_mps for s in samples if s.measured_us > 83 * SECOND} == {0}
    assert samples[-1].over_reading_m == pytest.approx(50, abs=0.5)


@pytest.mark.parametrize(("pulse_m", "jitter_s"), [(0.03, 0.02), (2.9, 0)])
def test_the_speed_from_pulses_is_calm(pulse_m, jitter_s):
    samples, _ = conditioned(
        lambda t: Report(pulses=int(trip(t)[0] / pulse_m)),
        jitter_s=jitter_s,
        metres_per_pulse=pulse_m,
    )
    assert all(abs(s.speed_mps - 20) < 2 / 3.6 for s in samples[460:610])
    assert all(s.speed_mps > 0 for s in samples[100:790])
    assert samples[-1].speed_mps == 0


@pytest.mark.parametrize("bits", [8, 16, 32])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_counter_wraps_either_way(bits, sign):
    samples, notes = conditioned(
        lambda t: Report(pulses=sign * pulses(t, 2**bits - 5000) % 2**bits),
        metres_per_pulse=0.03,
        counter_bits=bits,
    )
    assert (samples[-1].distance_m, notes) == (pytest.approx(sign * 1000, abs=0.1), [])


@pytest.mark.parametrize("sign", [1, -1])
def test_pulses_count_backwards_with_the_speed_whether_signed_or_not(sign):
    samples, notes = conditioned(
        lambda t: Report(pulses=sign * pulses(t) % 256, speed_mps=-trip(t)[1]),
        metres_per_pulse=0.03,
        counter_bits=8,
    )
    assert (samples[-1].distance_m, notes) == (pytest.approx(-1000, abs=0.1), [])


@pytest.mark.parametrize("wrap_us", [2**32, 2**16 * 1000, 86_400 * SECOND])
@pytest.mark.parametrize("drift", [-0.01, 0, 0.01])
def test_jitter_on_a_drifting_clock_that_wraps_is_no_position_error(wrap_us, drift):
    def report(t):
        stamp = (microseconds(t * (1 + drift)) - 50 * SECOND) % wrap_us
        return Report(stamp, trip(t)[0], speed_mps=trip(t)[1])

    samples, notes = conditioned(report, jitter_s=0.09)  # 1.8 m at 20 m/s
    assert worst(samples, after_s=15)[0] < 0.4
    assert notes == []


@pytest.mark.parametrize("reset_s", [8, 50, 85])
@pytest.mark.parametrize("has_clock", [True, False])
def test_a_reset_is_noted_and_moves_nothing(reset_s, has_clock):
    def report(t):
        since = reset_s if t >= reset_s else 0
        run_m = trip(t)[0] - trip(since)[0]
        stamp = microseconds(t - since) if has_clock else None
        return Report(stamp, run_m, None, None, run_m / 50, run_m / 100)

    samples, notes = conditioned(report)
    assert worst(samples)[0] < 0.2
    assert sum("the counter jumps" in note for note in notes) == 1
    assert samples[-1].over_reading_m == pytest.approx(20, abs=0.2)
    assert samples[-1].under_reading_m == pytest.approx(10, abs=0.2)


def test_a_counter_narrower_than_the_rig_says_is_bridged_with_a_hint():
    samples, notes = conditioned(lambda t: Report(pulses=pulses(t) % 2**14), metres_per_pulse=0.03)
    assert worst(samples)[0] < 0.3
    assert "counter_bits" in notes[0]


def test_a_step_in_speed_is_noted_and_passed_on():
    samples, notes = conditioned(lambda t: Report(speed_mps=25.0 * (t > 0.95)), duration_s=2)
    assert [s.speed_mps for s in samples] == [0] * 10 + [25] * 10
    assert notes == ["the speed steps from 0.0 to 90.0 km/h in 0.10 s"]


def test_pulses_of_unknown_length_are_refused_once():
    samples, notes = conditioned(lambda t: Report(pulses=pulses(t)))
    assert all(s.measured_us < SECOND for s in samples)
    assert len(notes) == 1
    assert "metres_per_pulse" in notes[0]


def test_an_absurd_value_is_noted_and_the_rest_is_used():
    samples, notes = conditioned(lambda t: Report(None, trip(t)[0], speed_mps=math.inf))
    assert worst(samples)[0] < 0.1
    assert notes[0] == "speed_mps of inf is absurd, and is passed over"
    assert len(notes) <= 90


def test_a_flood_loses_no_distance():
    samples, notes = conditioned(MIXES["pulses"], 0.001, 8, 0.005, metres_per_pulse=0.03)
    assert (samples[-1].distance_m, notes) == (pytest.approx(9, abs=0.05), [])
    assert samples[-1].speed_mps == pytest.approx(3, abs=0.3)


_NUMBER = st.none() | st.floats() | st.floats(-50, 50)
_COUNT = st.none() | st.integers() | st.integers(0, 3 * SECOND)


@settings(max_examples=40)
@given(st.lists(st.builds(Report, _COUNT, _NUMBER, _COUNT, *[_NUMBER] * 5), min_size=1))
def test_any_reports_give_finite_odometry_in_order(reports):
    samples, _ = conditioned(
        lambda t: reports[round(t * 10) % len(reports)], duration_s=10, metres_per_pulse=0.03
    )
    assert all(abs(s.distance_m) < 10_000 and abs(s.speed_mps) <= 200 for s in samples)


_GROUPS = [{"id": n, "at_m": 230 + 120 * n, "location_accuracy_m": 1} for n in range(1, 9)]


@pytest.mark.parametrize("mix", ["speed", "stamped pulses", "all"])
@pytest.mark.parametrize("period_s", [0.1, 1])
def test_the_world_follows_the_device_past_every_balise(mix, period_s):
    source = Source(lambda t: MIXES[mix](t - 15), period_s, 106, jitter_s=0.06)
    run = Trial(scenario(105, {"balise_groups": _GROUPS}), source, metres_per_pulse=0.03)
    assert [e.group for e in run.of(BaliseEntry)] == [n for n in range(1, 9) for _ in range(2)]
    assert run.of(ModeEntry)[-1].to == "FS"
    assert "balise" not in run.notes
    assert all(finding.passed for finding in run.outcome.findings), run.outcome.findings
    assert run.of(StateEntry)[-1].true_m == pytest.approx(1300, abs=2)
    assert all(s.true_kmh > 0 for s in run.of(StateEntry) if 22 < s.t < 95)


@pytest.mark.parametrize("has_distance", [True, False])
def test_steps_between_slow_reports_lose_no_balise_and_repeat_none(has_distance):
    def report(t):
        """10 m/s from 15.1 s to 21.05 s, which stops just short of 360 m, and from 30.1 s on."""
        moved_s = min(max(t - 15.1, 0), 5.95) + max(t - 30.1, 0)
        speed = 10.0 * (15.1 < t < 21.05 or t > 30.1)
        return Report(microseconds(t), 10 * moved_s if has_distance else None, None, speed)

    groups = [{"id": n, "at_m": at, "location_accuracy_m": 1} for n, at in ((1, 330), (2, 360))]
    run = Trial(scenario(40, {"balise_groups": groups}), Source(report, 1, 41))
    assert [e.group for e in run.of(BaliseEntry)] == [1, 1, 2, 2]
    assert run.notes.count("the speed steps") == 3
    assert all(finding.passed for finding in run.outcome.findings), run.outcome.findings


@pytest.mark.parametrize(("period_s", "noticed_s"), [(0.1, 1), (1, 1.5)])
def test_a_device_that_falls_silent_is_a_fault(period_s, noticed_s):
    source = Source(lambda t: Report(speed_mps=0.0), period_s, 10 + period_s)
    last = Trial(scenario(15), source).of(ModeEntry)[-1]
    assert (last.to, last.t) == ("SF", pytest.approx(10 + noticed_s, abs=0.11))
