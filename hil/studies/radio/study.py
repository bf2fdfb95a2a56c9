"""A radio study: runs of each point until they are enough, and the search for T_NVCONTACT."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from hil.scenario.model import Scenario
from hil.studies import statistics, stopping
from hil.studies.journal import fingerprint
from hil.studies.radio import measures, rare
from hil.studies.radio.cycles import HOUR_S, Link
from hil.studies.radio.journey import Journey
from hil.studies.radio.measures import Measures
from hil.studies.radio.settings import LONGEST_CONTACT_S, Point, Sweep, with_contact
from hil.studies.runner import Runner
from hil.studies.statistics import Estimate

_DEFAULT_RUNS = 100
_CONTACTS_S = range(1, LONGEST_CONTACT_S + 1)
_ESTIMATES_IN_A_SEARCH = 16  # at most: eight doublings and eight halvings


@dataclass
class Result:
    point: Point
    contact_s: int | None  # T_NVCONTACT in these runs
    runs: list[Measures]
    alpha: float  # of each interval
    modelled: dict[int, Estimate] = field(default_factory=dict)  # by T_NVCONTACT
    found_by: str | None = None  # in a search that found its value

    def per_hour(self, count: Callable[[Measures], int]) -> Estimate:
        hours = [run.supervised_s / HOUR_S for run in self.runs]
        return statistics.rate(list(map(count, self.runs)), hours, self.alpha)

    @property
    def reactions(self) -> Estimate:
        return self.per_hour(lambda run: run.reactions)

    @property
    def reaction_probability(self) -> Estimate:
        reacted = sum(run.reactions > 0 for run in self.runs)
        return statistics.binomial(reacted, len(self.runs), self.alpha)

    def silences(self, over_s: int) -> Estimate:
        return self.per_hour(lambda run: run.silences.get(over_s, 0))


def inputs(sweep: Sweep) -> Any:
    """All that a run depends on, but for what its name in the journal says."""
    return sweep.study.seed, [point.scenario for point in sweep.points]


def answer(sweep: Sweep, runner: Runner) -> list[Result]:
    study, bench = sweep.study, _Bench(sweep, runner)
    if study.search:
        surveys = bench.emulate(sweep.points, LONGEST_CONTACT_S)
        return [bench.search(survey, study.search.reactions_per_hour) for survey in surveys]
    results = bench.emulate(sweep.points, None)
    if study.rare_events:
        wanted = [(each, each.contact_s) for each in results if each.contact_s is not None]
        bench.model(wanted, study.alpha)
    return results


class _Bench:
    def __init__(self, sweep: Sweep, runner: Runner) -> None:
        self._study, self._runner = sweep.study, runner
        self._plan = stopping.plan(sweep.study, _DEFAULT_RUNS)

    def emulate(self, points: Sequence[Point], contact_s: int | None) -> list[Result]:
        """All points have the same seeds, so that they differ by what is swept alone."""
        scenarios = [
            point.scenario if contact_s is None else with_contact(point.scenario, contact_s)
            for point in points
        ]
        results = [
            Result(point, scenario.line.national_values.t_nvcontact, [], self._plan.alpha)
            for point, scenario in zip(points, scenarios, strict=True)
        ]
        stage = "runs" if contact_s is None else f"runs with T_NVCONTACT {contact_s} s"
        unsettled = list(zip(results, scenarios, self._ideal(scenarios), strict=True))
        for count in self._plan.looks:
            jobs, owners = {}, []
            for result, scenario, ideal in unsettled:
                for seed in map(self._study.seed_of, range(len(result.runs) + 1, count + 1)):
                    name = f"{_name(result.point, result.contact_s)}, seed {seed}"
                    jobs[name] = partial(measures.measure, scenario, seed, ideal)
                    owners.append(result)
            runs = self._runner.results(stage, jobs, Measures).values()
            for result, run in zip(owners, runs, strict=True):
                result.runs.append(run)
            epsilon = self._study.epsilon or 0
            unsettled = [
                each for each in unsettled if each[0].reaction_probability.half_width > epsilon
            ]
        return results

    def _ideal(self, scenarios: Sequence[Scenario]) -> list[dict[str, Journey]]:
        calm = [measures.without_radio_trouble(scenario) for scenario in scenarios]
        names = [f"ideal radio {fingerprint(scenario)[:16]}" for scenario in calm]
        jobs = {n: partial(measures.journeys, each) for n, each in zip(names, calm, strict=True)}
        journeys = self._runner.results("runs with ideal radio", jobs, dict[str, Journey])
        return [journeys[name] for name in names]

    def model(
        self, wanted: Sequence[tuple[Result, int]], alpha: float, target: float | None = None
    ) -> None:
        links = {_name(r.point, s): Link.of(r.point.scenario, s) for r, s in wanted}
        rates = rare.rates(self._runner, links, self._study.seed, alpha, target)
        for result, contact_s in wanted:
            result.modelled[contact_s] = rates[_name(result.point, contact_s)]

    def search(self, survey: Result, target: float) -> Result:
        """The survey's runs never react, so they show how often each value would be passed."""

        def is_met(rate: Estimate) -> bool:
            return rate.high is not None and rate.high <= target

        if not any(run.supervised_s for run in survey.runs):
            return survey
        if is_met(survey.per_hour(lambda _: 0)):
            tried = {LONGEST_CONTACT_S: survey}

            def runs_meet(contact_s: int) -> bool:
                (tried[contact_s],) = self.emulate([survey.point], contact_s)
                return is_met(tried[contact_s].reactions)

            guess_s = next((s for s in _CONTACTS_S if is_met(survey.silences(s))), _CONTACTS_S[-1])
            if (found_s := smallest(runs_meet, guess_s)) is None:
                return survey
            result, found_by = tried[found_s], "emulator"
        else:
            # The model lacks some causes, so it may not go under what the runs have shown.
            shown = (s for s in _CONTACTS_S if (survey.silences(s).value or 0) > target)
            least_s = max(shown, default=0) + 1
            alpha = self._study.alpha / _ESTIMATES_IN_A_SEARCH

            def model_meets(contact_s: int) -> bool:
                if contact_s < least_s:
                    return False
                self.model([(survey, contact_s)], alpha, target)
                rate = survey.modelled[contact_s]
                return rate.value is None or is_met(rate)

            if (found_s := smallest(model_meets, min(least_s, LONGEST_CONTACT_S))) is None:
                return survey
            self.model([(survey, found_s)], alpha)  # the search stopped once clear of the target
            (result,), found_by = self.emulate([survey.point], found_s), rare.METHOD
        result.modelled, result.found_by = dict(sorted(survey.modelled.items())), found_by
        if self._study.rare_events and found_s not in result.modelled:
            self.model([(result, found_s)], self._study.alpha)
        return result


def _name(point: Point, contact_s: int | None) -> str:
    return f"point {point.number}, T_NVCONTACT {contact_s}"


def smallest(is_met: Callable[[int], bool], guess: int) -> int | None:
    """The least T_NVCONTACT from which on it is met: by doubling steps away, then by halving."""
    fails, meets, step = 0, math.inf, 1
    while meets - fails > 1 and fails < LONGEST_CONTACT_S:
        fails, meets = (fails, guess) if is_met(guess) else (guess, meets)
        if meets == math.inf:
            guess = min(guess + step, LONGEST_CONTACT_S)
        else:
            guess = (fails + int(meets)) // 2 if fails else max(guess - step, 1)
        step *= 2
    return None if meets == math.inf else int(meets)
