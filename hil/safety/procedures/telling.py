"""What the explorations found, as text and as JSON."""

from collections.abc import Iterator
from typing import Any

from etcs.units import SECOND
from hil.safety.procedures.exploration import Counterexample, Exploration


def account(found: Exploration) -> str:
    ends = ", ".join(f"{count:,} {outcome}" for outcome, count in sorted(found.outcomes.items()))
    return f"{found.case.name}: {found.outcomes.total():,} orders, which end {ends}"


def _properties(explored: list[Exploration]) -> dict[str, tuple[str, Counterexample] | None]:
    """Each with its shortest counterexample and that one's case, if it has any."""
    return {
        each: min(
            ((e.case.name, e.counterexamples[each]) for e in explored if each in e.counterexamples),
            key=lambda pair: len(pair[1].trace),
            default=None,
        )
        for found in explored
        for each in found.case.properties
    }


def verdicts(explored: list[Exploration]) -> Iterator[str]:
    for text, broken in _properties(explored).items():
        yield f"{'FAILS' if broken else 'HOLDS'}  {text}"
        if broken:
            name, found = broken
            yield f"       {name}:"
            for at_us, step in (*found.trace, (found.at_us, f"fault: {found.seen}")):
                yield f"       {at_us / SECOND:.6f} s  {step}"


def as_json(explored: list[Exploration]) -> dict[str, Any]:
    def counterexample(name: str, found: Counterexample) -> dict[str, Any]:
        steps = [{"t": at_us / SECOND, "input": step} for at_us, step in found.trace]
        return {"case": name, "steps": steps, "t": found.at_us / SECOND, "fault": found.seen}

    properties = _properties(explored)
    return {
        "holds": not any(properties.values()),
        "cases": [
            {"case": each.case.name, "orders": each.outcomes.total(), "outcomes": each.outcomes}
            for each in explored
        ],
        "properties": [
            {"property": text, "counterexample": broken and counterexample(*broken)}
            for text, broken in properties.items()
        ],
    }
