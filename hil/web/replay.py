"""A scenario file that does again what a person did on the page."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import yaml
from msgspec import Struct, structs, to_builtins

from hil.scenario.model import Event, Expectation, Scenario
from hil.web.timeline import TrainTimeline

_HEADING = "# Saved from the bench page. It expects the modes and brakes that were seen.\n"


def as_given(value: Any) -> Any:
    """As a file would give it: without the keys that have their default."""
    if isinstance(value, Struct):
        return {
            field.encode_name: as_given(each)
            for field in structs.fields(value)
            if (each := getattr(value, field.name)) != _default(field)
        }
    if isinstance(value, dict):
        return {to_builtins(key): as_given(each) for key, each in value.items()}
    if isinstance(value, tuple | list):
        return [as_given(each) for each in value]
    return int(value) if isinstance(value, float) and value.is_integer() else to_builtins(value)


def _default(field: structs.FieldInfo) -> Any:
    return field.default_factory() if callable(field.default_factory) else field.default


def replay_text(
    scenario: Scenario, done: Iterable[Event], timelines: Mapping[str, TrainTimeline], t: float
) -> str:
    """It runs in virtual time, where there are no links to impair and no outside on-boards."""
    replay = structs.replace(
        scenario,
        name=f"{scenario.name.removesuffix(' (replay)')} (replay)",
        duration_s=max(math.ceil(t), 1),
        events=tuple(
            e for e in (*scenario.events, *done) if not e.link and scenario.train_of(e) in timelines
        ),
        expect=tuple(dict.fromkeys(_seen(timelines))),
    )
    document = as_given(replay)
    lists = {key: document.pop(key) for key in ("events", "expect") if key in document}
    text = _HEADING + _dumped(document, flow=None)
    for key, items in lists.items():
        text += f"{key}:\n" + "".join(f"- {_dumped(item, flow=True)}" for item in items)
    return text


def _dumped(value: object, *, flow: bool | None) -> str:
    return yaml.safe_dump(
        value, default_flow_style=flow, sort_keys=False, allow_unicode=True, width=math.inf
    )


def _seen(timelines: Mapping[str, TrainTimeline]) -> Iterator[Expectation]:
    for name, timeline in timelines.items():
        train = name if len(timelines) > 1 else None
        for change in timeline.modes.values:
            yield Expectation(mode=change.to, condition=change.condition, train=train)
        for brake in timeline.brakes.values:
            if brake.service or brake.emergency:
                yield Expectation(brake="emergency" if brake.emergency else "service", train=train)
