"""etcs-hil verify routes."""

import json

import pytest
import yaml

from benchmarks.route_proofs import single_line
from hil.cli.init import EXAMPLES
from hil.safety.routes.proof import Proof
from tests.support.interlocking import as_line, example, saved, turnout
from tests.support.runs import cli, run_document
from trackside.interlocking.logic import Kind
from trackside.interlocking.rules import RouteLogic


def verify(path, *options):
    result = cli("verify", "routes", path, "--json", *options)
    return result.exit_code, json.loads(result.stdout)


@pytest.mark.parametrize(
    ("name", "method"), [("station", "search"), ("station", "induction"), ("junction", "induction")]
)
def test_the_bundled_layouts_are_proved(name, method):
    status, result = verify(EXAMPLES / f"{name}.yaml", "--method", method)
    assert (status, set(result["properties"].values())) == (0, {"proved"})


def test_a_layout_of_100_routes_is_proved(tmp_path):
    status, result = verify(saved(tmp_path, single_line(13)))
    assert (status, result["routes"], result["search"]) == (0, 100, None)


def test_a_search_that_is_cut_short_proves_nothing():
    status, result = verify(EXAMPLES / "station.yaml", "--method", "search", "--max-states", 100)
    assert (status, set(result["properties"].values())) == (1, {"not proved"})
    assert "cut short" in result["account"][0]


@pytest.mark.parametrize("method", ["search", "induction"])
@pytest.mark.parametrize(
    ("name", "row", "broken", "fault"),
    [
        ("station", "{entry: A, exit: E1, conflicts: [A-E2, W1-West]}", "conflict", "B-W1"),
        ("station", "{entry: E2, exit: East, conflicts: [B-W1, B-W2]}", "conflict", "section East"),
        ("station", "{entry: A, exit: E1, clear: [WP, 1W, 1E, 2W]}", "signal", "1 is occupied"),
        ("station", "{entry: A, exit: E2, points: {P1: normal}}", "signal", "not detected reverse"),
        ("junction", "{entry: S3, exit: UB2, flank: {}}", "points", "P2 move"),
    ],
)
def test_a_planted_fault_gives_a_scenario_that_shows_it(tmp_path, method, name, row, broken, fault):
    path, written = saved(tmp_path, example(name, yaml.safe_load(row))), tmp_path / "shown.yaml"
    status, result = verify(path, "--method", method, "--counterexample", written)
    assert (status, result["properties"][broken]) == (1, "violated")
    assert fault in result["counterexample"]["fault"]
    record = run_document(yaml.safe_load(written.read_text()))
    assert record.outcome.verdict == "fail"
    assert record.of("interlocking_fault", id=broken, text=result["counterexample"]["fault"])


@pytest.mark.parametrize("method", ["search", "induction"])
@pytest.mark.parametrize("forgotten", [Kind.OCCUPIED, Kind.LOCKED])
def test_a_fault_in_the_rules_themselves_is_found(monkeypatch, method, forgotten):
    move = RouteLogic._move

    def careless(*args):
        guard, effect = move(*args)
        return {each: value for each, value in guard.items() if each.kind is not forgotten}, effect

    monkeypatch.setattr(RouteLogic, "_move", careless)
    proof = Proof(as_line(turnout()))
    proof.attempt(method, 10_000)
    assert proof.counterexample[0].hazard.text.startswith("points P move while")


def test_an_induction_that_fails_proves_nothing(monkeypatch):
    monkeypatch.setattr("hil.safety.routes.induction.lemmas", lambda _: ())
    proof = Proof(as_line(turnout()))
    proof.attempt("induction", 1)
    assert (proof.holds, proof.counterexample) == (False, None)
    assert "no run was found" in proof.account[-1]


def test_a_plain_line_has_nothing_to_prove():
    result = cli("verify", "routes", EXAMPLES / "mission.yaml")
    assert (result.exit_code, "no layout" in result.stderr) == (2, True)
