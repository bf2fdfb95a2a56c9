"""What the trackside sends, decoded from its bits."""

import tempfile
from pathlib import Path

import yaml

from etcs.language import codec
from hil.scenario.loading import load_scenario
from tests.support.runs import scenario
from trackside.balises.switching import SwitchedGroups
from trackside.places import Direction


def load(line):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "scenario.yaml")
        path.write_text(yaml.safe_dump(scenario(line=line)))
        return load_scenario(path).line


def telegrams(line, number, direction="up", way=None):
    line = load(line)
    (group,), groups = line.groups_named(number), SwitchedGroups(line)
    if way:
        groups.follow(way)
    sent = (groups.pass_over(group, n, Direction(direction)) for n in range(group.balises))
    encoded = [codec.encode_telegram(telegram) for telegram in sent]
    assert all(bits.length <= 830 for bits in encoded)
    return [codec.decode_telegram(bits) for bits in encoded]


def messages(record, number, **wanted):
    entries = record.of("radio", message=number, **wanted)
    return [codec.decode_message(bytes.fromhex(e["hex"]), codec.TRACK_TO_TRAIN) for e in entries]


def packets(contents, number):
    """Each such packet as the words `NAME=raw`, without NID_PACKET and L_PACKET."""
    found = []
    for content in contents:
        words = None
        for variable, raw, _ in content.fields:
            if variable.name == "NID_PACKET":
                words = [] if raw == number else None
                found += [words] if raw == number else []
            elif words is not None and variable.name != "L_PACKET":
                words.append(f"{variable.name}={raw}")
    return [" ".join(words) for words in found]


def by_hand(words):
    """From `NAME=raw` words to the pairs that a scenario gives."""
    return [[name, int(raw)] for name, raw in (word.split("=") for word in words.split())]


def groups_at(*places_m, **keys):
    return [{"id": n, "at_m": at_m, **keys} for n, at_m in enumerate(places_m, 1)]


def eoas(record):
    places = (state["eoa_m"] for state in record.of("state") if "eoa_m" in state)
    return list(dict.fromkeys(places))
