"""Faults in a running emulator: wrappers around its parts, which lose or alter signals."""

from dataclasses import replace

from etcs.component import Component, Routed, Signal, Tick
from etcs.entries import Entry, NoteEntry, seconds
from etcs.euroradio.connection import user_data
from etcs.signals import (
    AcceptedMessage,
    FrameFromRbc,
    FrameFromTrain,
    KernelPosition,
    ModeChange,
    Notice,
    RadioIndication,
)
from etcs.units import microseconds
from hil.runtime.wiring import Part, unrouted
from hil.safety.scola import alteration
from hil.safety.scola.equipment import Unit, unit_of
from hil.safety.scola.planning import Fault, Site
from hil.world.radio.entries import Direction
from hil.world.radio.faults import RadioFault

NOTE_SOURCE = "scola"
_PHYSICAL = "vehicle"  # when it fails it obeys nothing, but it rolls on
_FOR_THE_RECORD = (Entry, AcceptedMessage, KernelPosition, ModeChange, Notice)


def _message_at(site: Site, signal: Signal) -> bytes:
    """Empty unless the signal carries a message that goes the site's way."""
    if site.side != "air":
        is_its_way = type(signal) is site.binding.signal
        return signal.data if is_its_way and isinstance(signal, alteration.Message) else b""
    frame = FrameFromRbc if site.binding.signal is RadioIndication else FrameFromTrain
    return (user_data(signal.sapdu) or b"") if isinstance(signal, frame) else b""


def _passes(site: Site, signal: Signal, *, whatever_it_says: bool) -> bool:
    binding = site.binding
    if binding.message is None:
        is_kind = type(signal) is binding.signal
        return is_kind and (whatever_it_says or alteration.has_values(signal, binding.when))
    if not (data := _message_at(site, signal)) or whatever_it_says:
        return bool(data)
    is_number = data[0] == binding.message
    return is_number and alteration.message_has_values(data, binding.signal, binding.when)


class Injection:
    """One fault in one run."""

    def __init__(self, fault: Fault, description: str) -> None:
        self.fault = fault
        self.description = description
        self.struck_at: int | None = None
        self.has_been_tried = False  # its signal came, whether or not that could be changed
        self.sites = [fault.site, *fault.later] if fault.site else []
        self._from = microseconds(fault.from_s)

    def has_failed(self, now: int, unit: Unit) -> bool:
        has_begun = self.struck_at is not None if self.fault.site else now >= self._from
        return has_begun and unit in self.fault.failed

    def site_hit(self, now: int, side: str, unit: Unit, train: str, signal: Signal) -> Site | None:
        fault, struck_at = self.fault, self.struck_at
        if now < self._from or not fault.site:
            return None
        is_brief = not fault.is_lasting and struck_at is not None
        if is_brief and now >= (struck_at or 0) + microseconds(fault.site.binding.for_s):
            return None
        is_cut = fault.cuts_the_site and struck_at is not None
        for site in self.sites[: 1 if struck_at is None else None]:
            is_here = site.side == side and unit in site.units and site.train == train
            if is_here and _passes(site, signal, whatever_it_says=is_cut):
                self.has_been_tried = True
                return site
        return None


class _Faulty(Component):
    def __init__(self, part: Part, injections: list[Injection], first_train: str) -> None:
        super().__init__()
        self._inner, self._unit, self._injections = part.component, unit_of(part), injections
        self._train = part.train or first_train
        self.handlers, self.due = self._inner.handlers, self._inner.due

    def _dispatch(self, now: int, signal: Signal) -> None:
        inner, is_physical = self._inner, self._unit.name == _PHYSICAL
        passed = self._filter(now, "in", signal)
        if passed and is_physical and not isinstance(passed, Tick):
            passed = self._fail(now, passed)
        if passed:
            self._tamper(now, passed)
        for emitted in inner.step(now, passed) if passed else ():
            sent = self._filter(now, "out", emitted)
            if sent and (sent := sent if is_physical else self._fail(now, sent)):
                self.emit(sent)
        self.due = inner.due

    def _strike(self, now: int, injection: Injection) -> None:
        if injection.struck_at is None:
            injection.struck_at = now
            self.emit(NoteEntry(seconds(now), self._train, NOTE_SOURCE, injection.description))

    def _tamper(self, now: int, frame: Signal) -> None:
        """On the air, the channel's own faults do it, one message at a time."""
        for injection in self._injections:
            if site := injection.site_hit(now, "air", self._unit, self._train, frame):
                is_to_train = site.binding.signal is RadioIndication
                way = Direction.TRACK_TO_TRAIN if is_to_train else Direction.TRAIN_TO_TRACK
                is_silent = injection.fault.is_silent
                fault = RadioFault(fault="lost" if is_silent else "corrupt", direction=way)
                self._strike(now, injection)
                self._outbox += self._inner.step(now, fault)
                return

    def _filter(self, now: int, side: str, whole: Signal) -> Signal | None:
        train, signal = unrouted(whole, self._train)
        for injection in self._injections:
            if not (site := injection.site_hit(now, side, self._unit, train, signal)):
                continue
            if injection.fault.is_silent:
                self._strike(now, injection)
                return None
            if isinstance(signal, alteration.Message) and site.binding.message is not None:
                wrong: Signal = alteration.wrong_message(signal, site.binding.wrong)
            else:
                wrong = alteration.wrong_signal(signal, site.binding.wrong)
            if wrong != signal:
                self._strike(now, injection)
                return Routed(train, wrong) if isinstance(whole, Routed) else wrong
        return whole

    def _fail(self, now: int, whole: Signal) -> Signal | None:
        """What is left of a signal if the whole unit has failed."""
        train, signal = unrouted(whole, self._train)
        for injection in self._injections:
            if not injection.has_failed(now, self._unit):
                continue
            if injection.fault.is_silent:
                self._strike(now, injection)
                return None
            if not isinstance(signal, _FOR_THE_RECORD):
                wrong = alteration.wrong_signal(signal, ())
                if wrong != signal:
                    self._strike(now, injection)
                    return Routed(train, wrong) if isinstance(whole, Routed) else wrong
        return whole


def with_faults(parts: list[Part], injections: list[Injection], first_train: str) -> list[Part]:
    hit = {unit for each in injections for site in each.sites for unit in site.units}
    hit.update(unit for each in injections for unit in each.fault.failed)
    return [
        replace(part, component=_Faulty(part, injections, first_train))
        if unit_of(part) in hit
        else part
        for part in parts
    ]
