import pytest

from tests.support.runs import run

LEVEL_0 = {"level": 0, "balise_groups": []}
LEVEL_1 = {
    "level": 1,
    "balise_groups": [{"id": 1, "at_m": 350}, {"id": 2, "at_m": 700}, {"id": 3, "at_m": 900}],
    "signals": [
        {"id": "S1", "at_m": 900, "aspect": "stop", "danger_point_m": 100},
        {"id": "S2", "at_m": 1300, "aspect": "stop"},
    ],
}


def at(t, **order):
    return {"at_s": t, "driver": order}


def when_stopped(occurrence=1, **order):
    return {"on_standstill": True, "occurrence": occurrence, "after_s": 2, "driver": order}


def changes(record):
    return [(entry["to"], entry["condition"]) for entry in record.of("mode")][1:]


def top_kmh(record, **wanted):
    return max(state["true_kmh"] for state in record.of("state", **wanted))


@pytest.mark.clause("5.4.3")
@pytest.mark.parametrize(
    ("level", "change"), [(0, ("UN", 60)), ("NTC", ("SN", 58)), (1, ("SR", 8)), (3, ("SR", 8))]
)
def test_the_mission_starts_in_the_level_of_the_place_where_the_train_stands(level, change):
    line = {"levels": [{"from_m": 200, "level": level}], "balise_groups": [{"id": 1, "at_m": 200}]}
    record = run(8, line)
    assert changes(record) == [change]
    assert [(e["from"], e["to"]) for e in record.of("level")] == [(None, level)]
    assert record.last["true_kmh"] > 0


def test_a_train_can_start_in_another_level_or_not_at_all():
    assert run(5, train={"level": 0}).modes == ["SB", "UN"]
    for keys in ({"auto_start": False}, {"cab": "none"}):
        record = run(5, train=keys)
        assert (record.modes, record.of("level")) == (["SB"], [])
    record = run(10, train={"powered": False}, events=[at(4, powered=True)])
    assert (record.of("mode")[0]["t"], record.modes) == (4, ["SB", "SR"])


@pytest.mark.parametrize(("cab", "start_m", "stop_m"), [("A", 300, 2000), ("B", 1900, 0)])
def test_without_supervision_the_driver_keeps_to_the_line_speed_and_stops_before_its_end(
    cab, start_m, stop_m
):
    speeds = [{"from_m": 0, "kmh": 80}, {"from_m": 950, "kmh": 40}, {"from_m": 1050, "kmh": 80}]
    line = {"level": "NTC", "length_m": 2000, "speeds": speeds, "balise_groups": []}
    record = run(170, line, {"cab": cab, "start_m": start_m, "length_m": 50})
    restricted = [s["true_kmh"] for s in record.of("state") if 950 <= s["true_m"] <= 1050]
    assert 35 < max(restricted) <= 40
    assert 70 < top_kmh(record) <= 80
    assert (record.last["true_kmh"], record.last["true_m"]) == (0, pytest.approx(stop_m, abs=10))
    assert 0 < record.last["true_m"] < 2000


@pytest.mark.clause("3.13.9.4")
def test_in_level_1_the_driver_waits_at_a_signal_and_creeps_over_its_group_once_it_clears():
    record = run(190, LEVEL_1, events=[{"at_s": 110, "signal": {"id": "S1", "aspect": "proceed"}}])
    waiting = record.state_at(109)
    assert (waiting["true_kmh"], waiting["true_m"]) == (0, pytest.approx(895, abs=5))
    assert (record.modes, record.of("brake")) == (["SB", "SR", "FS"], [])
    assert 1290 <= record.last["true_m"] <= 1300


def test_in_level_1_the_driver_does_not_pass_a_clear_signal_that_has_no_group():
    line = LEVEL_1 | {"balise_groups": LEVEL_1["balise_groups"][:2]}
    record = run(120, line, events=[{"at_m": 800, "signal": {"id": "S1", "aspect": "proceed"}}])
    assert (record.modes[-1], record.last["true_m"]) == ("FS", pytest.approx(895, abs=5))


@pytest.mark.clause("5.8.2", "5.8.3", "5.8.4")
def test_in_sr_the_driver_stops_at_a_signal_and_passes_it_after_an_override():
    line = LEVEL_1 | {"balise_groups": [{"id": 3, "at_m": 900}]}
    record = run(110, line, {"start_m": 750}, events=[when_stopped(press="override")])
    overriding = record.of("state", override_active=True)
    assert overriding[0]["true_m"] == pytest.approx(895, abs=5)
    assert (record.modes, record.last.get("override_active")) == (["SB", "SR"], None)
    assert record.last["true_m"] == pytest.approx(1295, abs=5)


@pytest.mark.clause("5.6.2")
@pytest.mark.parametrize("cab", ["A", "B"])
@pytest.mark.parametrize("distance_m", [3, 150, -40])
def test_a_shunter_moves_only_when_ordered_and_stops_on_the_spot(cab, distance_m):
    events = [at(0, press="shunting"), at(10, drive_m=distance_m)]
    record = run(55, LEVEL_0, {"cab": cab, "start_m": 1000}, events=events)
    start_m, way = (1000, 1) if cab == "A" else (800, -1)
    assert (changes(record), record.state_at(10)["true_m"]) == ([("SH", 5)], start_m)
    assert record.last["true_m"] == pytest.approx(start_m + way * distance_m, abs=1.5)
    assert (record.last["true_kmh"], record.of("brake")) == (0, [])
    assert top_kmh(record) <= 30


def test_the_driver_does_not_start_again_after_leaving_shunting_until_told():
    events = [at(0, press="shunting"), at(3, press="exit_shunting"), at(15, press="start")]
    record = run(20, LEVEL_0, events=events)
    assert changes(record) == [("SH", 5), ("SB", 19), ("UN", 60)]
    assert record.of("mode", to="UN")[0]["t"] > 15


@pytest.mark.clause("5.12.4")
def test_a_shunter_changes_ends_through_passive_shunting():
    events = [
        at(0, press="shunting", passive_shunting=True),
        at(0, press="maintain_shunting"),
        at(5, cab="B", drive_m=20),
    ]
    record = run(30, LEVEL_0, events=events)
    assert changes(record) == [("SH", 5), ("PS", 26), ("SH", 23)]
    assert (record.last["front"], record.last["true_m"]) == ("B", pytest.approx(80, abs=1.5))


@pytest.mark.clause("5.12.3")
def test_a_non_leading_engine_drives_and_ends_its_mission_when_the_input_goes():
    events = [at(0, non_leading=True, press="non_leading"), at(10, non_leading=False, drive=False)]
    record = run(35, LEVEL_0, events=events)
    assert changes(record) == [("NL", 46), ("SB", 47)]
    assert top_kmh(record, mode="NL") > 10


@pytest.mark.clause("4.4.6")
@pytest.mark.parametrize(("mode", "keys"), [("SL", {"cab": "none"}), ("NP", {"powered": False})])
def test_a_towed_train_takes_the_imposed_speed(mode, keys):
    events = [at(0, sleeping=True), {"at_s": 1, "tow": {"kmh": -18}}]
    record = run(21.05, LEVEL_0, keys, events=events)
    # 10 s at 0.5 m/s² make 25 m, and 10 s at 5 m/s another 50 m.
    assert (record.last["mode"], record.last["true_kmh"]) == (mode, 18)
    assert record.last["true_m"] == pytest.approx(300 - 75, abs=1)


@pytest.mark.clause("3.14.4")
def test_a_train_that_is_let_roll_in_stand_by_is_braked_after_d_nvroll():
    line = LEVEL_0 | {"gradients": [{"from_m": 0, "permille": 15}]}
    record = run(20, line, {"auto_start": False}, events=[at(1, lever=0)])
    assert record.state_at(record.of("brake")[0]["t"])["true_m"] == pytest.approx(298, abs=0.2)


@pytest.mark.clause("5.11.2")
def test_after_a_trip_in_level_0_the_driver_waits_for_an_order():
    trip = {"NID_PACKET": 41, "Q_DIR": 2, "Q_SCALE": 1, "D_LEVELTR": 32767}
    line = {"level": "NTC", "balise_groups": [{"id": 1, "at_m": 320}]}
    fields = trip | {"M_LEVELTR": 0, "L_ACKLEVELTR": 0, "N_ITER": 0}
    events = [
        at(0, national_trip=True),
        {"at_s": 0, "balise": {"group": 1, "fields": fields}},
        at(45, drive=True),
    ]
    record = run(50, line, events=events)
    assert changes(record) == [("SN", 58), ("TR", 38), ("UN", 62)]
    assert [record.state_at(t)["true_kmh"] > 0 for t in (44, 49)] == [False, True]


@pytest.mark.clause("4.4.11", "3.18.4.6")
def test_the_driver_finds_the_form_that_has_the_fields():
    line = {"national_values": {"Q_NVDRIVER_ADHES": True}}
    events = [
        at(0, drive=False, enter={"kmh": 15, "distance_m": 500}),
        at(0, enter={"slippery": True}),
    ]
    record = run(12, line, events=events)
    assert (record.last["permitted_kmh"], record.last["slippery_rail"]) == (15, True)


@pytest.mark.clause("5.4.3")
def test_train_data_are_entered_in_the_start_of_mission_and_a_refusal_is_noted():
    events = [at(0, enter={"max_kmh": 33}), at(0, enter={"max_kmh": 35}), at(8, press="data_view")]
    record = run(10, LEVEL_0, events=events)
    assert "the entry was refused: max_kmh" in record.notes()
    assert "max_kmh: 35" in record.of("note", source="driver")[-1]["text"]
    assert (record.last["mode"], record.last["permitted_kmh"]) == ("UN", 35)


def test_a_button_that_is_never_offered_is_noted_and_gives_way_to_the_next():
    events = [at(5, press="exit_shunting"), at(6, press="shunting"), at(0, drive=False)]
    record = run(30, LEVEL_0, events=events)
    assert [(note["t"], note["text"]) for note in record.of("note", source="driver")][:2] == [
        (10, "waits for exit_shunting, which is not offered"),
        (25, "gave up on exit_shunting, which was never offered"),
    ]
    assert record.modes == ["SB", "UN", "SH"]


@pytest.mark.clause("3.15.5")
def test_the_driver_grants_track_ahead_free_after_1_s():
    request = {"NID_MESSAGE": 34, "Q_SCALE": 1, "D_REF": 0, "Q_DIR": 2}
    fields = request | {"D_TAFDISPLAY": 0, "L_TAFDISPLAY": 1000}
    line = {"areas": [{"mode": "OS", "from_m": 0, "to_m": 2000}]}
    record = run(35, line, events=[{"at_s": 30, "rbc": {"fields": fields}}])
    (asked,), (granted,) = record.of("radio", message=34), record.of("radio", message=149)
    assert granted["t"] - asked["t"] == pytest.approx(1.05, abs=0.02)


@pytest.mark.clause("5.17.2")
def test_train_data_from_the_vehicle_are_validated_at_standstill():
    change = {"max_kmh": 20, "needs_validation": True}
    record = run(45, LEVEL_0, events=[{"at_s": 10, "train_data": change}])
    applied, released = record.of("brake")
    assert (applied["t"], applied["service"]) == (10, True)
    assert record.state_at(released["t"])["true_kmh"] == 0
    assert (record.last["permitted_kmh"], record.last["true_kmh"] > 10) == (20, True)


def test_an_order_to_drive_back_holds_through_the_entry_into_rv():
    line = {
        "signals": [{"id": "S1", "at_m": 800, "aspect": "stop"}],
        "reversing_areas": [{"from_m": 700, "to_m": 810, "distance_m": 500, "kmh": 30}],
    }
    record = run(200, line, events=[{"on_standstill": True, "driver": {"drive_m": -200}}])
    furthest_m = max(state["true_m"] for state in record.of("state"))
    assert record.modes[-1] == "RV"
    assert record.last["true_m"] == pytest.approx(furthest_m - 200, abs=2)
