"""Sets off a scenario's events for one train."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from contextlib import suppress
from heapq import heappop, heappush
from typing import Any

from msgspec import structs, to_builtins

from etcs.component import Component, Routed, Signal, Tick
from etcs.entries import RadioEntry, seconds
from etcs.language import DecodeError
from etcs.language.codec import TRAIN_TO_TRACK
from etcs.signals import AcceptedMessage, Cab, DeskSwitches, ModeChange
from etcs.terms import UNKNOWN_LRBG
from etcs.units import NEVER, microseconds
from hil.record.entries import EventEntry
from hil.record.messages import MessageReader, first_value
from hil.replay.entries import CueEntry
from hil.scenario import by_hand
from hil.scenario.actions import BaliseAction, RbcAction, TrainDataAction
from hil.scenario.model import ACTIONS, TRIGGERS, Event, Scenario, named
from hil.world.balises import BaliseFault
from hil.world.train import Train
from hil.world.vehicle import TrueMotion

_Happening = tuple[str, object]  # a trigger's key and value


class Cue(Signal, frozen=True):
    """Set off this event now. It comes from the bench page."""

    event: Event


class Director(Component):
    def __init__(self, scenario: Scenario, train: str) -> None:
        super().__init__()
        caller = Train(id=train, start_m=0)  # an outside on-board is only a name
        self._train = next((each for each in scenario.trains if each.id == train), caller)
        self._all_trains = [each.id for each in scenario.trains]
        self._events = [event for event in scenario.events if scenario.train_of(event) == train]
        self._timers: list[tuple[int, int]] = []  # with the number of their event
        self._waiting: defaultdict[_Happening, list[int]] = defaultdict(list)
        self._counts = Counter[_Happening]()
        for number, event in enumerate(self._events):
            if event.at_s is None:
                (happening,) = named(event, TRIGGERS).items()
                self._waiting[happening].append(number)
            else:
                self._book(microseconds(event.at_s + event.after_s), number)
        self._places = sorted({event.at_m for event in self._events if event.at_m is not None})
        self._line = scenario.line
        self._answers_by_hand = any(event.rbc and event.rbc.fields for event in self._events)
        self._lrbg = UNKNOWN_LRBG  # the last that the train reported
        self._stamps: dict[int, int] = {}
        self._cab = self._train.cab
        self._last: TrueMotion | None = None
        self.handlers = {
            Tick: self._on_tick,
            Cue: self._on_cue,
            ModeChange: self._on_mode,
            AcceptedMessage: self._on_message_to_train,
            RadioEntry: self._on_radio_entry,
        }
        if self._places or any(event.on_standstill for event in self._events):
            self.handlers |= {TrueMotion: self._on_motion, DeskSwitches: self._on_switches}

    def _book(self, at: int, number: int) -> None:
        heappush(self._timers, (at, number))
        self.due = self._timers[0][0]

    def _on_tick(self, now: int, _: Tick) -> None:
        while self._timers and self._timers[0][0] <= now:
            self._fire(now, self._events[heappop(self._timers)[1]])
        self.due = self._timers[0][0] if self._timers else NEVER

    def _on_cue(self, now: int, cue: Cue) -> None:
        self.emit(CueEntry(seconds(now), self._train.id, cue.event))
        self._fire(now, cue.event)

    def _on_mode(self, now: int, change: ModeChange) -> None:
        self._happen(now, ("on_mode", change.to))

    def _on_message_to_train(self, now: int, message: AcceptedMessage) -> None:
        if message.data:
            self._happen(now, ("on_message", message.data[0]))

    def _on_radio_entry(self, now: int, entry: RadioEntry) -> None:
        if entry.direction != TRAIN_TO_TRACK.name:
            return
        if self._answers_by_hand:
            with suppress(DecodeError):
                decoded = MessageReader().read(entry.direction, bytes.fromhex(entry.hex))
                self._stamps[entry.message] = first_value(decoded, "T_TRAIN") or 0
                lrbg = first_value(decoded, "NID_LRBG")
                self._lrbg = self._lrbg if lrbg is None else lrbg
        self._happen(now, ("on_message", entry.message))

    def _on_switches(self, now: int, switches: DeskSwitches) -> None:
        if switches.cab is not Cab.NONE:
            self._cab = switches.cab

    def _on_motion(self, now: int, motion: TrueMotion) -> None:
        last, self._last = self._last, motion
        for place_m in self._reached(last, motion) if self._places else ():
            self._happen(now, ("at_m", place_m))
        if last and last.speed_mps and not motion.speed_mps:
            self._happen(now, ("on_standstill", True))

    def _reached(self, last: TrueMotion | None, motion: TrueMotion) -> list[float]:
        """The front end reaches a place when it starts there, arrives there or passes it."""
        places, offset_m = self._places, self._train.front_m(0.0, self._cab)
        front_m = motion.front_m + offset_m
        if last is None:
            return [place_m for place_m in places if place_m == front_m]
        before_m = last.front_m + offset_m
        if before_m <= front_m:
            return places[bisect_right(places, before_m) : bisect_right(places, front_m)]
        return places[bisect_left(places, front_m) : bisect_left(places, before_m)]

    def _happen(self, now: int, happening: _Happening) -> None:
        self._counts[happening] += 1
        for number in self._waiting.get(happening, ()):
            event = self._events[number]
            if event.occurrence != self._counts[happening]:
                continue
            if event.after_s:
                self._book(now + microseconds(event.after_s), number)
            else:
                self._fire(now, event)

    def _fire(self, now: int, event: Event) -> None:
        ((name, action),) = named(event, ACTIONS).items()
        given: dict[str, Any] = {
            field.name: to_builtins(value)
            for field in structs.fields(action)
            if (value := getattr(action, field.name)) != field.default
        }
        self.emit(EventEntry(seconds(now), self._train.id, name, given))
        signal = self._signal_for(action)
        for train in self._all_trains if event.balise or event.leu else [self._train.id]:
            self.emit(Routed(train, signal))

    def _signal_for(self, action: Any) -> Signal:
        match action:
            case BaliseAction(fault=None):
                (group,) = self._line.groups_named(action.group, action.country)
                return by_hand.telegram_order(action, self._line, group)
            case BaliseAction(fault=fault) if fault:
                return BaliseFault(action.group, fault, action.index, action.country)
            case RbcAction(is_by_hand=True):
                return by_hand.message_order(action, self._lrbg, self._stamps)
            case RbcAction():
                return action.order
            case TrainDataAction():
                return action.change()
        assert isinstance(action, Signal)
        return action
