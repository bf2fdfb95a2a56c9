"""The results of a sitting: a summary, and one page that needs no server."""

import json
import re
from base64 import b64encode
from importlib.metadata import version
from itertools import groupby
from pathlib import Path

import msgspec

from hil.acceptance import wording
from hil.acceptance.outcome import Outcome
from hil.pages import template
from hil.record.folder import REPORT, SUMMARY

_DMI = Path(__file__).parents[1] / "web" / "static" / "dmi"
_IMPORT = re.compile(r'(\bfrom|\bimport) "\./')
_STYLE_SHEET = re.compile(r'new URL\("([\w-]+\.css)", import\.meta\.url\)')


def write(folder: Path, outcome: Outcome) -> None:
    summary = json.dumps(outcome.summary(), indent=2, ensure_ascii=False)
    (folder / SUMMARY).write_text(summary + "\n", encoding="utf-8")
    (folder / REPORT).write_text(_render(outcome), encoding="utf-8")


def _render(outcome: Outcome) -> str:
    results = outcome.examiner.results
    return template("hil.acceptance", "report.html").render(
        outcome=outcome,
        parts=[(part, list(each)) for part, each in groupby(results, lambda e: e.step.part)],
        failures=[each for each in results if each.faults],
        reply_times=sorted(each.reply_s for each in results if each.reply_s is not None),
        displays={each.step.number: msgspec.to_builtins(each.step.display) for each in results},
        modules={f"dmi/{path.name}": _module(path) for path in sorted(_DMI.glob("*.js"))},
        wording=wording,
        version=version("etcs-hil"),
    )


def _module(path: Path) -> str:
    """A page on file:// can import no file, and a module in a data URL has no relative names."""

    def style_sheet(match: re.Match[str]) -> str:
        return f'new URL("{_data_url("css", (_DMI / match[1]).read_text(encoding="utf-8"))}")'

    source = _IMPORT.sub(r'\1 "dmi/', path.read_text(encoding="utf-8"))
    return _data_url("javascript", _STYLE_SHEET.sub(style_sheet, source))


def _data_url(kind: str, text: str) -> str:
    return f"data:text/{kind};charset=utf-8;base64,{b64encode(text.encode()).decode()}"
