"""Projects outside the checkout, whose pytest finds the plugin by its entry point."""

import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

EXAMPLE = Path(__file__).parents[3] / "examples" / "regression"
FAILING = """\
format: 1
duration_s: 5
line: line.yaml
trains: [{id: T1, start_m: 300}]
expect:
  - {mode: SB}
  - {mode: FS, by_s: 4}
"""
FAILING_IN_PYTHON = """\
def test_too_soon(etcs_hil):
    etcs_hil.start("scenarios/overspeed.yaml").until(mode="FS", within_s=1)

def test_never_met(etcs_hil):
    etcs_hil.start("scenarios/overspeed.yaml").expect(mode="TR")
"""
STRANGER = """\
import sys

def test_it(request):
    assert request.config.getoption("rig") == "theirs.yaml"
    ours = {name for name in sys.modules if name.startswith(("hil", "etcs", "msgspec"))}
    assert all(name.startswith("hil.testing") for name in ours - {"hil", "hil.errors"})
"""


def pytest_in(folder, *args):
    command = [sys.executable, "-m", "pytest", "-p", "no:hypothesispytest", *args]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


@pytest.fixture
def project(tmp_path):
    return Path(shutil.copytree(EXAMPLE, tmp_path / "project"))


def test_the_example_passes_and_failures_added_to_it_read_clearly(project):
    (project / "scenarios" / "late.yaml").write_text(FAILING)
    (project / "scenarios" / "broken.yaml").write_text(FAILING.replace("300}]", "300]"))
    (project / "timetable.yaml").write_text("format: gtfs\nline: S1\ntrains: [1, 2]\n")
    (project / "test_more.py").write_text(FAILING_IN_PYTHON)
    done = pytest_in(project, "--junit-xml=junit.xml")
    assert "4 failed, 4 passed in" in done.stdout, done.stdout
    cases = ElementTree.parse(project / "junit.xml").iter("testcase")
    told = {case.get("name"): case.findtext("failure") for case in cases}
    assert re.fullmatch(
        r"scenarios.late.yaml:7: T1: expected mode FS by 4 s\n"
        r"  instead: SB by condition 4 at 0.0 s, 300 m; SR by condition 8 at .*\n"
        r"Record: .*record.jsonl\nReport: .*report.html",
        told["late"],
    )
    assert "broken.yaml:4: not valid YAML" in told["broken"]
    assert "T1: expected mode FS within 1 s" in told["test_too_soon"]
    assert "hil/testing" not in told["test_too_soon"]
    assert "test_more.py:5: T1: expected mode TR" in told["test_never_met"]
    kept = re.findall(r"^(?:Record|Report): (.*)", done.stdout, re.MULTILINE)
    assert [Path(path).is_file() for path in set(kept)] == [True] * 6
    assert len(list((project / "runs").iterdir())) == 3


def test_a_project_that_does_not_use_it_keeps_its_options_and_loads_nothing(tmp_path):
    (tmp_path / "conftest.py").write_text("def pytest_addoption(parser): parser.addoption('--rig')")
    (tmp_path / "theirs.yaml").write_text("services: {{ template }}\n\t")
    (tmp_path / "test_it.py").write_text(STRANGER)
    done = pytest_in(tmp_path, "--rig", "theirs.yaml")
    assert " 1 passed in" in done.stdout, done.stdout + done.stderr


@pytest.mark.live
def test_the_same_test_runs_on_a_rig(project):
    done = pytest_in(project, "--rig", "rigs/loopback.yaml", "-k", "standby")
    assert " 1 passed" in done.stdout, done.stdout + done.stderr
