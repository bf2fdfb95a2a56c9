import csv
import json

import pytest
from click.testing import CliRunner

from hil.cli import main
from hil.errors import InputError
from hil.safety.scola.failures import derive
from hil.safety.scola.reading import load_model, read_model
from tests.support.scola import DOORS, actions, model_of, text_of


def found(model, *causes, **options):
    """The row of these causes: its failures, its effects and its results."""
    for row in derive(model, order=len(causes), **options):
        if any([f"{c.step.name}: {c}" for c in each] == list(causes) for each in row.causes):
            failures = {step.name: mode for step, mode in row.failures}
            return failures, {step.name: each for step, each in row.effects.items()}, row.results
    return None


@pytest.mark.parametrize("has_marks", [True, False])
def test_the_door_case_gives_the_papers_scenarios_a_and_b(has_marks):
    lines = DOORS.read_text("utf-8").splitlines()
    model = read_model("\n".join(each for each in lines if has_marks or "Data " not in each), "m")
    assert found(model, "a11: interface driver2hmi fails once", scenario="s02") == (
        {"a11": "not_transmitted"},
        {"a12": "outdated"},
        ["wrong_information"],
    )
    assert found(model, "a11: driver fails for good", scenario="s02") == (
        {"a11": "not_transmitted", "a13": "not_transmitted"},
        {"a12": "outdated", "a14": "blocked"},
        ["stop", "wrong_information"],
    )


def test_each_kind_has_its_modes_once_alone(tmp_path):
    body = f"Transfer t from dmi to evc Test q {{ {actions('a')} }} Scenario s Script t -> q -> s"
    (path := tmp_path / "m.scola").write_text(text_of(body))
    result = CliRunner().invoke(main, ["scola", "failures", str(path), "--json"])
    rows = [each["failures"] for each in json.loads(result.stdout)["scenarios"]]
    assert {(row[0]["action"], row[0]["mode"]) for row in rows if len(row) == 1} == {
        ("t", "not_transmitted"),
        ("t", "corrupted"),
        ("q", "wrong_decision"),
        ("a", "fails"),
        ("a", "wrong_output"),
    }
    assert "not refined, so they have no failures: s" in result.stderr


def test_a_failed_component_takes_later_and_parallel_steps_of_its_own_and_of_its_whole():
    body = f"{actions('before a beside other later')} {actions('whole', 'train')} "
    body += f"{actions('apart', 'dmi')} Script before -> ((beside || a) + other) -> later -> whole"
    failures, _, _ = found(model_of(f"{body} -> apart"), "a: evc fails for good")
    assert failures == dict.fromkeys(["a", "beside", "later", "whole"], "fails")


def test_two_instances_of_a_component_fail_apart():
    text = text_of("Action a by evc Action b by spare").replace("EVC evc", "EVC evc, spare")
    assert found(read_model(text, "m"), "a: evc fails for good")[0] == {"a": "fails"}


def test_a_failed_interface_takes_only_its_own_direction():
    model = model_of(
        "Transfer t from dmi to evc {up = A} Transfer back from evc to dmi {down = B} "
        "Transfer u from dmi to evc {up = C} Action a by driver"
    )
    assert found(model, "t: interface up goes wrong for good") == (
        {"t": "corrupted", "u": "corrupted"},
        {"back": "wrong"},
        ["wrong_information"],
    )


def test_a_datum_that_comes_again_mends_the_flaw():
    model = model_of(
        "Transfer t from dmi to evc {up = A} Transfer u from dmi to evc {up = A} Action a by evc"
    )
    assert found(model, "t: interface up fails once")[1:] == ({}, ["omission"])


def test_combinations_leave_out_what_cannot_happen_together():
    model = model_of(f"{actions('a b c')} Script (a + b) -> c")
    once = "evc goes wrong once"
    assert found(model, f"a: {once}", f"c: {once}")[0] == dict.fromkeys("ac", "wrong_output")
    assert found(model, f"a: {once}", f"b: {once}") is None
    assert found(model, "a: evc fails for good", f"c: {once}") is None


def test_pairs_come_unasked_unless_there_are_too_many(tmp_path):
    def failures(names, *options):
        body = " ".join(f"Test {name} by evc" for name in names)
        (path := tmp_path / "m.scola").write_text(text_of(body))
        result = CliRunner().invoke(main, ["scola", "failures", str(path), "--json", *options])
        rows = json.loads(result.stdout)["scenarios"]
        return {"".join(cause["action"] for cause in row["causes"][0]) for row in rows}, result

    assert failures("abc")[0] == {"a", "b", "c", "ab", "ac", "bc"}
    assert failures("abc", "--order", "1")[0] == {"a", "b", "c"}
    causes, result = failures(many := [f"t{number}" for number in range(101)])
    assert causes == set(many) and "give --order 2" in result.stderr


def test_the_safety_filter_keeps_what_reaches_a_relevant_step():
    body = "Action a by evc Scenario s satisfies R { Action b by evc } Action c by driver"
    model = model_of(body, "Requirement R safety")
    kept = derive(model, safety_only=True)
    assert {row.failures[0][0].name for row in kept} == {"a", "b"}
    assert [row.id for row in kept] == [row.id for row in derive(model) if row.is_safety]
    with pytest.raises(InputError, match="--safety needs"):
        derive(model_of(body, "Requirement R"), safety_only=True)


def test_data_narrow_the_modes():
    assert load_model(DOORS).steps["a11"].modes == ["not_transmitted"]


def test_the_page_says_which_step_of_a_pair_fails_how(tmp_path):
    (path := tmp_path / "m.scola").write_text(text_of("Action a by evc Test q by dmi"))
    CliRunner().invoke(main, ["scola", "failures", str(path), "--out", str(tmp_path)])
    single, pairs = (tmp_path / "fmea.html").read_text("utf-8").split("2 independent failures")
    assert "<b>q</b> wrong decision" in pairs and "<i>or</i> evc fails for good" in single


def test_the_table_keeps_text_as_text_and_earlier_results(tmp_path):
    (path := tmp_path / "m.scola").write_text(text_of('Action a = "=1+<script>" by evc'))
    for _ in range(2):
        CliRunner().invoke(main, ["scola", "failures", str(path), "--out", str(tmp_path)])
    rows = csv.DictReader((tmp_path / "fmea.csv").read_text("utf-8").splitlines())
    assert [(row["mode"], row["description"]) for row in rows] == [
        ("fails", "'=1+<script>"),
        ("wrong_output", "'=1+<script>"),
    ]
    page = (tmp_path / "fmea.html").read_text("utf-8")
    assert "=1+&lt;script&gt;" in page and "<script" not in page
    assert (tmp_path / "earlier-1" / "fmea.csv").exists()
