"""The fixture, in this suite's own pytest. The line is short, so that FS comes after 11 s."""

import asyncio
import json

import pytest

from hil.errors import InputError
from hil.testing.bench import Bench
from hil.testing.cases import Setup
from tests.support.runs import scenario

MISSION = scenario(60, {"balise_groups": [{"id": 1, "at_m": 305}, {"id": 2, "at_m": 900}]})


@pytest.fixture
def bench(tmp_path):
    """Its verdict is the test's to ask for."""
    yield (bench := Bench(Setup(tmp_path), tmp_path, "a test"))
    bench._close()


def test_time_moves_only_as_the_test_says(etcs_hil):
    run = etcs_hil.start(MISSION)
    assert (run.state.t, run.state.true_m) == (0, 300)
    assert [run.step(each).t for each in (0.25, 0, 1.75)] == [0.25, 0.25, 2]
    moving = run.until(lambda state: state.true_kmh > 5)
    assert 5 < moving.true_kmh < 5 + 0.8 * 0.1 * 3.6  # within one cycle's acceleration
    assert run.until(mode="SR").t - moving.t <= 0.11  # it holds already


def test_a_wait_misses_nothing_of_the_cycle_in_which_the_last_one_ended(etcs_hil):
    run = etcs_hil.start(MISSION)
    run.until(message=3)
    assert run.until(mode="FS", condition=31, within_s=0.1).permitted_kmh == 120
    asked = run.inject(rbc={"emergency_stop": "unconditional"})
    assert run.until(message=16).t - asked.t == pytest.approx(0.05, abs=0.01)  # the ideal channel
    assert run.until(mode="TR", condition=20, within_s=0.1).mode == "TR"


def test_a_wait_fails_at_its_deadline_with_what_happened(etcs_hil):
    run = etcs_hil.start(MISSION | {"duration_s": 8})
    with pytest.raises(AssertionError, match=r"expected mode FS within 5 s\n.*SR by condition 8"):
        run.until(mode="FS", within_s=5)
    assert 5 < run.state.t <= 5.11
    with pytest.raises(AssertionError, match=r"did not hold within 1 s\n.*mode='SR'"):
        run.until(lambda state: state.true_kmh > 99, within_s=1)
    with pytest.raises(AssertionError, match=r"ended at 8\.0 s.*duration_s is 8"):
        run.step(3)


def test_a_standing_expectation_fails_the_call_that_breaks_it_or_else_the_end(bench):
    run = bench.start(MISSION)
    run.expect(always=True, speed_kmh={"max": 3})
    run.expect(message=16)
    with pytest.raises(AssertionError, match=r"test_fixture.py:\d+: T1: expected always speed at"):
        run.step(30)
    assert run.state.true_kmh < 3.3
    assert "expected message 16" in bench._conclude()


def test_the_scenarios_own_expectations_count_once_they_are_decided(bench):
    keys = {"duration_s": 3, "expect": [{"mode": "TR"}, {"mode": "FS", "by_s": 1}]}
    bench.start(MISSION | keys).step(2)
    assert ("mode FS" in (told := bench._conclude()), "mode TR" in told) == (True, False)
    bench.start(MISSION | keys).finish()
    assert "mode TR" in bench._conclude()


def test_an_injected_sensor_error_is_not_held_against_the_test(bench):
    run = bench.start(MISSION)
    run.until(mode="FS")
    run.inject(odometry={"scale": 1.9})
    run.until(position_error_m={"min": 25})
    assert bench._conclude() == ""


def test_the_same_test_leaves_the_same_record(bench):
    records = []
    for _ in range(2):
        run = bench.start(MISSION, seed=3)
        run.until(mode="SR")
        run.inject(radio={"outage_s": 1})
        run.step(1)
        bench._conclude()
        records.append(run._session.record.read_bytes())
    first, second = records
    assert first == second
    assert json.loads(first.splitlines()[-1])["t"] < 5


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda run: run.until(mod="FS"), "did you mean 'mode'"),
        (lambda run: run.until(), "needs one of"),
        (lambda run: run.inject(signal={"id": "S9", "aspect": "stop"}), "no signal S9"),
        (lambda run: run.inject(at_s=3, radio={"outage_s": 1}), "no trigger"),
        (lambda run: run.step(-1), "from 0 s"),
        (lambda run: run.state_of("T2"), "no train T2"),
    ],
)
def test_a_wrong_call_names_its_cause(etcs_hil, call, cause):
    with pytest.raises(InputError, match=cause):
        call(etcs_hil.start(MISSION))


def test_an_action_that_needs_a_device_skips_the_test(etcs_hil):
    with pytest.raises(pytest.skip.Exception, match="needs a rig"):
        etcs_hil.start(MISSION).inject(link={"drop": 1})


async def test_an_awaited_wait_lets_other_tasks_run_and_can_be_cancelled(etcs_hil):
    run = await etcs_hil.start_async(MISSION | {"duration_s": 100_000})
    with pytest.raises(TimeoutError):
        await asyncio.wait_for(run.until(mode="SF"), 0.02)
    before = run.state.t
    assert (await run.step(1)).t == pytest.approx(before + 1)
