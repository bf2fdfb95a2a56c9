"""A run in a test's hands. docs/testing.md describes the public names, which stay stable."""

import asyncio
import math
import sys
from collections.abc import Callable
from functools import partial, wraps
from pathlib import Path
from typing import Any, NoReturn, ParamSpec, TypeVar

import pytest

from etcs.entries import Entry
from etcs.units import NEVER, microseconds
from hil.errors import InputError, RigError
from hil.record.entries import EventEntry, StateEntry
from hil.record.expectations.judge import Check
from hil.runtime.steering import UnfitRig, check_asked
from hil.scenario.expectation_checks import ExpectationChecks
from hil.scenario.model import ACTIONS, Event, Expectation, named
from hil.testing.cases import rig_failure, told
from hil.testing.collection import as_typed
from hil.testing.cursor import Cursor
from hil.testing.given import Given
from hil.testing.session import Session
from hil.testing.state import State

__tracebackhide__ = True
P = ParamSpec("P")
T = TypeVar("T")
_SO_FAR = "The train is"


def plainly(call: Callable[P, T]) -> Callable[P, T]:
    """Bad input is the test's fault, so its traceback ends in the test."""

    @wraps(call)
    def wrapped(*args: P.args, **keys: P.kwargs) -> T:
        try:
            return call(*args, **keys)
        except InputError as error:
            raise error.with_traceback(None) from None

    return wrapped


class Run:
    def __init__(self, session: Session) -> None:
        self._session, self._scenario = session, session.scenario
        self._cursor = Cursor(session)
        self._standing: list[Check] = []

    @property
    def state(self) -> State:
        """Of the first train."""
        return self.state_of(self._scenario.trains[0].id)

    def state_of(self, train: str) -> State:
        if train not in (trains := [each.id for each in self._scenario.trains]):
            raise InputError(f"there is no train {train}; there are: {', '.join(trains)}")
        return self._cursor.state_of(train)

    def step(self, seconds: float) -> State:
        """Lets this much of the run's time pass."""
        if not 0 <= seconds < math.inf:
            raise InputError(f"step takes a time from 0 s, not {seconds}")
        if not self._advance(lambda _: False, microseconds(self._cursor.t + seconds)):
            self._fail_at_the_end(f"{seconds:g} s could pass")
        return self.state

    def until(self, holds: Callable[[State], object] | None = None, /, **keys: Any) -> State:
        """Runs until an expectation is met, or a function of the state holds, and fails if not."""
        if holds is not None:
            return self._until_true(holds, **keys)
        check = self._check_for(keys, "until()")
        self._cursor.judge.checks.append(check)
        try:
            has_ended = not self._advance(lambda _: check.is_decided)
        finally:
            self._cursor.judge.checks.remove(check)
        ending = "The run ended" if has_ended else _SO_FAR
        if (finding := check.finding(is_complete=has_ended, ending=ending)).has_failed:
            raise AssertionError(told([finding._replace(place="")]))
        last = check.steps[-1].scene
        return self.state_of(last.train) if last.state else self.state

    def expect(self, **keys: Any) -> None:
        """Adds an expectation, which is judged from now until the test ends."""
        caller = sys._getframe(1)
        place = f"{as_typed(Path(caller.f_code.co_filename))}:{caller.f_lineno}"
        self._standing.append(check := self._check_for(keys, place))
        self._cursor.judge.checks.append(check)

    @plainly
    def inject(self, **keys: Any) -> State:
        """Does the action of a scenario's event now, and returns once it is recorded."""
        event = Given(keys, "inject()").load(Path(), Event)
        actions, train = named(event, ACTIONS), self._scenario.train_of(event)
        if len(actions) != len(keys.keys() - {"train"}):
            raise InputError("inject() takes one action, and train; it has no trigger")
        try:
            check_asked(self._scenario, self._session.rig, event)
        except UnfitRig as error:
            pytest.skip(str(error))
        before = len(self._session.steering.taken)
        self._session.steering.ask(event)

        def is_its_line(entry: Entry) -> bool:
            taken = self._session.steering.taken
            is_like = isinstance(entry, EventEntry) and entry.action in actions
            is_taken = len(taken) > before and entry.t >= (taken[-1].at_s or 0)
            return is_like and is_taken and entry.train == train

        if not self._advance(is_its_line):
            self._fail_at_the_end("the action was done")
        return self.state

    def finish(self) -> State:
        """Runs to the scenario's end, so that all of its own expectations are judged."""
        self._advance(lambda _: False, self._session.steering.end + 1)
        return self.state

    def _begin(self) -> None:
        for train in self._scenario.trains:
            if not self._cursor.look_ahead(train.id):
                self._check_rig()
                self._fail_at_the_end(f"{train.id} was heard of")

    def _until_true(
        self, holds: Callable[[State], object], within_s: float | None = None, train: str = ""
    ) -> State:
        name = train or self._scenario.trains[0].id
        self.state_of(name)
        is_true = False

        def is_met(entry: Entry) -> bool:
            nonlocal is_true
            if isinstance(entry, StateEntry) and entry.train == name:
                is_true = bool(holds(self.state_of(name)))
            return is_true

        goal = NEVER if within_s is None else microseconds(self._cursor.t + within_s)
        is_running = self._advance(is_met, goal)
        if not is_true:
            limit = f"within {within_s:g} s" if is_running else "before the run ended"
            raise AssertionError(f"{name}: it did not hold {limit}\n  {self.state_of(name)}")
        return self.state_of(name)

    @plainly
    def _check_for(self, keys: dict[str, Any], place: str) -> Check:
        binder = Given(keys, place)
        expected = binder.load(Path(), Expectation)
        ExpectationChecks(binder, self._scenario).run((), expected)
        return self._cursor.judge.check_for(expected, self._cursor.t)

    def _advance(self, stops_at: Callable[[Entry], bool], goal: int = NEVER) -> bool:
        """False: the run has come to its end."""

        def broken() -> list[Check]:
            return [each for each in self._standing if each.failed_step(is_complete=False)]

        is_running = self._cursor.advance(lambda entry: stops_at(entry) or any(broken()), goal)
        if failed := broken():
            self._standing = [check for check in self._standing if check not in failed]
            raise AssertionError(told(c.finding(is_complete=False, ending=_SO_FAR) for c in failed))
        if not is_running:
            self._check_rig()
        return is_running

    def _check_rig(self) -> None:
        if cause := rig_failure(self._session.end("")):
            raise RigError(cause)

    def _fail_at_the_end(self, what: str) -> NoReturn:
        limit = f"its duration_s is {self._scenario.duration_s:g}"
        raise AssertionError(f"the run ended at {self._cursor.t:.1f} s, before {what}; {limit}")


class AsyncRun:
    """A `Run` whose waits are awaited, so that the test's other tasks go on."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self.state_of, self.expect = run.state_of, run.expect

    @property
    def state(self) -> State:
        return self._run.state

    async def step(self, seconds: float) -> State:
        return await self._aside(partial(self._run.step, seconds))

    async def until(self, holds: Callable[[State], object] | None = None, /, **keys: Any) -> State:
        return await self._aside(partial(self._run.until, holds, **keys))

    async def inject(self, **keys: Any) -> State:
        return await self._aside(partial(self._run.inject, **keys))

    async def finish(self) -> State:
        return await self._aside(self._run.finish)

    async def _aside(self, work: Callable[[], T]) -> T:
        cursor = self._run._cursor
        done = asyncio.get_running_loop().run_in_executor(None, work)
        try:
            return await asyncio.shield(done)
        except asyncio.CancelledError:
            cursor.is_cancelled = True
            await asyncio.gather(done, return_exceptions=True)
            cursor.is_cancelled = False
            raise
        except (AssertionError, InputError, RigError) as error:
            raise error.with_traceback(None) from None  # the thread's frames say nothing
