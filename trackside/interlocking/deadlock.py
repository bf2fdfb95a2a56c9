"""Whether every train can still end its itinerary, with the trains moving a route at a time."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

Progress = tuple[int, ...]  # for each train, the number of routes that it has been given

_MOST_STATES = 3000


class Course(NamedTuple):
    needs: Sequence[frozenset[str]]  # the sections that must be clear for each route
    stands: Sequence[frozenset[str]]  # those under the train at the start, and after each route


class Lookahead:
    def __init__(self, courses: Sequence[Course]) -> None:
        self._courses = courses
        self._can_end = lru_cache(maxsize=1024)(self._search)

    def spoils(self, progress: Progress, train: int) -> bool:
        """Giving the train its next route leads to a deadlock that waiting would avoid."""
        after = _moved(progress, train)
        for may_queue in (False, True):
            if self._can_end(after, may_queue) is not False:
                return False
            if self._can_end(progress, may_queue):
                return True
        return False

    def _search(self, start: Progress, may_queue: bool) -> bool | None:
        """None: not known. With `may_queue`, a train may also end behind one that has ended."""
        stack, seen = [start], {start}
        while stack:
            if len(seen) > _MOST_STATES:
                return None
            progress = stack.pop()
            blockers = self._blockers(progress)
            if not _unfinished(blockers, may_queue):
                return True
            for train in reversed(blockers):
                if not blockers[train] and (after := _moved(progress, train)) not in seen:
                    seen.add(after)
                    stack.append(after)
        return False

    def _blockers(self, progress: Progress) -> dict[int, set[int]]:
        """For each train with a route to go, those that stand in its way."""
        places = list(enumerate(zip(self._courses, progress, strict=True)))
        standing = {name: train for train, (course, at) in places for name in course.stands[at]}
        return {
            train: {standing[name] for name in course.needs[at] if name in standing} - {train}
            for train, (course, at) in places
            if at < len(course.needs)
        }


def _moved(progress: Progress, train: int) -> Progress:
    return (*progress[:train], progress[train] + 1, *progress[train + 1 :])


def _unfinished(blockers: dict[int, set[int]], may_queue: bool) -> set[int]:
    trains = set(blockers)
    while may_queue and (queueing := {train for train in trains if blockers[train] - trains}):
        trains -= queueing
    return trains
