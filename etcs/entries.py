"""Lines of the run record that the equipment itself writes."""

from msgspec import field

from etcs.component import Signal
from etcs.terms import Mode
from etcs.units import SECOND


def seconds(now: int) -> float:
    return now / SECOND


class Entry(Signal, frozen=True, tag_field="kind"):
    """The runtime hands these to the record. No equipment listens to them."""

    t: float
    train: str


class ModeEntry(Entry, frozen=True, tag="mode"):
    previous: Mode = field(name="from")
    to: Mode
    condition: int


class BrakeEntry(Entry, frozen=True, tag="brake"):
    service: bool
    emergency: bool
    reason: str


class BaliseEntry(Entry, frozen=True, tag="balise"):
    group: int
    index: int
    hex: str
    country: int


class LoopEntry(Entry, frozen=True, tag="loop"):
    loop: int
    hex: str
    country: int


class RadioEntry(Entry, frozen=True, tag="radio"):
    direction: str
    message: int
    hex: str


class NoteEntry(Entry, frozen=True, tag="note"):
    """Something refused, lost or shown, and why."""

    source: str
    text: str
