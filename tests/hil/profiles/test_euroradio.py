import asyncio
import contextlib
import json
from collections import defaultdict, deque
from random import Random

import pytest
import yaml

from etcs.component import Routed, Tick
from etcs.entries import Entry, NoteEntry, RadioEntry
from etcs.euroradio.connection import SafeConnection
from etcs.signals import FrameFromRbc, FrameToRbc, Primitive, RadioRequest
from etcs.units import SECOND
from hil.errors import InputError
from hil.links.link import Chunk
from hil.profiles.euroradio.packets import Kind, Packet, Reader
from hil.profiles.profile import Received, Transmit
from hil.runtime import wiring
from hil.runtime.processes import free_port
from hil.scenario.loading import load_scenario
from hil.scenario.rig import load_rig
from hil.world.radio.channel import Channel
from tests.support.euroradio import KMAC, callers, captured, messages, outside_rbc, sapdus
from tests.support.live import LiveCommand, stand_in, write_rig
from tests.support.runs import cli, scenario


def write_scenario(folder, *args, **keys):
    (folder / "scenario.yaml").write_text(yaml.safe_dump(scenario(*args, **keys)))
    return folder / "scenario.yaml"


def device_of(folder, keys):
    loaded = load_scenario(write_scenario(folder))
    return loaded, load_rig(write_rig(folder, keys), loaded).devices[0]


class Server:
    """The profile, the channel and the RBC of a rig, with no sockets and no delay."""

    def __init__(self, folder, **keys):
        radio = {"radio": {"delay_ms": 0}}
        loaded = load_scenario(write_scenario(folder, **radio))
        (device,) = load_rig(write_rig(folder, callers(**keys)), loaded).devices
        _, self.profile = device.open_parts()
        parts = [*wiring.build(loaded, ["world", "rbc"], [device]), wiring.Part(self.profile, None)]
        self._parts, self._routes = parts, wiring.routes(parts, device.trains)
        self.now, self.entries, self.closed, self.sent = 0, [], [], defaultdict(bytes)

    def receive(self, data, channel=1):
        self.now += 1000
        queue = deque([(self._parts[-1], Received(Chunk(data, channel)))])
        while queue:
            part, given = queue.popleft()
            for emitted in part.component.step(self.now, given):
                train, signal = wiring.unrouted(emitted, part.train)
                if isinstance(signal, Entry):
                    self.entries.append(signal)
                elif isinstance(signal, Transmit):
                    self.sent[signal.chunk.channel] += signal.chunk.data
                    self.closed += [] if signal.chunk.data else [signal.chunk.channel]
                for each in self._routes.get((type(signal), train), ()):
                    queue.append((each, signal if each.train else Routed(train, signal)))
            if isinstance(part.component, Channel) and part.component.due <= self.now:
                queue.append((part, Tick()))
        return self.sent[channel]

    def accepted(self, train):
        entries = (each for each in self.entries if isinstance(each, RadioEntry))
        return [each.message for each in entries if each.train == train]

    def authenticate(self, engine, kmac, channel):
        """Whether it has worked."""
        safe = SafeConnection(engine, lambda _: kmac, bytes(8))
        request = Packet(Kind.CONNECT_REQUEST, safe.initiate(None)).encode(0)
        (au3,) = safe.receive(sapdus(self.receive(request, channel))[0])
        safe.receive(sapdus(self.receive(Packet(Kind.DATA, au3.sapdu).encode(1), channel))[-1])
        return safe.is_open

    @property
    def names(self):
        notes = (each for each in self.entries if isinstance(each, NoteEntry))
        return [each.train for each in notes if each.source == "tcp"]


@pytest.mark.parametrize("sender", ["peer_evc", "mock_rbc"])
def test_packets_are_read_and_written_as_in_the_capture(sender):
    stream, reader = b"".join(captured(sender)), Reader()
    packets = [each for byte in stream for each in reader.read(bytes([byte]))]
    assert [each.encode(number) for number, each in enumerate(packets)] == captured(sender)


def test_the_rbc_takes_two_captured_clients_at_once_to_an_sr_authorisation(tmp_path):
    server = Server(tmp_path, zero_macs=True)
    for packet in captured("peer_evc"):
        for channel in (1, 2):
            server.receive(packet, channel)
    for channel in (1, 2):
        assert server.accepted(f"caller {channel}") == [155, 159, 157, 136, 129, 132]
        assert [n for n in messages(server.sent[channel]) if n != 24] == [32, 41, 8, 2]
        assert {sapdu[-8:] for sapdu in sapdus(server.sent[channel])} == {bytes(8)}


def test_zero_macs_are_refused_without_the_option(tmp_path):
    server = Server(tmp_path)
    au1, au3, *rest = captured("peer_evc")
    server.receive(au1)
    assert sapdus(server.receive(au3))[-1] == bytes([0x11, 4, 3])  # DI: a wrong MAC in AU3
    server.receive(b"".join(rest))
    assert 1 in server.closed
    assert not server.accepted("caller 1")


def test_a_caller_needs_its_own_key_and_keeps_its_name(tmp_path):
    server = Server(tmp_path, keys=[{"engine": 76000, "kmac": KMAC}])
    kmac = bytes.fromhex(KMAC)
    assert server.authenticate(76000, kmac, channel=1)
    assert not server.authenticate(76001, kmac, channel=2)
    server.receive(b"", 1)
    assert server.authenticate(76000, kmac, channel=3)
    assert server.names == ["caller 1", "caller 2", "caller 1"]


def test_callers_beyond_the_limit_are_turned_away_until_one_leaves(tmp_path):
    server, au1 = Server(tmp_path, zero_macs=True), captured("peer_evc")[0]
    answered = [bool(server.receive(au1, channel)) for channel in range(1, 66)]
    assert (answered, server.closed) == ([True] * 64 + [False], [65])
    server.receive(b"", 7)
    server.now += SECOND  # the pause after a call that has failed
    assert server.receive(au1, 66)
    assert server.names[-1] == "caller 7"


def test_bad_packets_end_only_their_own_connection(tmp_path):
    server, random = Server(tmp_path, zero_macs=True), Random(1)
    good = captured("peer_evc")
    server.receive(b"".join(good[:2]))
    for channel in range(2, 200):
        stream = bytearray(b"".join(good[random.randrange(2) :]))
        stream[random.randrange(len(stream))] ^= 1 << random.randrange(8)
        server.receive(bytes(stream[: random.randrange(40, 400)]), channel)
        server.receive(b"", channel)
    assert server.profile.counts.rejected > 50
    assert 1 not in server.closed
    assert messages(server.receive(b"".join(good[2:])))[-1] == 2


def test_a_call_names_the_rbc_that_the_kernel_asked_for_and_ends_with_its_connection(tmp_path):
    _, profile = device_of(tmp_path, outside_rbc())[1].open_parts()
    request = captured("peer_evc")[0]
    profile.step(0, RadioRequest(Primitive.CONNECT, 5, rbc=0x3FFF))
    (sent,) = profile.step(0, FrameToRbc(Primitive.CONNECT, 5, sapdus(request)[0]))
    assert sent.chunk.data == request
    told, _ = profile.step(0, Received(Chunk(b"", sent.chunk.channel)))
    assert told == Routed("T1", FrameFromRbc(Primitive.DISCONNECT, 5))


@pytest.mark.parametrize(
    ("keys", "error"),
    [
        (callers(link="tcp://127.0.0.1:7911"), "add ?listen"),
        (outside_rbc(link="tcp://:7911?listen"), "without ?listen"),
        (outside_rbc(link="loopback://a"), "needs a tcp link"),
        (outside_rbc(roles=["dmi"]), "the one role rbc or onboard"),
        (callers(train="T1"), "none of the scenario's trains"),
        (callers(zero_macs=True, keys=[{"kmac": KMAC}]), "one or the other"),
        (callers(keys=[{"kmac": KMAC[:-1]}]), "48 hex digits"),
        (callers(keys=[{"kmac": KMAC, "rbc": 1}]), "country and rbc go together"),
        (callers(keys=[{"kmac": KMAC}, {"kmac": KMAC + " "}]), "have a key already"),
        (callers(keys=[{"kmac": KMAC, "engine": KMAC}]), "engine must be"),
        (callers(keys=[{KMAC: 1}]), "unknown key"),
        (callers(keys=[KMAC]), "must be a mapping"),
        (callers(keys=KMAC), "the name of a file"),
    ],
)
def test_a_bad_rig_is_refused_without_showing_a_key(tmp_path, keys, error):
    with pytest.raises(InputError, match=r"rig.yaml:\d+: ") as raised:
        device_of(tmp_path, keys)
    assert error in str(raised.value)
    assert not any(part[:6] in str(raised.value).partition("rig.yaml")[2] for part in KMAC.split())


async def replay_the_capture(port):
    """As soon as the port is open, which is before the run starts."""
    while True:
        try:
            reader, writer = await asyncio.open_connection("127.0.0.1", port)
            break
        except OSError:
            await asyncio.sleep(0.1)
    heard, (au1, *rest) = b"", captured("peer_evc")
    writer.write(au1)
    heard += await reader.read(4096)
    writer.write(b"".join(rest))
    while 2 not in messages(heard):
        heard += (more := await reader.read(4096))
        assert more
    with contextlib.suppress(ConnectionError):
        await reader.read()  # until the run ends
    writer.close()
    return [number for number in messages(heard) if number != 24]


@pytest.mark.live
async def test_outside_on_boards_call_the_rbc_over_tcp(tmp_path):
    port, out = free_port(), tmp_path / "out"
    rig = write_rig(tmp_path, callers(port, zero_macs=True))
    events = [
        {"train": "caller 2", "on_message": 2, "radio": {"fault": "replayed", "message": 132}}
    ]
    path = write_scenario(tmp_path, 4, events=events, expect=[{"train": "caller 1", "message": 2}])
    assert "needs a rig with the role onboard" in cli("run", path, "--out", out).stderr
    async with LiveCommand(out, "run", path, "--rig", rig) as command:
        async with asyncio.timeout(90):
            answers = await asyncio.gather(replay_the_capture(port), replay_the_capture(port))
        await command.finish()
    assert answers == [[32, 41, 8, 2]] * 2
    record, summary = command.record, json.loads((out / "summary.json").read_text())
    assert {each["train"] for each in record.of("radio", message=2)} >= {"caller 1", "caller 2"}
    assert record.of("transmission", train="caller 2", message=132)
    assert record.of(
        "note", train="caller 2", text="message 132 rejected: its time stamp is not the newest"
    )
    assert [each["passed"] for each in summary["checks"] if each["check"] == "message 2"] == [True]
    assert record.of("link", zero_macs=True)
    assert summary["links"][0]["zero_macs"]
    assert summary["callers"]["caller 1"]["radio"]["calls"]["connected"] == 1
    assert "onboard has zero_macs" in (out / "report.html").read_text()


@pytest.mark.live
async def test_the_on_board_calls_an_rbc_over_tcp_with_the_users_key(tmp_path):
    port, out = free_port(), tmp_path / "out"
    (tmp_path / "keys.yaml").write_text(yaml.safe_dump({"format": 1, "keys": [{"kmac": KMAC}]}))
    rig = write_rig(tmp_path, outside_rbc(port, keys="keys.yaml"))
    path, link = write_scenario(tmp_path, 6), f"tcp://127.0.0.1:{port}?listen"
    # With another seed at this end, only the given key can work.
    async with (
        stand_in("rbc", "--rig", rig, "--link", link, "--scenario", path),
        LiveCommand(out, "run", path, "--rig", rig, "--seed", "9") as command,
    ):
        await command.finish()
    assert command.record.of("radio", direction="track_to_train", message=2)
    for file in out.iterdir():
        assert KMAC[:16].encode() not in file.read_bytes().upper()
