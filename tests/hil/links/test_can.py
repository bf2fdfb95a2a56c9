"""The frames expected here are those of ISO 11898-1, ISO 15765-2 and the slcan protocol."""

import asyncio
import errno
import os

import can
import pytest
from can.interfaces.socketcan import socketcan
from can.interfaces.virtual import VirtualBus

from hil.links.link import EXTENDED_ID, ISO_TP, Chunk
from hil.links.registry import link_for
from tests.hil.links.ends import (
    PATIENCE_S,
    Ends,
    failure_to_open,
    loss_of,
    receive,
    receive_bytes,
)
from tests.support.cables import NullModem

URL = "can://virtual/test"


class Wire:
    def __init__(self, bus):
        self.bus = bus

    def put(self, identifier, text, **flags):
        flags = {"is_extended_id": False, **flags}
        self.bus.send(can.Message(arbitration_id=identifier, data=bytes.fromhex(text), **flags))

    async def next(self):
        self.last = await asyncio.to_thread(self.bus.recv, PATIENCE_S)
        return self.last.arbitration_id, self.last.data.hex(" ")


@pytest.fixture
def wire():
    with VirtualBus("test") as bus:
        yield Wire(bus)


async def test_identifiers_of_11_and_29_bits_differ_and_only_data_frames_arrive(wire):
    async with link_for(URL) as link:
        wire.put(0x123, "", is_remote_frame=True)
        wire.put(0x123, "00", is_error_frame=True)
        wire.put(0x6E0, "01 00")
        wire.put(0x123, "01")
        wire.put(0x6E8, "02", is_extended_id=True)
        assert await receive(link) == Chunk(b"\1", 0x123)
        assert await receive(link) == Chunk(b"\2", 0x6E8 | EXTENDED_ID)
        link.send(Chunk(b"\3", 0x18FEF100 | EXTENDED_ID))
        assert await wire.next() == (0x18FEF100, "03")
        assert wire.last.is_extended_id


async def test_fd_frames_are_padded_to_a_valid_length(wire):
    async with link_for(f"{URL}?fd=true") as link:
        for length, padded in [(0, 0), (8, 8), (9, 12), (25, 32), (33, 48), (49, 64), (64, 64)]:
            link.send(Chunk(b"\1" * length, 1))
            await wire.next()
            assert wire.last.is_fd
            assert wire.last.data == b"\1" * length + bytes(padded - length)


async def test_what_no_frame_can_hold_is_dropped():
    misfits = [(9, 1), (1, 0x800), (1, -1), (1, "speed"), (0, ISO_TP), (65536, ISO_TP)]
    async with link_for(URL) as link:
        for length, channel in misfits:
            link.send(Chunk(bytes(length), channel))
        assert link.dropped == len(misfits)


async def test_a_message_waits_for_flow_control_and_frames_do_not_wait_for_it(wire):
    async with link_for(URL) as link:
        link.send(Chunk(bytes(range(16)), ISO_TP))
        assert await wire.next() == (0x6E0, "10 10 00 01 02 03 04 05")
        link.send(Chunk(b"\xff", 0x100))
        assert await wire.next() == (0x100, "ff")
        wire.put(0x6E8, "30 01 00")
        assert await wire.next() == (0x6E0, "21 06 07 08 09 0a 0b 0c")
        wire.put(0x6E8, "30 00 05")
        assert await wire.next() == (0x6E0, "22 0d 0e 0f cc cc cc cc")


async def test_a_message_is_put_together_after_bad_ones_on_the_chosen_identifiers(wire):
    async with link_for(f"{URL}?isotp_ids=0x18DA10F1,0x18DAF110") as link:
        for text in ["", "f0", "21 00", "10 09 ff ff ff ff ff ff", "25 ff ff ff"]:
            wire.put(0x18DAF110, text, is_extended_id=True)
        for text in ["10 09 00 01 02 03 04 05", "21 06 07 08"]:
            wire.put(0x18DAF110, text, is_extended_id=True)
        assert await receive(link) == Chunk(bytes(range(9)), ISO_TP)
        assert await wire.next() == (0x18DA10F1, "30 00 00 cc cc cc cc cc")
        assert link.dropped == 3


@pytest.mark.parametrize("answer", ["32 00 00", None], ids=["overflow", "silence"])
async def test_a_message_that_is_not_taken_is_dropped_and_the_next_goes_out(wire, answer):
    async with link_for(URL) as link:
        link.send(Chunk(bytes(100), ISO_TP))
        link.send(Chunk(b"\7", ISO_TP))
        await wire.next()
        if answer:
            wire.put(0x6E8, answer)
        assert await wire.next() == (0x6E0, "01 07 cc cc cc cc cc cc")
        assert link.dropped == 1


def fail_sending(monkeypatch, number, fails):
    """As SocketCAN does."""
    send = VirtualBus.send

    def send_or_fail(bus, message, timeout=None):
        if fails():
            cause = OSError(number, os.strerror(number))
            raise can.CanOperationError(f"Failed to transmit: {cause.strerror}", number) from cause
        send(bus, message, timeout)

    monkeypatch.setattr(VirtualBus, "send", send_or_fail)


async def test_a_burst_waits_for_room_in_the_send_buffer(monkeypatch):
    attempts = iter(range(10_000))
    fail_sending(monkeypatch, errno.ENOBUFS, lambda: next(attempts) % 12 >= 10)
    async with Ends(URL) as ends:
        burst = [ends.short(number) for number in range(100)]
        for chunk in burst:
            ends.bench.send(chunk)
        await ends.expect(ends.device, burst)


async def test_an_interface_that_goes_down_is_lost(monkeypatch):
    fail_sending(monkeypatch, errno.ENETDOWN, lambda: True)
    async with link_for(URL) as link:
        link.send(Chunk(b"", 1))
        assert "Network is down" in str(await loss_of(link))


async def test_slcan_sets_the_bit_rate_and_outlasts_noise(tmp_path):
    async with (
        NullModem(tmp_path) as cable,
        link_for(f"serial://{cable.device}") as adapter,
        link_for(f"can://slcan/{cable.bench}?bitrate=250000") as link,
    ):
        link.send(Chunk(b"\xab\xcd", 0x123))
        said = b""
        while not said.endswith(b"t1232ABCD\r"):
            said += await receive_bytes(adapter, 1)
        assert said.split()[:3] == [b"C", b"S5", b"O"]
        noise = b"\xff\xfe\r\at12\rtxyz1\rt1238AB\r" + b"9" * 10_000 + b"\r"
        adapter.send(Chunk(noise + b"T18FEF1"))
        await asyncio.sleep(0.01)
        adapter.send(Chunk(b"00142\r"))
        assert await receive(link) == Chunk(b"\x42", 0x18FEF100 | EXTENDED_ID)


@pytest.mark.parametrize(
    ("number", "text"), [(errno.ENODEV, "plug the adapter in"), (errno.EAFNOSUPPORT, "modprobe")]
)
async def test_a_missing_socketcan_interface_says_what_to_do(monkeypatch, number, text):
    def refuse():
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(socketcan, "create_socket", refuse)
    assert text in str(await failure_to_open("can://socketcan/can9"))


async def test_a_bit_rate_that_the_adapter_lacks_is_a_lasting_error(tmp_path):
    async with NullModem(tmp_path) as cable:
        error = await failure_to_open(f"can://slcan/{cable.bench}?bitrate=123456")
    assert error.is_lasting
    assert "500000" in str(error)
