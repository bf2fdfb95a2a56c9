"""The exported JSON Schema fits what the profile writes and what it accepts."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jsonschema import Draft202012Validator

from hil.links.link import Chunk
from hil.profiles.native.frames import NUMBERS, BadFrame, Frame
from hil.profiles.native.messages import MessageWire
from tests.hil.profiles.test_native_support import examples_of
from tests.support.runs import cli

WIRE = MessageWire()


@pytest.fixture(scope="module")
def schema(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    cli("interface", "export", folder)
    schema = json.loads((folder / "etcs_hil.schema.json").read_bytes())
    Draft202012Validator.check_schema(schema)
    return schema


def validator(schema, channel):
    return Draft202012Validator({"$ref": f"#/$defs/{channel}", "$defs": schema["$defs"]})


@pytest.mark.parametrize("kind", NUMBERS)
@settings(max_examples=8)
@given(data=st.data())
def test_our_json_fits(schema, kind, data):
    ((text, channel),) = WIRE.write(Frame(data.draw(examples_of(kind)), 1, 2, 3, 4))
    validator(schema, channel).validate(json.loads(text))
    Draft202012Validator(schema).validate(json.loads(text))


@pytest.mark.parametrize(
    "change",
    [
        {"version": 2},
        {"sequence": -1},
        {"session": 65_536},
        {"signal": {}},
        {"signal": {"button": "eject"}},
        {"signal": {"button": "enter", "fields": {"driver_id": 42}}},
    ],
)
def test_what_the_profile_rejects_does_not_fit(schema, change):
    message = {"version": 1, "sequence": 0, "signal": {"button": "enter"}} | change
    (read,) = WIRE.read(0, Chunk(json.dumps(message).encode(), "driver_input"))
    assert isinstance(read, BadFrame)
    assert not validator(schema, "driver_input").is_valid(message)
