"""Stepping through a scenario, as a dialogue."""

from collections.abc import Callable, Iterable

from hil.errors import InputError
from hil.safety.scola.model import Flow, Step, steps_of
from hil.safety.scola.walking import Move, moves


def _described(step: Step) -> str:
    values = "".join(f"  {port} = {datum.name}" for port, datum in step.values)
    return f"{step.name}  {step.text}{f'  [{step.who}]' if step.who else ''}{values}"


def _target(move: Move) -> str:
    """The name by which it is chosen."""
    if move.towards is None:
        return move.step.name
    return next((step.name for step in steps_of(move.towards)), "otherwise")


def _told(move: Move) -> str:
    return _described(move.step) + ("" if move.towards is None else f"  => {_target(move)}")


def _picked(answer: str, options: list[Move]) -> Move | None:
    named = (move for n, move in enumerate(options, 1) if answer in (str(n), _target(move)))
    return next(named, None)


def follow(flow: Flow, choices: Iterable[str], show: Callable[[str], None]) -> None:
    """Each choice is used where several moves are possible. After the last, the first move is."""
    waiting, count = list(choices), 0
    while options := list(moves(flow)):
        move = _picked(waiting[0], options) if waiting and len(options) > 1 else options[0]
        if move is None:
            possible = ", ".join(map(_target, options))
            raise InputError(f"{waiting[0]!r} is not possible here; these are: {possible}")
        if waiting and (len(options) > 1 or waiting[0] == _target(move)):
            waiting.pop(0)
        flow, count = move.rest, count + 1
        show(f"{count:3}. {_told(move)}")
    if waiting:
        raise InputError(f"the scenario has ended before {waiting[0]!r}")


def converse(flow: Flow, ask: Callable[[], str], show: Callable[[str], None]) -> None:
    show("Enter takes the first move, a number or a name another; 'back' undoes one; 'quit' ends.")
    states = [flow]
    while options := list(moves(states[-1])):
        for number, option in enumerate(options, 1):
            show(f"     {number}) {_told(option)}")
        answer = ask().strip() or "1"
        if move := _picked(answer, options):
            show(f"{len(states):3}. {_told(move)}")
            states.append(move.rest)
        elif answer in ("b", "back"):
            del states[max(1, len(states) - 1) :]
        elif answer in ("q", "quit"):
            return
        else:
            show(f"{answer!r} is not possible here")
    show("The scenario has ended.")
