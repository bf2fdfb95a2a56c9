"""etcs-hil interface export: other tools read our frames with the files that it writes."""

import ctypes
import subprocess
import zlib
from random import Random

import cantools
import pytest
from cobs import cobs

from etcs.component import Tick
from etcs.signals import BrakeCommand, Cab, Controller, DeskSwitches, Integrity, TrainInputs
from hil.devices.signals import OdometerReport, ReferenceMotion
from hil.links.link import EXTENDED_ID, Chunk, Medium
from tests.hil.profiles.test_native_support import Pair, feed, native
from tests.support.runs import cli

STRICT_C = ["cc", "-Wall", "-Wextra", "-Werror", "-std=c99", "-pedantic", "-Wconversion"]
FIRMWARE = """
#include "etcs_hil.h"

size_t stuff(uint8_t *out, const uint8_t *frame, size_t size) {
    return etcs_stuff(out, frame, size);
}

uint32_t crc_of_last_frame(const uint8_t *line, size_t size) {
    static struct etcs_receiver receiver;
    size_t found = 0;
    while (size--) found = etcs_receive(&receiver, *line++);
    return etcs_crc32(receiver.frame, found);
}

/* Answers the distance of a reference with a report of that number as its speed. */
uint32_t answer_on_can(uint8_t *data) {
    struct etcs_can_reference_distance truth;
    int counter = etcs_can_open(ETCS_CAN_ID_BENCH_REFERENCE_DISTANCE, data);
    if (counter < 0) return 0;
    etcs_can_reference_distance_unpack(&truth, data);
    struct etcs_can_odometer_report report = {
        ETCS_ODOMETER_REPORT_HAS_SPEED_MMPS, (int32_t)truth.distance_mm, 0};
    etcs_can_odometer_report_pack(data, &report);
    etcs_can_seal(ETCS_CAN_ID_DEVICE_ODOMETER_REPORT, data, (uint8_t)counter);
    return ETCS_CAN_ID_DEVICE_ODOMETER_REPORT;
}
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export") / "new" / "folder"
    assert cli("interface", "export", folder).exit_code == 0
    return folder


@pytest.fixture(scope="module")
def firmware(folder):
    (folder / "firmware.c").write_text(FIRMWARE)
    command = [*STRICT_C, "-shared", "-fPIC", "firmware.c", "-o", "firmware.so"]
    subprocess.run(command, cwd=folder, check=True)
    return ctypes.CDLL(folder / "firmware.so")


def decoded(database, chunks):
    values = {}
    for data, channel in chunks:
        values |= database.decode_message(
            channel & ~EXTENDED_ID, data, force_extended_id=channel > 0x7FF
        )
    return values


def test_cantools_decodes_our_frames(folder):
    database = cantools.database.load_file(folder / "etcs_hil.dbc", strict=True)
    pair = Pair(Medium.CAN, ["odometry", "tiu"])
    switches = (True, Cab.B, Controller.BACKWARD, False, True, False, True, False, Integrity.LOST)
    for end, signal in (
        (pair.bench, ReferenceMotion(12_000_000, -1234.567, -27.5)),
        (pair.bench, BrakeCommand(service=True, traction_cut_off=True)),
        (pair.bench, DeskSwitches(*switches)),
        (pair.device, TrainInputs(*switches)),
        (pair.device, OdometerReport(2**40, 98_765.432, -17, 83.333, 4.5, 3.25, 0.556, -0.9)),
    ):
        values = decoded(database, pair.hold(end, signal))
        for field in set(signal.__struct_fields__) - {"reason"}:
            sent = getattr(signal, field)
            assert values[field] == (pytest.approx(sent) if isinstance(sent, float) else sent)

    pair.bench.epoch = pair.now - 1234
    beat = decoded(database, pair.hold(pair.bench, Tick()))
    assert (beat["version"], beat["clock_us"], beat["run_us"]) == (1, pair.now, 1234)
    speed_only = decoded(database, pair.hold(pair.device, OdometerReport(speed_mps=1.0)))
    assert (speed_only["speed_mps_present"], speed_only["distance_m_present"]) == (1, 0)


def test_the_base_identifier_moves(tmp_path):
    assert cli("interface", "export", tmp_path, "--base-id", "0x18FF0000").exit_code == 0
    database = cantools.database.load_file(tmp_path / "etcs_hil.dbc")
    pair = Pair(Medium.CAN, ["tiu"], base_id=0x18FF0000)
    assert decoded(database, pair.hold(pair.bench, BrakeCommand(emergency=True)))["emergency"] == 1
    assert "#define ETCS_CAN_BASE_ID 0x18FF0000u" in (tmp_path / "etcs_hil.h").read_text()


@pytest.mark.parametrize("size", [1, 20, 253, 254, 255, 508, 4095])
@pytest.mark.parametrize("alphabet", [b"\0\1\2", b"\1\xff"])
def test_the_header_frames_as_the_cobs_library_does(firmware, size, alphabet):
    frame = bytes(Random(size).choices(alphabet, k=size))
    out = ctypes.create_string_buffer(size + size // 254 + 3)
    count = firmware.stuff(out, frame, ctypes.c_size_t(size))
    assert count <= len(out)
    assert out.raw[0] == out.raw[count - 1] == 0
    assert cobs.decode(out.raw[1 : count - 1]) == frame

    line = b"\7" * 9000 + b"\0" + cobs.encode(frame) + b"\0"
    assert firmware.crc_of_last_frame(line, ctypes.c_size_t(len(line))) % 2**32 == zlib.crc32(frame)


def test_the_header_speaks_can(firmware):
    pair = Pair(Medium.CAN, ["odometry"])
    _, distance, _ = pair.hold(pair.bench, ReferenceMotion(0, -12.345, 0))
    data = ctypes.create_string_buffer(distance.data, 8)
    identifier = firmware.answer_on_can(data)
    heard = feed(native(Medium.CAN, ["odometry"]), 0, [Chunk(data.raw, identifier)])
    assert heard == [OdometerReport(speed_mps=-12.345)]


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (["file"], "file is a file, not a folder"),
        (["file/below"], "cannot be written"),
        (["--base-id", "6A0"], "--base-id: '6A0' is not a number"),
        (["--base-id", "0x6A1"], "--base-id: 0x6a1 is not a multiple of 0x20"),
    ],
)
def test_bad_input(args, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    result = cli("interface", "export", *args)
    assert result.exit_code == 2
    assert cause in result.stderr
