import json
import os
import re
import shutil

import pytest
import yaml
from playwright.sync_api import sync_playwright

from tests.support.runs import cli, run, scenario


def finding(expectation, **keys):
    return run(60, expect=[expectation], **keys).outcome.findings[0]


@pytest.mark.parametrize(
    ("expectation", "told"),
    [
        ({"mode": "FS", "by_s": 5}, r"only outside the window, at 17\.\d s, 35\d m"),
        (
            {"mode": "TR"},
            r"instead: .*FS by condition 31 at 17\.\d s, 35\d m. The run ended in FS at 60",
        ),
        ({"mode": "FS", "condition": 10}, "FS by condition 31"),
        ({"brake": "any"}, "instead: no brake command"),
        ({"mode": "SR", "never": True}, r"it happened at 3\.\d s, 300 m \(condition 8\)"),
        ({"standstill": True, "from_m": 400}, r"only outside the window, at 0\.0 s, 300 m"),
        ({"message": 16}, "instead"),
    ],
)
def test_a_failed_expectation_says_what_happened_instead(expectation, told):
    result = finding(expectation)
    assert result.passed is False
    assert re.search(told, result.detail), result.detail


def test_a_sensor_out_of_tolerance_fails_a_run_unless_the_scenario_tests_the_reaction():
    keys = {"events": [{"at_m": 400, "odometry": {"scale": 1.08}}]}
    unexpected = run(90, **keys).outcome
    assert (unexpected.verdict, unexpected.findings[0].passed) == ("fail", False)
    assert run(90, expect=[{"brake": "service"}], **keys).outcome.verdict == "pass"


def test_brakes_weaker_than_the_national_values_assume_fail_the_svl_monitor():
    line = {
        "signals": [{"id": "S", "at_m": 3000, "aspect": "stop", "release_kmh": "none"}],
        "national_values": {"M_NVKVINT": 2.5, "M_NVKRINT": 1.5, "Q_NVSBTSMPERM": False},
    }
    outcome = run(200, line, events=[{"at_m": 400, "driver": {"hold_kmh": 118}}]).outcome
    assert [each.passed for each in outcome.findings] == [True, False, True]


def test_a_run_writes_three_files_exits_by_its_verdict_and_keeps_earlier_results(tmp_path):
    path, out = tmp_path / "s.yaml", tmp_path / "out"
    for expected, status, verdict in (("SR", 0, "pass"), ("TR", 1, "fail")):
        path.write_text(yaml.safe_dump(scenario(10, expect=[{"mode": expected}])))
        result = cli("run", path, "--out", out, "--seed", 7)
        summary = json.loads((out / "summary.json").read_text())
        assert (result.exit_code, summary["verdict"], summary["seed"]) == (status, verdict, 7)
        assert result.stdout.endswith(f"{verdict.upper()}: s\nReport: {out / 'report.html'}\n")
    assert json.loads((out / "earlier-1" / "summary.json").read_text())["verdict"] == "pass"


def test_init_copies_an_example_but_never_over_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "overspeed" in cli("init", "--list").stdout
    assert cli("init").stdout == "mission.yaml\n"
    (tmp_path / "mission.yaml").write_text("mine")
    assert (cli("init").exit_code, (tmp_path / "mission.yaml").read_text()) == (2, "mine")


def test_the_report_works_offline_and_shows_users_text_as_text(tmp_path):
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium") or pytest.skip("no Chromium")
    text = "<img src=x>$\\b$"
    document = scenario(40, {"signals": [{"id": text, "at_m": 400}]}, {"id": text}, name=text)
    (tmp_path / "s.yaml").write_text(yaml.safe_dump(document))
    cli("run", tmp_path / "s.yaml", "--out", tmp_path)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page, requested = browser.new_page(), []
        page.on("request", lambda request: requested.append(request.url))
        page.goto((tmp_path / "report.html").as_uri())
        assert page.locator("h1").inner_text() == f"PASS {text}"
        assert (len(requested), page.locator("img").count(), page.locator("svg").count()) == (
            1,
            0,
            2,
        )
        authority = page.locator("details", has_text="3 Movement Authority")
        authority.click()
        assert "7650 m" in authority.locator("tr", has_text="L_ENDSECTION").inner_text()
