"""The FMEA table: as text, as a page and as a CSV file."""

from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path

from hil.pages import template
from hil.record.sheets import write_csv
from hil.safety.scola.drawing import draw
from hil.safety.scola.failures import FailureScenario
from hil.safety.scola.model import FailureMode, Model, Step
from hil.safety.scola.propagation import Cause, Effect, Result

PAGE, TABLE = "fmea.html", "fmea.csv"
Row = dict[str, list[str]]  # the lines of each cell
_EFFECTS = {
    Effect.OUTDATED: "on outdated data",
    Effect.WRONG: "on wrong data",
    Effect.BLOCKED: "cannot take place",
}
_RESULTS = {
    Result.STOP: "the scenario stops",
    Result.WRONG_DECISION: "the wrong alternative is taken",
    Result.WRONG_INFORMATION: "wrong information is passed on or used",
    Result.OMISSION: "a result is missing, and no later step uses it",
}


def _failures(failures: Iterable[tuple[Step, FailureMode]]) -> list[str]:
    return [f"{step.name} {mode}" for step, mode in failures]


def row_of(found: FailureScenario, causes: Iterable[tuple[Cause, ...]], name: str) -> Row:
    steps = [step for step, _ in found.first_failures]
    touched = (*dict(found.failures), *found.effects)
    effects = {
        words: [step.name for step, each in found.effects.items() if each is effect]
        for effect, words in _EFFECTS.items()
    }
    return {
        "id": [name],
        "action": [step.name for step in steps],
        "description": [step.text for step in steps],
        "components": [step.who for step in steps],
        "mode": [mode for _, mode in found.first_failures],
        "cause": [" and ".join(map(str, each)) for each in causes],
        "also_fail": _failures(found.later_failures),
        "later_steps": [f"{', '.join(names)} {words}" for words, names in effects.items() if names],
        "result": [_RESULTS[each] for each in found.results],
        "safety_relevant": ["yes" if found.is_safety else "not marked"],
        "requirements": list(dict.fromkeys(each for s in touched for each in s.requirements)),
    }


def as_text(row: Row) -> str:
    failures = " and ".join(map(" ".join, zip(row["action"], row["mode"], strict=True)))
    lines = [f"{row['id'][0]}  {failures}" + "  [safety]" * (row["safety_relevant"] == ["yes"])]
    for key, joint in (("cause", ", or "), ("also_fail", ", "), ("later_steps", "; ")):
        lines += [f"    {key.replace('_', ' ')}: {joint.join(row[key])}"] if row[key] else []
    return "\n".join([*lines, f"    result: {'; '.join(row['result'])}"])


def tally(rows: Iterable[Row]) -> Mapping[str, int]:
    return Counter(each for row in rows for each in row.get("observed", ()))


def write(folder: Path, model: Model, scenarios: list[Step], rows: list[Row], note: str) -> None:
    page = template("hil.safety.scola", PAGE).render(
        name=model.name,
        note=note,
        rows=rows,
        tally=tally(rows),
        drawings={each.name: draw(each, model.flows[each]) for each in scenarios},
    )
    (folder / PAGE).write_text(page, encoding="utf-8")
    write_csv(folder / TABLE, [{k: "; ".join(v) for k, v in row.items()} for row in rows])
