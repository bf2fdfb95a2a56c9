"""Rates of reaction that runs of the emulator cannot reach, by importance sampling on a model."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from msgspec import Struct
from scipy import special

from hil.scenario.model import Scenario
from hil.studies import statistics
from hil.studies.radio.cycles import HOUR_S, Cycles, Link
from hil.studies.radio.tilting import Mixture
from hil.studies.runner import Runner
from hil.studies.statistics import Estimate

METHOD = "model, importance sampling"
UNSURE = f"{METHOD}, uneven weights"
_LEAST_EFFECTIVE = 500  # cycles of equal weight that would tell as much
_LOOKS = (2, 6, 18)  # in batches
_NARROW_ENOUGH = 0.05  # of the estimate, to each side
_FITTED, _WEIGHED, _PLAIN = 6000, 40_000, 10_000  # cycles in a batch
_LONGEST_SILENCE_S = 600


class Batch(Struct, frozen=True):
    """Sums, and sums of squares: of the weights of tilted cycles, and the lengths of plain ones."""

    events: int
    weights: tuple[float, float]
    lengths_s: tuple[float, float]


def play_batch(link: Link, seed: tuple[int, ...]) -> Batch:
    mixture = Mixture(
        link.sources,
        lambda draws: Cycles(link, draws, link.contact_s).play().has_reacted,
        np.random.default_rng(seed),
    )
    mixture.fit(_FITTED)
    weights = mixture.weights(_WEIGHED)
    lengths_s = Cycles(link, mixture.plain(_PLAIN), _LONGEST_SILENCE_S).play().lengths_s
    sums = ((math.fsum(each), math.fsum(each**2)) for each in (weights, lengths_s))
    return Batch(len(weights), *sums)


def combined(batches: Sequence[Batch], alpha: float) -> Estimate:
    """Per hour. The interval is that of the central limit theorem, taken on the logarithm."""
    cycles, events = _WEIGHED * len(batches), sum(batch.events for batch in batches)
    chance, of_chance = _mean([batch.weights for batch in batches], cycles)
    length_s, of_length = _mean([batch.lengths_s for batch in batches], _PLAIN * len(batches))
    if not chance:
        plain = statistics.binomial(0, _PLAIN * len(batches), alpha)
        return plain.scaled(HOUR_S / length_s).by("model")
    factor = math.exp(-special.ndtri(alpha / 2) * math.sqrt(of_chance + of_length))
    value = chance / length_s * HOUR_S
    is_even = (of_chance + 1 / cycles) * _LEAST_EFFECTIVE <= 1
    method = METHOD if is_even else UNSURE
    return Estimate(value, value / factor, value * factor, method, cycles, events)


def _mean(sums: Sequence[tuple[float, float]], count: int) -> tuple[float, float]:
    """With its variance over its square."""
    total, squares = map(math.fsum, zip(*sums, strict=True))
    return total / count, max(squares / total / total - 1 / count, 0) if total else 0


def rates(
    runner: Runner, links: dict[str, Link], seed: int, alpha: float, target: float | None = None
) -> dict[str, Estimate]:
    """Each link is named for the journal.

    One whose interval is wide gets more batches, unless it lies well clear of the target.
    """
    found: dict[str, Estimate] = {}
    stage = f"channel model of {next(iter(links))} s" if len(links) == 1 else "channel model"
    for count in _LOOKS:
        names = {
            name: [f"model of {name}, batch {number}" for number in range(count)]
            for name in links
            if name not in found or _needs_more(found[name], target)
        }
        jobs = {
            job: partial(play_batch, links[name], (seed, number))
            for name, batches in names.items()
            for number, job in enumerate(batches)
        }
        played = runner.results(stage, jobs, Batch)
        for name, batches in names.items():
            found[name] = combined([played[job] for job in batches], alpha / len(_LOOKS))
    return found


def _needs_more(estimate: Estimate, target: float | None) -> bool:
    if not (estimate.value and estimate.low and estimate.high):
        return False
    is_clear = target is not None and not estimate.low / 2 < target < estimate.high * 2
    return not is_clear and estimate.half_width > _NARROW_ENOUGH * estimate.value


def left_out(scenario: Scenario) -> list[str]:
    """What this scenario has and the model lacks."""
    line, network = scenario.line, scenario.radio.network
    announced = any(each.kind == "radio_hole" for each in line.track_conditions)
    parts = {
        "radio holes": network.holes or announced,
        "the trace": network.rows,
        "radio events": any(event.radio for event in scenario.events),
        "RBC handovers": line.handovers,
    }
    return [name for name, is_there in parts.items() if is_there]
