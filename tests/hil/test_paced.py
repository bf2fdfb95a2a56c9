from types import SimpleNamespace

import pytest

from etcs.units import SECOND
from hil.runtime import paced
from hil.runtime.steering import Steering
from tests.support.bench import loaded
from tests.support.runs import scenario


@pytest.fixture
def wall(monkeypatch):
    """A clock that moves only when the run sleeps, or the test says so."""
    clock = SimpleNamespace(now=0.0)

    def sleep(seconds):
        clock.now += seconds

    monkeypatch.setattr(paced, "time", SimpleNamespace(monotonic=lambda: clock.now, sleep=sleep))
    return clock


def pace(tmp_path, speed, pulse=lambda steering, now: None):
    short = loaded(tmp_path, scenario(4))
    steering = Steering(short, speed)
    paced.run_paced(short, lambda entry: None, lambda now: not pulse(steering, now), steering)


@pytest.mark.parametrize("speed", [0.25, 1, 8, 100])
def test_a_run_takes_its_duration_over_its_speed(tmp_path, wall, speed):
    pace(tmp_path, speed)
    assert wall.now == pytest.approx(4 / speed, abs=0.021)


def test_a_pause_stops_time_and_the_speed_can_change(tmp_path, wall):
    def pulse(steering, now):
        steering.is_paused = now >= 2 * SECOND and wall.now < 10
        steering.speed = 1 if wall.now < 5 else 4

    pace(tmp_path, 1, pulse)
    assert wall.now == pytest.approx(10 + 2 / 4, abs=0.05)


def test_a_run_does_not_rush_after_the_host_has_slept(tmp_path, wall):
    def pulse(steering, now):
        if now >= SECOND and wall.now < 100:
            wall.now += 100

    pace(tmp_path, 1, pulse)
    assert 103.7 < wall.now < 104.05
