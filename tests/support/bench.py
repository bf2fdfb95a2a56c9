"""A bench page without a browser: its requests go straight to the source of its pictures."""

import json

import msgspec
import yaml

from hil.runtime.execution import execute
from hil.runtime.steering import FASTEST, Steering
from hil.scenario.loading import load_scenario
from hil.web.requests import Request
from hil.web.running import Running
from tests.support.runs import Record


def ask(source, kind, **keys):
    answer = source.answer(msgspec.convert({"type": kind, **keys}, Request))
    return json.loads(msgspec.json.encode(answer))


def loaded(folder, document):
    (folder / "s.yaml").write_text(yaml.safe_dump(document, sort_keys=False))
    return load_scenario(folder / "s.yaml")


class Sitting:
    """A person at a paced run, which is as fast as can be."""

    def __init__(self, folder, scenario, rig=None, taken_over_s=None):
        self.path, self.scenario = folder / "record.jsonl", scenario
        self.steering = Steering(scenario, FASTEST)
        self.source = Running(scenario, rig, self.steering, taken_over_s)

    def act(self, **event):
        ask(self.source, "act", event=event)

    def look(self, train=None, **keys):
        return ask(self.source, "look", train=train or self.scenario.trains[0].id, **keys)

    def run(self, deeds=None):
        """Each of the deeds is done at the first look from its time on: an event, or a function."""
        waiting = sorted((deeds or {}).items())

        def watch(t, outcome):
            self.source.watch(t, outcome)
            while waiting and waiting[0][0] <= t:
                deed = waiting.pop(0)[1]
                deed() if callable(deed) else self.act(**deed)

        self.outcome = execute(self.scenario, None, self.path, watch, self.steering)
        return Record(self.path)
