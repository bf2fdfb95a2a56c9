"""Whole rigs with devices, which stand-ins play at the far end of real links."""

import asyncio
import contextlib
import os
import shlex
import subprocess
import warnings
from pathlib import Path
from random import Random

import pytest
import yaml

from hil.runtime.processes import free_port
from tests.support.cables import Mosquitto, NullModem
from tests.support.live import COMMAND, LiveCommand, stand_in, write_rig
from tests.support.runs import Record, cli

pytestmark = pytest.mark.live

UNDER_TEST = {"odometer": {"under_test": True}}


def short_mission(folder, duration_s, **keys):
    line = {
        "level": 2,
        "length_m": 3000,
        "speeds": [{"from_m": 0, "kmh": 60}],
        "balise_groups": [{"id": 1, "at_m": 299}],
    }
    trains = [{"id": "T1", "start_m": 300, "acceleration_mps2": 1.5}]
    document = {"format": 1, "duration_s": duration_s, "line": line, "trains": trains, **keys}
    (folder / "s.yaml").write_text(yaml.safe_dump(document))
    return folder / "s.yaml"


def assert_it_replays(live, out):
    result = cli("replay", live.out, "--out", out)
    assert (result.exit_code, result.stdout[:9]) == (0, "IDENTICAL"), result.output
    replayed = Record(out / "record.jsonl")
    outputs = [[step["outputs"] for step in each.of("kernel")] for each in (live.record, replayed)]
    assert outputs[0] == outputs[1] and len(outputs[0]) > 50
    assert replayed.modes == live.record.modes


@contextlib.asynccontextmanager
async def over_ptys(folder, template):
    async with NullModem(folder, "odometry") as first, NullModem(folder, "dmi") as second:
        yield [(template.format(c.bench), template.format(c.device)) for c in (first, second)]


def serial(folder):
    return over_ptys(folder, "serial://{}")


def slcan(folder):
    return over_ptys(folder, "can://slcan/{}?bitrate=500000")


@contextlib.asynccontextmanager
async def mqtts(folder):
    async with Mosquitto(folder) as broker:
        yield [(broker.url(role), broker.url(role)) for role in ("odometry", "dmi")]


@pytest.mark.parametrize("links", [serial, slcan, mqtts])
async def test_the_demo_passes_with_odometry_and_dmi_as_separate_processes(tmp_path, links):
    async with (
        links(tmp_path) as (odometry, dmi),
        stand_in("odometry", "--link", odometry[1]),
        stand_in("dmi", "--link", dmi[1]),
    ):
        rig = write_rig(
            tmp_path,
            {"roles": ["odometry"], "link": odometry[0], **UNDER_TEST},
            {"roles": ["dmi"], "link": dmi[0]},
        )
        async with LiveCommand(tmp_path / "out", "demo", "--rig", rig) as live:
            await live.running()
            assert not live.nodes.keys() & {"odometry", "dmi"}
            assert await live.finish() == 0, live.stdout + live.stderr
    assert live.record.modes == ["SB", "SR", "FS"]
    assert [each["state"] for each in live.record.of("link")] == ["up", "up"]
    assert_it_replays(live, tmp_path / "replay")
    said = "".join(path.read_text() for path in live.out.iterdir()) + live.stdout + live.stderr
    assert Mosquitto.PASSWORD not in said


async def test_garbage_and_a_flood_stop_nothing_and_unplugging_is_a_system_failure(tmp_path):
    async with NullModem(tmp_path) as cable, stand_in("dmi", "--link", f"serial://{cable.device}"):
        rig = write_rig(tmp_path, {"roles": ["dmi"], "link": f"serial://{cable.bench}"})
        async with LiveCommand(tmp_path, "run", short_mission(tmp_path, 18), "--rig", rig) as live:
            await live.running(b'"to":"SR"')
            random = Random(1)
            for _ in range(200):
                with contextlib.suppress(BlockingIOError):
                    cable.inject(random.randbytes(1000) + b"\0", to=cable.bench)
                await asyncio.sleep(0.01)
            await live.running(b'"to":"FS"')
            cable.unplug()
            await live.running(b'"to":"SF"')
            cable.plug_in()
            assert await live.finish() == 1
    assert live.record.modes == ["SB", "SR", "FS", "SF"]
    assert [each["state"] for each in live.record.of("link")] == ["up", "down", "up"]
    assert live.record.of("brake")[-1]["reason"] == "system failure: DMI lost"
    assert live.record.of("traffic")[-1]["rejected"] > 100


async def test_a_scenario_impairs_a_link_and_cuts_it(tmp_path):
    events = [
        {"at_s": 0, "link": {"duplicate": 0.3, "delay_ms": 20}},
        {"at_s": 4, "link": {"drop": 0.1, "corrupt": 0.05, "direction": "from_device"}},
        {"on_mode": "FS", "link": {"device": "odometry", "drop": 1, "for_s": 2}},
    ]
    path = short_mission(tmp_path, 15, events=events, expect=[{"mode": "SF", "condition": 13}])
    rig = write_rig(tmp_path, {"roles": ["odometry"], "link": "loopback://a", **UNDER_TEST})
    async with LiveCommand(tmp_path, "run", path, "--rig", rig) as live:
        await live.finish()
    traffic = live.record.of("traffic")[-1]
    assert live.record.modes == ["SB", "SR", "FS", "SF"]
    assert [each["state"] for each in live.record.of("link")] == ["up", "down", "up"]
    assert min(traffic["stale"], traffic["lost"]) > 0


async def test_a_run_waits_for_its_device_and_gives_up_with_the_reason(tmp_path):
    path = short_mission(tmp_path, 2)
    missing = write_rig(
        tmp_path, {"roles": ["dmi"], "link": f"serial://{tmp_path}/tty-bench"}, wait_s=1
    )
    async with LiveCommand(tmp_path / "missing", "run", path, "--rig", missing) as live:
        assert await live.finish() == 3
    assert "waiting for dmi" in live.stderr
    assert "dmi was not there after 1 s" in live.stderr
    assert not live.record.modes
    async with (
        NullModem(tmp_path),
        LiveCommand(tmp_path / "mute", "run", path, "--rig", missing) as live,
    ):
        assert await live.finish() == 3
    assert "is open, but silent: check the device's power and the wiring" in live.stderr


async def test_a_broker_that_is_killed_and_restarted_is_noticed_and_joined_again(tmp_path):
    async with Mosquitto(tmp_path) as broker, stand_in("dmi", "--link", broker.url("dmi")):
        rig = write_rig(tmp_path, {"roles": ["dmi"], "link": broker.url("dmi")}, bus=broker.url())
        path = short_mission(tmp_path, 12)
        async with LiveCommand(tmp_path / "out", "run", path, "--rig", rig) as live:
            await live.running(b'"to":"SR"')
            await broker.kill()
            await asyncio.sleep(2)
            await broker.start()
            assert await live.finish() == 1
    assert [each["state"] for each in live.record.of("link", device="bus")] == ["down", "up"]
    assert [each["state"] for each in live.record.of("link", device="dmi")] == ["up", "down", "up"]
    assert (live.record.last["mode"], live.record.modes[-1]) == ("SF", "SF")
    assert live.record.of("brake")[-1]["emergency"]
    assert_it_replays(live, tmp_path / "replay")


@pytest.mark.parametrize("key", ["bus", "link"])
async def test_a_wrong_password_exits_3_at_once_and_is_not_repeated(tmp_path, key):
    async with Mosquitto(tmp_path) as broker:
        wrong = broker.url(password="sesame")
        devices = [{"roles": ["dmi"], "link": wrong}] if key == "link" else []
        rig = write_rig(tmp_path, *devices, bus=wrong if key == "bus" else "embedded", wait_s=600)
        async with LiveCommand(tmp_path / "out", "demo", "--rig", rig) as live:
            assert await live.finish() == 3
    assert "password" in live.stderr
    assert "sesame" not in live.stderr + live.record.bytes.decode()


async def test_a_denied_port_exits_3_at_once_and_says_what_to_do(tmp_path):
    prefix = ["setpriv", "--bounding-set=-dac_override"] if os.getuid() == 0 else []
    async with NullModem(tmp_path) as cable:
        cable.bench.chmod(0)
        rig = write_rig(tmp_path, {"roles": ["dmi"], "link": f"serial://{cable.bench}"}, wait_s=600)
        async with LiveCommand(tmp_path / "out", "demo", "--rig", rig, prefix=prefix) as live:
            assert await live.finish() == 3
    assert "permission denied" in live.stderr
    assert "udev rule" in live.stderr


def has_namespaces():
    command = "unshare -rn ip link add near type veth peer name far".split()
    return subprocess.run(command, capture_output=True).returncode == 0


async def test_the_on_board_runs_on_another_host_and_agrees_on_the_time(tmp_path):
    address = "10.0.0.1:5000" if has_namespaces() else f"127.0.0.1:{free_port()}"
    path, roles = short_mission(tmp_path, 12), ["kernel", "btm", "rtm"]
    rig = write_rig(tmp_path, {"roles": roles, "link": f"tcp://{address}?listen"})
    far = [*roles, "--link", f"tcp://{address}", "--scenario", str(path)]
    near = [str(each) for each in (COMMAND, "run", path, "--rig", rig, "--out", tmp_path)]
    async with contextlib.AsyncExitStack() as stack:
        if address.startswith("10."):
            script = Path(__file__).parents[1] / "support" / "two_hosts.sh"
            commands = shlex.join([str(COMMAND), "node", *far]), shlex.join(near)
            near = ["unshare", "-rn", "bash", script, *commands]
        else:
            warnings.warn(
                "network namespaces are not permitted: both hosts share one", stacklevel=1
            )
            await stack.enter_async_context(stand_in(*far))
        process = await asyncio.create_subprocess_exec(*near)
        assert await asyncio.wait_for(process.wait(), 120) == 0
    record = Record(tmp_path / "record.jsonl")
    assert record.modes == ["SB", "SR", "FS"]
    last = record.of("state")[-1]
    assert last["true_kmh"] > 20
    assert last["estimated_m"] == pytest.approx(last["true_m"], abs=0.5)
