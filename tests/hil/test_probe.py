import asyncio
import json

import pytest
from click.testing import CliRunner

from hil.cli import main
from hil.devices.signals import OdometerReport
from hil.links.link import Medium
from hil.probe.listening import Listening
from hil.probe.views import summary
from hil.profiles.native.profile import NativeProfile
from hil.scenario.rig import device_from_options
from tests.support.cables import NullModem
from tests.support.foreign import EXAMPLES, End

RMC = b"$GPRMC,123519,A,4807.038,N,01131.000,E,022.4,084.4,230394,003.1,W*6A\r\n"


def probe(*arguments):
    return CliRunner().invoke(main, ["probe", *map(str, arguments)], catch_exceptions=False)


def rig_with_capture(tmp_path, example, *frames):
    log = tmp_path / "bus.log"
    log.write_text("".join(f"({n / 100}) can0 {frame}\n" for n, frame in enumerate(frames)))
    text = (EXAMPLES / f"{example}.yaml").read_text().replace(" file: ", f" file: {EXAMPLES}/")
    rig = tmp_path / "rig.yaml"
    rig.write_text(text.replace("can://socketcan/can0?bitrate=250000", f"capture:{log}"))
    return rig


async def hints_on_serial(tmp_path, data, profile):
    async with NullModem(tmp_path) as cable, asyncio.timeout(20):
        device = device_from_options(f"serial://{cable.bench}?baud=115200", profile, ["odometry"])
        heard = Listening(device, lambda *_: None, lambda *_: None)
        listening = asyncio.create_task(heard.run(None))
        for is_ready in (lambda: heard.has_opened, lambda: heard.end.volume.bytes_in == len(data)):
            while not is_ready():  # noqa: ASYNC110
                await asyncio.sleep(0.01)
            cable.inject(b"" if heard.kept else data, to=cable.bench)
        listening.cancel()
        await asyncio.gather(listening, return_exceptions=True)
    return " ".join(summary(heard)["hints"])


def oversampled(text, times):
    """What a UART reads of 8N1 that is sent `times` slower than it expects."""
    bits = [bit for byte in text for bit in (0, *(byte >> n & 1 for n in range(8)), 1)]
    line = [bit for bit in bits for _ in range(times)] + [1] * 10
    read, at = [], 0
    while at < len(line) - 10:
        if line[at] == 0 and (at == 0 or line[at - 1]):
            read.append(sum(bit << n for n, bit in enumerate(line[at + 1 : at + 9])))
            at += 9
        at += 1
    return bytes(read)


def native_bytes():
    device = End.of(NativeProfile, Medium.STREAM, is_device_end=True)
    device.give(OdometerReport(speed_mps=1.0))
    return b"".join(chunk.data for _, chunk in device.sent)


def test_traffic_and_a_summary_are_shown(tmp_path):
    frames = ["18FEF100#FF0048FFFFFFFFFF", "18FEF100#FFFFFFFFFFFFFFFF", "18FEF100#FF0024FFFFFFFFFF"]
    result = probe("--rig", rig_with_capture(tmp_path, "j1939", *frames))
    assert result.exit_code == 0
    for text in ("speed_mps=20.0 (72.0 km/h)", "not available", "2 frames, 1 rejected"):
        assert text in result.stdout


def test_json_is_a_line_for_each_and_then_the_summary():
    link = f"capture:{EXAMPLES / 'speed-log.csv'}?speed=1000&fill=0"
    result = probe(link, "--profile", "text", "--set", "longest_silence_s=60", "--json")
    *lines, last = map(json.loads, result.stdout.splitlines())
    speeds = [line["fields"]["speed_mps"] for line in lines if line["kind"] == "signal"]
    assert (len(speeds), max(speeds)) == (91, pytest.approx(10))
    assert (last["decoded"], last["signals"]["odometer_report"]["count"]) == (True, 91)


@pytest.mark.parametrize(
    ("example", "frame", "hints"),
    [
        ("canopen-encoder", "181#00000000", ["0x181 x1", "TPDO1 0x185", "CANopen node 1"]),
        ("canopen-encoder", "00000185#00000000", ["29 bits"]),
        ("j1939", "0CF00400#0000000000000000", ["PGN 61444", "PGN 65265"]),
        ("j1939", "18FEF100#FFFFFFFFFFFFFFFF", ["refused", "not available"]),
    ],
)
def test_identifiers_seen_are_set_against_those_expected(tmp_path, example, frame, hints):
    result = probe("--rig", rig_with_capture(tmp_path, example, frame), "--device", "odometry")
    assert result.exit_code == 1
    for hint in hints:
        assert hint in result.stdout


@pytest.mark.parametrize(
    ("data", "profile", "hint"),
    [
        (b"", "nmea", "TX and RX"),
        (RMC * 2, "native", "--profile nmea"),
        (native_bytes(), "text", "--profile native --roles odometry"),
        (oversampled(RMC, 4), "nmea", "too high"),
        (oversampled(RMC, 12), "nmea", "too high"),
        (b"10,1\n20,2\n30,3\n", "native", "--set columns="),
        (b"$GPRMC,,V,,,,,,,,,,N*53\r\n" * 3, "nmea", "antenna"),
    ],
    ids=["silence", "nmea", "native", "4 times", "12 times", "text", "no fix"],
)
async def test_the_cause_is_hinted_at(tmp_path, data, profile, hint):
    assert hint in await hints_on_serial(tmp_path, data, profile)


def test_a_link_that_cannot_be_opened_exits_3(tmp_path):
    for link in (f"serial://{tmp_path}/ttyUSB9", f"capture:{tmp_path}/absent.csv"):
        result = probe(link, "--profile", "text")
        assert result.exit_code == 3
        assert str(tmp_path) in result.stderr.splitlines()[-1]


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["pigeon://loft"],
        ["capture:a.csv", "--profile", "txt"],
        ["capture:a.csv", "--profile", "text", "--roles", "wheel"],
        ["capture:a.csv", "--profile", "text", "--set", "columns=speed"],
        ["capture:a.csv", "--rig", EXAMPLES / "gnss.yaml"],
        ["--rig", EXAMPLES / "gnss.yaml", "--device", "radar"],
    ],
)
def test_bad_input_exits_2(arguments):
    assert probe(*arguments).exit_code == 2


def test_a_capture_is_found_beside_its_rig_file():
    result = probe("--rig", EXAMPLES / "speed-log.yaml", "--seconds", "0.1")
    assert result.exit_code == 0
