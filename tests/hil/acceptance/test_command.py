import asyncio
import json
import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from etcs.component import Tick
from etcs.dmi import DriverInput
from etcs.units import NEVER, SECOND
from hil.acceptance import recording, terminal, tour
from hil.acceptance.examiner import Cause, Examiner
from hil.acceptance.sitting import LiveSitting
from hil.devices.device import Device
from hil.errors import RigError
from hil.links.link import Chunk
from hil.runtime.clockwork import first_of
from hil.runtime.link_end import LinkEnd
from onboard.dmi import Dmi
from tests.support.live import write_rig
from tests.support.runs import cli
from tests.support.tour import recorded, step, steps

MARKUP = '</script><img src=x onerror="alert(1)">'


@pytest.fixture(autouse=True)
def one_recording(monkeypatch):
    monkeypatch.setattr(recording, "record", recorded)
    planned = steps()
    monkeypatch.setattr(tour, "plan", lambda _: planned)


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def test_the_emulated_dmi_passes_the_whole_tour(tmp_path):
    result = cli("accept", "dmi", "--out", tmp_path)
    assert result.exit_code == 0
    assert f"PASS: {len(steps())} passed" in result.stdout
    assert [each["verdict"] for each in summary(tmp_path)["steps"]] == ["pass"] * len(steps())


class Garbling(Dmi):
    def emit(self, signal):
        is_entry = isinstance(signal, DriverInput) and signal.fields
        super().emit(DriverInput(signal.button, {"driver_id": MARKUP}) if is_entry else signal)


def test_the_report_draws_each_step_from_a_file_and_keeps_text_as_text(tmp_path, monkeypatch):
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium") or pytest.skip("no Chromium")
    monkeypatch.setattr(terminal, "Dmi", Garbling)
    result = cli("accept", "dmi", "--only", "1,supervision", "--out", tmp_path)
    assert result.exit_code == 1 and "--only 1\n" in result.stderr
    with sync_playwright() as playwright:
        page, troubles = playwright.chromium.launch(executable_path=chromium).new_page(), []
        page.on("console", lambda message: troubles.append(message.text))
        page.on("pageerror", troubles.append)
        page.on("request", lambda each: each.url.startswith("data:") or troubles.append(each.url))
        page.goto(address := (tmp_path / "report.html").as_uri())
        drawn = page.locator("figure > svg").evaluate_all("all => all.map((e) => ({...e.dataset}))")
        assert drawn[0]["window"] == "driver_id"
        assert [(each["monitoring"], each["status"]) for each in drawn[1:]] == [
            (each.display.supervision.monitoring, each.display.supervision.status)
            for each in tour.select(steps(), ["supervision"])
        ]
        assert MARKUP in page.locator("#step-1").inner_text()
        assert (troubles, page.locator("img").count()) == ([address], 0)
        page.check("#failed-only")
        assert page.locator(".step:visible").count() == 1


def test_the_steps_are_listed():
    (line,) = cli("accept", "dmi", "--list", "--only", "1").stdout.splitlines()
    assert line.split()[:4] == ["1", "windows", "Driver", "ID"]


def test_bad_input_is_named(tmp_path):
    rig = write_rig(tmp_path, {"roles": ["tiu"], "link": "loopback://a"})
    for options, cause in [
        (["--rig", rig], "no device has the role dmi"),
        (["--only", "all"], "--only: 'all' is no step"),
        (["--by-hand"], "needs --rig"),
        (["--reply-s", "nan"], "must be a number"),
        (["--out", rig], "cannot be written"),
    ]:
        result = cli("accept", "dmi", *options)
        assert result.exit_code == 2 and cause in result.stderr


@pytest.mark.live
def test_a_device_that_never_comes_is_a_failure_of_the_rig(tmp_path):
    rig = write_rig(tmp_path, {"roles": ["dmi"], "link": "capture:none.log"}, wait_s=0.2)
    (tmp_path / "none.log").write_text("")
    assert cli("accept", "dmi", "--rig", rig, "--out", tmp_path).exit_code == 3
    assert {each["verdict"] for each in summary(tmp_path)["steps"]} == {"not run"}


@pytest.mark.live
def test_a_stand_in_passes_over_a_link(tmp_path):
    rig = write_rig(tmp_path, {"roles": ["dmi"], "link": "loopback://accepted"})
    result = cli("accept", "dmi", "--rig", rig, "--only", "1", "--reply-s", 20, "--out", tmp_path)
    told = summary(tmp_path)
    assert (result.exit_code, told["by_hand"]) == (0, False)
    assert told["steps"][0]["reply"] == {"button": "enter", "fields": {"driver_id": "4711"}}
    assert told["link"]["frames"] > 1 and told["link"]["allowed_silence_s"] == 0.8


@pytest.mark.live
async def test_bad_frames_and_missing_heartbeats_are_named(unused_tcp_port):
    link = f"tcp://127.0.0.1:{unused_tcp_port}"
    sitting = LiveSitting(Device("dmi", ("dmi",), f"{link}?listen", "native"), wait_s=3)
    parts = Device("dmi", ("dmi",), link, "native").open_parts(is_device_end=True)
    device = LinkEnd(*parts, lambda signal: None, lambda: None)
    examiner = Examiner([step("Main window: Start")], None, reply_limit=600 * SECOND)

    async def break_down():
        while examiner.current is None:  # noqa: ASYNC110
            await asyncio.sleep(0.02)
        device.link.send(Chunk(b"\x00garbage\x00"))
        device.profile.handlers[Tick] = lambda now, _: setattr(device.profile, "due", NEVER)
        await asyncio.Event().wait()

    with pytest.raises(RigError, match="dmi was not there after 3 s: nothing valid came"):
        await first_of(sitting.run(examiner, lambda: None), device.run(), break_down())
    assert {each.cause for each in examiner.results[0].faults} == {
        Cause.BAD_FRAMES,
        Cause.LINK_LOST,
    }
