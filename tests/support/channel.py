"""A channel between two ends that say only what a test gives them."""

from random import Random

from etcs.component import Tick
from etcs.signals import FrameFromRbc, FrameFromTrain, FrameToRbc, FrameToTrain, Primitive
from etcs.terms import Level
from etcs.units import SECOND, microseconds
from hil.world.radio.channel import Channel
from hil.world.radio.entries import CallEntry, TransmissionEntry
from hil.world.radio.settings import RadioSettings
from hil.world.vehicle import TrueMotion
from trackside.features import SpeedStep
from trackside.line import Line

AU1, AR = bytes([0x42]) + bytes(12), bytes([0x13]) + bytes(8)


class Bench:
    """The RBC answers each call at once."""

    def __init__(self, seed=1, **figures):
        line = Line(Level("2"), 50_000, (SpeedStep(0, 160),))
        self.channel = Channel("T1", 0, line, RadioSettings(**figures).network, Random(seed))
        self.now, self.call, self.seen = 0, 0, []

    def give(self, signal):
        for each in self.channel.step(self.now, signal):
            self.seen.append((self.now / SECOND, each))
            if isinstance(each, FrameToRbc) and each.primitive is Primitive.CONNECT:
                self.give(FrameFromRbc(Primitive.DATA, each.call, AR))
        return self

    def until(self, t):
        while self.channel.due <= microseconds(t):
            self.now = self.channel.due
            self.give(Tick())
        self.now = microseconds(t)
        return self

    def dial(self):
        self.call += 1
        return self.give(FrameFromTrain(Primitive.CONNECT, self.call, AU1))

    def send(self, octets=10):
        """A message to the train."""
        sapdu = bytes([0x0B, 24]) + bytes(octets - 1 + 8)
        return self.give(FrameFromRbc(Primitive.DATA, self.call, sapdu))

    def stream(self, count, every_s, speed_mps=0):
        start_s = self.now / SECOND
        for number in range(count):
            self.until(start_s + number * every_s)
            if TrueMotion in self.channel.handlers:
                self.give(TrueMotion(self.now, number * every_s * speed_mps, speed_mps))
            self.send()
        return self.until(self.now / SECOND + 30).messages

    @property
    def messages(self):
        return [each for _, each in self.seen if isinstance(each, TransmissionEntry)]

    @property
    def calls(self):
        entries = (each for _, each in self.seen if isinstance(each, CallEntry))
        return [(round(each.t, 3), each.state, each.cause) for each in entries]

    @property
    def disconnections(self):
        frames = ((t, f) for t, f in self.seen if isinstance(f, FrameToTrain | FrameToRbc))
        return [(t, type(f)) for t, f in frames if f.primitive is Primitive.DISCONNECT]


def in_a_call(**figures):
    """At 10 s."""
    return Bench(**figures).dial().until(10)
