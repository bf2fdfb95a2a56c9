"""The result of a refinement check, as text and as JSON."""

from collections.abc import Iterator
from typing import Any

from hil.safety.modes.table import listed
from hil.safety.rules.refinement import Counterexample, Refinement, Verdict

_WORDS = {Verdict.REFINES: "refines", Verdict.TRIVIAL: "holds trivially", Verdict.FAILS: "FAILS"}


def _way(found: Counterexample) -> str:
    steps = "".join(f" -{arc.condition}-> {arc.target}" for arc in found.way)
    return f"counterexample: NP{steps}, in level {found.level}"


def lines(found: Refinement, name: str) -> Iterator[str]:
    for result in found.modes:
        head = f"{result.mode}  {_WORDS[result.verdict]:17}"
        if not result.counterexamples:
            yield head + result.detail
        for each in result.counterexamples:
            yield head + each.cause
            if each.way:
                yield " " * len(head) + _way(each)
    failed = [result.mode for result in found.modes if result.counterexamples]
    verdict = f"does not refine the standard in {listed(failed, 'and')}"
    yield f"FAIL: {name} {verdict}" if failed else f"PASS: {name} refines the standard"


def as_json(found: Refinement) -> dict[str, Any]:
    return {
        "refines": found.holds,
        "modes": [
            {
                "mode": result.mode,
                "verdict": result.verdict,
                "detail": result.detail,
                "counterexamples": [
                    {"cause": c.cause, "level": c.level, "path": [a.as_json() for a in c.way]}
                    for c in result.counterexamples
                ],
            }
            for result in found.modes
        ],
    }
