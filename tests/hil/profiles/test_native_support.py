"""Two native profiles joined back to back, and signals to send between them."""

from functools import cache

import pytest
from hypothesis import strategies as st
from msgspec import inspect

from etcs.component import Tick
from hil.links.link import Medium
from hil.profiles.native.profile import NativeProfile, NativeSettings
from hil.profiles.profile import Connected, Port, Received, Transmit

on_each_medium = pytest.mark.parametrize("medium", [Medium.STREAM, Medium.MESSAGES, Medium.CAN])


def native(medium, roles, is_device_end=False, trains=("T1",), **settings):
    port = Port(tuple(roles), medium, is_device_end, trains)
    return NativeProfile(port, NativeSettings(**settings))


def chunks_in(emitted):
    return [signal.chunk for signal in emitted if isinstance(signal, Transmit)]


def feed(end, now, chunks):
    """The signals that it acts on."""
    emitted = [signal for chunk in chunks for signal in end.step(now, Received(chunk))]
    return [signal for signal in emitted if not isinstance(signal, Transmit)]


class Pair:
    """On one clock, with no delay."""

    def __init__(self, medium, roles, **options):
        self.now = 5_000_000
        self.bench = native(medium, roles, **options)
        self.device = native(medium, roles, True, **options)
        self.send(self.bench, Connected())
        self.send(self.device, Connected())

    def hold(self, end, signal):
        """The chunks, undelivered."""
        return chunks_in(end.step(self.now, signal))

    def deliver(self, sender, chunks):
        """The signals that come out at either end, once all answers have crossed too."""
        other = self.device if sender is self.bench else self.bench
        emitted = [signal for chunk in chunks for signal in other.step(self.now, Received(chunk))]
        answers = chunks_in(emitted)
        signals = [signal for signal in emitted if not isinstance(signal, Transmit)]
        return signals + (self.deliver(other, answers) if answers else [])

    def send(self, end, signal):
        return self.deliver(end, self.hold(end, signal))

    def wait(self, duration):
        until, signals = self.now + duration, []
        while (end := min(self.bench, self.device, key=lambda end: end.due)).due <= until:
            self.now = max(self.now, end.due)
            signals += self.send(end, Tick())
        self.now = until
        return signals


@cache
def examples_of(kind):
    return _examples(inspect.type_info(kind))


def _examples(info):
    """Numbers are whole thousandths, and small enough for every layout."""
    match info:
        case inspect.Metadata():
            return _examples(info.type)
        case inspect.StructType():
            return st.builds(info.cls, **{f.name: _examples(f.type) for f in info.fields})
        case inspect.UnionType():
            return st.one_of(*map(_examples, reversed(info.types)))
        case inspect.VarTupleType():
            return st.lists(
                _examples(info.item_type), min_size=info.min_length or 0, max_size=3
            ).map(tuple)
        case inspect.DictType():
            return st.dictionaries(_examples(info.key_type), _examples(info.value_type), max_size=2)
        case inspect.EnumType():
            return st.sampled_from(info.cls)
        case inspect.LiteralType():
            return st.sampled_from(info.values)
    return {
        inspect.NoneType: st.none(),
        inspect.BoolType: st.booleans(),
        inspect.IntType: st.integers(0, 2**32 - 1),
        inspect.FloatType: st.integers(0, 65_535).map(lambda thousandths: thousandths / 1000),
        inspect.StrType: st.text("aZ9é→", min_size=1, max_size=5),
        inspect.BytesType: st.binary(max_size=20),
    }[type(info)]
