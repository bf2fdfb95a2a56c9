"""Text messages, which the DMI keeps: it is told of each change."""

import re
from typing import NamedTuple

from etcs.dmi import Display
from hil.profiles.cesarblg.bus import Command
from hil.profiles.cesarblg.status import clock

_REFUSAL = 0  # the identity of a window's error; those of the kernel's texts begin at 1


class Text(NamedTuple):
    text: str
    hour: int
    minute: int
    first_group: bool
    to_acknowledge: bool

    def command(self, identity: int) -> Command:
        flags = (str(flag).lower() for flag in (self.first_group, self.to_acknowledge))
        items = (identity, len(self.text.encode()), self.text, self.hour, self.minute, *flags, 0)
        return Command("setMessage", ",".join(map(str, items)))


def parse(value: str) -> tuple[int, Text]:
    """The value of setMessage. Raises ValueError."""
    identity, length, rest = value.encode().split(b",", 2)
    _, hour, minute, first_group, to_acknowledge, _ = rest[int(length) :].split(b",")
    flags = (flag != b"false" for flag in (first_group, to_acknowledge))
    return int(identity), Text(rest[: int(length)].decode(), int(hour), int(minute), *flags)


def texts_of(display: Display, before: dict[int, Text]) -> dict[int, Text]:
    """Only the text that the kernel asks about is marked, as the DMI has a queue of its own."""
    texts, is_asking = {}, display.acknowledgement == "text"
    for text, detail in zip(display.texts, display.text_details, strict=False):
        is_asked = is_asking and detail.to_acknowledge
        is_asking &= not is_asked
        texts[detail.id] = _text(
            detail.wording or text, detail.time_s, detail.first_group, is_asked
        )
    if error := display.window.error:
        refusal, known = _text(error, display.time_s, True, False), before.get(_REFUSAL)
        texts[_REFUSAL] = known if known and known.text == refusal.text else refusal
    return texts


def _text(text: str, time_s: int, first_group: bool, to_acknowledge: bool) -> Text:
    time, printable = clock(time_s), re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text).strip() or "-"
    return Text(printable, time.hour, time.minute, first_group, to_acknowledge)
