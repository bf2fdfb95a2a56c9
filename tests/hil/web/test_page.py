"""The bench page in Chromium, served by the real command."""

import contextlib
import os
import re
import shutil
import signal
import subprocess

import pytest
import yaml
from playwright.sync_api import expect, sync_playwright

from tests.support.live import COMMAND
from tests.support.runs import Record, run_document, scenario

pytestmark = pytest.mark.live
PATIENCE_MS = 40_000


@pytest.fixture(scope="module")
def browser():
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium") or pytest.skip("no Chromium")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@contextlib.contextmanager
def opened(browser, *args):
    """The command and its page, which must show no error and ask no other server."""
    arguments = [COMMAND, *args, "--listen", "0"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as command:
        page, errors = browser.new_page(viewport={"width": 1280, "height": 720}), []
        try:
            url = command.stdout.readline().removeprefix("Bench page: ").strip()
            page.set_default_timeout(PATIENCE_MS)
            page.on("console", lambda note: note.type == "error" and errors.append(note.text))
            page.on("pageerror", errors.append)
            page.on("request", lambda each: each.url.startswith(url) or errors.append(each.url))
            page.goto(url)
            yield command, page
            assert not errors
        finally:
            page.close()
            command.kill()


def click(place, *names, **how):
    for name in names:
        place.get_by_role("button", name=name, exact=True).click(**how)


def until_dmi(page, **shown):
    """It looks at every frame, so as not to miss a short warning."""
    selector = ".etcs-dmi" + "".join(f'[data-{key}="{value}"]' for key, value in shown.items())
    page.wait_for_function("selector => document.querySelector(selector)", arg=selector)


def test_a_mission_by_clicking_alone_from_its_start_to_a_trip(browser, tmp_path):
    slow = {"national_values": {"V_NVSTFF": 5}}
    document = scenario(3600, slow, {"start_m": 400, "acceleration_mps2": 0.5})
    (tmp_path / "s.yaml").write_text(yaml.safe_dump(document))
    arguments = ["run", tmp_path / "s.yaml", "--manual", "--speed", "4", "--out", tmp_path]
    with opened(browser, *arguments) as (command, page):
        dmi = page.locator(".etcs-dmi")
        for window, *buttons in (
            ("driver_id", "7", "Enter"),
            ("level", "Level 2", "Enter"),
            ("rbc_contact", "Use short number"),
            ("main", "Train data"),
            ("train_data", "Yes"),
            ("train_data_validation", "Yes", "Enter"),
            ("train_running_number", "4", "Enter"),
            ("main", "Start"),
        ):
            until_dmi(page, window=window)
            click(dmi, *buttons)
        click(dmi, "Acknowledge", delay=2200)
        until_dmi(page, mode="SR")

        click(page, "Full traction")
        for status in ("overspeed", "warning", "intervention"):  # each release begins it anew
            until_dmi(page, status=status)
        click(page, "Emergency stop", "Full brake")
        until_dmi(page, mode="TR")

        page.reload()
        until_dmi(page, mode="TR")
        expect(page.locator("#rows")).to_contain_text("Unconditional Emergency Stop")
        click(dmi, "Acknowledge")
        until_dmi(page, mode="PT")

        click(page, "End run")
        expect(page.locator("#banner")).to_contain_text("saved there as replay.yaml")
        assert command.wait(60) == 130
        expect(dmi).to_have_attribute("data-lost", "true")
        expect(page.locator("#link-rows tr").first).to_contain_text("EVC● unknown")

    done = Record(tmp_path / "record.jsonl")
    again = run_document(yaml.safe_load((tmp_path / "replay.yaml").read_text()))
    assert done.modes == ["SB", "SR", "TR", "PT"]
    assert (again.of("mode"), again.of("brake")) == (done.of("mode"), done.of("brake"))


def test_a_record_plays_with_a_slider_and_its_text_stays_text(browser, tmp_path):
    text = "<img src=x>&amp;"
    line = {
        "signals": [{"id": text, "at_m": 900}],
        "texts": [{"from_m": 360, "to_m": 2000, "text": text}],
    }
    events = [{"at_s": 1, "signal": {"id": text, "aspect": "stop"}}]
    record = run_document(scenario(30, line, {"id": text}, name=text, events=events))
    (tmp_path / "record.jsonl").write_bytes(record.bytes)
    with opened(browser, "view", tmp_path) as (command, page):
        expect(page.locator("h1")).to_contain_text(text)
        click(page, "Pause")
        page.get_by_role("slider").fill("29")
        until_dmi(page, mode="FS")
        expect(page.locator(".etcs-dmi")).to_contain_text(text)
        page.get_by_text("Movement Authority").first.click()
        expect(page.get_by_role("dialog")).to_contain_text(re.compile(r"L_ENDSECTION\d+550 m"))
        click(page.get_by_role("dialog"), "Close")
        click(page, "Events")
        expect(page.locator("#rows")).to_contain_text(text)
        assert page.locator("img").count() == 0
        page.get_by_text("SB → SR").click()
        until_dmi(page, mode="SR")
        page.goto(page.locator("#cab").evaluate("link => link.href"))
        until_dmi(page, mode="SR")
        page.goto("about:blank")
        command.send_signal(signal.SIGINT)
        assert command.wait(60) == 0
