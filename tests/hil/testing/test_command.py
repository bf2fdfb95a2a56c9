import os
import shutil
import signal
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml

import hil
from hil.testing.discovery import find, is_surely_a_scenario
from tests.support.live import COMMAND
from tests.support.runs import LINE, cli, scenario

NAME = '<b>&"\x01\x1b[31m]]>Ü'


def write(path, document):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(document if isinstance(document, str) else yaml.safe_dump(document))


@pytest.fixture(autouse=True)
def in_a_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_each_file_gets_its_own_verdict_in_the_summary_and_the_xml():
    for name, document in {
        "bad": "trains: [",
        f"deep/{NAME}": scenario(1, expect=[{"text": "<&]]>"}]),
        "line": LINE,
        "needs-a-rig": scenario(1, events=[{"at_s": 0, "link": {"drop": 1}}]),
        "passes": scenario(5, expect=[{"mode": "SR"}]),
        "rig": {"format": 1, "bus": "embedded"},
    }.items():
        write(Path("suite", f"{name}.yaml"), document)
    result = cli("test", "suite", "--junit", "out/junit.xml", "--workers", 1)
    assert result.exit_code == 2
    assert "1 passed, 1 skipped, 1 failed, 1 error in" in result.stdout
    assert "2 of 129 transitions" in result.stdout  # NP to SB to SR
    assert "\x1b" not in result.stdout
    (suite,) = ElementTree.parse("out/junit.xml").getroot()
    counts = [suite.get(key) for key in ("tests", "failures", "errors", "skipped")]
    assert counts == ["4", "1", "1", "1"]
    assert {case.get("name"): case[0].tag for case in suite.iter("testcase")} == {
        "bad": "error",
        "needs-a-rig": "skipped",
        "passes": "system-out",
        r'<b>&"\x01\x1b[31m]]>Ü': "failure",
    }
    assert "Ü.yaml:3: T1: expected text '<&]]>'" in suite.find("*/failure").get("message")
    assert [path.parent.name for path in Path("runs").glob("*/report.html")] == ["b-31m-ü-1"]


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (["suite"], "suite: there is no scenario"),
        (["suite/line.yaml"], "this is not a scenario"),
        (["absent"], "no such file or folder"),
        (["suite", "--rig", "suite/line.yaml"], "line.yaml:1: unknown key"),
        (["suite", "--junit", "suite/line.yaml"], "names the XML file"),
        (["suite", "--junit", "suite"], "cannot be written"),
    ],
)
def test_nothing_to_run_is_an_error(args, cause):
    write(Path("suite/line.yaml"), LINE)
    result = cli("test", *args)
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr


def test_scenarios_are_told_from_the_other_kinds_of_file_however_they_are_saved():
    examples = Path(shutil.copytree(Path(hil.__file__).with_name("examples"), "examples"))
    text = (examples / "mission.yaml").read_text().replace("duration_s", "Duration_S")
    (examples / "saved.YML").write_text(text, encoding="utf-16", newline="\r\n")
    scenarios, others = find([examples, examples / "demo.yaml"])
    assert set(scenarios) >= set(examples.glob("*.[yY]*"))
    assert len(scenarios) == len(set(scenarios))
    assert set(others) >= {*examples.glob("studies/*.yaml"), examples / "rules/no-shunting.yaml"}
    assert list(filter(is_surely_a_scenario, scenarios + others)) == scenarios


def test_ctrl_c_ends_the_workers_and_leaves_the_xml(tmp_path):
    write(Path("suite/endless.yaml"), scenario(1_000_000))
    write(Path("suite/short.yaml"), scenario(1))
    (scratch := tmp_path / "scratch").mkdir()
    with subprocess.Popen(
        [COMMAND, "test", "suite", "--workers", "2", "--junit", "junit.xml"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        env=os.environ | {"TMPDIR": str(scratch)},
    ) as process:
        first = process.stdout.readline()
        os.killpg(process.pid, signal.SIGINT)
        rest, errors = process.communicate()  # it returns once no worker holds the pipes
    assert (process.returncode, first[:2], errors) == (130, "ok", "2 to run, 2 at a time\n")
    assert "1 passed, interrupted with 1 to go" in rest
    assert ElementTree.parse("junit.xml").find("*/*/skipped").get("message") == "interrupted"
    assert not list(scratch.iterdir())
