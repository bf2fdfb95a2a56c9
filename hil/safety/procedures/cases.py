"""Where each exploration starts, and the inputs that it puts in every order."""

from collections.abc import Callable, Iterator
from enum import StrEnum
from functools import partial
from operator import methodcaller
from typing import NamedTuple

from etcs.dmi import Button
from etcs.language.content import Packet
from etcs.signals import Cab, Controller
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
    give: Callable[[Footplate], None]  # no lambda, since a case goes to another process


class Case(NamedTuple):
    procedure: Mode
    name: str
    properties: type[StrEnum]
    prepare: Callable[[Footplate], None]
    trigger: Input | None  # always comes, at the first instant
    inputs: tuple[Input, ...]  # each comes at any instant, or never
    instants: tuple[int, ...] = (0, DEADLINE - 1, DEADLINE, DEADLINE + 1)


_ACKNOWLEDGE = Input("the driver acknowledges", methodcaller("press", Button.ACKNOWLEDGE))
_STOP = Input("the train stops", methodcaller("sample", speed=0.0))
_MOVE = Input("the train moves off", methodcaller("sample", speed=_CREEP))
_BACKWARD = Input(
    "the controller is set backward", methodcaller("switch", direction=Controller.BACKWARD)
)
_NEUTRAL = Input(
    "the controller is set neutral", methodcaller("switch", direction=Controller.NEUTRAL)
)
_CLOSE = Input("the desk is closed", methodcaller("switch", cab=Cab.NONE))
_EMERGENCY_STOP = Input("the RBC orders an emergency stop", methodcaller("receive", 16, NID_EM=1))


def _group(text: str, number: int, *content: Packet) -> Input:
    return Input(f"a balise group {text}", methodcaller("read_group", number, *content))


def _by_radio(text: str, *content: Packet) -> Input:
    message = methodcaller("receive", 3, *packets.authority(by_radio=True), *content)
    return Input(f"the RBC {text}", message)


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


def _before_radio_order(mode: Mode, train: Footplate) -> None:
    train.start_mission(_CREEP, by_radio=True)
    train.read_group(1)
    _by_radio("gives an MA").give(train)
    train.witness = AcknowledgementWitness(mode)


def _before_reversing(mode: Mode, train: Footplate, *, is_in_area: bool) -> None:
    _enter(train, mode, *packets.reversing_area(0 if is_in_area else _AHEAD_M))
    train.witness = ReversingWitness(is_in_area=is_in_area)


def _reach_area(train: Footplate) -> None:
    train.sample(metres=train.metres + _AHEAD_M - _SHORT_OF_IT_M - 3)


def cases() -> Iterator[Case]:
    text = _group("gives a text to acknowledge", 4, packets.text_to_acknowledge())
    no_area = _group("gives an MA with no area", 5, *packets.authority())
    stop = (*packets.authority(is_at_stop=True), packets.stop_if_in_shunting())
    danger = _group("shows a signal at danger", 6, *stop)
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
        yield Case(
            mode,
            f"{mode} left while its acknowledgement is owed",
            Acknowledging,
            partial(_before_order, mode, is_ahead=False),
            _group(f"orders {mode}", 2, *order),
            (_ACKNOWLEDGE, no_area, danger, _CLOSE),
            (0, DEADLINE),
        )
        yield Case(
            mode,
            f"{mode} ordered by radio, in level 2",
            Acknowledging,
            partial(_before_radio_order, mode),
            _by_radio(f"orders {mode}", packets.mode_area(mode, 0)),
            (_ACKNOWLEDGE, _by_radio("gives an MA with no area"), _EMERGENCY_STOP),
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
