"""The mode monitor, with a national profile's if there is one: for a run, a record or a log."""

from collections import defaultdict
from pathlib import Path

from etcs.entries import Entry
from hil.record.expectations import INCONCLUSIVE, Finding
from hil.safety.modes.logs import observations
from hil.safety.modes.monitor import Breach, ModeMonitor, Observation, observed
from hil.safety.modes.table import Table, kernel_table
from hil.safety.rules.monitor import ProfileMonitor, foreign_values
from hil.safety.rules.profile import NationalProfile
from hil.scenario.model import Scenario


class Watch:
    """Of one train."""

    def __init__(self, table: Table, profile: NationalProfile | None) -> None:
        self.modes = ModeMonitor(table)
        self.rules = ProfileMonitor(table, profile) if profile else None

    def add(self, seen: Observation) -> None:
        self.modes.add(seen)
        if self.rules:
            self.rules.add(seen)

    @property
    def breaches(self) -> list[list[Breach]]:
        """For each of the findings."""
        return [monitor.breaches for monitor in (self.modes, self.rules) if monitor]

    def findings(self, train: str, *other_breaches: str) -> list[Finding]:
        modes = self.modes
        found = [Finding(train, "mode transitions legal", not modes.breaches, modes.account)]
        if rules := self.rules:
            breaches = [*other_breaches, *map(str, rules.breaches)]
            check = f"national profile {rules.profile.name}".strip()
            found.append(Finding(train, check, not breaches, "; ".join(breaches) or "kept"))
        return found


def watched(path: Path, table: Table, profile: NationalProfile | None = None) -> dict[str, Watch]:
    """Each train of a record or a log. Raises InputError."""
    watches = defaultdict[str, Watch](lambda: Watch(table, profile))
    for train, seen in observations(path, table.modes):
        watches[train].add(seen)
    return watches


class RunWatch:
    def __init__(self, scenario: Scenario, train: str) -> None:
        profile = scenario.national_profile
        profile = profile if isinstance(profile, NationalProfile) else None
        self._train, self._watch = train, Watch(kernel_table(), profile)
        self._foreign = foreign_values(profile, scenario.line) if profile else []

    def add(self, entry: Entry) -> None:
        if seen := observed(entry):
            self._watch.add(seen)

    def findings(self, *, may_lose_lines: bool) -> list[Finding]:
        legal, *others = self._watch.findings(self._train, *self._foreign)
        breaches = self._watch.modes.breaches
        if may_lose_lines and breaches and all(breach.is_gap for breach in breaches):
            legal = legal.judged(INCONCLUSIVE, "a link may have lost a change of mode")
        return [legal, *others]
