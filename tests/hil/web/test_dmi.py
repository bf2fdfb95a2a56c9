"""The browser DMI. Sizes, colours and clause numbers are from ERA_ERTMS_015560 v3.6.0."""

import math
import os
import re
import shutil

import msgspec
import pytest
import yaml
from msgspec.structs import replace
from playwright.sync_api import sync_playwright

from etcs.component import Component
from etcs.dmi import Display, DriverInput, Supervision
from hil.runtime import wiring
from hil.runtime.virtual import Scheduler
from hil.scenario.loading import load_scenario
from tests.hil.web.dmi_page import DmiPage
from tests.onboard.test_texts import text
from tests.support.modes import ModeBench, in_mode
from tests.support.runs import scenario

WHITE, GREY, YELLOW, ORANGE, RED = "#ffffff", "#c3c3c3", "#dfdf00", "#ea9100", "#bf0002"
DARK_GREY = "#555555"


@pytest.fixture(scope="module")
def shared_page():
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium") or pytest.skip("no Chromium")
    with sync_playwright() as playwright:
        yield DmiPage(playwright.chromium.launch(executable_path=chromium))


@pytest.fixture
def dmi(shared_page):
    shared_page.mount()
    shared_page.complaints.clear()
    yield shared_page
    assert shared_page.complaints == []


def exchange(dmi, bench):
    for each in dmi.take_inputs():
        bench.give(msgspec.convert(each, DriverInput))
    dmi.show(bench.display)


def tap(dmi, bench, *names):
    for name in names:
        exchange(dmi, bench)
        dmi.page.touchscreen.tap(*dmi.centre_of(name))
    exchange(dmi, bench)


def numbers(attribute):
    return [float(each) for each in re.findall(r"-?[\d.]+", attribute)]


def approach(tmp_path):
    """Each cycle's display and max safe front end, from 120 km/h down to 60 at 2500 m."""
    line = {
        "speeds": [{"from_m": 0, "kmh": 120}, {"from_m": 2500, "kmh": 60}],
        "national_values": {"Q_NVINHSMICPERM": 1},
    }
    brakes = {"emergency_mps2": [[0, 1]], "service_mps2": [[0, 1]], "kdry": [[0, 1]]}
    brakes |= {"kwet": [[0, 1]], "emergency_build_up_s": 3, "service_build_up_s": 2}
    path = tmp_path / "approach.yaml"
    path.write_text(yaml.safe_dump(scenario(150, line, {"gamma": brakes})))
    displays, seen, onlooker = [], [], Component()
    onlooker.handlers = {Display: lambda now, display: displays.append(display)}

    def record(entry):
        if getattr(entry, "max_safe_m", None):
            seen.append((displays[-1], entry.max_safe_m))

    parts = [wiring.Part(onlooker, "T1"), *wiring.build(load_scenario(path))]
    Scheduler(parts, ["T1"], record).run_until(150_000_000)
    return seen


@pytest.mark.clause("3.15.10", "3.13.10.4")
def test_gauge_target_distance_and_planning_agree_on_the_way_to_a_speed_reduction(dmi, tmp_path):
    # SUBSET-026 3.13.9.3, on level track at 1 m/s²: the EBD passes 2500 m at 60 + 7.5 km/h. The
    # permitted speed is ahead of it by 3 s and 2 s for the two brakes, and 4 s for the driver.
    target, lead_s = 60 / 3.6, 9
    foot_m = 2500 + (67.5 / 3.6) ** 2 / 2
    target_m = foot_m - target**2 / 2 - target * lead_s

    seen = approach(tmp_path)
    braking = [
        (display, front_m)
        for (before, _), (display, front_m) in zip(seen, seen[5:], strict=False)
        if display.speed_mps < before.speed_mps and display.supervision.target_mps
    ]
    assert len(braking) > 100
    for display, front_m in braking[:: len(braking) // 6]:
        dmi.show(display)
        ahead_m = foot_m - front_m - display.speed_mps * lead_s
        permitted_kmh = min(max(math.sqrt(2 * ahead_m) * 3.6, 60), 120)
        [[hook]] = map(numbers, dmi.attributes("hook", "transform"))
        assert (hook + 144) / 288 * 180 == pytest.approx(permitted_kmh, abs=0.2)
        x, y = numbers(dmi.attributes("below-target", "d")[0])[7:9]  # where its outer arc ends
        assert (math.degrees(math.atan2(x, -y)) + 144) / 288 * 180 == pytest.approx(60, abs=0.1)

        to_target_m = max(target_m - front_m, 0)
        assert int(*dmi.texts("target-distance")) == pytest.approx(to_target_m, abs=5.5)
        bar_top = float(*dmi.attributes("target-bar", "y"))  # table 12
        on_bar = (
            186 - 0.34 * to_target_m if to_target_m < 100 else 458 - 153 * math.log10(to_target_m)
        )
        assert bar_top == pytest.approx(on_bar, abs=1)

        to_change_m = 2500 - front_m  # table 17
        on_scale = 251 - 229 * math.log(to_change_m / 100, 40)
        on_scale = on_scale if to_change_m > 100 else 284 - 0.33 * to_change_m
        index = dmi.texts("speed-changes").index("60")
        change = numbers(dmi.attributes("speed-changes", "transform")[index])[1]
        assert change == pytest.approx(on_scale, abs=1)
        assert float(dmi.attributes("speed-profile", "y")[0]) == pytest.approx(change)
        assert dmi.attributes("speed-profile", "width")[:2] == ["93", "46.5"]  # 8.3.7.7 b


@pytest.mark.parametrize(
    ("mode", "monitoring", "status", "kmh", "pointer", "hook", "over"),
    [
        ("FS", "CSM", "normal", 90, GREY, [DARK_GREY], []),
        ("FS", "CSM", "overspeed", 102, ORANGE, [DARK_GREY], [ORANGE]),
        ("FS", "CSM", "intervention", 108, RED, [DARK_GREY], [RED]),
        ("FS", "CSM", "intervention", 90, GREY, [DARK_GREY], [RED]),
        ("FS", "TSM", "indication", 90, YELLOW, [YELLOW], []),
        ("FS", "TSM", "indication", 30, GREY, [YELLOW], []),
        ("FS", "TSM", "warning", 105, ORANGE, [YELLOW], [ORANGE]),
        ("FS", "RSM", "indication", 20, YELLOW, [YELLOW], []),
        ("FS", "RSM", "intervention", 35, RED, [YELLOW], []),
        ("LS", "TSM", "indication", 90, GREY, [], []),
        ("SR", "TSM", "indication", 90, YELLOW, [], []),
        ("RV", "CSM", "normal", 20, GREY, [WHITE], []),
    ],
)
def test_the_colours_of_tables_8_to_10(dmi, mode, monitoring, status, kmh, pointer, hook, over):
    limits = Supervision(monitoring, status, *(each / 3.6 for each in (100, 104, 106, 108)))
    if monitoring != "CSM":
        target = {"target_mps": 40 / 3.6} if monitoring == "TSM" else {"release_mps": 30 / 3.6}
        limits = replace(limits, **{"target_mps": 0} | target)
    dmi.show(Display(mode, speed_mps=kmh / 3.6, supervision=limits))
    assert "".join(dmi.texts("speed")) == str(kmh)
    shown = [dmi.attributes(part, "fill") for part in ("pointer", "hook", "over")]
    assert shown == [[pointer] * 2, hook, over]


@pytest.mark.clause("4.7.2")
def test_on_sight_hides_its_limits_until_the_dial_is_touched(dmi):
    bench = in_mode("OS")
    dmi.show(bench.display)
    assert (dmi.attributes("hook", "fill"), dmi.texts("planning")) == ([], [])
    tap(dmi, bench, "Speed and distance information", "Scale up")
    assert dmi.attributes("hook", "fill") == [WHITE]
    assert dmi.texts("distance-scale") == ["0", "250", "500", "1000", "2000"]


def test_a_start_of_mission_by_touch(dmi):
    bench = ModeBench().power_up()
    tap(dmi, bench, "7", "2", "2", "2", "Enter", "Level 1", "Enter", "Train data")
    tap(dmi, bench, "More", "FG 2", "Enter", "5", "0", "0", "0", "Enter")
    assert "++++" in dmi.texts("echoes")
    assert all(dmi.button(name).is_disabled() for name in ("Yes", "Enter", "Next"))
    tap(dmi, bench, "Delete", "Enter", "Yes", "No", "Enter")
    assert dmi.texts("echoes")[:4] == ["Train category", "FG 2", "Length (m)", "500"]
    tap(dmi, bench, "Yes", "Enter", "4", "2", "Enter", "Start")
    dmi.hold("Acknowledge", 1900)  # 8.2.3.1.4
    assert dmi.take_inputs() == []
    dmi.hold("Acknowledge", 2000)
    tap(dmi, bench, "Data view")
    assert {"Mode SR", "In level 1"} <= set(dmi.symbols())
    assert {"7b", "42", "FG 2", "500"} <= set(dmi.texts("items"))


def test_the_keyboard_does_as_much(dmi):
    bench = ModeBench().power_up()
    dmi.show(bench.display)
    dmi.page.locator("svg").focus()
    for key in "a b Backspace 1 Enter ArrowDown Enter 3 y Enter 9 Enter Escape d".split():
        dmi.page.keyboard.press(key)
        exchange(dmi, bench)
    assert bench.level == "1"
    assert {"driver_id": "a1", "number": "9"}.items() <= bench.display.window.fields.items()


def test_a_finger_that_slides_off_presses_nothing_and_delete_repeats(dmi):
    bench = in_mode("SR")
    dmi.show(bench.display)
    mouse = dmi.page.mouse
    mouse.move(*dmi.centre_of("Main"))
    mouse.down()
    mouse.move(300, 300)
    mouse.up()
    assert dmi.take_inputs() == []
    tap(dmi, bench, "Main", "Train running number")
    dmi.page.keyboard.type("123456")
    dmi.hold("Delete", 1900)  # at once, at 1.5 s and at 1.8 s
    dmi.hold("Enter")
    assert dmi.take_inputs() == [{"button": "enter", "fields": {"number": "123"}}]


def test_texts_stay_text_and_one_to_acknowledge_stands_alone(dmi):
    bench = in_mode("FS")
    bench.run(250)
    for each in text("<img src=x>"), text("Important", Q_TEXTCLASS=1), text("Later"):
        bench.rbc(24, each)
    bench.rbc(24, text("Confirm", Q_TEXTCONFIRM=1))
    dmi.show(bench.display)
    assert dmi.texts("messages") == ["00:00", "Confirm"]
    tap(dmi, bench, "Acknowledge")
    assert dmi.texts("messages")[1::2] == ["Important", "Later", "<img src=x>"]
    assert dmi.page.locator("img, image").count() == 0


def test_a_mirror_sends_nothing_and_a_lost_evc_leaves_nothing_on_show(dmi):
    dmi.mount(readOnly=True)
    dmi.show(in_mode("TR").display)
    dmi.hold("Acknowledge")
    assert dmi.take_inputs() == []
    assert {"Mode TR", "Brake intervention"} <= set(dmi.symbols())
    dmi.show(None)
    assert dmi.read("text", "e.textContent") == ["No connection to the EVC"]


def test_sounds_follow_the_kernel_and_the_status(dmi):
    dmi.mount(muted=False)
    dmi.page.mouse.click(400, 350)
    dmi.page.evaluate("""() => {
        window.heard = [];
        AudioBufferSourceNode.prototype.start = function () { heard.push(this.loop ? "loop" : "once"); };
        AudioBufferSourceNode.prototype.stop = () => heard.push("stop");
    }""")  # noqa: E501
    steps = [(5, "indication"), (6, "indication"), (6, "overspeed"), (6, "warning"), (6, "warning")]
    for count, status in steps:
        dmi.show(
            Display("FS", supervision=Supervision("TSM", status, 1, 2, 3, 4), info_sounds=count)
        )
    dmi.show(None)
    assert dmi.page.evaluate("heard") == ["once", "once", "loop", "stop"]
