"""Whole scenarios, run in virtual time from a YAML file as a user's would be."""

import json
import tempfile
from pathlib import Path

import yaml
from click.testing import CliRunner

from hil.cli import main
from hil.runtime.execution import execute
from hil.scenario.loading import load_scenario

LINE = {
    "level": 2,
    "length_m": 8000,
    "speeds": [{"from_m": 0, "kmh": 120}],
    "balise_groups": [{"id": 1, "at_m": 350}, {"id": 2, "at_m": 1500}, {"id": 3, "at_m": 2800}],
}


def scenario(duration_s=120, line=None, train=None, **keys):
    return {
        "format": 1,
        "duration_s": duration_s,
        "line": LINE | (line or {}),
        "trains": [{"id": "T1", "start_m": 300} | (train or {})],
        **keys,
    }


class Record:
    def __init__(self, path):
        self.bytes = path.read_bytes()
        self.lines = [json.loads(line) for line in self.bytes.splitlines()]

    def of(self, kind, **wanted):
        return [e for e in self.lines if e["kind"] == kind and wanted.items() <= e.items()]

    @property
    def modes(self):
        return [entry["to"] for entry in self.of("mode")]

    @property
    def last(self):
        return self.of("state")[-1]

    def state_at(self, t):
        """The first state from that time on."""
        return next(state for state in self.of("state") if state["t"] >= t)

    def notes(self):
        return "\n".join(note["text"] for note in self.of("note"))


def run(*args, **keys):
    return run_document(scenario(*args, **keys))


def run_document(document):
    with tempfile.TemporaryDirectory() as folder:
        path, record_path = Path(folder, "scenario.yaml"), Path(folder, "record.jsonl")
        path.write_text(yaml.safe_dump(document, sort_keys=False))
        outcome = execute(load_scenario(path), None, record_path)
        record = Record(record_path)
    record.outcome = outcome
    return record


def cli(*args, stdin=None):
    return CliRunner().invoke(main, [str(arg) for arg in args], stdin, catch_exceptions=False)
