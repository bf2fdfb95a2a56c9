"""Hands jobs to workers. What comes back depends on neither their number nor their order."""

import time
from collections import deque
from collections.abc import Callable, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from typing import Any, NamedTuple, TypeVar

import msgspec

from hil.errors import RigError
from hil.studies.journal import Journal
from hil.studies.workers import Workers

T = TypeVar("T")
_MOST_DEATHS = 3  # of local workers, with no job finished in between
_PULSE_S = 0.5


class Status(NamedTuple):
    stage: str
    done: int
    total: int
    workers: int


class Runner:
    """A job is a function of nothing, which can be pickled. Its name says all that sets it apart.

    `watch` is told of the progress, and may raise to stop it.
    """

    def __init__(
        self, workers: Workers, journal: Journal, watch: Callable[[Status], None] = lambda _: None
    ) -> None:
        self._workers = workers
        self._journal = journal
        self._watch = watch

    def results(
        self, stage: str, jobs: Mapping[str, Callable[[], T]], kind: type[T]
    ) -> dict[str, T]:
        """In the order of `jobs`, and always as the journal has them."""
        finished = self._journal.results
        waiting = deque(name for name in jobs if name not in finished)
        running: dict[Future[Any], str] = {}
        counted_at, workers, deaths = -_PULSE_S, 0, 0
        while waiting or running:
            if time.monotonic() - counted_at >= _PULSE_S:
                counted_at, workers = time.monotonic(), self._workers.count()
            done = len(jobs) - len(waiting) - len(running)
            self._watch(Status(stage, done, len(jobs), workers))
            try:
                while waiting and len(running) < self._workers.backlog():
                    future = self._workers.submit(jobs[waiting[0]])
                    running[future] = waiting.popleft()
                for future in wait(running, _PULSE_S, FIRST_COMPLETED).done:
                    self._journal.add(running[future], self._result(future, running[future]))
                    del running[future]
                    deaths = 0
            except BrokenExecutor:
                if (deaths := deaths + 1) == _MOST_DEATHS:
                    raise RigError("the workers keep dying; are they short of memory?") from None
                self._workers.close()
                waiting.extendleft(reversed(running.values()))
                running.clear()
        decoder = msgspec.json.Decoder(kind)
        return {name: decoder.decode(finished[name]) for name in jobs}

    @staticmethod
    def _result(future: Future[T], name: str) -> T:
        try:
            return future.result()
        except (BrokenExecutor, RigError):
            raise
        except CancelledError:
            raise RigError("the scheduler is gone, or has cancelled the runs") from None
        except Exception as error:
            raise RigError(f"{name} failed: {type(error).__name__}: {error}") from error
