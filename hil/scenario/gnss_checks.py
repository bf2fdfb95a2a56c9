"""A line's balise patterns and GNSS environments: laying the one, and checking both."""

from functools import partial
from itertools import islice, pairwise

from msgspec import structs

from hil.scenario.binding import Binder, KeyPath
from hil.scenario.checks import Checks, off_line
from hil.scenario.collecting import each
from hil.scenario.measured_levels import with_measurements
from trackside.balises.patterns import groups_of
from trackside.gnss import BalisePattern, Environment
from trackside.line import BaliseGroup, Line

_HIGHEST_ID = 16382
_LEAST_KEPT = 1e-200  # 30 deviations; further out, the tail's own tail underflows


def with_patterns_laid(binder: Binder, line: Line) -> Line:
    """The same line, with the groups of its patterns, and the values of its measured files."""
    groups = list(line.balise_groups)
    used = {group.id for group in groups if line.country_of(group) == line.country}
    highest = max(used, default=0)
    for index, pattern in enumerate(line.balise_patterns):
        path = ("line", "balise_patterns", index)
        if not each(binder, partial(_check_pattern, binder, path, line, pattern)):
            continue
        first_id = highest + 1 if pattern.first_id is None else pattern.first_id
        laid = list(islice(groups_of(pattern, first_id, line.length_m), _HIGHEST_ID + 2))
        if not each(binder, partial(_check_laid, binder, path, laid, used)):
            continue
        for number in range(len(groups), len(groups) + len(laid)):
            binder.place_at(("line", "balise_groups", number), path)
        groups += laid
        used.update(group.id for group in laid)
        highest = max(highest, laid[-1].id)
    line = structs.replace(line, balise_groups=tuple(groups), balise_patterns=())
    return with_measurements(binder, line)


def _check_pattern(binder: Binder, path: KeyPath, line: Line, pattern: BalisePattern) -> None:
    if cause := off_line(line, "an end of this pattern", pattern.from_m, pattern.to_m):
        binder.fail(path, cause)
    if not pattern.physical + pattern.virtual:
        binder.fail(path, "a pattern needs physical or virtual groups")


def _check_laid(binder: Binder, path: KeyPath, laid: list[BaliseGroup], used: set[int]) -> None:
    if not laid:
        binder.fail(path, "this pattern has no room for a group between from_m and its end")
    if laid[-1].id > _HIGHEST_ID:
        binder.fail(path, f"this pattern needs ids beyond {_HIGHEST_ID}, the highest NID_BG")
    if taken := used & {group.id for group in laid}:
        binder.fail((*path, "first_id"), f"this pattern would use id {min(taken)} again")


class GnssChecks(Checks):
    def run(self) -> None:
        path, gnss = ("line", "gnss"), self._line.gnss
        for name, environment in gnss.environments.items():
            self._environment((*path, "environments", name), environment)
        self._known((*path, "environment"), "environment", gnss.environment, gnss.known)
        for index, stretch in enumerate(gnss.stretches):
            here = (*path, "stretches", index)
            self._on_line(here, "an end of this stretch", stretch.from_m, stretch.to_m)
            if stretch.to_m <= stretch.from_m:
                self._fail(here, "to_m must be beyond from_m")
            self._known((*here, "environment"), "environment", stretch.environment, gnss.known)
        ordered = sorted(enumerate(gnss.stretches), key=lambda pair: pair[1].from_m)
        for (_, first), (index, second) in pairwise(ordered):
            if second.from_m < first.to_m:
                self._fail((*path, "stretches", index), "this stretch overlaps another")

    def _environment(self, path: KeyPath, environment: Environment) -> None:
        given = sum(map(bool, (environment.normal, environment.log_normal, environment.measured_m)))
        if given > 1 or (not given and environment.no_fix_percent < 100):
            self._fail(path, "an environment needs one of normal, log_normal and measured_m")
        if environment.normal and environment.normal.share_kept < _LEAST_KEPT:
            self._fail((*path, "normal"), "min_m is so far above mean_m that no value reaches it")
