"""Packets, telegrams and messages, filled at random from their declarations."""

from etcs.bits import Bits
from etcs.language import layout
from etcs.language.content import Message, Packet, Telegram
from etcs.language.messages import TELEGRAM_HEADER
from tests.support.language import V1, V2

VERSIONS = {"1.0": V1, "2.0": 0x20, "2.1": V2, "2.2": 0x22}


class Filler:
    def __init__(self, random, direction, *, avoids_spare=False):
        self.random, self.direction, self.avoids_spare = random, direction, avoids_spare

    def raw(self, variable):
        variable = self.direction.replaced.get(variable.name, variable)
        top = (1 << variable.bits) - 1
        while True:
            raw = self.random.choice([0, 1, min(2, top), top, self.random.randint(0, top)])
            if not (self.avoids_spare and variable.is_spare(raw)):
                return raw

    def values(self, part, values):
        match part:
            case layout.One():
                values[part.key] = self.raw(part.variable)
            case layout.Sequence():
                for each in part.parts:
                    self.values(each, values)
            case layout.When() if values[part.qualifier] in part.present:
                self.values(part.body, values)
            case layout.Repeat():
                count = part.leading + self.random.randint(0, 2)
                values[part.key] = [self.values(part.body, {}) for _ in range(count)]
            case layout.Group():
                values[part.key] = self.values(part.body, {})
        return values

    def packet(self, number):
        kind = self.direction.packets[number]
        values = self.values(kind.body, {})
        if self.direction.has_q_dir and not self.direction.is_bare(number):
            values["Q_DIR"] = self.random.randint(0, 2)
        if kind.is_open_ended and (length := self.random.randint(0, 20)):
            values["OTHER_DATA"] = Bits(self.random.getrandbits(length), length)
        return Packet(number, values)

    def telegram(self, version, *numbers):
        header = self.values(TELEGRAM_HEADER, {}) | {"M_VERSION": VERSIONS[version]}
        return Telegram(header, [self.packet(number) for number in numbers])

    def messages(self):
        """Each message alone, and once with each packet that it may carry."""
        for kind in self.direction.messages.values():
            for extra in [(), *((number,) for number in sorted(kind.optional))]:
                numbers = [*map(self.random.choice, kind.required), *extra]
                values = self.values(kind.body, self.values(self.direction.header, {}))
                yield Message(kind.number, values, [self.packet(number) for number in numbers])
