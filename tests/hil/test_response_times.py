"""SUBSET-041 5.2.1, in virtual time with one piece of equipment slowed down."""

import math
from collections import deque

import pytest
import yaml

from etcs.component import Component, Tick
from etcs.dmi import Display
from etcs.signals import BaliseRead, BrakeCommand, BrakeLines, ModeChange, RadioIndication
from etcs.units import MILLISECOND, NEVER, microseconds
from hil.cli.init import EXAMPLES
from hil.record.entries import End, Ending, ResponseEntry
from hil.record.outcome import Outcome
from hil.runtime import wiring
from hil.runtime.virtual import Scheduler
from hil.scenario.loading import load_scenario
from onboard.dmi import Screen
from tests.support.runs import scenario

GROUP = [{"id": 1, "at_m": 303}]
RADIO = scenario(32, {"balise_groups": GROUP})
STOP = RADIO | {"events": [{"at_s": 21, "rbc": {"emergency_stop": "unconditional"}}]}
# Towed at 10 m/s, so the side lobe zone ends 130 ms after the centre of a balise.
TOW = [{"on_mode": "SR", "tow": {"kmh": 36}}]


def level_1(duration_s, *groups, stop_m=2000):
    line = {
        "level": 1,
        "balise_groups": [{"id": n, "at_m": at_m} for n, at_m in enumerate(groups, 1)],
        "signals": [{"id": "S", "at_m": stop_m, "aspect": "stop"}],
    }
    return scenario(duration_s, line, events=TOW)


BALISE_MA = level_1(22, 400)
BALISE_TRIP = level_1(22, 400, stop_m=400)
PAST_THE_EOA = level_1(30, 330, stop_m=430)


class Slowed(Component):
    def __init__(self, inner, kinds, delay):
        super().__init__()
        self._inner, self._kinds, self._delay = inner, kinds, delay
        self._held = deque()
        self.handlers, self.due = inner.handlers, inner.due

    def step(self, now, signal):
        is_for_it = not isinstance(signal, Tick) or self._inner.due <= now
        sent = self._inner.step(now, signal) if is_for_it else []
        self._held += [(now + self._delay, each) for each in sent if isinstance(each, self._kinds)]
        sent = [each for each in sent if not isinstance(each, self._kinds)]
        while self._held and self._held[0][0] <= now:
            sent.append(self._held.popleft()[1])
        self.due = min(self._inner.due, self._held[0][0] if self._held else NEVER)
        return sent


@pytest.fixture
def timed(tmp_path):
    def run(document, kinds=(), delay_ms=0):
        (path := tmp_path / "s.yaml").write_text(yaml.safe_dump(document, sort_keys=False))
        loaded = load_scenario(path)
        parts = wiring.build(loaded, [*wiring.ROLES, wiring.STOPWATCH])
        for part in parts if kinds else ():
            part.component = Slowed(part.component, kinds, delay_ms * MILLISECOND)
        outcome = Outcome(loaded, "live")
        Scheduler(parts, outcome.histories, outcome.add).run_until(microseconds(loaded.duration_s))
        outcome.end = End(loaded.duration_s, Ending.COMPLETED, "")
        return outcome

    return run


def told(outcome, response):
    return next(each for each in outcome.summary()["responses"] if each["response"] == response)


@pytest.mark.parametrize(("margin_ms", "verdict"), [(-1, "pass"), (0, "fail")])
@pytest.mark.parametrize(
    ("response", "limit_ms", "document", "slowed"),
    [
        ("emergency_to_brake", 1000, STOP, BrakeLines),
        ("emergency_to_brake", 1000, STOP, (BrakeCommand, ModeChange, Display)),
        ("emergency_to_display", 1500, STOP, Screen),
        ("radio_ma_to_display", 1500, RADIO, RadioIndication),
        ("touch_to_window", 2000, RADIO, Screen),
        ("desk_to_driver_id", 3000, RADIO | {"duration_s": 4}, Screen),
    ],
)
def test_a_delay_is_measured_exactly_and_must_be_under_the_limit(
    timed, response, limit_ms, document, slowed, margin_ms, verdict
):
    outcome = timed(document, slowed, limit_ms + margin_ms)
    result = told(outcome, response)
    assert (result["limit_ms"], result["verdict"]) == (limit_ms, verdict)
    assert result["worst"]["delay_ms"] == limit_ms + margin_ms
    assert verdict == "pass" or outcome.verdict == "fail"


@pytest.mark.parametrize(
    ("response", "limit_ms", "document", "slowed"),
    [
        ("balise_to_brake", 1000, BALISE_TRIP, BaliseRead),
        ("balise_ma_to_display", 1500, BALISE_MA, Screen),
    ],
)
def test_a_balise_message_counts_from_the_end_of_the_last_side_lobe_zone(
    timed, response, limit_ms, document, slowed
):
    """The world tells of a balise within its cycle, 30 to 130 ms before the zone ends."""
    document = document | {"duration_s": 40}
    under, over = (told(timed(document, slowed, limit_ms + ms), response) for ms in (29, 131))
    assert (under["verdict"], over["verdict"]) == ("pass", "fail")
    antenna_m = load_scenario(EXAMPLES / "demo.yaml").trains[0].antenna_m
    assert over["worst"]["place_m"] == pytest.approx(403 + 1.3 + antenna_m, abs=0.1)


@pytest.mark.parametrize("level", [1, 2])
def test_a_passed_eoa_counts_from_the_moment_between_two_cycles(timed, level):
    document = PAST_THE_EOA | {"line": PAST_THE_EOA["line"] | {"level": level}}
    prompt = told(timed(document), "eoa_to_brake")["worst"]
    assert 0 < prompt["delay_ms"] <= 110
    spare_ms = math.ceil(1000 - prompt["delay_ms"])
    for delay_ms, verdict in ((spare_ms - 1, "pass"), (spare_ms, "fail")):
        assert told(timed(document, BrakeLines, delay_ms), "eoa_to_brake")["verdict"] == verdict


def test_a_brake_that_never_comes_fails(timed):
    outcome = timed(STOP, BrakeLines, 60_000)
    assert told(outcome, "emergency_to_brake")["worst"]["answered"] is False
    assert "no answer at 21.1 s" in next(f.detail for f in outcome.findings if f.has_failed)


def test_an_ma_that_changes_nothing_is_not_timed_and_what_did_not_occur_says_so(timed):
    outcome = timed(level_1(30, 330, 400, 450))
    assert len(outcome.histories["T1"].messages.items) == 6
    assert told(outcome, "balise_ma_to_display")["count"] == 1
    assert told(outcome, "eoa_to_brake")["verdict"] == "not exercised"


def test_an_ma_is_displayed_up_to_the_start_of_its_mode_profile(timed):
    area = {"mode": "OS", "from_m": 900, "to_m": 1000, "kmh": 30}
    outcome = timed(scenario(13, {"balise_groups": GROUP, "areas": [area]}), RadioIndication, 40)
    assert told(outcome, "radio_ma_to_display")["worst"]["delay_ms"] == 40


def test_a_group_that_lacks_its_last_balise_is_not_timed(timed):
    missing = {"at_s": 0, "balise": {"group": 1, "index": 1, "fault": "missing"}}
    outcome = timed(BALISE_TRIP | {"events": [*TOW, missing]})
    assert told(outcome, "balise_to_brake")["count"] == 0


def test_the_ma_of_an_accepting_rbc_is_not_taken_for_a_slow_one(timed):
    outcome = timed(yaml.safe_load((EXAMPLES / "handover.yaml").read_text()))
    assert told(outcome, "radio_ma_to_display")["verdict"] == "pass"


def test_a_virtual_run_has_no_stopwatch():
    loaded, entries = load_scenario(EXAMPLES / "demo.yaml"), []
    Scheduler(wiring.build(loaded), ["T1"], entries.append).run_until(microseconds(2))
    assert not any(isinstance(entry, ResponseEntry) for entry in entries)
