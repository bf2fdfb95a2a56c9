"""Nothing that a command wrote is lost to another."""

import re
from concurrent.futures import ThreadPoolExecutor

import click
import pytest

from hil.record.guard import hold, write_file
from hil.record.sheets import write_csv
from tests.support.runs import cli
from tests.support.samples import ROOT

STUDY = "study balises --mean 5 --std 1 --virtual-per-run 9 --workers 1".split()


@pytest.mark.parametrize(
    "command", [["run", ROOT / "hil/examples/mission.yaml"], STUDY], ids=["run", "study"]
)
def test_a_folder_in_use_is_left_alone(tmp_path, command):
    (tmp_path / "record.jsonl").write_text("being written")
    with click.Context(click.Command("other")):
        hold(tmp_path)
        result = cli(*command, "--out", tmp_path)
    assert result.exit_code == 2
    assert "another command is writing its results here" in result.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["being written"]


def test_a_drawing_keeps_a_different_one_that_is_in_its_way(tmp_path):
    (plan := tmp_path / "plan.svg").write_text("mine")
    for _ in range(2):
        assert cli("check", ROOT / "hil/examples/level-1.yaml", "--svg", plan).exit_code == 0
    assert "<svg" in plan.read_text("utf-8")
    assert [path.read_text() for path in tmp_path.glob("plan.svg.*")] == ["mine"]


def test_files_written_at_the_same_moment_are_all_kept(tmp_path):
    texts = [f"drawing {number}" for number in range(16)]
    with ThreadPoolExecutor(len(texts)) as pool:
        list(pool.map(lambda text: write_file(tmp_path / "plan.svg", text), texts))
    assert sorted(path.read_text() for path in tmp_path.iterdir()) == sorted(texts)


def test_no_cell_is_a_formula_whichever_delimiter_a_spreadsheet_takes(tmp_path):
    texts = ["=1+1", " @SUM(A1)", "-2+3", "a;=1+1", "a\n+A1", "-2.5"]
    write_csv(tmp_path / "t.csv", [{"=name": text} for text in texts])
    cells = re.split(r"[,;\r\n]+", (tmp_path / "t.csv").read_text().replace('"', ""))
    assert [cell for cell in cells if re.match(r"\s*[=+@-]", cell)] == ["-2.5"]
