"""Whole runs of the RBC's procedures and orders, and of the line's features."""

import pytest

from tests.support.runs import run
from tests.trackside.sent import by_hand, eoas, messages, packets

STOP = {"id": "A", "at_m": 800, "aspect": "stop"}
SHUNT = [{"on_standstill": True, "after_s": 1, "driver": {"press": "shunting"}}]


def numbers(record, after_s=0):
    return [entry["message"] for entry in record.of("radio") if entry["t"] > after_s]


def place_of(record, entry):
    return record.state_at(entry["t"])["true_m"]


def top_speed(record, from_m, to_m):
    states = record.of("state")
    return max(state["true_kmh"] for state in states if from_m <= state["true_m"] <= to_m)


@pytest.mark.clause("5.6")
def test_shunting_is_granted_with_its_balise_list_and_the_session_ends():
    record = run(100, {"signals": [STOP], "rbc": {"sh_balise_groups": [2]}}, events=SHUNT)
    assert packets(messages(record, 28), 49) == ["Q_DIR=2 N_ITER=1 Q_NEWCOUNTRY=1 NID_C=1 NID_BG=2"]
    assert (record.modes[-1], numbers(record)[-2:]) == ("SH", [156, 39])


@pytest.mark.clause("5.6")
def test_shunting_can_be_refused():
    record = run(100, {"signals": [STOP], "rbc": {"shunting": "refuse"}}, events=SHUNT)
    assert (record.modes[-1], len(messages(record, 27))) == ("FS", 1)


@pytest.mark.clause("5.7", "5.9", "5.19")
@pytest.mark.parametrize(("level", "mode"), [(1, "OS"), (1, "SH"), (2, "SH"), (1, "LS"), (2, "LS")])
def test_an_area_is_entered_in_its_mode_without_braking(level, mode):
    areas = [{"mode": mode, "from_m": 900, "to_m": 2500}]
    record = run(100, {"level": level, "areas": areas})
    assert (record.modes[-1], record.of("brake")) == (mode, [])


@pytest.mark.clause("5.8")
def test_after_an_override_the_authority_comes_only_beyond_the_signal():
    events = [{"on_standstill": True, "after_s": 1, "driver": {"press": "override"}}]
    record = run(130, {"signals": [STOP]}, events=events)
    assert (record.modes[-3:], eoas(record)) == (["FS", "SR", "FS"], [800, 8000])
    assert 800 < place_of(record, record.of("mode")[-1]) < 900


@pytest.mark.clause("5.8")
def test_a_train_that_overrides_into_an_occupied_block_stays_in_sr():
    trains = [{"id": "T1", "start_m": 300}, {"id": "parked", "start_m": 5000, "powered": False}]
    events = [{"on_standstill": True, "after_s": 1, "driver": {"press": "override"}}]
    record = run(130, {"signals": [{"id": "A", "at_m": 800}]}, trains=trains, events=events)
    last = record.of("state", train="T1")[-1]
    assert (last["mode"], last["true_m"] > 900) == ("SR", True)


@pytest.mark.clause("3.6.3", "5.12")
def test_after_a_change_of_cab_the_authority_counts_from_behind_the_lrbg():
    """Cab B stops near 595 m, and has the LRBG at 500 m ahead of it."""
    line = {"signals": [STOP], "balise_groups": [{"id": 1, "at_m": 350}, {"id": 2, "at_m": 500}]}
    events = [{"on_standstill": True, "after_s": 1, "driver": {"cab": "B"}}]
    record = run(120, line, events=events)
    (message,) = messages(record, 33)
    origin_m = 500 + message["D_REF"]  # nominal is up the line
    assert 595 < origin_m < 640
    assert (message.packet(15)["Q_DIR"], message.packet(15)["L_ENDSECTION"]) == (0, origin_m)
    assert (eoas(record)[-1], record.modes[-1], record.of("brake")) == (0, "FS", [])


@pytest.mark.clause("5.4")
@pytest.mark.parametrize(
    ("key", "answers", "mode"),
    [("confirm", [43], "FS"), ("accept", [41], "SR"), ("reject", [40, 41], "SR")],
)
def test_an_invalid_position_is_confirmed_accepted_or_rejected(key, answers, mode):
    """A rejected train deletes its position, and the driver calls again."""
    events = [
        {"at_s": 90, "driver": {"powered": False}},
        {"at_s": 91, "tow": {"kmh": -5}},
        {"at_s": 95, "tow": {"kmh": 0}},
        {"at_s": 96, "tow": {"kmh": None}},
        {"at_s": 97, "driver": {"powered": True}},
    ]
    record = run(112, {"signals": [STOP], "rbc": {"invalid_position": key}}, events=events)
    assert [number for number in numbers(record, 90) if number in (40, 41, 43)] == answers
    assert record.modes[-2:] == ["SB", mode]


@pytest.mark.clause("5.4")
def test_a_train_with_no_position_can_be_rejected():
    record = run(10, {"rbc": {"unknown_position": "reject"}})
    assert (record.modes, 40 in numbers(record), 41 in numbers(record)) == (["SB"], True, False)


@pytest.mark.clause("4.4.11")
def test_a_train_in_sr_is_tripped_by_a_group_that_is_not_in_its_list():
    record = run(30, {"rbc": {"sr_balise_groups": [2]}})
    assert record.of("mode", to="TR")[0]["condition"] == 36


@pytest.mark.clause("4.4.15")
def test_a_non_leading_engine_keeps_its_session_and_gets_no_authority():
    events = [
        {"at_s": 0, "driver": {"non_leading": True, "press": "non_leading"}},
        {"at_s": 20, "tow": {"kmh": 40}},
    ]
    record = run(40, events=events)
    assert (record.modes[-1], messages(record, 3), messages(record, 39)) == ("NL", [], [])
    assert 136 in numbers(record, 30)


@pytest.mark.clause("3.17.3", "6.6")
@pytest.mark.parametrize(
    ("version", "raw", "mode"),
    [("1.0", 16, "FS"), ("2.0", 32, "FS"), ("2.2", 34, "FS"), ("3.0", 48, "SB")],
)
def test_the_rbc_speaks_the_system_version_that_it_announces(version, raw, mode):
    record = run(30, {"rbc": {"system_version": version}})
    assert (messages(record, 32)[0]["M_VERSION"], record.modes[-1]) == (raw, mode)


@pytest.mark.clause("3.8.2")
def test_a_timed_section_is_renewed_at_the_trains_request():
    signals = [{"id": "A", "at_m": 3000, "section_timer": {"timeout_s": 30}}]
    rbc = {"request_before_timeout_s": 10, "request_before_braking_s": 20, "request_cycle_s": None}
    record = run(90, {"signals": signals, "rbc": rbc})
    assert packets(messages(record, 24), 57) == ["Q_DIR=2 T_MAR=20 T_TIMEOUTRQST=10 T_CYCRQST=255"]
    assert eoas(record) == [8000]
    assert eoas(run(90, {"signals": signals})) == [8000, 3000]


@pytest.mark.clause("3.8.6")
@pytest.mark.parametrize(("to_m", "answer", "ends"), [(3000, 137, [3000]), (1100, 138, [])])
def test_an_authority_is_shortened_only_if_the_train_agrees(to_m, answer, ends):
    events = [
        {"at_m": 1000, "rbc": {"shorten_to_m": to_m}},
        {"at_m": 1400, "rbc": {"shorten_to_m": "revoke"}},
    ]
    record = run(80, events=events)
    assert (answer in numbers(record), eoas(record)) == (True, [8000, *ends])
    assert (record.last["eoa_m"], record.of("brake")) == (8000, [])


@pytest.mark.clause("3.15.5")
def test_a_confirmed_track_ahead_free_ends_the_on_sight_area():
    line = {"areas": [{"mode": "OS", "from_m": 500, "to_m": 2000}]}
    events = [{"at_m": 550, "rbc": {"track_ahead_free": {"from_m": 600, "to_m": 700}}}]
    record = run(90, line, events=events)
    (request,) = messages(record, 34)
    assert (request["D_TAFDISPLAY"], request["L_TAFDISPLAY"]) == (250, 100)
    assert record.modes[-2:] == ["OS", "FS"]
    assert 600 < place_of(record, record.of("mode")[-1]) < 630


@pytest.mark.clause("3.11.5")
def test_an_ordered_restriction_holds_until_it_is_revoked():
    events = [
        {
            "at_m": 400,
            "rbc": {"temporary_speed": {"id": 5, "from_m": 900, "to_m": 5000, "kmh": 50}},
        },
        {"at_m": 1200, "rbc": {"revoke_speed": 5}},
    ]
    record = run(120, events=events)
    assert top_speed(record, 900, 1200) <= 50 < 80 < record.last["true_kmh"]


@pytest.mark.clause("3.11.3", "3.11.4", "3.11.5", "3.12.5")
@pytest.mark.parametrize(
    ("level", "key", "entry"),
    [
        (0, "temporary_speeds", {"kmh": 30}),
        (1, "level_crossings", {"kmh": 30}),
        (2, "axle_load_speeds", {"kmh": {"A": 30}}),
    ],
)
def test_a_restriction_of_the_line_slows_the_train(level, key, entry):
    record = run(110, {"level": level, key: [{"from_m": 900, "to_m": 950, **entry}]})
    assert 20 < top_speed(record, 900, 950) <= 30
    assert record.of("brake") == []


@pytest.mark.clause("3.12.3")
@pytest.mark.parametrize("level", [0, 1, 2])
def test_a_text_is_shown_on_its_stretch(level):
    line = {"level": level, "texts": [{"from_m": 600, "to_m": 700, "text": "Men at work"}]}
    expect = [
        {"text": "Men at work", "from_m": 600, "to_m": 620},
        {"text": "Men at work", "to_m": 590, "never": True},
    ]
    assert run(50, line, expect=expect).outcome.verdict == "pass"


@pytest.mark.clause("3.12.1", "3.16.3.4")
def test_an_announced_radio_hole_is_silent_and_does_no_harm():
    line = {
        "track_conditions": [{"kind": "radio_hole", "from_m": 800, "to_m": 2400}],
        "national_values": {"T_NVCONTACT": 10, "M_NVCONTACT": "trip"},
    }
    record = run(140, line)
    heard = [place_of(record, entry) for entry in record.of("radio")]
    assert not [place_m for place_m in heard if 810 < place_m < 2400]
    assert (heard[-1] > 2500, record.modes[-1], record.of("brake")) == (True, "FS", [])


@pytest.mark.clause("3.18.2")
@pytest.mark.parametrize("level", [0, 2])
def test_national_values_change_at_their_place(level):
    groups = [{"id": 1, "at_m": 350}, {"id": 2, "at_m": 400}]
    line = {
        "level": level,
        "balise_groups": groups,
        "areas": [{"mode": "OS", "from_m": 360, "to_m": 2000}],
        "national_values": {"V_NVUNFIT": 30},
        "national_areas": [{"from_m": 600, "values": {"V_NVUNFIT": 60, "V_NVONSIGHT": 60}}],
    }
    record = run(100, line)
    assert top_speed(record, 450, 590) <= 30 < 55 < record.last["true_kmh"] <= 60


@pytest.mark.clause("3.16.2.4")
def test_a_duplicated_balise_stands_in_for_its_missing_twin():
    groups = [{"id": 1, "at_m": 350}, {"id": 2, "at_m": 600, "duplicated": True}]
    events = [
        {"at_s": 0, "balise": {"group": 2, "index": 0, "fault": "missing"}},
        {"at_m": 400, "signal": {"id": "A", "aspect": "proceed"}},
    ]
    line = {"level": 1, "balise_groups": groups, "signals": [STOP | {"at_m": 3000}]}
    record = run(50, line, events=events)
    assert (record.last["eoa_m"], record.of("brake")) == (pytest.approx(8000, abs=3), [])


@pytest.mark.clause("3.15.9")
def test_a_covered_group_is_ignored():
    groups = [
        {"id": 1, "at_m": 350, "cover_orders": [{"marker": 7}]},
        {"id": 2, "at_m": 500, "linked": False, "cover_marker": 7},
    ]
    groups[1]["packets"] = [
        by_hand("NID_PACKET=65 Q_DIR=2 Q_SCALE=1 NID_TSR=1 D_TSR=0 L_TSR=900 Q_FRONT=0 V_TSR=1")
    ]
    assert run(50, {"balise_groups": groups}).of("brake") == []
    assert run(50, {"balise_groups": [{"id": 1, "at_m": 350}, groups[1]]}).of("brake")


@pytest.mark.clause("3.15.4", "5.13")
@pytest.mark.parametrize("level", [1, 2])
def test_a_train_reverses_out_of_a_reversing_area_and_gets_no_authority(level):
    area = {"from_m": 700, "to_m": 810, "distance_m": 300, "kmh": 30}
    events = [{"on_standstill": True, "after_s": 1, "driver": {"direction": "backward"}}]
    line = {"level": level, "signals": [STOP], "reversing_areas": [area]}
    record = run(140, line, events=events)
    assert (record.modes[-1], record.last["true_m"] < 700) == ("RV", True)
    assert not {3, 33, 156} & set(numbers(record, record.of("mode")[-1]["t"]))


@pytest.mark.clause("4.4.6")
def test_the_session_of_an_engine_that_goes_to_sleep_is_ended():
    events = [{"on_standstill": True, "after_s": 1, "driver": {"cab": "none", "sleeping": True}}]
    record = run(100, {"signals": [STOP]}, events=events)
    assert (record.modes[-1], numbers(record)[-2:]) == ("SL", [156, 39])
