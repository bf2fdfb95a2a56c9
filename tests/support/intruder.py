"""A whole example in virtual time, into which signals come that are well formed and senseless."""

from collections import defaultdict, deque
from random import Random

from etcs.component import Component, Signal
from etcs.dmi import Button, Display, DriverInput
from etcs.language import codec
from etcs.language.content import Message, Packet
from etcs.language.wire import LanguageError
from etcs.signals import BaliseRead, Odometry, Primitive, RadioIndication, RadioRequest
from etcs.units import MILLISECOND, SECOND
from hil.cli.init import EXAMPLES
from hil.devices.roles import INTERFACES
from hil.runtime import wiring
from hil.runtime.virtual import Scheduler
from hil.scenario.loading import load_scenario
from tests.support.filler import Filler
from tests.support.fuzz import Nonsense
from trackside.interlocking import signals
from trackside.line import Aspect
from trackside.rbc.rbc import SignalOrder

_KINDS = {signals.InterlockingState}.union(
    *(each.gets | each.sends for each in INTERFACES.values())
)


class _Cue(Signal, frozen=True):
    """Say the next thing, as any component would."""


class Intruder:
    """It listens to the first train, so that what it makes up is close to what is expected."""

    def __init__(self, example, seed, more_floats=(), remembers=20):
        self.random = Random(f"{example}/{seed}")
        self.nonsense = Nonsense(self.random, more_floats)
        self.scenario = load_scenario(EXAMPLES / f"{example}.yaml")
        self.heard = defaultdict(lambda: deque(maxlen=remembers))
        self.last = None  # that it has sent
        self.train = self.scenario.trains[0].id
        ear = Component()
        ear.handlers = dict.fromkeys(_KINDS, self._hear)
        ear.handlers[_Cue] = lambda *_: ear.emit(self.last)
        self.parts = [*wiring.build(self.scenario), wiring.Part(ear, self.train)]
        self.entries = []
        trains = [train.id for train in self.scenario.trains]
        self.scheduler = Scheduler(self.parts, trains, self.entries.append)

    def _hear(self, now, signal):
        if signal is not self.last:
            self.heard[type(signal)].append(signal)

    def run(self, make, count, after_s):
        self.scheduler.run_until(after_s * SECOND)
        for _ in range(count):
            self.last = make(self)
            if self.last is not None:
                self.scheduler.send(self.train, _Cue())
            pause = self.random.choice([0, 1, 100 * MILLISECOND, 300 * MILLISECOND])
            self.scheduler.run_until(self.scheduler.now + pause)
        self.scheduler.run_until(self.scheduler.now + 2 * SECOND)

    def signal(self, kinds):
        kind = self.random.choice(sorted(kinds, key=str))
        if not self.heard[kind]:
            return self.nonsense.of(kind)
        former = self.random.choice(self.heard[kind])
        return former if self.random.random() < 0.2 else self.nonsense.like(former)

    def interlocking_input(self):
        """The names are the layout's, as the scenario's checks make sure."""
        choice, state = self.random.choice, self.heard[signals.InterlockingState][-1]
        line = self.scenario.line
        sections = [each.id for each in line.layout.sections]
        posts = [each.id for each in line.signals]
        routes = [
            route for each in self.heard[signals.InterlockingState] for route in each.locked
        ] + [None]
        fault = choice([None, "stuck", "undetected", "none"])
        return choice(
            [
                signals.SectionOccupancy(tuple(self.random.choices(sections, k=choice([1, 2, 3])))),
                signals.SectionFault(choice(sections), choice([False, True])),
                signals.AuthorityHeld(tuple(self.random.sample(posts, choice([0, 1, 3])))),
                signals.RouteOrder(choice(routes), choice(routes)),
                signals.PointsOrder(
                    choice(list(state.points)), choice([*state.points.values()]), fault
                ),
                SignalOrder(choice(posts), choice(list(Aspect))),
            ]
        )

    def driver_input(self):
        window = self.heard[Display][-1].window
        button = self.random.choice(
            window.buttons if window.buttons and self.random.random() < 0.9 else list(Button)
        )
        pressed = DriverInput(button, window.fields)
        return self.nonsense.like(pressed) if window.fields else pressed

    def telegram(self):
        version = self.random.choice(["1.0", "2.1", "2.1"])
        filler = Filler(
            self.random, codec.track_to_train(int(version.replace(".", ""), 16)), avoids_spare=True
        )
        numbers = self.random.sample(sorted(filler.direction.packets.keys() - {255}), 2)
        telegram = filler.telegram(version, *numbers)
        telegram.values.update(Q_UPDOWN=1, Q_MEDIA=0, N_PIG=0, N_TOTAL=0, M_DUP=0, M_MCOUNT=255)
        telegram.values.update(NID_C=self.scenario.line.country, Q_LINK=0)
        return BaliseRead(self.heard[Odometry][-1], 0, codec.encode_telegram(telegram).to_bytes())

    def message_to_train(self):
        return self._message(RadioIndication, codec.TRACK_TO_TRAIN)

    def message_to_rbc(self):
        """The radio module gives it a true MAC."""
        return self._message(RadioRequest, codec.TRAIN_TO_TRACK)

    def _message(self, kind, direction):
        true = [each for each in self.heard[kind] if each.primitive is Primitive.DATA]
        if not true:
            return None
        model = codec.decode_message(true[-1].data, direction)
        filler, random = Filler(self.random, direction, avoids_spare=True), self.random
        form = direction.messages[random.choice([*direction.messages, model.number])]
        numbers = [*map(random.choice, form.required)]
        numbers += random.sample(sorted(form.optional), min(len(form.optional), 2))
        packets = [self._blend(filler.packet(n), model.packet(n)) for n in numbers]
        values = model.values | filler.values(form.body, {})
        values["T_TRAIN"] = self.scheduler.now // (10 * MILLISECOND)
        try:
            data = codec.encode_message(Message(form.number, values, packets), direction)
        except LanguageError:  # the blend lacks what a qualifier calls for
            return None
        return kind(Primitive.DATA, true[-1].connection, data)

    def _blend(self, made_up, true):
        kept = {
            k: v for k, v in (true.values if true else {}).items() if self.random.random() < 0.7
        }
        return Packet(made_up.number, made_up.values | kept)
