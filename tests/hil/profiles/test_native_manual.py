"""docs/native.md says what the code does.

To write its tables anew: python -m tests.hil.profiles.test_native_manual
"""

import json
import re
from pathlib import Path

import msgspec
import pytest
from cobs import cobs

from etcs.dmi import Button, DriverInput
from etcs.signals import BrakeCommand, Cab, Controller, TrainInputs
from hil.devices.roles import INTERFACES
from hil.devices.signals import OdometerReport, ReferenceMotion
from hil.links.link import Chunk
from hil.profiles.native import can, compact
from hil.profiles.native.export import declarations
from hil.profiles.native.export.header import HEADER_BLOCK
from hil.profiles.native.frames import NUMBERS, Frame, Heartbeat
from hil.profiles.native.layouts import CAN_LAYOUTS, FIXED_BODIES
from hil.profiles.native.messages import MessageWire
from hil.profiles.native.stream import StreamWire
from hil.runtime.topics import signal_name

MANUAL = Path(__file__).parents[3] / "docs" / "native.md"
EXAMPLES = {
    "heartbeat": Frame(Heartbeat(), 0, 0),
    "reference_motion": Frame(ReferenceMotion(2_500_000, 123.456, 20), 7, 0x1234, 1_000_000),
    "odometer_report": Frame(OdometerReport(2_999_000, -1.5, None, -0.25), 1, 0xBEEF, 3_000_000),
    "driver_input": Frame(DriverInput(Button.ENTER, {"driver_id": "42"}), 2, 0xBEEF, 3_000_000),
}


def table(*head, rows):
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in (head, *rows)]
    return "\n".join([lines[0], "|" + "---|" * len(head), *lines[1:]])


def type_of(slot):
    return f"{'i' if slot.is_signed else 'u'}{slot.bits}"


def marked(slot, optional=()):
    mark = f" ({optional.index(slot.field)})" if slot.field in optional else ""
    return f"`{slot.name}`{mark}"


def roles_that(verb, kind):
    roles = [role for role, each in INTERFACES.items() if kind in getattr(each, verb)]
    return "all" if kind is Heartbeat else ", ".join(roles)


def fields_in(kind):
    defaults = {f.name: f.default for f in msgspec.structs.fields(kind) if not f.required}
    for name, codec in compact.fields_of(kind).items():
        default = defaults.get(name, "")
        is_blank = default is msgspec.NODEFAULT or isinstance(default, msgspec.Struct)
        shown = "{}" if is_blank else msgspec.json.encode(default).decode()
        yield f"`{name}` {codec.name}" + (f" = {shown}" if name in defaults else "")


def tables():
    signals = [
        (number, f"`{signal_name(kind)}`", roles_that("sends", kind), roles_that("gets", kind))
        for kind, number in NUMBERS.items()
    ]
    header = [(start // 8, marked(slot), type_of(slot)) for start, slot in HEADER_BLOCK.placed()]
    fixed = [
        ("" if start else f"`{block.name}`", start // 8, marked(slot, optional), type_of(slot))
        for (block,), optional, _ in FIXED_BODIES.values()
        for start, slot in block.placed()
    ]
    others = [(kind.__name__, ", ".join(fields_in(kind))) for kind in declarations.COMPACT_STRUCTS]
    enumerations = [
        (kind.__name__, ", ".join(f"{number} `{value}`" for number, value in enumerate(kind)))
        for kind in declarations.ENUMERATIONS
    ]
    plain = [
        (
            f"0x{can.DEFAULT_BASE_ID + frame.offset:X}",
            "device" if frame.from_device else "bench",
            f"`{frame.block.name}`",
            ", ".join(
                f"{start}: {marked(slot, CAN_LAYOUTS[frame.kind].optional)} {type_of(slot)}"
                for start, slot in frame.block.placed()
            ),
        )
        for frame in can.PLAIN_FRAMES
    ]
    return {
        "signals": table("number", "signal", "a device sends it as", "gets it as", rows=signals),
        "header": table("byte", "field", "type", rows=header),
        "fixed bodies": table("signal", "byte of the body", "field", "type", rows=fixed),
        "other bodies": table("structure", "fields, in order, and their defaults", rows=others),
        "enumerations": table("enumeration", "values", rows=enumerations),
        "can": table("identifier", "from", "frame", "first bit: field", rows=plain),
    }


def with_fresh_tables(text):
    for name, content in tables().items():
        before, start, rest = text.partition(f"<!-- {name} -->\n")
        text = f"{before}{start}{content}\n{rest[rest.index('<!-- end -->') :]}"
    return text


def blocks(language):
    return re.findall(rf"```{language} ?(\w*)\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)


def bytes_of(pattern, text):
    return bytes.fromhex(" ".join(re.findall(pattern, text, re.MULTILINE)))


def test_the_tables_are_fresh():
    text = MANUAL.read_text("utf-8")
    assert text == with_fresh_tables(text), __doc__


def test_each_signal_has_a_number_of_its_own():
    assert sorted(NUMBERS.values()) == list(range(len(NUMBERS)))
    for interface in INTERFACES.values():
        assert interface.gets | interface.sends <= NUMBERS.keys()


@pytest.mark.parametrize("layouts", [FIXED_BODIES, CAN_LAYOUTS])
def test_each_field_has_a_place(layouts):
    for kind, layout in layouts.items():
        placed = {slot.field for block in layout.blocks for slot in block.slots}
        assert set(kind.__struct_fields__) - placed <= {"reason"}


def test_plain_frames_fit_and_do_not_collide():
    assert len({frame.offset for frame in can.PLAIN_FRAMES}) == len(can.PLAIN_FRAMES)
    assert all(frame.offset < 32 and frame.block.size <= 6 for frame in can.PLAIN_FRAMES)


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_binary_examples(name):
    text, frame = dict(blocks("hex"))[name], EXAMPLES[name]
    plain, line = bytes_of(r"^(?:[0-9A-F]{2} )+", text), bytes_of(r"^= (.*)", text)
    assert line == b"\0" + cobs.encode(plain) + b"\0"
    from_device = name != "reference_motion"
    assert list(StreamWire(not from_device).read(0, Chunk(line))) == [frame]
    if name in ("reference_motion", "driver_input"):  # the others end early
        assert StreamWire(from_device).write(frame) == [Chunk(line)]


def test_the_can_examples():
    ((_, text),) = blocks("can")
    shown = [Chunk(bytes.fromhex(line[5:28]), int(line[:3], 16)) for line in text.splitlines()]
    bench, device = can.CanWire(False, 0x6C0), can.CanWire(True, 0x6C0)
    assert shown == [
        *bench.write(Frame(BrakeCommand(service=True, emergency=True), 5)),
        *device.write(Frame(TrainInputs(True, Cab.A, Controller.FORWARD), 0)),
        *device.write(Frame(OdometerReport(distance_m=123.456, speed_mps=20), 9)),
        *device.write(Frame(Heartbeat(), 0, 0xBEEF)),
    ]


@pytest.mark.parametrize("name", ["heartbeat", "odometer_report", "driver_input"])
def test_the_json_examples(name):
    text, wire = dict(blocks("json"))[name], MessageWire()
    assert list(wire.read(0, Chunk(text.encode(), name))) == [EXAMPLES[name]]
    ((data, channel),) = wire.write(EXAMPLES[name])
    assert (json.loads(data), channel) == (json.loads(text), name)


if __name__ == "__main__":
    MANUAL.write_text(with_fresh_tables(MANUAL.read_text("utf-8")), "utf-8")
