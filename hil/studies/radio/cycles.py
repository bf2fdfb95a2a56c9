"""The channel of hil/world/radio as a model that plays many cycles at once.

A cycle starts when a life sign gets through at once, with nothing waiting in either direction,
and lasts until that happens again. Nothing of the past counts then, so the rate of reactions is
the probability of one in a cycle over the mean length of a cycle.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from etcs.euroradio.connection import ESTABLISHMENT_TIMEOUT
from etcs.units import SECOND
from hil.scenario.model import Scenario
from hil.studies.radio.tilting import Array, Draws, Source
from hil.world.radio.air import air_time
from hil.world.radio.call import SILENT_CALL_ENDS_AFTER
from hil.world.radio.settings import Network

HOUR_S = 3600
_RBC_CYCLE_S = 0.5
_SET_UP_FAILS_AFTER_S = 5
_HANDSHAKE = 3  # SaPDUs before the RBC can send; the fourth goes just ahead of its life sign
_LIFE_SIGN_OCTETS, _REPORT_OCTETS, _HANDSHAKE_OCTETS = 19, 33, 15  # of the SaPDUs


class Link(NamedTuple):
    network: Network
    contact_s: int
    life_sign_s: float
    report_s: float
    cell_s: float  # between handovers

    @classmethod
    def of(cls, scenario: Scenario, contact_s: int) -> "Link":
        network, line = scenario.radio.network, scenario.radio.paced(scenario.line)
        interval_s = line.rbc.life_sign_s or min(2, (contact_s or math.inf) / 3)
        top_kmh = min(max(step.kmh for step in line.speeds), scenario.trains[0].max_kmh)
        borders = len(network.cell_borders_m)
        cell_m = line.length_m / borders if borders else network.cell_m
        cell_s = cell_m / top_kmh * 3.6 if cell_m and top_kmh and network.handover_s else math.inf
        life_sign_s = math.ceil(round(interval_s / _RBC_CYCLE_S, 6)) * _RBC_CYCLE_S
        return cls(network, contact_s, life_sign_s, line.rbc.position_report_s, cell_s)

    def air_s(self, octets: int) -> float:
        return air_time(octets, self.network.bit_rate_bps) / SECOND

    @property
    def sources(self) -> dict[str, Source]:
        network, air_s = self.network, self.air_s(_LIFE_SIGN_OCTETS)
        bursts = network.bursts_per_hour / HOUR_S * bool(network.burst_s)

        def length(mean_s: float) -> Source:
            return Source(1 / mean_s, 1 / max(self.contact_s, mean_s)) if mean_s else Source(0, 0)

        def arrivals(rate: float, length_s: float) -> Source:
            """At the extreme, one harms nearly every attempt."""
            exposed_s = min(length_s + air_s, self.life_sign_s)
            return Source(rate, max(3 / exposed_s, rate)) if rate else Source(0, 0)

        sources = {
            "drop": arrivals(network.drops_per_hour / HOUR_S, math.inf),
            "handover": arrivals(1 / self.cell_s, network.handover_s),
            "further burst": Source(bursts, max(bursts, 0.3 / self.life_sign_s)),
            "burst length": length(network.burst_s * bool(bursts)),
            "set-up failure": Source(network.setup_failure, 0.95, is_coin=True),
            "set-up jitter": length(network.setup_jitter_s),
            "jitter": length(network.jitter_ms / 1000),
        }
        for way in ("down", "up") if network.retransmission else ("down",):
            sources[f"loss {way}"] = Source(network.loss, 0.97, is_coin=True)
            sources[f"burst {way}"] = arrivals(bursts, network.burst_s)
        return {name: source for name, source in sources.items() if source.value}


class Cycles:
    """Each step takes every cycle that is still open to its next attempt, or its next dialling."""

    def __init__(self, link: Link, draws: Draws, limit_s: float) -> None:
        self._link, self._network, self._draws, self._limit_s = link, link.network, draws, limit_s
        count, self._air_s = draws.count, link.air_s(_LIFE_SIGN_OCTETS)
        # The RBC's time stamps run behind the train's clock by a message's way up (3.16.3.2.2).
        self._lag_s = link.air_s(_REPORT_OCTETS) + link.network.delay_ms / 1000
        self.has_reacted, self.lengths_s = np.zeros(count, bool), np.zeros(count)
        self._is_open = np.ones(count, bool)
        self._deadline_s = np.full(count, limit_s - self._lag_s, float)
        self._sent_s = np.full(count, link.life_sign_s, float)  # the life sign that is next to go
        self._down_s, self._up_s = self._sent_s.copy(), self._first_report_s(np.zeros(count))
        self._down_tries, self._up_tries, self._handshake = np.zeros((3, count), int)
        self._seen_s = np.full(count, self._air_s, float)  # the air is drawn up to here
        self._cut_s, self._connected_s, self._next_cell_s = np.zeros((3, count))
        self._lost_s = np.full(count, np.inf)
        self._is_silent, self._must_recover = np.zeros(count, bool), np.ones(count, bool)

    def play(self) -> "Cycles":
        while len(cycles := np.flatnonzero(self._is_open)):
            times_s = np.stack([self._lost_s[cycles], self._down_s[cycles], self._up_s[cycles]])
            is_late = times_s[:2].min(axis=0) > self._deadline_s[cycles]
            self._react(cycles[is_late])
            steps = np.where(is_late, -1, times_s.argmin(axis=0))
            self._dial(cycles[steps == 0])
            is_down, is_shaking = steps == 1, self._handshake[cycles] > 0
            self._shake_hands(cycles[is_down & is_shaking])
            self._send_life_sign(cycles[is_down & ~is_shaking])
            self._send_report(cycles[steps == 2])
        return self

    def _react(self, cycles: Array) -> None:
        self.has_reacted[cycles], self._is_open[cycles] = True, False
        self.lengths_s[cycles] = np.maximum(self._deadline_s[cycles], self._link.life_sign_s)

    def _first_report_s(self, from_s: Array) -> Array:
        """Without retransmission, what becomes of the reports does not matter."""
        waits_s = self._draws.random.uniform(0, self._link.report_s, len(from_s))
        return from_s + (waits_s if self._network.retransmission else np.inf)

    def _is_harmed(self, cycles: Array, start_s: Array, air_s: float, way: str) -> Array:
        """Only what touches this attempt is drawn. The rest can touch no later one either."""
        heard, start_s = cycles[~self._is_silent[cycles]], start_s[~self._is_silent[cycles]]
        from_s = self._seen_s[heard]
        self._seen_s[heard] = until_s = np.maximum(from_s, start_s + air_s)
        up_s = np.maximum(from_s, self._connected_s[heard])
        dropped_s = up_s + self._draws.wait("drop", heard, until_s - up_s)
        self._lose(heard, dropped_s + SILENT_CALL_ENDS_AFTER / SECOND)
        self._is_silent[heard] = dropped_s < np.inf
        is_harmed: Array = self._is_silent[cycles]
        live = ~self._is_silent[heard]
        heard, from_s, start_s, until_s = heard[live], from_s[live], start_s[live], until_s[live]
        self._hand_over(heard, np.maximum(from_s, start_s - self._network.handover_s), until_s)
        if self._network.bursts_per_hour and self._network.burst_s:
            self._interfere(heard, from_s, start_s, until_s, way)
        is_harmed[~is_harmed] = start_s < self._cut_s[heard]
        return is_harmed

    def _hand_over(self, cycles: Array, from_s: Array, until_s: Array) -> None:
        from_s = np.maximum(from_s, self._next_cell_s[cycles])
        at_s = from_s + self._draws.wait("handover", cycles, np.maximum(until_s - from_s, 0))
        cycles, at_s = cycles[at_s < np.inf], at_s[at_s < np.inf]
        self._cut_s[cycles] = np.maximum(self._cut_s[cycles], at_s + self._network.handover_s)
        self._next_cell_s[cycles] = at_s + self._link.cell_s

    def _interfere(
        self, cycles: Array, from_s: Array, start_s: Array, until_s: Array, way: str
    ) -> None:
        """Bursts that last into the attempt are as if begun at its start: they have no memory."""
        mean_s, start_s = self._network.burst_s, np.maximum(start_s, from_s)
        at_s = start_s + mean_s * np.expm1((from_s - start_s) / mean_s)
        while len(cycles):
            is_clear = self._cut_s[cycles] <= start_s
            for name, chosen in ((f"burst {way}", is_clear), ("further burst", ~is_clear)):
                at_s[chosen] += self._draws.wait(name, cycles[chosen], (until_s - at_s)[chosen])
            hit = at_s < np.inf
            cycles, at_s, start_s, until_s = cycles[hit], at_s[hit], start_s[hit], until_s[hit]
            end_s = np.maximum(at_s, start_s) + self._draws.length("burst length", cycles)
            self._cut_s[cycles] = np.maximum(self._cut_s[cycles], end_s)

    def _lose(self, cycles: Array, at_s: Array) -> None:
        self._lost_s[cycles] = np.minimum(self._lost_s[cycles], at_s)

    def _fails(self, cycles: Array, start_s: Array, air_s: float, way: str) -> Array:
        fails = self._is_harmed(cycles, start_s, air_s, way)
        fails[~fails] = self._draws.coin(f"loss {way}", cycles[~fails])
        return fails

    def _repeat(self, cycles: Array, next_s: Array, tries: Array, air_s: float) -> None:
        tries[cycles] += 1
        next_s[cycles] += max(self._network.t1_s, air_s)
        given_up = cycles[tries[cycles] > self._network.n2]
        self._lose(given_up, next_s[given_up])
        next_s[given_up] = np.inf

    def _delays_s(self, cycles: Array) -> Array:
        network, jitter_s = self._network, self._draws.length("jitter", cycles)
        if (mean_s := network.jitter_ms / 1000) and network.jitter_shape == "uniform":
            jitter_s = -2 * mean_s * np.expm1(-jitter_s / mean_s)
        elif mean_s and network.jitter_shape == "lognormal":
            jitter_s = mean_s * np.exp(-0.5 - special.ndtri_exp(-jitter_s / mean_s))
        return jitter_s + network.delay_ms / 1000

    def _send_life_sign(self, cycles: Array) -> None:
        fails = self._fails(cycles, self._down_s[cycles], self._air_s, "down")
        passed, moving_on = cycles[~fails], cycles
        if self._network.retransmission:
            self._repeat(cycles[fails], self._down_s, self._down_tries, self._air_s)
            moving_on = passed
        start_s, sent_s = self._down_s[passed], self._sent_s[passed]
        is_late = start_s + self._air_s + self._delays_s(passed) > self._deadline_s[passed]
        is_calm = (start_s == sent_s) & (self._up_tries[passed] == 0)
        self._is_open[passed[is_calm]], self.lengths_s[passed] = False, sent_s
        self._deadline_s[passed] = sent_s + self._limit_s - self._lag_s
        self.has_reacted[passed[is_late]], self._is_open[passed[is_late]] = True, False
        self._down_tries[moving_on] = 0
        self._sent_s[moving_on] += self._link.life_sign_s
        free_s = self._down_s[moving_on] + self._air_s
        self._down_s[moving_on] = np.maximum(self._sent_s[moving_on], free_s)

    def _send_report(self, cycles: Array) -> None:
        air_s = self._link.air_s(_REPORT_OCTETS)
        fails = self._fails(cycles, self._up_s[cycles], air_s, "up")
        self._repeat(cycles[fails], self._up_s, self._up_tries, air_s)
        self._up_tries[cycles[~fails]] = 0
        self._up_s[cycles[~fails]] += self._link.report_s

    def _dial(self, cycles: Array) -> None:
        network, dialled_s = self._network, self._lost_s[cycles]
        self._draws.is_late[cycles] = True
        start_s = dialled_s + network.recovery_s * self._must_recover[cycles]
        takes_s = network.setup_s + self._draws.length("set-up jitter", cycles)
        fails = self._draws.coin("set-up failure", cycles)
        end_s = start_s + np.where(fails, np.maximum(takes_s, _SET_UP_FAILS_AFTER_S), takes_s)
        given_up_s = dialled_s + ESTABLISHMENT_TIMEOUT / SECOND
        fails |= end_s >= given_up_s
        self._lost_s[cycles] = np.minimum(np.where(fails, end_s, np.inf), given_up_s)
        self._down_s[cycles] = self._connected_s[cycles] = np.where(fails, np.inf, end_s)
        self._must_recover[cycles], self._handshake[cycles] = ~fails, _HANDSHAKE
        self._down_tries[cycles] = self._up_tries[cycles] = 0
        self._up_s[cycles], self._is_silent[cycles] = np.inf, False

    def _shake_hands(self, cycles: Array) -> None:
        air_s = self._link.air_s(_HANDSHAKE_OCTETS)
        fails = self._is_harmed(cycles, self._down_s[cycles], air_s, "down")
        if self._network.retransmission:
            self._repeat(cycles[fails], self._down_s, self._down_tries, air_s)
        else:
            self._down_s[cycles[fails]] = np.inf
        passed = cycles[~fails]
        self._down_s[passed] += air_s + self._delays_s(passed)
        self._down_tries[passed] = 0
        self._handshake[passed] -= 1
        done = passed[self._handshake[passed] == 0]
        self._lost_s[done] = np.inf
        self._down_s[done] += self._draws.random.uniform(0, _RBC_CYCLE_S, len(done))
        self._sent_s[done] = self._down_s[done]
        self._up_s[done] = self._first_report_s(self._down_s[done])
