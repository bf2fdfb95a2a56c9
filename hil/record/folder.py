"""The folder that holds a run's results. Earlier results are never overwritten."""

import json
import re
from itertools import count
from pathlib import Path

from hil.record.guard import hold
from hil.record.outcome import Outcome

RECORD, SUMMARY, REPORT = "record.jsonl", "summary.json", "report.html"
REPLAY = "replay.yaml"
_RESULTS = (RECORD, SUMMARY, REPORT, REPLAY)


def _new_folder(parent: Path, stem: str) -> Path:
    parent.mkdir(parents=True, exist_ok=True)
    for number in count(1):
        try:
            (folder := parent / f"{stem}-{number}").mkdir()
        except FileExistsError:
            continue
        break
    return folder


def named_after(name: str, parent: Path) -> Path:
    return _new_folder(parent, re.sub(r"\W+", "-", name.lower())[:60].strip("-") or "run")


def prepare(wanted: Path | None, name: str, results: tuple[str, ...] = _RESULTS) -> Path:
    """Results that are in the way move to a subfolder, unless they are still being written."""
    if wanted is None:
        return named_after(name, Path("runs"))
    wanted.mkdir(parents=True, exist_ok=True)
    hold(wanted)
    if earlier := [path for each in results if (path := wanted / each).is_file()]:
        aside = _new_folder(wanted, "earlier")
        for path in earlier:
            path.rename(aside / path.name)
    return wanted


def finish(folder: Path, outcome: Outcome) -> None:
    from hil.record import report  # matplotlib takes a while to load

    summary = json.dumps(outcome.summary(), indent=2, ensure_ascii=False)
    (folder / SUMMARY).write_text(summary + "\n", encoding="utf-8")
    (folder / REPORT).write_text(report.render(outcome), encoding="utf-8")
