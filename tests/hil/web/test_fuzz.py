"""No message from a page stops the server's conversation, or the run that it steers."""

import io
import json
from random import Random
from types import SimpleNamespace

import msgspec
import pytest

from hil.cli.init import EXAMPLES
from hil.record.reader import RecordReader
from hil.scenario.loading import load_scenario
from hil.web.playback import Playback
from hil.web.server import Server
from tests.support.bench import Sitting, ask
from tests.support.fuzz import SEEDS, damaged, damaged_json

LOOKS = [
    {"type": "look", "train": "T1", "t": 3.5, "chart_s": 60, "listing": "events", "listed": "a"},
    {"type": "look", "train": "T1", "dmi_only": True},
    {"type": "decode", "train": "T1", "index": 2},
    {"type": "faults", "train": "T1"},
]
ACTIONS = [
    {"driver": {"hold_kmh": 140}},
    {"radio": {"outage_s": 2}},
    {"radio": {"drop_call": True}},
    {"balise": {"group": 2, "index": 1, "fault": "corrupt"}},
    {"odometry": {"scale": 1.08}},
    {"odometry": {"silent_s": 0.5}},
    {"signal": {"id": "S1", "aspect": "stop"}},
    {"rbc": {"emergency_stop": "unconditional"}},
    {"gnss": {"protection_level_m": 25}},
]


def pester(source, random, requests):
    kinds = set()
    for request in random.choices(requests, k=40):
        data = json.dumps(damaged_json(random, request)).encode()
        data = damaged(random, data) if random.random() < 0.2 else data
        answer = Server._answer(SimpleNamespace(_source=source), data)
        kinds.add(answer and json.loads(msgspec.json.encode(answer))["type"])
    return kinds


@pytest.mark.parametrize("seed", SEEDS)
def test_a_damaged_message_is_answered_or_refused(tmp_path, seed):
    random = Random(seed)
    scenario = load_scenario(EXAMPLES / ["demo.yaml", "virtual-balises.yaml"][seed % 2])
    sitting = Sitting(tmp_path, msgspec.structs.replace(scenario, duration_s=20))
    acts = [{"type": "act", "event": action | {"train": "T1"}} for action in ACTIONS]
    rows = sitting.source.faults("T1")
    acts += [{"type": "act", "event": each} for row in rows for each in row["buttons"].values()]
    kinds = set()
    record = sitting.run(
        dict.fromkeys(
            range(1, 16, 2), lambda: kinds.update(pester(sitting.source, random, LOOKS * 9 + acts))
        )
    )
    assert {"refusal", "picture", None} <= kinds
    assert record.last["t"] >= 19
    playback = Playback(RecordReader(io.BytesIO(record.bytes), "record.jsonl"))
    assert "refusal" in pester(playback, random, [*LOOKS * 9, *acts, {"type": "pace", "speed": 2}])
    assert ask(playback, "look", train="T1")["type"] == "picture"
