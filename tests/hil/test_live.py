import asyncio
import signal

import aiomqtt
import pytest
import yaml

from etcs.language import decode
from hil.cli.init import EXAMPLES
from hil.runtime.processes import free_port
from tests.support.live import LiveCommand, mosquitto, until
from tests.support.runs import run_document, scenario

pytestmark = pytest.mark.live


def rig_file(folder, port):
    (folder / "rig.yaml").write_text(f"format: 1\nbus: mqtt://127.0.0.1:{port}\n")
    return folder / "rig.yaml"


def scenario_file(folder, duration_s=60):
    (folder / "s.yaml").write_text(yaml.safe_dump(scenario(duration_s)))
    return folder / "s.yaml"


async def test_the_demo_has_the_same_modes_on_either_broker_and_two_runs_can_share_one(tmp_path):
    virtual = run_document(yaml.safe_load((EXAMPLES / "demo.yaml").read_text()))
    async with (
        mosquitto(tmp_path) as (_, port),
        LiveCommand(tmp_path / "embedded", "demo") as embedded,
    ):
        await embedded.running()
        assert embedded.nodes.keys() >= {
            "broker",
            "kernel",
            "btm",
            "odometry",
            "rtm",
            "rbc",
            "dmi",
            "world",
        }
        rig = rig_file(tmp_path, port)
        async with LiveCommand(tmp_path / "first", "demo", "--rig", rig) as first:
            await first.running()
            async with LiveCommand(tmp_path / "second", "demo", "--rig", rig) as second:
                await second.running()
                for live in (embedded, first, second):
                    assert await live.finish() == 0, live.stdout
                    assert live.record.modes == virtual.modes == ["SB", "SR", "FS"]
                    assert live.stdout.endswith(f"PASS: Demo\nReport: {live.out}/report.html\n")


async def test_orders_triggers_and_messages_by_hand_cross_the_broker(tmp_path):
    events = [
        {"at_s": 0, "driver": {"enter": {"max_kmh": 25}, "drive": False}},
        {"at_s": 0, "balise": {"group": 1, "fields": {"M_MCOUNT": 7}}},
        {"on_mode": "SR", "train_data": {"airtight": True}},
        {"on_message": 129, "occurrence": 2, "rbc": {"fields": {"NID_MESSAGE": 16, "NID_EM": 1}}},
        {"on_message": 16, "tow": {"kmh": 20}},
    ]
    path = tmp_path / "s.yaml"
    document = scenario(7, train={"start_m": 352.5}, events=events)
    path.write_text(yaml.safe_dump(document, sort_keys=False))
    async with LiveCommand(tmp_path, "run", path, "--realtime") as live:
        assert await live.finish() == 0, live.stderr
    assert live.record.modes[:3] == ["SB", "SR", "TR"]
    assert live.record.of("state", mode="SR")[-1]["permitted_kmh"] == 25
    telegram = decode("balise", bytes.fromhex(live.record.of("balise")[0]["hex"]))
    assert ("M_MCOUNT", 7) in telegram.fields


@pytest.mark.parametrize("victim", ["kernel", "broker"])
async def test_a_process_that_dies_stops_the_run_and_is_named(tmp_path, victim):
    async with LiveCommand(tmp_path, "run", scenario_file(tmp_path), "--realtime") as live:
        await live.running()
        live.nodes[victim].kill()
        assert await live.finish() == 3
    assert f"the {victim} process died: killed by signal 9" in live.stderr
    assert (live.record.lines[-1]["ending"], (tmp_path / "report.html").exists()) == (
        "rig_failed",
        True,
    )


async def test_ctrl_c_stops_every_process_and_keeps_the_record(tmp_path):
    async with LiveCommand(tmp_path, "run", scenario_file(tmp_path), "--realtime") as live:
        await live.running(b'"message":41')
        live.process.send_signal(signal.SIGINT)
        assert await live.finish() == 130
    assert live.record.lines[-1]["cause"] == "interrupted by Ctrl-C"
    assert live.record.of("radio", message=41)


async def test_the_nodes_do_not_outlive_a_killed_command(tmp_path):
    async with LiveCommand(tmp_path, "run", scenario_file(tmp_path), "--realtime") as live:
        await live.running()
        live.process.kill()
        await until(lambda: not live.survivors(), 5)
    assert len(live.nodes) == 9


async def test_a_broker_that_is_absent_or_lost_exits_3(tmp_path):
    path, port = scenario_file(tmp_path), free_port()
    async with LiveCommand(
        tmp_path / "absent", "run", path, "--rig", rig_file(tmp_path, port)
    ) as live:
        assert await live.finish() == 3
    assert f"the broker at 127.0.0.1:{port} cannot be reached" in live.stderr
    async with (
        mosquitto(tmp_path) as (broker, port),
        LiveCommand(tmp_path / "lost", "run", path, "--rig", rig_file(tmp_path, port)) as live,
    ):
        await live.running()
        broker.kill()
        assert await live.finish() == 3
    assert f"the broker at 127.0.0.1:{port} was lost" in live.stderr


async def test_bad_frames_are_noted_and_stop_nothing(tmp_path):
    async with (
        mosquitto(tmp_path) as (_, port),
        aiomqtt.Client("127.0.0.1", port) as intruder,
        LiveCommand(
            tmp_path, "run", scenario_file(tmp_path, 6), "--rig", rig_file(tmp_path, port)
        ) as live,
    ):
        await intruder.subscribe("etcs-hil/v1/+/T1/odometry")
        prefix = (await asyncio.wait_for(anext(intruder.messages), 40)).topic.value.rsplit("/", 2)[
            0
        ]
        for topic in ("T1/odometry", "T1/frame_to_rbc", "T1/display", "T9/odometry"):
            for payload in (b"", b"\xff\xfe", b"[]", b'{"distance_m": "far"}', b"[" * 5000):
                await intruder.publish(f"{prefix}/{topic}", payload)
        await intruder.publish(
            f"{prefix}/T1/note_entry", b'{"t":0,"train":"?","source":"","text":""}'
        )
        assert await live.finish() == 0
    assert live.record.modes == ["SB", "SR"]
    assert {note["source"] for note in live.record.of("note") if "bad frame" in note["text"]} >= {
        "kernel",
        "rbc",
    }
