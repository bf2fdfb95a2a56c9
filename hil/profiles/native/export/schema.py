"""The JSON messages as JSON Schema."""

import json

import msgspec

from hil.profiles.native.frames import NUMBERS, VERSION
from hil.profiles.native.messages import message_of
from hil.runtime.topics import signal_name


def schema_text() -> str:
    """`#/$defs/NAME` describes the messages on the channel NAME."""
    (envelope,), definitions = msgspec.json.schema_components([message_of(next(iter(NUMBERS)))])
    envelope = definitions[envelope["$ref"].rpartition("/")[2]]
    signals, definitions = msgspec.json.schema_components(list(NUMBERS))
    definitions["Envelope"] = envelope | {
        "title": "Envelope",
        "properties": envelope["properties"] | {"version": {"const": VERSION}, "signal": {}},
    }
    channels = {
        signal_name(kind): {"$ref": "#/$defs/Envelope", "properties": {"signal": signal}}
        for kind, signal in zip(NUMBERS, signals, strict=True)
    }
    schema = {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"etcs-hil native, version {VERSION}",
        "description": "Check a message against the definition that has the name of its channel.",
        "anyOf": [{"$ref": f"#/$defs/{name}"} for name in channels],
        "$defs": channels | definitions,
    }
    return json.dumps(schema, indent=2) + "\n"
