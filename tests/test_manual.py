"""Every link in the manual leads somewhere, and every command that it shows is run.

Each page's commands run in order, in a folder of their own. One that is only named in a sentence
is run with --help. One that needs the wall clock, a device or a browser is parsed here, and
`ELSEWHERE` names the test that runs its like on a stand-in.
"""

import asyncio
import re
import shlex
import shutil
import socket
import tomllib
from configparser import ConfigParser
from pathlib import Path

import click
import pytest
import yaml

from hil.cli import main
from hil.cli.init import EXAMPLES
from tests.support.manual import PAGES, ROOT, anchors, block, commands, links
from tests.support.runs import cli

NEEDS_A_RIG = re.compile(r"^(demo|view|node|probe)\b|--(rig|realtime|web|manual|scheduler)\b")
ELSEWHERE = {
    "test_live.py::test_the_demo_has_the_same_modes_on_either_broker_and_two_runs_can_share_one": [
        "demo"
    ],
    "test_live.py::test_orders_triggers_and_messages_by_hand_cross_the_broker": [
        "run SCENARIO --realtime"
    ],
    "test_devices.py::test_the_demo_passes_with_odometry_and_dmi_as_separate_processes": [
        "demo --rig rig.yaml",
        "run SCENARIO --rig rig.yaml",
    ],
    "test_devices.py::test_the_on_board_runs_on_another_host_and_agrees_on_the_time": [
        "node kernel btm --link tcp://192.0.2.1:5000 --scenario mission.yaml"
    ],
    "test_firmware_example.py::test_it_completes_a_mission": ["run mission.yaml --rig rig.yaml"],
    "test_probe.py::test_traffic_and_a_summary_are_shown": [
        "probe --rig FILE",
        "probe --rig examples/devices/j1939.yaml",
    ],
    "test_probe.py::test_the_cause_is_hinted_at": [
        'probe "serial:///dev/ttyUSB0?baud=115200" --profile nmea',
        'probe "serial:///dev/ttyUSB0?baud=115200" --profile text --set columns=time_ms,pulses',
    ],
    "acceptance/test_command.py::test_a_stand_in_passes_over_a_link": [
        "accept dmi --rig rig.yaml",
        "accept dmi --rig rig.yaml --only modes,3,7-12",
    ],
    "odometer/test_live_trial.py::"
    "test_8_percent_fails_with_the_place_and_the_figure_and_2_percent_passes": [
        "node odometry --link URL --over-read 8"
    ],
    # The real DMI is another project's program: both ends of its profile stand in for it.
    "profiles/test_cesarblg.py::"
    "test_every_press_of_the_tour_passes_both_ends_unless_the_dmi_has_no_message_for_it": [
        "run SCENARIO --rig examples/devices/cesarblg.yaml",
        "accept dmi --rig examples/devices/cesarblg.yaml",
        "node dmi --profile cesarblg",
    ],
    "profiles/test_euroradio.py::test_outside_on_boards_call_the_rbc_over_tcp": [
        "run trackside.yaml --rig their-onboard.yaml"
    ],
    "profiles/test_euroradio.py::test_the_on_board_calls_an_rbc_over_tcp_with_the_users_key": [
        "run train.yaml --rig their-rbc.yaml",
        'node rbc --rig their-rbc.yaml --link "tcp://127.0.0.1:7911?listen" --scenario train.yaml',
    ],
    "profiles/test_subset094.py::test_the_laboratory_plays_a_train_interface": [
        "node odometry tiu --link tcp://127.0.0.1:5000 --profile subset094"
    ],
    # It needs no rig, but it is long and cannot be shortened.
    "safety/test_procedures.py::test_the_command_passes_the_kernel_and_shows_a_planted_fault": [
        "verify procedures [OS|LS|SH|RV]...",
        "verify procedures OS --plant late-brake",
    ],
    "studies/test_runner.py::test_a_dask_cluster_that_loses_a_worker": [
        "study radio study.yaml --scheduler tcp://10.0.0.1:8786"
    ],
    "testing/test_plugin.py::test_the_same_test_runs_on_a_rig": [
        "test scenarios --junit junit.xml --rig=rigs/lab.yaml"
    ],
    "web/test_page.py::test_a_mission_by_clicking_alone_from_its_start_to_a_trip": [
        "run mission.yaml --manual",
        "run mission.yaml --web --speed 5",
        "run mission.yaml --web --rig rig.yaml",
        "run runs/demo-1/replay.yaml",
    ],
    "web/test_page.py::test_a_record_plays_with_a_slider_and_its_text_stays_text": [
        "view runs/demo-1"
    ],
    "web/test_server.py::test_on_another_address_it_needs_its_token": ["demo --listen 0.0.0.0"],
}
# Placeholders are filled in, and what is long is made short.
RUN_AS = {
    "accept dmi": "accept dmi --only 1",
    "check FILE": "check station.yaml",
    "check FILE --control-table": "check junction.yaml --control-table",
    "decode --json": "decode track-to-train 10028000001920080026 --json",
    "encode KIND": "encode balise",
    "headway [SCENARIO] [--json]": "headway short-line.yaml --json",
    "init NAME": "init overspeed",
    "modes check FILE --national-profile PROFILE": (
        "modes check legal.csv --national-profile no-shunting.yaml"
    ),
    'probe "capture:FILE?speed=1000" --profile text': (
        'probe "capture:speed-log.csv?speed=1000" --profile text --seconds 0.5'
    ),
    "schema KIND": "schema rig",
    "scola run emergency-stop/emergency-stop.yaml": (
        "scola run emergency-stop/emergency-stop.yaml --only F1"
    ),
    "study radio radio-study.yaml": "study radio short-study.yaml --runs 1 --workers 1",
    "test scenarios --junit junit.xml": "test scenarios --junit junit.xml --workers 1",
    "verify routes FILE": "verify routes faulty.yaml",
    "verify rules FILE": "verify rules profile.yaml",
}
FAILING = {
    "modes check evc.csv",
    "run counterexample.yaml",
    "verify routes FILE",
}
LOG = "time,mode\n10:00:00,NP\n10:00:01,SB\n10:00:30,SR\n10:01:00,FS\n10:02:00,TR\n"
SHORT_LINE = """
format: 1
duration_s: 60
line:
  level: 3
  length_m: 900
  speeds: [{from_m: 0, kmh: 40}]
  balise_patterns: [{from_m: 55, every_m: 50}]
  signals: [{id: A, at_m: 75}, {id: B, at_m: 175}, {id: C, at_m: 275}, {id: D, at_m: 375}]
  level_3: {block_m: 50}
trains: [{id: T1, start_m: 150, length_m: 20}, {id: T2, start_m: 50, length_m: 20}]
"""
SHOWN = {page: found for page, text in PAGES.items() if (found := list(commands(text)))}
RUN_ELSEWHERE = {each for shown in ELSEWHERE.values() for each in shown}


def command_named(words):
    """The command, and the words that follow its name."""
    command = main
    while words and words[0] in getattr(command, "commands", ()):
        command, *words = command.commands[words[0]], *words[1:]
    return command, words


@pytest.fixture
def readers_folder(tmp_path, monkeypatch):
    """With the files that the pages take the reader to have."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples/regression/scenarios", "scenarios")
    shutil.copy(ROOT / "examples/devices/speed-log.csv", tmp_path)
    shutil.copy(EXAMPLES / "rules/no-shunting.yaml", "profile.yaml")
    Path("legal.csv").write_text(LOG)
    Path("evc.csv").write_text(LOG + "10:02:11,FS\n")
    station = yaml.safe_load((EXAMPLES / "station.yaml").read_bytes())
    station["line"]["layout"] |= yaml.safe_load(block("docs/proofs.md", "    routes:"))
    Path("faulty.yaml").write_text(yaml.safe_dump(station))
    study = (EXAMPLES / "studies/radio-study.yaml").read_text("utf-8")
    Path("short-study.yaml").write_text(study.replace("duration_s: 300", "duration_s: 20"))
    Path("short-line.yaml").write_text(SHORT_LINE)


@pytest.mark.parametrize("page", SHOWN)
def test_the_commands_run_and_print_what_is_shown(page, readers_folder):
    for shown, is_in_prose, stdin, output in SHOWN[page]:
        command, rest = command_named(shlex.split(shown))
        if is_in_prose and not rest:
            assert cli(*shown.split(), "--help").exit_code == 0
        elif shown in RUN_ELSEWHERE:
            command.make_context(command.name, [word for word in rest if word[0] != "["])
        else:
            assert shown in RUN_AS or not NEEDS_A_RIG.search(shown), "name its test in ELSEWHERE"
            result = cli(*shlex.split(RUN_AS.get(shown, shown)), stdin=stdin or "")
            assert result.exit_code == int(shown in FAILING), f"{shown}\n{result.output}"
            assert set(output) <= set(result.stdout.splitlines()), result.stdout


def test_the_tables_above_name_only_commands_that_are_shown_and_tests_that_exist():
    shown = {each.arguments for found in SHOWN.values() for each in found}
    assert {*RUN_ELSEWHERE, *RUN_AS, *FAILING} <= shown
    for file, name in (each.split("::") for each in ELSEWHERE):
        assert f"def {name}(" in (ROOT / "tests/hil" / file).read_text("utf-8")


def test_the_list_of_commands_is_whole_and_has_only_options_that_exist():
    listed = set()
    cells = re.findall(r"^\| (`[a-z]+ .*?`) \|", PAGES["docs/commands.md"], re.MULTILINE)
    for synopsis in re.findall(r"`(.*?)`", " ".join(cells)):
        first, second, *_ = synopsis.split()
        for choice in second.split("\\|"):
            command, _ = command_named([first, choice])
            listed.add(command)
            options = {flag for each in command.params for flag in each.opts}
            assert set(re.findall(r"--[a-z-]+", synopsis)) <= options, synopsis
    for each in main.commands.values():
        assert set(each.commands.values() if isinstance(each, click.Group) else [each]) <= listed


def test_every_link_leads_to_a_file_and_a_heading():
    broken = []
    for page, text in PAGES.items():
        for link in links(text):
            name, _, anchor = link.partition("#")
            target = (ROOT / page).parent / name if name else ROOT / page
            if not target.exists() or (anchor and anchor not in anchors(target.read_text("utf-8"))):
                broken.append(f"{page}: {link}")
    assert not broken


def test_the_readme_leads_to_every_page():
    linked = {link.partition("#")[0] for link in links(PAGES["README.md"])}
    assert {page for page in PAGES if page.startswith("docs/")} <= linked


@pytest.mark.live
async def test_the_link_and_the_profile_of_the_recipe_work_as_a_plug_in(tmp_path, monkeypatch):
    (tmp_path / "acme.py").write_text(block("docs/architecture.md", "# acme.py"))
    groups = tomllib.loads(block("docs/architecture.md", "[project"))["project"]["entry-points"]
    (installed := tmp_path / "acme-1.dist-info").mkdir()
    (installed / "METADATA").write_text("Name: acme\nVersion: 1\n")
    with (installed / "entry_points.txt").open("w") as file:
        (points := ConfigParser()).read_dict(groups)
        points.write(file)
    monkeypatch.syspath_prepend(tmp_path)
    with socket.socket(type=socket.SOCK_DGRAM) as spare:
        spare.bind(("127.0.0.1", 0))
        address = spare.getsockname()
    options = "--profile", "acme", "--seconds", "1", "--json"
    probe = asyncio.create_task(
        asyncio.to_thread(cli, "probe", f"udp://127.0.0.1:{address[1]}", *options)
    )
    with socket.socket(type=socket.SOCK_DGRAM) as device:
        while not (await asyncio.wait([probe], timeout=0.02))[0]:
            device.sendto((1250).to_bytes(2), address)
    assert '"speed_mps":12.5' in probe.result().stdout.replace(" ", "")
