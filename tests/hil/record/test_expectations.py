"""One mission is run once, and every expectation here is judged on it.

The train starts in SR, gets FS at the first group, and is held at 70 km/h on a line for 60.
At 100 s the RBC stops it. Table 4.6.3 gives the conditions, and A.3.1 the margins over 60 km/h:
4 for the warning and 5.5 for the service brake.
"""

import re
import tracemalloc

import pytest
import yaml
from msgspec import json, structs

from etcs.entries import ModeEntry, RadioEntry
from etcs.terms import Mode
from hil.errors import InputError
from hil.record.entries import StateEntry
from hil.record.expectations.judge import Judge
from hil.scenario.loading import load_scenario
from hil.scenario.model import Expectation
from tests.support.runs import cli, run, scenario

LINE = {"speeds": [{"from_m": 0, "kmh": 60}]}
EVENTS = [
    {"at_s": 40, "driver": {"hold_kmh": 70}},
    {"at_s": 100, "rbc": {"emergency_stop": "unconditional"}},
]
MET = """
- sequence: [{mode: SB}, {mode: SR}, {mode: FS, condition: 31}, {mode: TR}, {mode: PT}]
- sequence: [{event: rbc}, {message: 16, within_s: 1}, {brake: emergency, within_s: 1}]
- sequence: [{mode: TR}, {standstill: true, within_m: 400}, {dmi: {acknowledgement: tr}}]
- sequence: [{dmi: {status: overspeed}}, {dmi: {status: warning}}, {brake: service}, {brake: none}]
- sequence: [{mode: FS}, {mode: FS, always: true}, {mode: TR}]
- sequence: [{mode: FS}, {brake: emergency, never: true}, {message: 16}]
- sequence: [{mode: TR}, {mode: FS, never: true}]
- sequence: [{message: 16}, {message: 16, never: true, within_s: 0.01}]
- {sequence: [{brake: any}, {mode: PT}], after_s: 100.5}
- {always: true, speed_kmh: {max: 70}}
- {always: true, position_error_m: {max: 2}}
- {always: true, level: 2, during: {mode: FS}}
- {always: true, dmi: {permitted_kmh: 60, monitoring: CSM}, from_m: 700, by_s: 99}
- {always: true, message: 136, fields: {NID_ENGINE: 1}}
- {never: true, brake: any, during: {mode: FS, speed_kmh: {max: 55}}}
- {never: true, message: any, direction: track_to_train, fields: {NID_PACKET: 65}}
- {message: 3, direction: track_to_train, fields: {nid_packet: 27, V_STATIC: 12}}
- {message: 136, fields: {M_MODE: 7, V_TRAIN: {min: 1}}}
- {balise: {group: 1, index: 1}, fields: {NID_BG: 1, N_PIG: 1}, from_m: 350, to_m: 360}
- {dmi: {window: driver_id, permitted_kmh: none}, by_s: 2}
- {dmi: {text: emergency stop, acknowledgement: any}}
- {brake: emergency, reason: TRIP}
- {speed_kmh: 65}
"""
AT = r"\d+\.\d s, \d+ m"
FAILED = {
    "sequence: [{mode: FS}, {mode: SR}]": rf"SR \(step 2 of 2\), following mode FS at {AT}: "
    rf"instead: .*TR by condition 20 at 100\.\d s.* The run ended in PT",
    "sequence: [{mode: TR}, {mode: PT, within_s: 2}]": rf"the window, at {AT} \(after \d+\.",
    "sequence: [{mode: TR}, {standstill: true, within_m: 20}]": r"\(after \d+ m\)",
    "sequence: [{message: 16}, {mode: TR}, {message: 16}]": "step 3 of 3.*only message",
    "sequence: [{mode: FS}, {brake: any, never: true}, {mode: TR}]": "step 2 .* it happened at",
    "sequence: [{event: rbc}, {mode: TR, never: true, within_s: 5}, {mode: TR}]": "step 2",
    "{always: true, speed_kmh: {max: 50}}": rf"instead: speed 50\.\d+ km/h at {AT}",
    "{always: true, mode: FS, after_s: 50}": r"instead: TR by condition 20 at 100\.\d s",
    "{always: true, mode: FS, from_m: 7000}": "the window was never reached",
    "{always: true, message: 150, fields: {NID_ENGINE: 1}}": "nothing to judge",
    "{always: true, message: 136, fields: {M_MODE: 0}}": r"instead: message 136 with M_MODE \d",
    "{speed_kmh: {min: 90}}": rf"speed from 0 \(at 0.0 s, 300 m\) to 6\d\.\d+ km/h \(at {AT}\)",
    "{position_error_m: {min: 50}}": "instead: position error from",
    "{dmi: {permitted_kmh: 80}, during: {mode: FS}}": "permitted speed .*60 km/h",
    "{dmi: {window: adhesion}}": "instead: .*window train_data at 1",
    "{dmi: {status: warning, permitted_kmh: 40}}": "status warning at .* permitted speed from",
    "{never: true, dmi: {status: intervention}}": rf"it happened at {AT}",
    "{message: 3, fields: {NID_PACKET: 27, V_STATIC: 20}}": "with NID_PACKET 27, V_STATIC 12",
    "{message: 3, fields: {NID_PACKET: 15, V_STATIC: 12}}": "with NID_PACKET 15, no V_STATIC",
    "{balise: {group: 3}}": "only balise 0 of group 1",
    "{brake: emergency, reason: overspeed}": "service brake for .* emergency brake for trip",
}


@pytest.fixture(scope="module")
def findings():
    expect = [*yaml.safe_load(MET), *map(yaml.safe_load, FAILED)]
    found = run(140, LINE, events=EVENTS, expect=expect).outcome.findings
    count = len(expect) - len(FAILED)
    return found[:count], dict(zip(FAILED, found[count : len(expect)], strict=True))


def test_what_the_mission_does_is_met(findings):
    assert [str(each) for each in findings[0] if not each.passed] == []


@pytest.mark.parametrize("expectation", FAILED)
def test_a_failure_tells_what_happened_instead_and_when(findings, expectation):
    finding = findings[1][expectation]
    assert finding.has_failed
    assert re.search(FAILED[expectation], str(finding)), str(finding)


def written(folder, expect, **keys):
    """The first expectation stands on line 2."""
    rest = yaml.safe_dump(scenario(**keys), default_flow_style=None)
    (path := folder / "s.yaml").write_text(f"expect:\n{expect}\n{rest}")
    return path


def test_a_failure_names_the_line_of_its_step_but_the_record_does_not_hold_the_path(tmp_path):
    path = written(tmp_path, "- sequence:\n  - mode: SB\n  - mode: TR", duration_s=2)
    assert f"FAIL {path}:4: T1: mode TR (step 2 of 2)" in cli("run", path, "--out", tmp_path).stdout
    assert f"{path}:4" in (tmp_path / "report.html").read_text()
    assert "s.yaml" not in (tmp_path / "record.jsonl").read_text()


def test_expectations_reach_the_processes_of_a_live_run_unchanged(tmp_path):
    loaded = load_scenario(written(tmp_path, MET))
    assert json.decode(json.encode(loaded.expect), type=tuple[Expectation, ...]) == loaded.expect


def test_a_sequence_can_go_from_one_train_to_another(tmp_path):
    trains = [{"id": "T1", "start_m": 300}, {"id": "T2", "start_m": 3000}]
    line = {"signals": [{"id": "S", "at_m": 2000}]}
    text = "- sequence: [{mode: SB, train: T2}, {mode: SB, within_s: 2}]"
    loaded = load_scenario(written(tmp_path, text, trains=trains, line=line))
    for delay_s, passed in ((2, True), (2.001, False)):
        judge = Judge(loaded, loaded.expect)
        judge.add(ModeEntry(5.1, "T2", Mode.NP, Mode.SB, 4))
        judge.add(ModeEntry(5.1 + delay_s, "T1", Mode.NP, Mode.SB, 4))
        assert judge.checks[0].finding(is_complete=True).passed is passed


@pytest.mark.parametrize(
    ("expectation", "cause"),
    [
        ("{mode: FS, standstill: true}", "put the others under during"),
        ("{mode: FS, never: true, always: true}", "either always or never"),
        ("{message: 3, always: true}", "always goes with a state"),
        ("{message: 3, direction: train_to_track}", "no message 3 goes train_to_track"),
        ("{message: 3, fields: {V_STATC: 1}}", "did you mean V_STATIC"),
        ("{message: 3, fields: {V_STATIC: 160}}", "does not fit in 7 bits"),
        ("{mode: FS, fields: {V_STATIC: 1}}", "fields goes with message or balise"),
        ("{speed_kmh: {min: 5, max: 4}}", "max must not be less than min"),
        ("{speed_kmh: {}}", "needs min, max or both"),
        ("{dmi: {}}", "dmi needs some of"),
        ("{dmi: {acknowledgement: FS}}", "no acknowledgement FS"),
        ("{balise: {group: 9}}", "no balise group 9"),
        ("{event: outage}", "no action outage"),
        ("{mode: FS, during: {message: 3}}", "during takes states"),
        ("{sequence: [{mode: FS}], never: true}", "never goes in a step"),
        ("{sequence: [{sequence: [{mode: FS}]}]}", "a step cannot be a sequence"),
        ("{sequence: [{mode: FS, train: T9}]}", "no train T9"),
        ("{sequence: []}", "needs one of"),
        ("&a {mode: FS, during: *a}", "inside itself"),
    ],
)
def test_an_expectation_that_cannot_be_meant_is_refused(tmp_path, expectation, cause):
    with pytest.raises(InputError, match=rf"s\.yaml:2: .*{cause}"):
        load_scenario(written(tmp_path, f"- {expectation}"))


def test_memory_does_not_grow_with_the_run(tmp_path):
    text = "- {text: absent}\n- {mode: TR, by_s: 0}\n- {message: 3}\n- {speed_kmh: 999}"
    loaded = load_scenario(written(tmp_path, text))
    judge = Judge(loaded, loaded.expect)
    state = StateEntry(0, "T1", Mode.FS, 2, 0, 0, 0, 0, 0, 0, 0)

    def held_after(times):
        for t in times:
            judge.add(structs.replace(state, t=t, texts=(f"text {t}",), true_kmh=t / 10))
            judge.add(ModeEntry(t, "T1", Mode.FS, Mode.TR if t % 2 else Mode.FS, 20))
            judge.add(RadioEntry(t, "T1", "train_to_track", 136, "88"))
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        early, late = held_after(range(1, 200)), held_after(range(200, 2000))
    finally:
        tracemalloc.stop()
    assert late - early < 10_000
