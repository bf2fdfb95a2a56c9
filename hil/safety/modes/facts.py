"""What the kernel's conditions read, and the values that each such fact can have."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from msgspec import structs

from etcs.signals import Cab
from etcs.terms import M_MAMODE, Level, Mode
from onboard.kernel.authority import Area, Authority, Section
from onboard.kernel.position import Front
from onboard.kernel.profile import Element
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import Event, Override
from onboard.train_data import TrainData

Situation = Mapping[str, Any]  # values by the path of their fact; any other has its first value

LEVEL, ACKNOWLEDGED, LEVEL_SWITCHED = "level.value", "acknowledged", "events.LEVEL_SWITCHED"
_FRONT = Front(1000.0, 990.0, 1010.0)
_BEHIND, _AHEAD = 500.0, 5000.0
_TRAIN = TrainData()


class Fact(NamedTuple):
    words: Mapping[Any, str]  # for each value; the first is that of an uneventful cycle
    put: Callable[[OnBoard, Any], object]
    actions: Mapping[Any, str] = {}  # what the driver does to bring a value about
    is_sampled: bool = False  # it has more values than these


def _input(name: str, off: str, on: str, **actions: str) -> tuple[str, Fact]:
    def put(ob: OnBoard, value: bool) -> None:
        ob.inputs = structs.replace(ob.inputs, **{name: value})

    words = {True: on, False: off} if name == "powered" else {False: off, True: on}
    return f"inputs.{name}", Fact(words, put, {key == "to_on": v for key, v in actions.items()})


def _stored(path: str, words: Mapping[Any, str], **more: Any) -> tuple[str, Fact]:
    part, _, name = path.rpartition(".")
    return path, Fact(
        words, lambda ob, v: setattr(getattr(ob, part) if part else ob, name, v), **more
    )


def _place(path: str, what: str) -> tuple[str, Fact]:
    words = {None: f"no {what}", _AHEAD: f"{what} ahead", _BEHIND: f"{what} passed"}
    return _stored(path, words, is_sampled=True)


_SELECTIONS = {
    Event.SHUNTING_SELECTED: "select Shunting",
    Event.SHUNTING_GRANTED: "ask the RBC for Shunting",
    Event.SHUNTING_EXIT_SELECTED: "select Exit Shunting",
    Event.NON_LEADING_SELECTED: "select Non Leading",
    Event.OVERRIDE_SELECTED: "select Override",
}


def _event(event: Event) -> tuple[str, Fact]:
    name = event.name.lower().replace("_", " ")
    return f"events.{event.name}", Fact(
        {False: f"no {name}", True: name},
        lambda ob, value: ob.events.add(event) if value else None,
        {True: _SELECTIONS[event]} if event in _SELECTIONS else {},
    )


def _put_desk(ob: OnBoard, is_open: bool) -> None:
    ob.inputs = structs.replace(ob.inputs, cab=Cab.A if is_open else Cab.NONE)


def _put_authority(ob: OnBoard, is_stored: bool) -> None:
    ob.authority = Authority([Section(0.0, _AHEAD)]) if is_stored else None


def _put_eoa(ob: OnBoard, place: float) -> None:
    if ob.authority:
        ob.authority.sections[-1].end = place


def _put_areas(ob: OnBoard, modes: tuple[Mode | None, Mode | None]) -> None:
    for mode, start in zip(modes, (_BEHIND, _FRONT.estimated + 100), strict=True):
        if ob.authority and mode:
            ob.authority.areas.append(Area(mode, start, start + 600, None, 200, False))


def _areas_in_words(inside: Mode | None, ahead: Mode | None) -> str:
    here = f"inside an area for {inside}" if inside else "in no mode area"
    return f"{here} and in the acknowledgement area for {ahead}" if ahead else here


def _put_description(ob: OnBoard, start: float) -> None:
    for profile in (ob.track.speeds, ob.track.gradients):
        profile.replace(start, [Element(start, math.inf, 0.0)])


# What comes before the request that is acknowledged (5.4.3.2, 5.13.1.4).
_PRELUDES = dict.fromkeys((Mode.SR, Mode.UN, Mode.SN), "select Start, then ") | {
    Mode.RV: "set the direction controller to backward, then "
}
_LEVELS = (Level.L2, Level.L3, Level.L1, Level.L0, Level.NTC)
_AREAS = [(inside, ahead) for ahead in (None, *M_MAMODE) for inside in (None, *M_MAMODE)]
_OVERRIDE = Override(0, 0.0, None, Mode.SR)

# By their paths in the kernel's state. Each is put after those that it is a part of.
# fmt: off
FACTS: Mapping[str, Fact] = dict([
    _input("powered", "power off", "power on",
           to_on="switch the on-board on", to_off="switch the on-board off"),
    _input("isolated", "not isolated", "isolated", to_on="isolate the on-board"),
    _input("sleeping", "no sleeping input", "sleeping input"),
    _input("non_leading", "no non-leading input", "non-leading input"),
    _input("passive_shunting", "no passive shunting input", "passive shunting input"),
    _input("national_trip", "no national trip", "national trip"),
    ("desk_is_open", Fact({True: "desk open", False: "desks closed"}, _put_desk,
                          {True: "open a desk", False: "close the desk"})),
    ("at_standstill", Fact({True: "standstill", False: "moving"},
                           lambda ob, still: setattr(ob, "speed", 0.0 if still else 5.0),
                           {True: "stand still"})),
    _stored(LEVEL, {level: f"level {level}" for level in _LEVELS} | {None: "no level"}),
    _stored("train_data.is_valid", {True: "valid train data", False: "no valid train data"}),
    _stored("safety_fault", {"": "no safety fault", "fault": "safety fault"}),
    _stored("override", {None: "no override", _OVERRIDE: "override active"},
            actions={_OVERRIDE: _SELECTIONS[Event.OVERRIDE_SELECTED]}),
    _stored("shunting.continues_on_desk_closure",
            {False: "shunting not maintained", True: "shunting maintained"},
            actions={True: "select Maintain Shunting"}),
    _stored("shunting.stops_on_desk_opening",
            {False: "no stop shunting on desk opening", True: "stop shunting on desk opening"}),
    *map(_event, Event),
    _stored(ACKNOWLEDGED,
            {None: "nothing acknowledged"} | {m: f"{m} acknowledged" for m in (*Mode, "text")},
            actions={mode: f"{_PRELUDES.get(mode, '')}acknowledge {mode}" for mode in Mode}),
    ("authority", Fact({False: "no MA", True: "MA on board"}, _put_authority)),
    ("authority.eoa", Fact({_AHEAD: "EOA ahead", _BEHIND: "EOA passed"}, _put_eoa,
                           is_sampled=True)),
    ("authority.areas", Fact({each: _areas_in_words(*each) for each in _AREAS}, _put_areas,
                             is_sampled=True)),
    ("track.speeds", Fact({0.0: "track described", _AHEAD: "in rear of the track description"},
                          _put_description, is_sampled=True)),
    _place("sr.end", "end of the SR distance"),
    _place("sr.former_eoa", "former EOA"),
])
# fmt: on
USUAL: Situation = {path: next(iter(fact.words)) for path, fact in FACTS.items()}


def on_board(situation: Situation) -> OnBoard:
    """A real state of the kernel, in that situation."""
    ob = OnBoard(1, _TRAIN, lambda signal: None)
    ob.front = _FRONT
    for path, fact in FACTS.items():
        fact.put(ob, situation.get(path, USUAL[path]))
    return ob


def in_words(situation: Situation) -> list[str]:
    return [FACTS[path].words[value] for path, value in situation.items()]
