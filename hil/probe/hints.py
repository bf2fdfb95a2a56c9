"""Why nothing decodes, judged from what did arrive."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import get_args

from msgspec import ValidationError, structs

from hil import plugins
from hil.devices.device import Device
from hil.devices.roles import Role
from hil.links.link import EXTENDED_ID, Chunk, Medium
from hil.probe.listening import Listening
from hil.profiles.dbc import DbcProfile
from hil.profiles.foreign import j1939
from hil.profiles.native import can as native_can
from hil.profiles.profile import Connected, Received

_MOST_LISTED = 12
_TRANSMIT_PDOS = (0x180, 0x280, 0x380, 0x480)  # of CANopen, plus the node
_USUAL_RATES = "9600, 19200, 38400, 57600, 115200, 230400, 460800 and 921600"
# Sampled too fast, each bit of the sender fills a run of the receiver's bits.
_LONG_RUNS = frozenset(byte for byte in range(256) if ((byte ^ byte >> 1) & 0x7F).bit_count() <= 2)
_SILENCE = {
    "serial": (
        "check that the device has power, that TX and RX are crossed (swap A and B on RS-422 or "
        "RS-485), that the grounds are joined, and that this is the right port"
    ),
    "can": (
        "check that the device has power, that the bit rate is its own, that CAN-H and CAN-L are "
        "not swapped, and that both ends have 120 ohm. A CANopen device may wait for an NMT start"
    ),
    "mqtt": "check that the device publishes on this broker, under this topic",
    "tcp": "check that this is the device's data port, and that it needs no request first",
}


def hints(heard: Listening) -> list[str]:
    if not heard.kept:
        return list(_about_silence(heard.device))
    if readers := list(_other_readers(heard)):
        return readers
    if heard.end.link.medium in (Medium.CAN, Medium.CAN_FD):
        return list(_about_identifiers(heard))
    return list(_about_bytes(heard))


def _scheme(device: Device) -> str:
    return device.link.partition(":")[0].strip().casefold().replace("mqtts", "mqtt")


def _about_silence(device: Device) -> Iterator[str]:
    yield f"Nothing arrived: {_SILENCE.get(_scheme(device), 'check that the device is running')}."
    if device.odometer.under_test:
        yield "An odometer under test may answer only the reference motion, which a run sends."


def _other_readers(heard: Listening) -> Iterator[str]:
    """Every installed profile is tried with its default settings, in each role."""
    device = heard.device
    all_roles = [device.roles, *((role,) for role in get_args(Role) if (role,) != device.roles)]
    for name in plugins.names("profiles"):
        trials = [structs.replace(device, profile=name, roles=r, settings={}) for r in all_roles]
        best = max(trials, key=lambda trial: _decoded(trial, heard.kept))
        if _decoded(best, heard.kept) > (0, 0):
            options = f"--profile {name} --roles {','.join(best.roles)}"
            yield f"This traffic decodes with {options}, and the default settings."


def _decoded(device: Device, kept: Sequence[tuple[int, Chunk]]) -> tuple[int, int]:
    """How many signals, and how many frames. What the profile would send goes nowhere."""
    try:
        _, profile = device.open_parts()
    except (ValueError, ValidationError):
        return 0, 0
    profile.step(kept[0][0], Connected())
    emitted = (each for at, chunk in kept for each in profile.step(at, Received(chunk)))
    incoming = profile.port.incoming
    signals = sum(type(getattr(each, "signal", each)) in incoming for each in emitted)
    return signals, 0 if profile.heard_at is None else profile.counts.frames


def _about_identifiers(heard: Listening) -> Iterator[str]:
    profile = heard.end.profile
    seen = Counter({key: n for key, n in heard.channels.items() if isinstance(key, int)})
    listed = ", ".join(f"{_identifier(key)} x{n}" for key, n in seen.most_common(_MOST_LISTED))
    more = f" and {len(seen) - _MOST_LISTED} more" if len(seen) > _MOST_LISTED else ""
    yield f"Frames arrive, so the wiring and the bit rate are right. Seen: {listed}{more}."
    if profile.counts.rejected:
        yield f"An expected frame came, but was refused: {profile.counts.last_fault}."
    if isinstance(profile, DbcProfile):
        expected = profile.expected_identifiers()
        yield f"Expected: {', '.join(expected) or 'nothing, as from_device is empty'}."
        for name, identifier in expected.items():
            if identifier not in seen and not profile.counts.rejected:
                yield from _near_misses(name.split()[0], identifier, seen)
    elif heard.device.profile == "native":
        first = heard.device.settings.get("base_id", native_can.DEFAULT_BASE_ID)
        last = first + native_can.ID_COUNT - 1
        yield (
            f"Expected: 0x{first + native_can.IDS_EACH_WAY:X} to 0x{last:X}. Set base_id, or use "
            "the dbc profile for a device with messages of its own."
        )


def _identifier(identifier: int) -> str:
    if identifier & EXTENDED_ID:
        return f"0x{identifier ^ EXTENDED_ID:08X} (PGN {j1939.pgn(identifier)})"
    return f"0x{identifier:03X}"


def _near_misses(name: str, expected: int, seen: Counter[int]) -> Iterator[str]:
    for other in seen:
        if other ^ expected == EXTENDED_ID:
            bits = 29 if other & EXTENDED_ID else 11
            yield f"{name} comes with an identifier of {bits} bits, unlike in the DBC file."
        elif other & expected & EXTENDED_ID:
            if j1939.pgn(other) == j1939.pgn(expected):
                yield (
                    f"The PGN of {name} comes from address {j1939.source_address(other)}: "
                    "set `j1939: true`, and check source_address."
                )
        elif other >> 7 == expected >> 7 and other & ~0x7F in _TRANSMIT_PDOS:
            yield (
                f"0x{other:03X} may be {name} from CANopen node {other & 0x7F}; "
                f"the DBC file has node {expected & 0x7F}."
            )


def _about_bytes(heard: Listening) -> Iterator[str]:
    data = b"".join(chunk.data for _, chunk in heard.kept)
    counts = heard.end.profile.counts
    printable = sum(32 <= byte < 127 or byte in b"\r\n\t" for byte in data)
    if printable > 0.9 * len(data):
        yield from _about_text(heard, data)
    else:
        yield f"Binary data arrives, beginning {data[:24].hex(' ')}."
        if _scheme(heard.device) == "serial":
            yield _about_baud_rate(data)
    if counts.last_fault:
        yield f"The last fault was: {counts.last_fault}."


def _about_text(heard: Listening, data: bytes) -> Iterator[str]:
    is_stream = heard.end.link.medium is Medium.STREAM
    lines = data.splitlines()[1:-1] if is_stream else [heard.kept[-1][1].data]
    line = next(filter(None, reversed(lines)), data)[:80].decode("ascii", "replace")
    yield f"Readable text arrives, so the link's settings are right: {line!r}."
    if is_stream and b"\n" not in data and b"\r" not in data:
        yield "It has no line endings."
    elif re.match(r"\$\w{5},", line):
        yield "The nmea profile needs RMC or VTG sentences with a fix: check the antenna."
    elif re.search(r"\d", line):
        yield "Name its columns in order, as in --profile text --set columns=time_ms,pulses."


def _about_baud_rate(data: bytes) -> str:
    if not data.strip(b"\0"):
        return "Only zeros: the baud rate is far too high, or the line is inverted or held low."
    if sum(byte in _LONG_RUNS for byte in data) > 0.9 * len(data):
        return f"Such bytes are typical of a baud rate that is too high. Try {_USUAL_RATES}."
    return (
        "No installed profile reads it. Check the baud rate, which may be too low, and the parity. "
        f"The usual rates are {_USUAL_RATES}."
    )
