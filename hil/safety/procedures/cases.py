"""Where each exploration starts, and the inputs that it puts in every order."""

from collections.abc import Callable, Iterator
from enum import StrEnum
from functools import partial
from typing import NamedTuple

from etcs.dmi import Button
from etcs.language.content import Packet
from etcs.signals import Controller
from etcs.terms import M_MAMODE, Mode
from hil.safety.procedures import packets
from hil.safety.procedures.footplate import Footplate
from hil.safety.procedures.witnesses import (
    DEADLINE,
    AcknowledgementWitness,
    Acknowledging,
    Reversing,
    ReversingWitness,
)

_CREEP = 1.0  # m/s, so slow that speed supervision has no cause to brake
_AHEAD_M = 100
_SHORT_OF_IT_M = 5  # the max safe front end is then inside the area


class Input(NamedTuple):
    text: str
    give: Callable[[Footplate], None]


class Case(NamedTuple):
    procedure: Mode
    name: str
    properties: type[StrEnum]
    prepare: Callable[[Footplate], None]
    trigger: Input | None  # always comes, at the first instant
    inputs: tuple[Input, ...]  # each comes at any instant, or never
    instants: tuple[int, ...] = (0, DEADLINE - 1, DEADLINE, DEADLINE + 1)


_ACKNOWLEDGE = Input("the driver acknowledges", lambda train: train.press(Button.ACKNOWLEDGE))
_STOP = Input("the train stops", lambda train: train.sample(speed=0.0))
_MOVE = Input("the train moves off", lambda train: train.sample(speed=_CREEP))
_BACKWARD = Input(
    "the controller is set backward", lambda t: t.switch(direction=Controller.BACKWARD)
)
_NEUTRAL = Input("the controller is set neutral", lambda t: t.switch(direction=Controller.NEUTRAL))


def _group(text: str, number: int, *content: Packet) -> Input:
    return Input(f"a balise group {text}", lambda train: train.read_group(number, *content))


def _enter(train: Footplate, mode: Mode, *content: Packet) -> None:
    """A mode with an MA, already acknowledged."""
    train.start_mission(_CREEP)
    area = [] if mode is Mode.FS else [packets.mode_area(mode, 0)]
    train.read_group(1, *packets.authority(), *area, *content)
    if area:
        _ACKNOWLEDGE.give(train)
    train.sample()  # a request for an area ahead comes in the next cycle


def _before_order(mode: Mode, train: Footplate, *, is_ahead: bool) -> None:
    _enter(train, Mode.FS, *([packets.mode_area(mode, _AHEAD_M)] if is_ahead else []))
    train.witness = AcknowledgementWitness(mode)


def _before_reversing(mode: Mode, train: Footplate, *, is_in_area: bool) -> None:
    _enter(train, mode, *packets.reversing_area(0 if is_in_area else _AHEAD_M))
    train.witness = ReversingWitness(is_in_area=is_in_area)


def _reach_area(train: Footplate) -> None:
    train.sample(metres=train.metres + _AHEAD_M - _SHORT_OF_IT_M - 3)


def cases() -> Iterator[Case]:
    text = _group("gives a text to acknowledge", 4, packets.text_to_acknowledge())
    for mode in M_MAMODE:
        order = (*packets.authority(), packets.mode_area(mode, 0))
        yield Case(
            mode,
            f"{mode} ordered where the train is",
            Acknowledging,
            partial(_before_order, mode, is_ahead=False),
            _group(f"orders {mode}", 2, *order),
            (_ACKNOWLEDGE, _ACKNOWLEDGE, text, _group(f"orders {mode} again", 3, *order)),
        )
        yield Case(
            mode,
            f"{mode} announced ahead, then reached",
            Acknowledging,
            partial(_before_order, mode, is_ahead=True),
            Input("the train reaches the area", _reach_area),
            (_ACKNOWLEDGE, _STOP, text),
        )
    usual = (_ACKNOWLEDGE, _STOP, _MOVE, _BACKWARD)
    yield _reversing(Mode.FS, (*usual, _NEUTRAL))
    yield _reversing(Mode.OS, usual)
    yield _reversing(Mode.LS, usual)
    yield _reversing(Mode.FS, (_ACKNOWLEDGE, _STOP, _BACKWARD), is_in_area=False)


def _reversing(mode: Mode, inputs: tuple[Input, ...], *, is_in_area: bool = True) -> Case:
    """It has no deadline. The second instant shows whether anything lasts or lapses."""
    name = f"RV from {mode}, {'inside' if is_in_area else 'outside'} the area"
    prepare = partial(_before_reversing, mode, is_in_area=is_in_area)
    return Case(Mode.RV, name, Reversing, prepare, None, inputs, (0, DEADLINE + 1))
