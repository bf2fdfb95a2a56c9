"""The mode monitor, on runs, records and the logs of other EVCs, and coverage."""

import json

import pytest

from etcs.entries import ModeEntry
from etcs.terms import Mode
from hil.cli.init import EXAMPLES
from hil.safety.modes.coverage import coverage
from hil.safety.watch import RunWatch
from hil.scenario.loading import load_scenario
from onboard.kernel.modes import switching
from onboard.kernel.modes.conditions import CONDITIONS
from tests.support.runs import cli, run

# Each has SB, SR, FS, TR and then FS, which skips PT. The number is the line of that fault.
LOGS = {
    "plain": ("time,mode\n0,SB\n1,SR\n2,FS\n3,TR\n4,FS\n5,RV\n", 6),
    "titled": (
        "Mode log\nUnit;7\n\nSpeed;ETCS Mode;Zeit\n0;Stand By;0,0\n0;stand-by;0,5\n"
        "5;STAFF_RESPONSIBLE;1\n9;FullSupervision;2\n;;\n0;Train trip;3\n0;FS (0);4\n",
        11,
    ),
    "numbers": ("t [s]\tM_MODE\n0\t6\n1\t2.0\n2\t0\n2.5\t\n3\t0x07\n4\t0\n", 7),
    "changes": (
        "cond,to,from\n4,SB,NP\n[8],SR,SB\n[8],SR,SB\n31,FS,SR\n16,TR,FS\n# later\n31,FS,TR\n",
        8,
    ),
    "own words": (
        "t|Cond.|EVC mode (text)\n|4: powered|SB\n|8 (acknowledged)|SR\n||FS\n||TR\n||FS\n",
        6,
    ),
    "bare": ("sb\nsr\nfs\ntr\nfs\n", 5),
    "newest first": ("time,mode\n4,FS\n3,TR\n2,FS\n1,SR\n0,SB\n", 2),
    "two trains": ("train,mode\nA,SB\nB,SL\nA,SR\nA,FS\nB,SB\nA,TR\nA,FS\n", 8),
    "quoted": ('"note","mode"\n"a,\nb","SB"\n,SR\n"note","mode"\n,FS\n,TR\n,FS\n', 8),
}


def checked(tmp_path, text, encoding="utf-8"):
    (path := tmp_path / "log.csv").write_text(text, encoding)
    return cli("modes", "check", path, "--json")


def breaches(result):
    return [each for check in json.loads(result.stdout)["checks"] for each in check["breaches"]]


@pytest.fixture(scope="module")
def record():
    return run(30)


@pytest.mark.clause("4.6.2")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", LOGS)
def test_a_planted_transition_is_named_however_the_log_is_saved(tmp_path, name, encoding):
    text, line = LOGS[name]
    result = checked(tmp_path, text, encoding)
    (found,) = breaches(result)
    assert (result.exit_code, found["line"], found["from"], found["to"]) == (1, line, "TR", "FS")
    assert "pass through UN, PT or SN" in found["cause"]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("SB,FS,31", "SB to FS needs condition 10, not 31"),
        ("FS,SB,28+16", "FS to SB gives way to condition 16, for TR"),
        ("NP,SB,4\nFS,OS,15", "it leaves FS for OS, but was in SB"),
        ("SB,IS,1\nNP,SB,4", "it leaves NP for SB, but was in IS"),
        ("FS,TR,16\nNP,SB,4\nSB,SB,0\nSB,SR,", None),
    ],
)
def test_conditions_priorities_and_gaps_are_checked(tmp_path, rows, cause):
    result = checked(tmp_path, f"from,to,condition\n{rows}\n")
    assert [each["cause"] for each in breaches(result)] == [cause] * bool(cause)
    assert result.exit_code == bool(cause)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("time,mode\n0,SB\n1,XX\n", "log.csv:3: 'XX' is not a mode"),
        ("M_MODE\n6\n16\n", "log.csv:3: '16' is not a mode"),
        ("mode\nFS (6)\n", "log.csv:2: 'FS (6)' is not a mode"),
        ("time,speed\n0,1\n", "log.csv:1: this is neither a record nor a mode log"),
        ("time,mode\n", "it holds no modes"),
        ("", "neither a record"),
        ('{"kind":"header","format":2}\n', "log.csv:1: this version reads format 1, not 2"),
        (
            '{"kind":"header","format":1}\n{"kind":"mo\n',
            "log.csv:2: this is not a line of a record",
        ),
    ],
)
def test_a_file_that_cannot_be_judged_never_passes(tmp_path, text, told):
    result = checked(tmp_path, text)
    assert (result.exit_code, told in result.stderr) == (2, True), result.stderr


def test_a_pass_says_when_no_condition_was_checked(tmp_path):
    assert (
        "2 transitions, none illegal; no condition" in checked(tmp_path, "mode\n6\n2\n0\n").stdout
    )


def test_a_record_passes_and_an_edited_one_does_not(tmp_path, record):
    text = record.bytes.decode()
    assert checked(tmp_path, text[:-20]).exit_code == 0
    (found, *_) = breaches(checked(tmp_path, text.replace('"to":"SR"', '"to":"PT"')))
    assert (found["from"], found["to"], found["t"]) == ("SB", "PT", record.of("mode")[1]["t"])
    (found,) = breaches(checked(tmp_path, text.replace('"mode":"SR"', '"mode":"RV"', 1)))
    assert found["cause"] == "it is in RV, which no transition has entered"


def test_states_alone_are_judged_where_an_evc_tells_no_changes(tmp_path, record):
    lines = [line for line in record.bytes.decode().splitlines(True) if '"kind":"mode"' not in line]
    assert checked(tmp_path, "".join(lines)).exit_code == 0
    assert checked(tmp_path, "".join(lines).replace('"mode":"SR"', '"mode":"PT"')).exit_code == 1


def test_the_same_monitor_fails_a_run_whose_kernel_leaves_the_table(monkeypatch):
    monkeypatch.setitem(switching._CHECKS, Mode.SR, [(Mode.PS, 4, CONDITIONS[4])])
    outcome = run(8).outcome
    (failed,) = [each for each in outcome.findings if each.has_failed]
    assert (outcome.verdict, "SR to PS is not in the table" in failed.detail) == ("fail", True)


def test_a_gap_is_inconclusive_only_where_a_link_may_have_lost_a_line():
    watch = RunWatch(load_scenario(EXAMPLES / "mission.yaml"), "T1")
    watch.add(ModeEntry(0.0, "T1", Mode.NP, Mode.SB, 4))
    watch.add(ModeEntry(9.0, "T1", Mode.SR, Mode.FS, 31))
    assert watch.findings(may_lose_lines=True)[0].is_inconclusive
    assert watch.findings(may_lose_lines=False)[0].has_failed


def test_coverage_adds_up_records_and_logs(tmp_path, record):
    (tmp_path / "runs/a").mkdir(parents=True)
    (tmp_path / "runs/a/record.jsonl").write_bytes(record.bytes)
    (log := tmp_path / "log.csv").write_text("mode\nNP\nSB\nSH\nPS\nFS\n")
    found = coverage([tmp_path / "runs/a", log])
    cells = {"NP SB": 2, "SB SR": 1, "SR FS": 1, "SB SH": 1, "SH PS": 1}
    assert {" ".join(cell): count for cell, count in found.cells.items()} == cells
    assert {arc.condition for arc in found.arcs} == {4, 8, 31, 26}
    result = cli("modes", "coverage", tmp_path / "runs", log, "--svg", svg := tmp_path / "c.svg")
    assert "6 of 17 modes, 5 of 129 transitions" in result.stdout
    assert "PS to FS is not in the table" in result.stderr
    assert svg.read_text().count('"cell taken"') == 5
    assert cli("modes", "coverage", log, "--svg", log).exit_code == 2
