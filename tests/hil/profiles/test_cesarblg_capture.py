"""Our messages against those of cesarBLG's EVC, and its DMI's messages against our kernel."""

import json
from collections import deque
from pathlib import Path

import msgspec
import pytest
from msgspec import structs

from etcs.component import Component, Tick
from etcs.dmi import (
    Button,
    Display,
    Gradient,
    Monitoring,
    Planning,
    RadioStatus,
    SpeedChange,
    Status,
    Supervision,
    TextDetail,
    WindowName,
)
from etcs.terms import Level, Mode
from etcs.units import SECOND
from hil.links.link import Chunk
from hil.profiles.profile import Received
from hil.runtime import wiring
from hil.runtime.virtual import Scheduler
from hil.scenario.model import Scenario
from tests.support import cesarblg, reference, runs, tour
from tests.support.cesarblg import HELLO, JOINED, End, content, from_dmi, from_evc


@pytest.fixture(scope="module")
def capture():
    return json.loads(reference.path("cesarblg_dmi_capture.json").read_text())


@pytest.fixture(scope="module")
def pictures(capture):
    return [content(text) for text in capture if text.startswith("json(")]


def ours(display):
    return End().pictures(display)[-1]


def shapes(value, path=""):
    """Each place in a JSON value, with its type."""
    if isinstance(value, dict):
        return {each for key, item in value.items() for each in shapes(item, f"{path}.{key}")}
    if isinstance(value, list):
        return {(path, list)} | {each for item in value for each in shapes(item, f"{path}[]")}
    return {(path, type(value))}


def test_every_status_has_the_keys_and_types_of_the_capture(pictures):
    theirs = set().union(*(shapes(each["Status"]) for each in pictures))
    required = set.intersection(*(set(each["Status"]) for each in pictures))
    statuses = [ours(step.display)["Status"] for step in tour.steps() if is_lit(step.display)]
    for status in statuses:
        assert required <= set(status)
    unseen = set().union(*map(shapes, statuses)) - theirs
    assert unseen == {  # what the captured missions had no occasion for
        (".ActiveTrackConditions[]", int),
        (".CurrentNTC", int),
        (".GeographicalPositionKM", int),
        (".LSSMA", float),
        (".LevelTransition.Acknowledge", bool),
        (".LevelTransition.Level", int),
        (".LevelTransition.NTC", int),
        (".PlanningTrackConditions[].DistanceToTrainM", float),
        (".PlanningTrackConditions[].TractionSystem", int),
        (".PlanningTrackConditions[].Type", int),
        (".PlanningTrackConditions[].YellowColour", bool),
    }


def is_lit(display):
    return display and display.desk_open and display.mode is not Mode.NP


def test_the_captured_run_in_fs_is_told_alike(pictures):
    (theirs,) = (each for each in pictures if each["Status"]["CurrentMode"] == 0)
    kmh = [(14399, 100), (17635, 140), (20399, 80), (23635, 120), (29399, 0)]
    slopes = [(4417, 0), (9417, -3), (14417, 4), (19417, -5), (29399, 6)]
    limits = Supervision(
        Monitoring.CEILING,
        Status.NORMAL,
        *(speed / 3.6 for speed in (120, 124, 125.5, 127.5)),
        indication_distance_m=14064,
        target_at_m=14399 + 500,
    )
    speeds = tuple(SpeedChange(at + 500, speed / 3.6) for at, speed in kmh)
    gradients = tuple(Gradient(until + 500, permille) for until, permille in slopes)
    display = Display(
        Mode.FS,
        Level.L1,
        100 / 3.6,
        limits,
        planning=Planning(500, 500, 500, 120 / 3.6, speeds, gradients),
        time_s=3 * 3600 + 13 * 60 + 59,
    )
    told = ours(display)
    told["Status"]["TimeToPermittedS"] = 0  # it counts only in TSM and RSM
    assert rounded(told) == rounded(theirs)


def rounded(value):
    def number(text):
        return round(float(text), 2 if float(text) < 100 else 0)

    return json.loads(json.dumps(value), parse_float=number)


def test_the_windows_of_a_start_of_mission_are_described_alike(pictures):
    theirs = {each["ActiveWindow"]["active"]: each["ActiveWindow"] for each in pictures}
    told = {}
    for step in tour.steps():
        if is_lit(step.display):
            window = ours(step.display)["ActiveWindow"]
            told.setdefault(window["active"], window)
    assert len(theirs) == 8
    for name, window in theirs.items():
        extra = {(".WindowDefinition.Inputs[].Value", str)}  # ours are preset
        assert shapes(told[name]) - extra == shapes(window), name
        assert outline(told[name]) == outline(window), name


def outline(window):
    definition = window.get("WindowDefinition", {})
    inputs = [(each["Label"], each["Keyboard"]["Type"]) for each in definition.get("Inputs", ())]
    return definition.get("WindowTitle"), definition.get("WindowType"), inputs


def test_the_other_commands_are_those_of_the_capture(capture):
    end, quiet = End(), Display(Mode.FS)
    entering = TextDetail(0, 3 * 3600 + 13 * 60)
    told = end.step(structs.replace(quiet, texts=("Entering FS",), text_details=(entering,)))
    told += end.step(structs.replace(quiet, info_sounds=1))
    assert told[0] == JOINED
    assert {e for e in told[1:] if e[:5] != "json("} == {e for e in capture if e[:5] != "json("}


def test_the_device_end_reads_the_capture(capture):
    end = End(JOINED, is_device_end=True)
    shown = [display for text in capture for display in end.receive(from_evc(text))]
    assert end.profile.counts.rejected == 0
    assert [each.window.name for each in shown[:7]] == [
        WindowName.MAIN,
        WindowName.DRIVER_ID,
        WindowName.LEVEL,
        WindowName.TRAIN_DATA,
        WindowName.TRAIN_DATA_VALIDATION,
        WindowName.TRAIN_RUNNING_NUMBER,
        WindowName.DEFAULT,
    ]
    assert Button.START in shown[0].window.buttons and Button.CLOSE not in shown[1].window.buttons
    assert shown[4].window.fields["cant_deficiency_mm"] == "80"
    assert [(each.mode, each.acknowledgement, each.texts) for each in shown[6:9]] == [
        (Mode.SB, "SR", ()),
        (Mode.SR, None, ()),
        (Mode.FS, None, ("Entering FS",)),
    ]
    assert (shown[-1].level, shown[-1].radio) == (Level.L2, RadioStatus.UP)


# Recorded from the SDL DMI at commit 55c712a. The reference capture has only what its EVC sent.
START_OF_MISSION = Path(__file__).with_name("cesarblg_start_of_mission.txt")


class Playback(Component):
    def __init__(self, frames):
        super().__init__()
        self.frames, self.due, self.displays = deque(frames), SECOND, []
        self.handlers = {Tick: self.play, Display: lambda now, each: self.displays.append(each)}

    def play(self, now, _):
        self.due = now + SECOND
        if self.frames:
            self.emit(Received(Chunk(self.frames.popleft())))


def test_the_messages_of_the_dmi_take_the_kernel_through_a_start_of_mission():
    document = runs.scenario(30, {"level": "2"})
    document["events"] = [{"at_s": 0, "driver": {"manual": True}}]
    scenario, profile = msgspec.convert(document, Scenario), cesarblg.profile()
    dmi = Playback([HELLO, *map(from_dmi, START_OF_MISSION.read_text().splitlines())])
    parts = wiring.build(scenario, set(wiring.ROLES) - {"dmi"})
    parts += [wiring.Part(profile, "T1"), wiring.Part(dmi, "T1")]
    Scheduler(parts, ["T1"], lambda _: None).run_until(30 * SECOND)
    last = dmi.displays[-1]
    assert (last.mode, last.level, last.window.name) == (Mode.SR, Level.L2, WindowName.DATA_VIEW)
    entered = {"driver_id": "4711", "number": "8042", "length_m": "180", "airtight": "yes"}
    assert entered.items() <= last.window.fields.items()
    assert (profile.counts.rejected, profile.counts.stale) == (0, 0)
