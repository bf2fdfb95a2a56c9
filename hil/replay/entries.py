"""The lines of the record that a replay needs."""

from typing import Any

from msgspec import Struct

from etcs.entries import Entry
from hil.scenario.model import Event


class NamedSignal(Struct, frozen=True):
    """With the name and the fields that it has on the bus."""

    signal: str
    values: Any


class KernelEntry(Entry, frozen=True, tag="kernel", omit_defaults=True):
    """One input of a live kernel, and its answer."""

    step: int  # counts from 1, so that a missing one shows
    at_us: int  # the time that the kernel was given
    input: NamedSignal
    outputs: tuple[NamedSignal, ...]
    error: str = ""  # that the input raised


class CueEntry(Entry, frozen=True, tag="cue"):
    """What was set off from outside the scenario, such as by a person."""

    event: Event
