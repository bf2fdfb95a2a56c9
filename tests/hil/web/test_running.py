import msgspec
import pytest
import yaml

from hil.cli.init import EXAMPLES
from hil.cli.web import Attendance, Attended
from hil.devices.device import Device
from hil.errors import InputError
from hil.runtime.execution import execute
from hil.scenario.loading import load_scenario
from hil.scenario.model import Scenario
from hil.scenario.rig import Rig
from hil.web.replay import as_given
from tests.support.bench import Sitting, ask, loaded
from tests.support.runs import cli, run, run_document, scenario

MANUAL = [{"at_s": 0, "driver": {"manual": True}}]


def touch(button, **fields):
    return {"driver": {"touch": {"button": button, "fields": fields}}}


def test_a_paced_run_has_the_record_of_a_virtual_one(tmp_path):
    document = scenario(30, name="same")
    assert Sitting(tmp_path, loaded(tmp_path, document)).run().bytes == run_document(document).bytes


def test_a_manual_driver_does_nothing_until_handed_back():
    record = run(40, events=[*MANUAL, {"at_s": 20, "driver": {"manual": False}}])
    assert (record.state_at(19.9)["mode"], record.last["mode"]) == ("SB", "FS")


def test_taking_over_leaves_the_lever_where_it_is_and_acknowledgements_unanswered():
    trip = {"at_s": 60, "rbc": {"emergency_stop": "unconditional"}}
    record = run(130, events=[{"at_s": 25, "driver": {"manual": True}}, trip])
    assert record.state_at(35)["true_kmh"] > record.state_at(25)["true_kmh"] + 10
    assert (record.last["mode"], record.last["acknowledgement"]) == ("TR", "TR")


def test_the_built_in_driver_leaves_a_window_open_for_30_s_after_a_touch(tmp_path):
    sitting, seen = Sitting(tmp_path, loaded(tmp_path, scenario(60))), []

    def note():
        seen.append(sitting.look()["display"].get("window", {}).get("name", "default"))

    sitting.run({20: touch("data_view"), 47: note, 54: note})
    assert seen == ["data_view", "default"]


def test_what_a_person_does_is_saved_as_a_scenario_that_replays_it_exactly(tmp_path):
    document = scenario(
        150, radio={"profile": "ideal"}, expect=[{"brake": "any", "never": True}], name="a: #b"
    )
    sitting = Sitting(tmp_path, loaded(tmp_path, document))
    done = sitting.run(
        {
            20: {"driver": {"manual": True, "lever": 1}},
            30: {"balise": {"group": 3, "fault": "missing"}},
            80: {"rbc": {"emergency_stop": "unconditional"}},
            140: touch("acknowledge"),
            145: {"driver": {"cab": "none"}},
        }
    )
    assert done.modes == ["SB", "SR", "FS", "TR", "PT", "SB"]
    assert done.of("brake", service=True)
    again = run_document(yaml.safe_load(sitting.source.replay()))
    assert again.lines[1:] == [line for line in done.lines[1:] if line["kind"] != "cue"]
    assert again.outcome.verdict == "pass"
    expected = again.lines[0]["scenario"]["expect"]
    assert {"mode": "PT", "condition": 7} in expected and {"brake": "emergency"} in expected


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.yaml")), ids=lambda path: path.stem)
def test_saving_keeps_all_that_a_scenario_says(tmp_path, path):
    original = load_scenario(path)
    assert loaded(tmp_path, as_given(original)) == original
    assert msgspec.convert(msgspec.to_builtins(original), Scenario) == original


@pytest.mark.parametrize(
    ("name", "titles"),
    [
        ("level-1", {"Signal", "Odometry", "Balises", "Antenna", "LEU"}),
        ("virtual-balises", {"GNSS", "Radio", "RBC", "Message", "Key"}),
        ("train-integrity", {"Integrity"}),
        ("station", {"Route", "Points", "Section"}),
    ],
)
def test_every_fault_button_can_be_pressed_and_saved(tmp_path, name, titles):
    example = msgspec.structs.replace(load_scenario(EXAMPLES / f"{name}.yaml"), duration_s=25)
    sitting = Sitting(tmp_path, example)
    rows = ask(sitting.source, "faults", train=example.trains[0].id)["rows"]
    first_of_each = {row["title"]: row for row in reversed(rows)}
    assert titles <= first_of_each.keys()
    actions = [action for row in first_of_each.values() for action in row["buttons"].values()]
    record = sitting.run({10 + number / 10: action for number, action in enumerate(actions)})
    assert len(record.of("event")) >= len(actions)
    assert sitting.look()["track"]
    replay = loaded(tmp_path, yaml.safe_load(sitting.source.replay()))
    assert len(replay.events) == len(example.events) + len(actions)


def test_a_picture_has_the_signals_the_faulty_balises_and_the_history(tmp_path):
    signals = [{"id": "S1", "at_m": 1000}, {"id": "S2", "at_m": 2000}, {"id": "S3", "at_m": 3000}]
    document = scenario(40, {"signals": signals})
    document["trains"].append({"id": "T2", "start_m": 1600, "auto_start": False})
    sitting = Sitting(tmp_path, loaded(tmp_path, document))
    record = sitting.run(
        {
            1: {"signal": {"id": "S3", "aspect": "stop"}},
            2: {"balise": {"group": 2, "index": 0, "fault": "corrupt"}},
            3: {"balise": {"group": 3, "fault": "missing"}},
            4: {"balise": {"group": 3, "fault": "none"}},
        }
    )
    picture = sitting.look(chart_s=60)
    assert {"S1", "S2", "S3"} & set(picture["track"]["at_stop"]) == {"S1", "S3"}
    assert picture["track"]["faulty_groups"] == [1]
    assert [(each["id"], each["eoa_m"]) for each in picture["trains"]] == [
        ("T1", 1000),
        ("T2", None),
    ]
    assert picture["chart"]["t"][0] < 0.2
    assert picture["chart"]["true_kmh"][-1] == pytest.approx(record.state_at(40)["true_kmh"], abs=1)
    listing = picture["listing"]
    (authority,) = (row for row in listing["rows"] if "Movement Authority" in row["text"])
    assert not [row for row in listing["rows"] if row["text"].startswith("146 ")]
    assert any(
        r["text"][:4] == "146 " for r in sitting.look(listing="all_messages")["listing"]["rows"]
    )
    fields = ask(sitting.source, "decode", train="T1", index=authority["index"])["rows"]
    assert "650 m" in next(meaning for name, _, meaning in fields if name == "L_ENDSECTION")
    assert sitting.look(listed=listing["key"])["listing"] is None


def test_wagons_that_have_parted_are_shown_and_keep_their_signal_at_stop(tmp_path):
    signals = [{"id": "S1", "at_m": 400}, {"id": "S2", "at_m": 900}, {"id": "S3", "at_m": 1000}]
    parting = {"at_m": 550, "parting": {"length_m": 80}}
    document = scenario(70, {"signals": signals}, {"length_m": 100}, events=[parting])
    sitting = Sitting(tmp_path, loaded(tmp_path, document))
    assert sitting.run().last["true_m"] > 1100
    track = sitting.look()["track"]
    (wagons,) = track["wagons"]
    assert wagons["to_m"] - wagons["from_m"] == pytest.approx(80, abs=0.2)
    assert "S1" in track["at_stop"] and "S2" not in track["at_stop"]


def test_a_demo_goes_on_only_once_it_is_taken_over(tmp_path):
    short = loaded(tmp_path, scenario(5))
    assert Sitting(tmp_path, short, taken_over_s=60).run().lines[-1]["t"] == 5
    sitting = Sitting(tmp_path, short, taken_over_s=60)
    end = sitting.run({2: MANUAL[0] | {"at_s": None}, 9: lambda: ask(sitting.source, "finish")})
    assert (end.lines[-1]["ending"], 9 <= end.lines[-1]["t"] <= 10) == ("completed", True)


@pytest.mark.parametrize(("taken_over_s", "verdict"), [(None, "fail"), (3, "pass")])
def test_only_a_demo_in_a_persons_hands_expects_nothing(tmp_path, taken_over_s, verdict):
    short = loaded(tmp_path, scenario(2, expect=[{"mode": "FS"}]))
    wanted = Attendance(listen="0", manual=True, speed=1000, taken_over_s=taken_over_s)
    with Attended(short, None, wanted) as page:
        outcome = execute(page.scenario, None, tmp_path / "record.jsonl", steering=page.steering)
        page.finish(outcome, tmp_path)
    assert outcome.verdict == verdict


def test_a_run_that_is_ended_early_is_incomplete(tmp_path):
    sitting = Sitting(tmp_path, loaded(tmp_path, scenario(60)))
    record = sitting.run({3: lambda: ask(sitting.source, "finish")})
    assert (sitting.outcome.verdict, record.lines[-1]["cause"]) == (
        "incomplete",
        "ended from the page",
    )


def test_what_a_device_has_taken_is_not_the_pages(tmp_path):
    device = Device("cab", ("dmi", "odometry"), "loopback", "native")
    sitting = Sitting(tmp_path, loaded(tmp_path, scenario()), Rig(devices=(device,)))
    assert sitting.source.hello()["mirrored"] == ["T1"]
    with pytest.raises(InputError, match="only mirrors"):
        sitting.act(**touch("main"))
    with pytest.raises(InputError, match="keeps to the wall clock"):
        ask(sitting.source, "pace", speed=2)
    titles = {row["title"] for row in ask(sitting.source, "faults", train="T1")["rows"]}
    assert "Link" in titles and "Odometry" not in titles


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--speed 0", "--speed must be from 0.01 to 10000, not 0"),
        ("--speed nan", "--speed must be from"),
        ("--speed 2 --realtime", "--speed paces virtual time"),
        ("--listen 127.0.0.1:70000", "--listen takes HOST, HOST:PORT or PORT"),
    ],
)
def test_bad_flags_are_refused_before_anything_is_written(tmp_path, flags, cause):
    result = cli("run", EXAMPLES / "demo.yaml", "--out", tmp_path / "out", *flags.split())
    assert (result.exit_code, cause in result.stderr) == (2, True)
    assert not (tmp_path / "out").exists()
