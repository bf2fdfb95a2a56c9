"""Whole runs with infill, and with LEUs that fail."""

from functools import cache

import pytest

from etcs.language import decode
from hil.errors import InputError
from hil.record import report
from tests.support.runs import run

LOOP = {"loop": {"id": 9, "length_m": 700, "code": 4}}
RADIO = {"radio": {"unit": 7, "length_m": 900}}
MEDIA = {"balise": {"groups": [3]}, "loop": LOOP, "radio": RADIO}
CLEARS_LATE = {"at_m": 900, "signal": {"id": "S1", "aspect": "proceed"}}


def line(infill, aspect="stop", **keys):
    """S1 stands at 1,400 m, at group 2."""
    groups = [{"id": 1, "at_m": 350}, {"id": 2, "at_m": 1400}]
    groups += [{"id": 3, "at_m": 1000}] if "groups" in (infill or {}) else []
    signal = {"id": "S1", "at_m": 1400, "aspect": aspect, "infill": infill}
    return {"level": 1, "balise_groups": groups, "signals": [signal]} | keys


def time_at(record, place_m):
    return next(state["t"] for state in record.of("state") if state["true_m"] >= place_m)


def values(entry, name):
    kind = entry.get("direction", entry["kind"])
    return [row.raw for row in decode(kind, bytes.fromhex(entry["hex"])).rows if row.name == name]


@cache
def time_without_infill():
    return time_at(run(190, line(None), events=[CLEARS_LATE]), 1800)


@pytest.mark.clause("3.9.1", "3.9.2", "3.9.3")
@pytest.mark.parametrize("medium", MEDIA)
def test_a_train_loses_less_time_at_a_signal_that_clears_late(medium):
    record = run(100, line(MEDIA[medium]), events=[CLEARS_LATE])
    assert time_at(record, 1800) < time_without_infill() - 20
    assert record.outcome.verdict == "pass" and "rejected" not in record.notes()


@pytest.mark.clause("3.8.5.1")
def test_infill_shortens_the_authority_when_the_signal_drops():
    drops = {"at_m": 400, "signal": {"id": "S1", "aspect": "stop"}}
    record = run(32, line(RADIO, "proceed"), events=[drops])
    assert (record.state_at(18)["eoa_m"], record.last["eoa_m"]) == (8000, 1400)


@pytest.mark.clause("3.6.2.3", "3.6.2.4")
@pytest.mark.parametrize("medium", MEDIA)
def test_infill_serves_a_train_that_runs_down_against_the_groups(medium):
    keys = line(MEDIA[medium])
    for each in (*keys["balise_groups"], *keys["signals"]):
        each["at_m"] = 8000 - each["at_m"]
    keys["signals"][0]["direction"] = "down"
    events = [CLEARS_LATE | {"at_m": 7100}]
    record = run(92, keys, {"start_m": 7900, "cab": "B"}, events=events)
    assert next(s for s in record.of("state") if s["true_m"] < 6700)["eoa_m"] == 0


@pytest.mark.clause("3.9.1")
@pytest.mark.parametrize(("infill", "fitted"), [(LOOP, "radio"), (RADIO, "loop")])
def test_a_train_ignores_a_medium_that_it_is_not_fitted_for(infill, fitted):
    record = run(42, line(infill), {"infill": [fitted]})
    assert record.last["true_m"] > 720 and not record.of("loop") + record.of("radio")


@pytest.mark.clause("3.9.2", "8.4.3")
def test_a_loop_sends_its_header_and_the_infill_reference():
    record = run(68, line(LOOP), events=[CLEARS_LATE])
    at_stop, cleared = record.of("loop")
    assert [values(cleared, name) for name in ("Q_MEDIA", "NID_LOOP", "NID_BG")] == [[1], [9], [2]]
    assert (values(at_stop, "L_ENDSECTION"), values(cleared, "L_ENDSECTION")) == ([0], [6600])
    assert "Loop 9 (packets 136, 12" in report.render(record.outcome)


@pytest.mark.clause("4.4.11")
def test_a_loop_holds_a_train_in_sr_short_of_the_signal():
    keys = line({"loop": {"id": 9, "length_m": 100, "sr_distance": True}})
    no_authority = {"at_s": 0, "leu": {"group": 1}}
    record = run(110, keys, events=[no_authority, {"at_s": 0, "driver": {"hold_kmh": 38}}])
    shown = next(s for s in record.of("state") if s["true_m"] > 1310)
    assert shown["mode"] == "SR" and shown["true_m"] + shown["target_distance_m"] <= 1400


@pytest.mark.clause("3.9.3")
@pytest.mark.parametrize(
    ("next_unit", "single_radio", "sessions"), [(7, False, 1), (8, False, 2), (8, True, 2)]
)
def test_one_area_follows_another(next_unit, single_radio, sessions):
    keys = line(RADIO, "proceed")
    keys["balise_groups"].append({"id": 4, "at_m": 2000})
    area = {"radio": {"unit": next_unit, "length_m": 500}}
    keys["signals"].append({"id": "S2", "at_m": 2000, "infill": area})
    record = run(85, keys, {"single_radio": single_radio})
    requests = [
        (values(e, "NID_BG"), values(e, "Q_INFILL")) for e in record.of("radio", message=153)
    ]
    assert requests == [([2], [0]), ([2], [1]), ([4], [0]), ([4], [1])]
    opened = record.of("radio", message=159)
    assert len(opened) == len(record.of("radio", message=39)) == sessions
    assert (opened[-1]["t"] < time_at(record, 1400)) != single_radio


@pytest.mark.clause("3.16.2.4.9")
@pytest.mark.parametrize("medium", MEDIA)
def test_a_failed_leu_gives_default_information_and_then_trips_the_train(medium):
    record = run(70, line(MEDIA[medium], "proceed"), events=[{"at_s": 0, "leu": {"signal": "S1"}}])
    told = next(s for s in record.of("state") if "Trackside malfunction" in s.get("texts", ()))
    assert told["true_m"] < 1010
    assert record.of("mode", to="TR", condition=18)
    assert "Trackside malfunction" in record.last["texts"]


def test_a_mended_leu_switches_again():
    events = [{"at_s": 0, "leu": {"group": 2}}, {"at_m": 900, "leu": {"group": 2, "failed": False}}]
    assert run(70, line(None, "proceed"), events=events).modes[-1] == "FS"


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (line({}), "needs one of groups, loop and radio"),
        (line({"groups": [2]}), "group 2 is not between S1"),
        (line({"groups": [8]}), "there is no balise group 8"),
        (
            line({"loop": {"id": 1, "length_m": 1100}}),
            "needs a balise group at or before its start",
        ),
        (line({"radio": {"unit": 1, "length_m": 100}}), "is the id of an RBC"),
        (line(LOOP, balise_groups=[{"id": 2, "at_m": 1401}]), "or up to 3 m before it"),
        (line(LOOP, level=2), "infill is for level 1"),
        (line(LOOP, balise_groups=[{"id": 1, "at_m": 350}]), "a linked balise group at the signal"),
        (line(LOOP, signals=[*line(LOOP)["signals"], {"id": "A", "at_m": 800}]), "past the signal"),
    ],
)
def test_an_engineering_error_is_named(keys, cause):
    with pytest.raises(InputError, match=cause):
        run(1, keys)


@pytest.mark.parametrize(
    ("action", "cause"),
    [({"signal": "S9"}, "no signal S9"), ({"failed": False}, "signal or group")],
)
def test_an_leu_event_names_what_exists(action, cause):
    with pytest.raises(InputError, match=cause):
        run(1, line(None), events=[{"at_s": 0, "leu": action}])


@pytest.mark.parametrize("medium", ["loop", "radio"])
def test_on_a_layout_infill_and_virtual_groups_follow_the_route_that_is_set(medium):
    """The route into the siding is set late. Each track has a virtual group at the same place."""
    keys = line(MEDIA[medium], "proceed", length_m=2500)
    keys["layout"] = {
        "sections": [
            {"id": "West", "from_m": 0, "to_m": 1400},
            {"id": "Toe", "from_m": 1400, "to_m": 1500},
            {"id": "Main", "from_m": 1500, "to_m": 2500},
            {"id": "Siding", "from_m": 1500, "to_m": 2200, "track": "side"},
        ],
        "points": [{"id": "P", "toe": "Toe", "normal": "Main", "reverse": "Siding"}],
    }
    keys["balise_groups"] += [
        {"id": number, "at_m": 1600, "track": track, "virtual": True}
        for number, track in ((5, "main"), (6, "side"))
    ]
    record = run(95, keys, events=[{"at_m": 600, "route": {"set": "S1-Siding"}}])
    ends = (next(s["eoa_m"] for s in record.of("state") if s["true_m"] > m) for m in (700, 1300))
    assert tuple(ends) == (1400, 2200)
    assert [(e["group"], e["detected"]) for e in record.of("virtual_balise")] == [(6, True)]
    assert record.outcome.verdict == "pass" and not record.of("brake", service=True)
