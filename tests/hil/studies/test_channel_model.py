"""The rare-event model of the channel, against rates that can be worked out exactly."""

import math

import numpy as np
import pytest

from hil.studies.radio import rare, tilting
from hil.studies.radio.cycles import Link
from hil.world.radio.settings import Network


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    for name, cycles in (("_FITTED", 2000), ("_WEIGHED", 15_000), ("_PLAIN", 3000)):
        monkeypatch.setattr(rare, name, cycles)


def modelled(network, contact_s, seed=0, alpha=0.01):
    link = Link(network, contact_s, life_sign_s=2, report_s=5, cell_s=math.inf)
    return rare.combined([rare.play_batch(link, (seed, 0))], alpha)


def test_a_rate_of_1e_11_is_that_of_a_run_of_losses():
    rate, truth = modelled(Network(loss=0.1), 29), 1800 * 0.9 * 0.1**14
    assert rate.value == pytest.approx(truth, rel=0.1, abs=0)
    assert rate.low < truth < rate.high


def test_bursts_and_loss_together_agree_with_their_markov_chain():
    """Its state is the number of bursts under way as a message is sent."""
    lasts, rate = math.exp(-2), 25 / 3600
    begun = rate * (1 - lasts)
    new = [math.exp(-begun) * begun**n / math.factorial(n) for n in range(6)]
    old = [
        [math.comb(n, k) * lasts**k * (1 - lasts) ** max(n - k, 0) for k in range(6)]
        for n in range(6)
    ]
    step = np.array([np.convolve(row, new)[:6] for row in old])
    step[:, 0] *= 0.1  # with none, it must be lost by chance
    truth = 1800 * math.exp(-rate) * 0.9 * np.linalg.matrix_power(step, 14)[0].sum()
    found = modelled(Network(loss=0.1, bursts_per_hour=25, burst_s=1), 29)
    assert found.low < truth < found.high < 1.1 * truth


def test_a_dropped_call_reacts_when_the_new_one_is_slow():
    """The age is 2 s to the next life sign, 7.5 s of repeats, the set-up, and 0.25 s of delays."""
    network = Network(drops_per_hour=1e-4, retransmission=True, setup_s=6, setup_jitter_s=2)
    link = Link(network, 40, life_sign_s=2, report_s=1e9, cell_s=math.inf)
    tick = (math.exp(0.5 / 2) - 1) / (0.5 / 2)  # the RBC's, evenly within 0.5 s
    truth = 1e-4 * math.exp(-(40 - 15.75) / 2) * tick
    found = rare.combined([rare.play_batch(link, (0, 0))], 0.01)
    assert found.low < truth < found.high < 1.3 * truth


def test_its_intervals_cover_the_truth_as_often_as_they_claim(monkeypatch):
    for name in ("_FITTED", "_WEIGHED", "_PLAIN"):
        monkeypatch.setattr(rare, name, 400)
    monkeypatch.setattr(tilting, "_FITTING_ROUNDS", 1)
    found = [modelled(Network(loss=0.05), 7, seed, alpha=0.2) for seed in range(40)]
    assert 26 <= sum(each.low < 1800 * 0.95 * 0.05**3 < each.high for each in found) <= 38


def test_a_channel_that_never_fails_still_gets_only_a_bound():
    assert modelled(Network(), 5).value is None
    assert modelled(Network(), 2).value == pytest.approx(1800)


@pytest.mark.parametrize(("heaviest", "method"), [(1, rare.METHOD), (1000, rare.UNSURE)])
def test_a_rate_that_rests_on_a_few_cycles_says_so(heaviest, method):
    weights = np.array([heaviest, *[1] * 5000]) * 1e-12
    batch = rare.Batch(len(weights), (weights.sum(), (weights**2).sum()), (6000, 12_000))
    assert rare.combined([batch], 0.05).method == method
