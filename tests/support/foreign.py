"""One end of a link with a profile, driven by hand."""

from pathlib import Path

import msgspec

from etcs.component import Tick
from etcs.units import MILLISECOND
from hil.links.link import Chunk
from hil.profiles.profile import Connected, Port, Received, Transmit

EXAMPLES = Path(__file__).parents[2] / "examples" / "devices"


class End:
    def __init__(self, profile):
        self.profile, self.counts = profile, profile.counts
        self.now = 0
        self.sent = []  # each chunk with its time in milliseconds
        self.give(Connected())

    @classmethod
    def of(
        cls, kind, medium, roles=("odometry",), is_device_end=False, folder=EXAMPLES, **settings
    ):
        port = Port(roles, medium, is_device_end, folder=folder)
        return cls(kind(port, msgspec.convert(settings, kind.Settings)))

    def give(self, signal):
        """The signals that come of it."""
        emitted = self.profile.step(self.now, signal)
        chunks = [each.chunk for each in emitted if isinstance(each, Transmit)]
        self.sent += [(self.now // MILLISECOND, chunk) for chunk in chunks]
        return [each for each in emitted if not isinstance(each, Transmit)]

    def hear(self, data, channel=0):
        return self.give(Received(Chunk(data, channel)))

    def hear_from(self, other):
        sent, other.sent = other.sent, []
        return [signal for _, chunk in sent for signal in self.hear(*chunk)]

    def wait(self, milliseconds):
        until = self.now + milliseconds * MILLISECOND
        while self.profile.due <= until:
            self.now = self.profile.due
            self.give(Tick())
        self.now = until
