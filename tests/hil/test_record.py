import re

import pytest
from msgspec import to_builtins

from etcs.dmi import Display, Monitoring, Status, Supervision
from etcs.language import encode
from etcs.signals import KernelPosition
from etcs.terms import Mode
from hil.cli.init import EXAMPLES
from hil.record import report
from hil.record.legs import legs
from hil.record.messages import MessageReader
from hil.record.observer import Observer
from hil.scenario.loading import load_scenario
from hil.world.train import Train
from tests.support.runs import run


@pytest.mark.clause("3.6.1", "3.18.4.4")
@pytest.mark.parametrize(("cab", "start_m", "front_m"), [("A", 300, 300), ("B", 800, 600)])
def test_positions_are_on_the_line_for_either_cab_reversed_groups_and_two_countries(
    cab, start_m, front_m
):
    groups = [
        {"id": 1, "at_m": 400},
        {"id": 1, "at_m": 450, "country": 7, "reversed": True},
        {"id": 2, "at_m": 500, "reversed": True},
    ]
    record = run(50, {"level": 0, "balise_groups": groups}, {"cab": cab, "start_m": start_m})
    known = [state for state in record.of("state") if state["estimated_m"] is not None]
    assert (record.of("state")[0]["true_m"], len(record.of("balise"))) == (front_m, 6)
    assert len(known) > 100
    assert max(abs(state["estimated_m"] - state["true_m"]) for state in known) < 0.1
    assert "Group 7/1, balise 0" in report.render(record.outcome)


@pytest.mark.clause("5.20")
def test_a_track_condition_leaves_a_line_when_it_is_announced_starts_and_ends():
    line = {"track_conditions": [{"kind": "main_switch_off", "from_m": 800, "to_m": 850}]}
    record = run(70, line, {"length_m": 50})
    lines = record.of("track_condition")
    assert [each["phase"] for each in lines] == ["announced", "started", "ended"]
    _, started_m, ended_m = (record.state_at(each["t"])["true_m"] for each in lines)
    assert 750 < started_m <= 800
    assert 850 <= ended_m < 960


def test_a_state_has_the_time_to_indication_and_the_tunnel_distance_only_while_they_are_shown():
    observer = Observer(Train(id="T1", start_m=0), load_scenario(EXAMPLES / "demo.yaml").line)

    def state_line(display):
        observer.step(0, display)
        return to_builtins(observer.step(0, KernelPosition(0))[-1])

    limits = Supervision(Monitoring.CEILING, Status.NORMAL, 1, 2, 3, 4, time_to_indication_s=9.26)
    shown = state_line(Display(Mode.FS, supervision=limits, tunnel_stopping_distance_m=97.04))
    keys = ["time_to_indication_s", "tunnel_stopping_distance_m"]
    assert [shown[key] for key in keys] == [9.3, 97.0]
    assert state_line(Display(Mode.FS)).keys().isdisjoint(keys)


def test_a_run_that_turns_back_is_drawn_in_legs_with_a_strip_for_its_levels():
    events = [
        {"at_s": 0, "driver": {"drive_m": 30}},
        {"on_standstill": True, "driver": {"enter": {"level": "NTC"}}},
        {"on_mode": "SN", "driver": {"drive_m": -20}},
    ]
    record = run(55, {"level": 0, "balise_groups": []}, events=events)
    run_legs = legs(record.outcome.histories["T1"].states)
    assert [round(leg.states[-1].true_m, -1) for leg in run_legs] == [330, 310]
    labels = set(re.findall(r">([^<>]+)</text>", report.render(record.outcome)))
    assert labels >= {"Mode → 1", "Mode ← 2", "Level ← 2", "UN", "SN", "NTC"}


@pytest.mark.clause("6.5.1")
def test_messages_are_read_in_the_version_that_the_rbc_named():
    def message(number, *body):
        header = [("NID_MESSAGE", number), ("T_TRAIN", 0), ("M_ACK", 0), ("NID_LRBG", 0)]
        return encode("track-to-train", [*header, *body], system_version="1.0")

    traction = [("NID_PACKET", 39), ("Q_DIR", 1), ("Q_SCALE", 1), ("D_TRACTION", 5)]
    reader = MessageReader()
    reader.read("track_to_train", message(32, ("M_VERSION", 16)))
    decoded = reader.read("track_to_train", message(24, *traction, ("M_TRACTION", 3)))
    assert decoded.fields[-1] == ("M_TRACTION", 3)
