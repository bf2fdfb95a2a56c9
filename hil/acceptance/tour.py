"""The tour's steps, picked from a recording of the kernel.

A step holds one display still, so the operator has all the time they need, and a failed step
does not spoil the next.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from enum import StrEnum
from itertools import takewhile

from msgspec import Struct, structs

from etcs.dmi import Button, Display, DriverInput, Monitoring, RadioStatus, Status, WindowName
from etcs.terms import Mode
from hil.acceptance import wording
from hil.acceptance.recording import Press, Recording


class Part(StrEnum):
    WINDOWS = "windows"
    ACKNOWLEDGEMENTS = "acknowledgements"
    DISABLED = "disabled"
    MODES = "modes"
    SUPERVISION = "supervision"
    SYMBOLS = "symbols"


class Step(Struct, frozen=True):
    part: Part
    title: str
    display: Display | None  # None: the kernel is silent
    press: DriverInput | None = None
    answer: Display | None = None  # the kernel's, to a press that the DMI must pass on
    number: int = 0

    @property
    def reply(self) -> DriverInput | None:
        """What the DMI must send."""
        return self.press if self.answer else None

    @property
    def instruction(self) -> str:
        if self.press is None:
            return "Press nothing."
        if self.reply and self.display:
            return wording.instruction(self.display, self.reply)
        return f"Try to press {wording.gesture(self.press.button)}. It must do nothing."


_Sight = tuple[Part, str]
_SYMBOLS: dict[str, Callable[[Display], object]] = {
    "Brake commanded": lambda shown: shown.brake_commanded,
    "Radio connection up": lambda shown: shown.radio is RadioStatus.UP,
    "Radio connection lost": lambda shown: shown.radio is RadioStatus.LOST,
    "Level announcement": lambda shown: shown.announced_level,
    "Override active": lambda shown: shown.override_active,
    "Reversing permitted": lambda shown: shown.reversing_permitted,
    "Level crossing not protected": lambda shown: shown.level_crossing_unprotected,
    "Slippery rail": lambda shown: shown.slippery_rail,
    "Lowest supervised speed": lambda shown: shown.lssma_mps is not None,
    "Geographical position": lambda shown: shown.geographical_position_m is not None,
    "Text message": lambda shown: shown.texts,
}
_ROOM_FOR_CONDITIONS = 3  # areas B3 to B5
_ORDER_OF_SUPERVISION = [wording.supervision(m, s) for m in Monitoring for s in Status]


def plan(recording: Recording) -> list[Step]:
    steps = [*_presses(recording.presses), *_disabled(recording), *_sights(recording.displays)]
    steps.sort(key=lambda step: list(Part).index(step.part))
    return [structs.replace(step, number=number) for number, step in enumerate(steps, 1)]


def trial(steps: Sequence[Step]) -> Step:
    """The one that tells whether a DMI obeys touches."""
    return next(step for step in steps if step.reply == DriverInput(Button.MAIN))


def select(steps: Sequence[Step], wanted: Sequence[str]) -> list[Step]:
    """By parts, numbers and ranges, which commas may join. Raises ValueError."""
    numbers: set[int] = set()
    for word in (each.strip().casefold() for words in wanted for each in words.split(",")):
        if span := re.fullmatch(r"([0-9]{1,6})(?:-([0-9]{1,6}))?", word):
            first, last = int(span[1]), int(span[2] or span[1])
            if not 1 <= first <= last <= len(steps):
                raise ValueError(f"{word} is not within the steps 1-{len(steps)}")
            numbers.update(range(first, last + 1))
        elif word in tuple(Part):
            numbers.update(step.number for step in steps if step.part == word)
        else:
            raise ValueError(f"{word!r} is no step, range such as 5-9, or part: {', '.join(Part)}")
    return [step for step in steps if step.number in numbers or not wanted]


def _presses(presses: Sequence[Press]) -> Iterator[Step]:
    """Each once. An entry that the kernel refused is left out, as a DMI may refuse it too."""
    titles = set()
    for before, pressed, after in presses:
        title = wording.press(before, pressed)
        if title not in titles and not after.window.error:
            titles.add(title)
            is_asked = pressed.button in (Button.ACKNOWLEDGE, Button.TRACK_AHEAD_FREE)
            yield Step(
                Part.ACKNOWLEDGEMENTS if is_asked else Part.WINDOWS, title, before, pressed, after
            )


def _disabled(recording: Recording) -> Iterator[Step]:
    for window, button in (
        (WindowName.DRIVER_ID, Button.CLOSE),
        (WindowName.MAIN, Button.START),
        (WindowName.MAIN, Button.NON_LEADING),
        (WindowName.SPECIAL, Button.ADHESION),
    ):
        display = next(
            each
            for each in recording.displays
            if each.window.name is window and each.window.buttons
            if button not in each.window.buttons
        )
        title = f"{wording.window(window)}: {wording.button(button)} is disabled"
        yield Step(Part.DISABLED, title, display, DriverInput(button))
    quiet = next(each for each in recording.displays if each.mode is Mode.FS and _is_plain(each))
    yield Step(Part.DISABLED, "Nothing to acknowledge", quiet, DriverInput(Button.ACKNOWLEDGE))
    yield Step(Part.DISABLED, "The kernel has fallen silent", None, DriverInput(Button.MAIN))


def _sights(displays: Sequence[Display]) -> Iterator[Step]:
    """Each is taken from the middle of the first stretch in which it is shown."""
    seen_at: dict[_Sight, list[int]] = defaultdict(list)
    for index, display in enumerate(displays):
        for sight in _in_sight(display):
            seen_at[sight].append(index)
    for part, title in sorted(seen_at, key=_rank):
        indices = seen_at[part, title]
        stretch = list(takewhile(lambda pair: pair[0] == pair[1], enumerate(indices, indices[0])))
        yield Step(part, title, displays[indices[len(stretch) // 2]])


def _rank(sight: _Sight) -> int:
    part, title = sight
    return _ORDER_OF_SUPERVISION.index(title) if part is Part.SUPERVISION else 0


def _is_plain(display: Display) -> bool:
    return display.window.name is WindowName.DEFAULT and not display.acknowledgement


def _in_sight(display: Display) -> Iterator[_Sight]:
    if display.window.waiting:
        yield Part.WINDOWS, "Waiting for the RBC"
    if display.window.error:
        yield Part.WINDOWS, "A refused entry"
    if not _is_plain(display):
        return
    yield Part.MODES, wording.mode(display.mode)
    if display.level and display.window.buttons:
        yield Part.MODES, f"Level {display.level}"
    if display.mode is Mode.FS and (limits := display.supervision):
        yield Part.SUPERVISION, wording.supervision(limits.monitoring, limits.status)
    for title, is_shown in _SYMBOLS.items():
        if is_shown(display):
            yield Part.SYMBOLS, title
    if len(display.track_conditions) <= _ROOM_FOR_CONDITIONS:
        for condition in display.track_conditions:
            yield Part.SYMBOLS, wording.condition(condition)
