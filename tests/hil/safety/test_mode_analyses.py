"""The automaton, its graph, its conflicts and its exports. Expected values are the papers'."""

import csv
import json
import re
from xml.etree import ElementTree

import pytest
import snakes.pnml
from snakes.nets import StateGraph

from etcs.terms import Level, Mode
from hil.safety.modes.conflicts import Verdict, pairs
from hil.safety.modes.facts import on_board
from hil.safety.modes.predicates import Search, can_hold_in, driver_actions
from hil.safety.modes.table import Arc, Table, kernel_table
from onboard.kernel.modes.conditions import CONDITIONS
from tests.support import reference
from tests.support.runs import cli

EXTRACT = ("--only", "NP,SB,OS,RV")
EXTRACT_ARCS = {
    tuple(each.split("-")) for each in "NP-SB SB-NP SB-OS OS-NP OS-SB OS-RV RV-NP RV-SB".split()
}


def modes(*args):
    return json.loads(cli("modes", *args, "--json").stdout)


def tracked(*args):
    return [" ".join(step["modes"]) for step in modes("track", *args)["steps"]]


def standard_cells():
    with reference.path("mode_transitions.csv").open() as file:
        return {(row["from"], row["to"]) for row in csv.DictReader(file)}


@pytest.mark.parametrize("options", [(), EXTRACT, (*EXTRACT, "--matrices")])
def test_the_papers_conditions_track_to_its_modes(options):
    assert modes("track", 15, 59, 28, 29, *options)["steps"] == [
        {"condition": number, "modes": [mode]}
        for number, mode in ((15, "OS"), (59, "RV"), (28, "SB"), (29, "NP"))
    ]


def test_a_condition_that_does_not_apply_changes_nothing_unless_the_matrices_accept_it():
    assert modes("track", 28, "--from", "NP")["steps"] == [
        {"condition": 28, "modes": ["NP"], "ignored": True}
    ]
    assert tracked(28, "--from", "NP", "--matrices") == ["SB"]


@pytest.mark.clause("4.6.1")
def test_priority_decides_between_conditions_that_coincide():
    assert tracked("28+29+37", "--from", "full supervision") == ["NP"]
    assert tracked("20+44", "--from", "UN") == ["SR"]
    assert tracked("20+28", "--from", "UN") == ["TR"]
    assert tracked("37+40", 31, "--from", "FS") == ["SR OS", "FS"]
    assert tracked("20+28") == ["SB TR"]  # NL, PT and RV have no trip


def test_algorithm_1_has_the_papers_matrices_and_names_the_arcs_that_they_add():
    built = modes("automaton", *EXTRACT)
    assert built["ctrans"] == [[1, 1, 0, 0], [1, 1, 1, 0], [1, 1, 1, 1], [1, 1, 0, 1]]
    rows = dict(zip(built["conditions"], built["tmode"], strict=True))
    assert [rows[n].index(1) for n in (29, 28, 4, 15, 59)] == [0, 1, 1, 2, 3]
    added = {tuple(arc.values()) for arc in built["added"] if arc["from"] != arc["to"]}
    assert added == {("NP", "SB", 28), ("OS", "SB", 4), ("RV", "SB", 4)}
    assert "NP to SB (28)" in cli("modes", "automaton", *EXTRACT).stdout


def test_the_extract_has_4_nodes_and_8_arcs_and_one_way_to_rv():
    graph = modes("graph", *EXTRACT)
    assert (len(graph["nodes"]), {(a["from"], a["to"]) for a in graph["arcs"]}) == (4, EXTRACT_ARCS)
    counts = graph["predecessors"]["NP"], graph["successors"]["NP"], graph["successors"]["RV"]
    assert list(map(len, counts)) == [3, 1, 2]
    found = modes("path", "NP", "RV", *EXTRACT)
    (path,) = found["paths"]
    assert [c["condition"] for step in path for c in step["conditions"]] == [4, 15, 59]
    assert found["unavoidable"] == [4, 15, 59]
    assert "needs 4, 15 and 59" in cli("modes", "path", "NP", "RV", *EXTRACT).stdout
    assert cli("modes", "path", "NP", "RV", *EXTRACT, "--without", 15).exit_code == 1


def test_isolation_is_the_only_dead_end_and_failure_another_without_power_off():
    graph = modes("graph")
    assert (graph["dead_ends"], list(map(len, graph["strongly_connected"]))) == (["IS"], [16, 1])
    assert modes("graph", "--from", "SB", "--without", "1,29")["dead_ends"] == ["SF"]
    assert "From NP: 17 nodes, 129 arcs" in cli("modes", "graph").stdout


def test_backward_reachability_counts_the_steps():
    found = modes("back", "PS")
    steps = {each["mode"]: each["steps"] for each in found["from"]}
    assert ([steps[m] for m in ("SH", "SB", "NP", "SF")], found["never_from"]) == (
        [1, 2, 3, 4],
        ["IS"],
    )
    assert modes("back", "RV", "--without", 59)["from"] == []
    assert "cannot be reached from: IS" in cli("modes", "back", "RV").stdout


def test_the_drivers_actions_and_the_levels_come_from_the_predicates():
    assert driver_actions(59)[0] == "stand still"
    assert "backward, then acknowledge RV" in driver_actions(59)[1]
    assert (driver_actions(28), driver_actions(16)) == (["close the desk"], [])
    assert {level for level in Level if can_hold_in(5, level)} == {Level.L0, Level.NTC, Level.L1}
    assert all(Search(predicate).first() is not None for predicate in CONDITIONS.values())


@pytest.mark.clause("4.6.1")
def test_each_witness_holds_on_the_kernel_and_the_standards_own_example_is_exclusive():
    found = list(pairs(kernel_table(), ["SR", "SH", "TR"]))
    verdicts = {(p.first.source, p.first.condition, p.second.condition): p.verdict for p in found}
    assert verdicts["SR", 31, 40] is verdicts["TR", 62, 7] is Verdict.EXCLUSIVE
    assert verdicts["SR", 5, 40] is verdicts["SH", 27, 46] is Verdict.TOGETHER
    for pair in (each for each in found if each.witness):
        ob, row = on_board(pair.witness), kernel_table().leaving(pair.first.source)
        holding = [arc for arc in row if CONDITIONS[arc.condition](ob)]
        assert {pair.first, pair.second} <= set(holding)
        assert min(arc.priority for arc in holding) == pair.first.priority
    assert (
        "desks closed, shunting not maintained" in cli("modes", "conflicts", "--from", "SH").stdout
    )


def verdict_of(*arcs):
    table = Table(Arc("FS", target, number, priority) for target, number, priority in arcs)
    return next(pairs(table, ["FS"])).verdict


def test_what_was_only_sampled_or_is_unknown_is_not_called_exclusive(monkeypatch):
    monkeypatch.setitem(CONDITIONS, 901, lambda ob: ob.speed == 17)
    assert verdict_of(("TR", 901, 1), ("SB", 28, 1)) is Verdict.NOT_FOUND
    assert verdict_of(("TR", 902, 1), ("SB", 28, 1)) is Verdict.NOT_FOUND
    assert verdict_of(("SB", 28, 1), ("PS", 27, 2), ("NL", 30, 2)) is Verdict.OUTRANKED


def test_a_users_table_is_read_as_saved_and_may_have_further_modes(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text(cli("modes", "table", "--csv").stdout)
    assert cli("modes", "table", "--csv", "--table", path).stdout == path.read_text()
    text = "Our table\n\nPriority;To;From;Conditions\n-p2-;Stand By;np;[4]\np7;AD;SB;80, 81\n"
    path.write_text(text, "utf-16")
    assert tracked(4, 81, "--table", path) == ["SB", "AD"]


@pytest.mark.parametrize(
    ("row", "told"),
    [
        ("NP,Standing,4,2", ":3: 'Standing' is not a mode"),
        ("NP,SB,four,2", ":3: 'four' is not the number of a condition"),
        ("NP,SB,4,0", ":3: '0' is not a priority"),
        ("NP,SB,,2", ":3: this row has no 'conditions'"),
        ("NP,SB,1,2", ":3: condition 1 already leads from NP to IS"),
        ("SB,SH,5,6,50,7", ":3: this row has more cells than the header"),
    ],
)
def test_a_bad_table_names_the_line(tmp_path, row, told):
    (path := tmp_path / "t.csv").write_text(f"from,to,conditions,priority\nNP,IS,1,1\n{row}\n")
    result = cli("modes", "graph", "--table", path)
    assert (result.exit_code, told in result.stderr) == (2, True), result.stderr


@pytest.mark.parametrize(
    "args", [(9,), ("x",), ("",), (4, "--from", "XX"), (4, "--from", "FS", *EXTRACT)]
)
def test_bad_arguments_are_refused(args):
    assert cli("modes", "track", *args).exit_code == 2


def test_the_drawing_has_a_box_for_each_transition_and_none_overlap(tmp_path):
    cli("modes", "graph", "--svg", svg := tmp_path / "modes.svg")
    root = ElementTree.parse(svg).getroot()
    boxes = [
        [int(r.get(k)) for k in ("x", "y", "width", "height")] for r in root.findall("{*}g/{*}rect")
    ]
    assert len(boxes) == 17 + 129
    for index, (x, y, width, height) in enumerate(boxes):
        for a, b, w, h in boxes[:index]:
            assert x + width < a or a + w < x or y + height < b or b + h < y


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("options", [EXTRACT, ()])
def test_a_petri_net_library_finds_the_same_reachability_graph(tmp_path, options):
    cli("modes", "table", *options, "--pnml", path := tmp_path / "modes.pnml")
    graph = StateGraph(snakes.pnml.loads(path.read_text()))
    graph.build()
    names = {state: "".join(graph[state])[-2:] for state in graph}
    arcs = [(names[s], names[after]) for s in graph for after, *_ in graph.successors(s)]
    assert sorted(arcs) == sorted(EXTRACT_ARCS if options else standard_cells())
    assert len(graph) == (4 if options else len(Mode))


def test_the_b_machine_bars_each_change_that_the_standard_lacks(tmp_path):
    cli("modes", "table", "--b", path := tmp_path / "modes.mch")
    text = path.read_text()
    barred = set(re.findall(r"not\(v_previous = is_(\w\w)\w* & v_mode = is_(\w\w)\)", text))
    assert barred == {(a, b) for a in Mode for b in Mode if a != b} - standard_cells()
    assert text.count("SELECT") == 129
