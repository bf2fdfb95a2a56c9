"""What the verdict, the summary and the page make of a live run's entries."""

import json

import pytest
import yaml

from etcs.entries import Entry, ModeEntry
from etcs.terms import Mode
from hil.devices.device import Device
from hil.devices.entries import LinkEntry, OverrunEntry, TrafficEntry
from hil.devices.odometer.entries import Figure, OdometerBreachEntry, OdometerEntry
from hil.record import folder
from hil.record.entries import End, Ending, EventEntry, Response, ResponseEntry, StateEntry
from hil.record.outcome import Outcome
from hil.scenario.loading import load_scenario
from tests.support.runs import scenario

URL = "serial:///dev/ttyUSB0"
DEVICES = [Device("cab", ("dmi",), URL, "native"), Device("odo", ("odometry",), URL, "native")]


@pytest.fixture
def judge(tmp_path):
    def outcome_of(*entries, **keys):
        (path := tmp_path / "s.yaml").write_text(yaml.safe_dump(scenario(60, **keys)))
        outcome = Outcome(load_scenario(path), "live", DEVICES)
        for entry in sorted([up(0), *entries], key=lambda entry: entry.t):
            outcome.add(entry)
        outcome.end = End(60, Ending.COMPLETED, "")
        return outcome

    return outcome_of


def up(t, device="cab"):
    return LinkEntry(t, "T1", device, "up", URL, "native")


def down(t, device="cab", cause="it was unplugged"):
    return LinkEntry(t, "T1", device, "down", URL, "native", cause)


def traffic(t, round_trip_ms=None, rejected=0, lost=0, fault=""):
    counts = (10 * t, 200 * t, 20 * t, 800 * t, rejected, lost, 0, 0)
    return TrafficEntry(t, "T1", "cab", *counts, round_trip_ms, fault)


def impair(t, **values):
    return EventEntry(t, "T1", "link", values)


def overrun(t, late_ms):
    return OverrunEntry(t, "T1", "kernel", late_ms, 1)


def braked(start_s, delay_ms):
    stop_s = start_s + delay_ms / 1000
    return ResponseEntry(stop_s, "T1", Response.BALISE_TO_BRAKE, start_s, 500, delay_ms)


def odometer(t, **worst):
    return OdometerEntry(t, "T1", "odo", 300 + t, t, 0.08 * t, 5, 1, 2, 10, 3, 1, None, worst)


def finding(outcome, words):
    return next(each for each in outcome.findings if words in each.check)


def test_a_sound_link_passes_with_its_rates_and_round_trip(judge):
    outcome = judge(traffic(1, 2), traffic(2, 9), traffic(3, 3))
    (link,) = outcome.summary()["links"]
    assert (outcome.verdict, outcome.warnings, link["verdict"]) == ("pass", [], "pass")
    assert list(link["rates"].values()) == [10, 200, 20, 800]
    assert link["round_trip_ms"] == {"median": 3, "worst": 9}


def test_bad_frames_alone_are_a_warning(judge):
    outcome = judge(traffic(1), traffic(2, rejected=3, lost=1, fault="bad CRC"))
    assert (outcome.verdict, outcome.summary()["links"][0]["verdict"]) == ("pass", "warning")
    assert outcome.warnings == [
        "cab had bad frames between 1 and 2 s: 3 rejected, 1 lost; the last cause: bad CRC"
    ]


def test_bad_frames_that_the_scenario_caused_are_no_warning_until_they_outlast_it(judge):
    caused = [impair(1, corrupt=0.5, for_s=2), *(traffic(t, rejected=t - 1) for t in (1, 2, 3))]
    assert not judge(*caused).warnings
    assert judge(*caused, traffic(9, rejected=2), traffic(10, rejected=3)).warnings


def test_an_outage_fails_the_run_with_its_time_place_and_cause(judge):
    outcome = judge(down(10), up(12.5))
    assert outcome.verdict == "fail"
    assert finding(outcome, "cab").detail == (
        "it went down at 10.0 s, 300 m, for 2.5 s: it was unplugged"
    )


@pytest.mark.parametrize(
    ("events", "verdict"),
    [
        ([impair(9, device="dmi", drop=1, for_s=3)], "pass"),
        ([impair(0, drop=1)], "pass"),
        ([impair(9, device="odo", drop=1)], "fail"),
        ([impair(1, drop=1, for_s=3)], "fail"),
        ([impair(11, drop=1)], "fail"),
        ([impair(1, drop=1), impair(2)], "fail"),
        ([impair(1, drop=1), impair(2, direction="to_device")], "pass"),
    ],
)
def test_only_an_impairment_of_that_link_at_that_time_excuses_an_outage(judge, events, verdict):
    outcome = judge(*events, down(10))
    assert outcome.verdict == verdict
    assert ("the scenario impaired" in finding(outcome, "cab").detail) == (verdict == "pass")


@pytest.mark.parametrize(("expected", "verdict"), [("SF", "pass"), ("SB", "fail")])
def test_an_outage_is_excused_where_the_scenario_expects_the_reaction(judge, expected, verdict):
    modes = ModeEntry(0, "T1", Mode.NP, Mode.SB, 4), ModeEntry(10.1, "T1", Mode.SB, Mode.SF, 13)
    assert judge(*modes, down(10), expect=[{"mode": expected}]).verdict == verdict


def test_an_outage_of_the_bus_is_a_warning_and_spoils_what_was_timed_in_it(judge):
    outcome = judge(down(5, "bus", "the broker closed"), up(7, "bus"), braked(5.5, 1600))
    assert outcome.verdict == "pass"
    assert "the bus went down at 5.0 s, 300 m, for 2.0 s: the broker closed" in outcome.warnings
    assert finding(outcome, "balise message").is_inconclusive


@pytest.mark.parametrize(
    ("entries", "verdict"),
    [
        ([braked(10, 1100), overrun(11, 900)], "inconclusive"),
        ([braked(10, 1100), overrun(30, 900)], "fail"),
        ([braked(10, 5000), overrun(11, 900)], "fail"),
        ([braked(10, 1900), overrun(11.9, 1800), braked(30, 1100)], "fail"),
        ([braked(10, 950), overrun(11, 900)], "pass"),
    ],
)
def test_a_late_response_is_inconclusive_only_if_an_overrun_explains_it(judge, entries, verdict):
    summary = judge(*entries).summary()
    assert summary["responses"][0]["verdict"] == verdict
    assert summary["passed"] == (verdict != "fail")
    assert not summary["host"]["timing_trusted"]
    assert "cannot be trusted" in summary["warnings"][0]


def test_a_slight_overrun_is_counted_without_a_warning(judge):
    summary = judge(overrun(3, 60)).summary()
    assert (summary["warnings"], summary["host"]["overruns"]) == ([], 1)


@pytest.mark.parametrize(
    ("entries", "verdict"),
    [
        ([overrun(10, 900), up(10.1)], "inconclusive"),
        ([overrun(10, 60), up(10.1)], "fail"),
        ([overrun(10, 900), up(20)], "fail"),
        ([overrun(10, 900)], "fail"),
    ],
)
def test_an_outage_is_inconclusive_only_if_the_host_stood_still_for_it(judge, entries, verdict):
    assert judge(down(10), *entries).summary()["links"][0]["verdict"] == verdict


def test_an_odometers_gap_is_inconclusive_in_an_overrun_and_fails_outside_one(judge):
    first, worse = Figure(1200, 1000, 310), Figure(3000, 1000, 330)
    gap = [OdometerBreachEntry(10, "T1", "odo", "gap", first), odometer(11, gap=first)]
    assert judge(*gap).verdict == "fail"
    assert finding(judge(*gap, overrun(10, 1100)), "no gap").is_inconclusive
    assert judge(*gap, overrun(10, 1100), odometer(30, gap=worse)).verdict == "fail"


def test_the_position_monitor_points_at_an_odometer_that_misled_the_kernel(judge):
    outside = StateEntry(20, "T1", Mode.FS, 2, 500, 50, 530, 515, 545, 80, 54)
    breach = OdometerBreachEntry(10, "T1", "odo", "interval", Figure(8, 5, 400, 108))
    assert "odo" not in finding(judge(outside, odometer(1)), "true front end").detail
    assert "(odo) misled the kernel" in finding(judge(outside, breach), "true front end").detail


class Novel(Entry, frozen=True, tag="novel"):
    pass


def test_the_page_keeps_users_text_as_text_and_passes_over_unknown_entries(judge, tmp_path):
    markup = "<script>$x^$"
    outcome = judge(
        *(up(0, markup), down(4, markup, markup), down(5, "bus", markup), Novel(1, "T1")),
        *(traffic(1, 2), traffic(2, 2, rejected=1, fault=markup), impair(1, drop=0.5)),
        *(odometer(1), odometer(2), braked(10, 1100), overrun(11, 900)),
    )
    folder.finish(tmp_path, outcome)
    page = (tmp_path / folder.REPORT).read_text()
    assert "<script" not in page
    for shown in ("&lt;script&gt;", "cannot be trusted", "inconclusive", "Distance error (m)"):
        assert shown in page
    summary = json.loads((tmp_path / folder.SUMMARY).read_text())
    assert [link["device"] for link in summary["links"]] == ["cab", markup, "bus"]
    assert summary["odometers"][0]["error_m"] == 0.16
