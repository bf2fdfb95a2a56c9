from itertools import pairwise

import pytest
import yaml

from hil.cli.init import EXAMPLES
from tests.support.runs import run, run_document

OUTAGE = {
    "format": 1,
    "seed": 1,
    "duration_s": 400,
    "line": {
        "level": 2,
        "length_m": 12000,
        "speeds": [{"from_m": 0, "kmh": 160}, {"from_m": 7000, "kmh": 100}],
        "balise_groups": [
            {"id": 1, "at_m": 350},
            {
                "id": 2,
                "at_m": 2350,
                "balises": 3,
                "location_accuracy_m": 5,
                "link_reaction": "trip",
            },
            {"id": 3, "at_m": 4350, "virtual": True},
        ],
        "signals": [
            {"id": "S1", "at_m": 5000},
            {"id": "S2", "at_m": 10000, "aspect": "stop", "danger_point_m": 200},
        ],
        "areas": [{"mode": "OS", "from_m": 8000, "to_m": 8500, "kmh": 30}],
        "national_values": {"T_NVCONTACT": 20, "M_NVCONTACT": "trip"},
    },
    "trains": [{"id": "T1", "start_m": 300, "length_m": 200, "max_kmh": 160, "brake_percent": 135}],
    "radio": {"profile": "ideal"},
    "events": [{"at_m": 3000, "radio": {"outage_s": 60}}],
    "expect": [{"mode": "FS", "by_s": 60}, {"mode": "TR", "condition": 41}],
}


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.yaml")), ids=lambda path: path.stem)
def test_every_bundled_example_passes(path):
    outcome = run_document(yaml.safe_load(path.read_text())).outcome
    assert outcome.verdict == "pass", outcome.findings


def test_an_outage_at_line_speed_trips_20_s_after_the_last_message():
    record = run_document(OUTAGE)
    (trip,) = record.of("mode", to="TR")
    heard = [e["t"] for e in record.of("radio", direction="track_to_train") if e["t"] < trip["t"]]
    assert (record.outcome.verdict, record.modes) == ("pass", ["SB", "SR", "FS", "TR", "PT"])
    assert trip["t"] - heard[-1] == pytest.approx(20, abs=0.15)


def test_the_same_seed_gives_the_same_bytes_and_another_seed_other_noise():
    def noisy(seed):
        return run(60, train={"odometry": {"noise_percent": 2}}, seed=seed)

    assert noisy(1).bytes == noisy(1).bytes
    assert noisy(1).of("state") != noisy(2).of("state")


def test_the_record_has_a_header_and_ten_states_a_second_in_order():
    record = run(30, events=[{"at_s": 20, "odometry": {"silent_s": 5}}])
    assert record.lines[0].items() >= {"kind": "header", "format": 1}.items()
    times = [line["t"] for line in record.lines[1:]]
    assert times == sorted(times)
    states = record.of("state")
    assert len(states) >= 300
    assert max(b["t"] - a["t"] for a, b in pairwise(states)) < 0.125
    assert (states[0]["estimated_m"], states[0]["true_m"], states[-1]["level"]) == (None, 300, 2)
    assert record.of("mode", to="SF", condition=13)[0]["t"] == pytest.approx(20.9, abs=0.11)


def test_the_driver_keeps_just_under_the_limits_and_stops_within_10_m_of_a_distant_signal():
    record = run_document(OUTAGE | {"events": [], "expect": [], "duration_s": 700})
    assert (record.modes, record.of("brake")) == (["SB", "SR", "FS", "OS", "FS"], [])
    assert 157 < max(state["true_kmh"] for state in record.of("state")) < 160
    assert 9990 <= record.last["true_m"] <= 10000


def test_sustained_overspeed_is_braked_down_to_the_permitted_speed_each_time():
    record = run(200, events=[{"at_m": 400, "driver": {"hold_kmh": 140}}])
    changes = record.of("brake")
    assert len(changes) >= 4
    for applied, released in zip(changes[::2], changes[1::2], strict=False):
        assert (applied["service"], applied["emergency"], released["service"]) == (
            True,
            False,
            False,
        )
        between = [s for s in record.of("state") if applied["t"] <= s["t"] < released["t"]]
        assert between[0]["true_kmh"] > 120 + 5.95
        assert all(s["status"] == "intervention" and s["true_kmh"] > 120 for s in between)
        assert record.state_at(released["t"])["true_kmh"] <= 120


def test_a_driver_who_does_not_acknowledge_on_sight_is_braked_after_5_s():
    events = [
        {"at_m": 400, "driver": {"acknowledge": False}},
        {"at_s": 200, "driver": {"acknowledge": True}},
    ]
    record = run(230, {"areas": [{"mode": "OS", "from_m": 2000, "to_m": 2600}]}, events=events)
    (entry,), (applied, released) = record.of("mode", to="OS"), record.of("brake")
    assert (entry["condition"], applied["t"] - entry["t"]) == (40, pytest.approx(5))
    assert released["t"] == pytest.approx(200.5, abs=0.5)


def test_eight_balises_3_m_apart_all_arrive_in_order_at_500_kmh():
    line = {
        "length_m": 90_000,
        "speeds": [{"from_m": 0, "kmh": 505}],
        "balise_groups": [
            {"id": 1, "at_m": 350},
            {"id": 2, "at_m": 20_000, "balises": 8, "link_reaction": "trip"},
        ],
        "rbc": {"authority_m": 100_000},
    }
    record = run(300, line, {"max_kmh": 505})
    reads = record.of("balise", group=2)
    after = record.state_at(reads[-1]["t"] + 0.2)
    assert [read["index"] for read in reads] == list(range(8))
    assert after["true_kmh"] >= 500
    assert (after["mode"], after["estimated_m"]) == ("FS", pytest.approx(after["true_m"], abs=0.05))
    assert after["max_safe_m"] - after["estimated_m"] < 10


@pytest.mark.parametrize(("fault", "indices"), [("missing", [0]), ("corrupt", [0])])
def test_a_faulty_balise_brings_the_linking_reaction(fault, indices):
    events = [{"at_s": 0, "balise": {"group": 2, "index": 1, "fault": fault}}]
    record = run(90, events=events)
    assert [read["index"] for read in record.of("balise", group=2)] == indices
    assert ("check bits" in record.notes()) == (fault == "corrupt")
    assert 1500 < record.state_at(record.of("brake", service=True)[0]["t"])["true_m"] < 1540


def test_a_dropped_call_stays_silent_and_a_new_call_works():
    record = run(100, events=[{"at_s": 30, "radio": {"drop_call": True}}])
    later = [entry for entry in record.of("radio") if entry["t"] > 30.1]
    assert 70 < later[0]["t"] < 73
    assert (record.modes[-1], len(record.of("radio", message=155))) == ("FS", 1)


@pytest.mark.parametrize("at_s", [0, 0.9, 1.02, 1.12, 1.18, 2.02, 2.07, 2.22, 2.27])
def test_an_outage_at_any_step_of_the_start_of_mission_only_delays_it(at_s):
    record = run(100, events=[{"at_s": at_s, "radio": {"outage_s": 20}}])
    assert record.modes == ["SB", "SR", "FS"]


def test_a_gradient_pulls_on_an_unbraked_train():
    line = {"gradients": [{"from_m": 0, "permille": -20}], "speeds": [{"from_m": 0, "kmh": 160}]}
    record = run(
        12, line, {"rotating_mass_percent": 0}, events=[{"at_s": 0, "driver": {"hold_kmh": 160}}]
    )
    gain_mps2 = (record.state_at(11)["true_kmh"] - record.state_at(10)["true_kmh"]) / 3.6
    assert gain_mps2 == pytest.approx(0.8 + 9.81 * 0.020 - 0.012, abs=0.003)
