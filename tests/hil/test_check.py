"""etcs-hil check, and a layout's events and expectations."""

import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml

from hil.cli.init import EXAMPLES
from hil.record import report
from tests.support.interlocking import example, saved, turnout
from tests.support.runs import cli, run_document

STATION = (EXAMPLES / "station.yaml").read_text()
POINTS = "      - {id: P2, toe: EP, normal: 1E, reverse: 2E}\n"


def check(tmp_path, text, *options):
    path = tmp_path / "s.yaml"
    path.write_text(text)
    result = cli("check", path, *options)
    errors = re.findall(rf"^{re.escape(str(path))}:(\d+): (.*)", result.stdout, re.MULTILINE)
    return result.exit_code, [(text.splitlines()[int(n) - 1], cause) for n, cause in errors]


def with_row(row):
    return POINTS, f"{POINTS}    routes: [{{entry: A, {row}}}]\n"


@pytest.mark.parametrize(
    ("right", "wrong", "cause"),
    [
        ("id: WP, from_m: 2800", "id: WP, from_m: 2700", "section WP overlaps West"),
        ("reverse: 2W", "reverse: 2E", "points P1 do not join up"),
        ("reverse: 2W", "reverse: WP", "points P1 do not join up"),
        ("id: 1W, from", "id: West, from", "id West is used twice"),
        ("toe: EP", "toe: XP", "there is no section XP"),
        ("id: 1W,", "crosses: [East], id: 1W,", "cannot cross"),
        ("id: A, at_m: 2800", "id: A, at_m: 2750", "West ends at 2800 m"),
        ("id: E1, at_m: 3700, track: main", "id: E1, at_m: 3700", "signal E1 needs a track"),
        ("id: B, at_m: 4000", "id: B, at_m: 3800", "keeps points P2 from moving"),
        ("id: A, at_m: 2800", "id: A, danger_point_m: 5000, at_m: 2800", "the track ends 4200 m"),
        ("id: 22, at_m: 3600", "id: 22, at_m: 3900", "lies on no section of loop"),
        ("id: 22, at_m: 3600", "id: 22, at_m: 3202", "balise group 22 overlaps group 21"),
        ("id: 22,", "id: 12,", "id 12 is used twice"),
        ("kmh: 60, track: loop", "kmh: 60, track: lop", "there is no track or section lop"),
        ("start_m: 400", "start_m: 3500", "Up needs a track"),
        ("start_m: 400", "start_m: 2950", "no signal stands between Up and points P1"),
        ("start_m: 6700", "start_m: 1700", "no signal separates Down from Up"),
        ("[E1, East]", "[E1, E2]", "no routes lead from section 1 to E2"),
        ("id: E1-East", "id: E1-West", "there is no route E1-West"),
        (*with_row("exit: B"), "there is no route from A to B; there are: E1, E2"),
        (*with_row("exit: E1, id: A-E2"), "two routes are named A-E2"),
        (*with_row("exit: E1, points: {P1: reverse}"), "needs points P1 normal"),
        (*with_row("exit: E1, clear: [WP, 1W, '1', 2W]"), "needs section 1E clear"),
        (*with_row("exit: E1, conflicts: [A-E2]"), "conflicts with B-W1"),
    ],
)
def test_an_error_is_named_at_its_line(tmp_path, right, wrong, cause):
    status, errors = check(tmp_path, STATION.replace(right, wrong, 1))
    (line,) = {line for line, text in errors if cause in text}
    assert status == 1
    assert wrong.strip().splitlines()[-1] in line


def test_all_the_errors_of_a_plain_line_come_at_once(tmp_path):
    line = """level: 1
length_m: 1000
speeds: [{from_m: 10, kmh: 80}]
balise_groups: [{id: 1, at_m: 2000}]
signals: [{id: S, at_m: 500, track: loop}]
levels: [{from_m: 700, level: 0}]
"""
    status, errors = check(tmp_path, line)
    keys = {line.split(":")[0] for line, _ in errors}
    assert (status, keys) == (1, {"speeds", "balise_groups", "signals", "levels"})


def test_what_cannot_be_read_is_bad_input(tmp_path):
    assert check(tmp_path, STATION.replace("toe:", "tow:"))[0] == 2


def test_the_printed_table_can_be_pasted_back(tmp_path):
    table = cli("check", EXAMPLES / "junction.yaml", "--control-table").stdout
    result = cli(
        "check",
        saved(tmp_path, example("junction", *yaml.safe_load(table)["routes"])),
        "--control-table",
    )
    assert (result.exit_code, result.stdout) == (0, table)


def test_the_plan_shows_every_name_as_text_and_never_replaces_the_input(tmp_path):
    line = turnout()
    line["signals"][0]["id"] = "<A&\x01>"
    path, plan = saved(tmp_path, line), tmp_path / "plan.svg"
    assert cli("check", path, "--svg", plan).exit_code == 0
    assert {"W", "T", "N", "R", "P", "<A&\ufffd>"} <= set(
        ElementTree.parse(plan).getroot().itertext()
    )
    assert cli("check", path, "--svg", path).exit_code == 2
    assert yaml.safe_load(path.read_text()) == line


def test_the_example_in_the_manual_has_no_error(tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "layout.md").read_text("utf-8")
    assert check(tmp_path, manual.split("```")[1].removeprefix("yaml")) == (0, [])


def test_events_reach_the_interlocking_and_expectations_judge_it():
    expected = [
        {"points": {"id": "P", "state": "moving"}, "after_s": 2, "by_s": 3},
        {"signal": {"id": "A", "aspect": "proceed"}, "after_s": 7, "by_s": 7.5},
        {"route": {"id": "A-N", "state": "refused", "reason": "locked reverse"}},
        {"route": {"id": "A-N", "state": "refused"}, "after_s": 9},
        {"route": {"id": "A-R", "state": "open"}, "by_s": 6},
    ]
    outcome = run_document(
        {
            "format": 1,
            "duration_s": 10,
            "line": turnout(),
            "trains": [{"id": "T", "start_m": 300, "powered": False}],
            "events": [{"at_s": 1, "route": {"set": "A-R"}}, {"at_s": 8, "route": {"set": "A-N"}}],
            "expect": expected,
        }
    ).outcome
    assert [each.passed for each in outcome.findings[:5]] == [True, True, True, False, False]
    assert "refused: points P are locked reverse by route A-R" in report.render(outcome)
