"""The radio path of one train: when it is cut, and what it does to one attempt to send."""

import math
from bisect import bisect_right
from random import Random

from etcs.euroradio.connection import message_number
from etcs.units import MILLISECOND, NEVER, SECOND, microseconds
from hil.world.radio.entries import Cause
from hil.world.radio.settings import Network, TraceRow

_HOUR_S = 3600
# SUBSET-037-1 figures 9 and 10, in octets. An HDLC frame has its flags and the layer 3 header.
_TPDU_DATA, _TPDU_HEADER, _FRAME_DATA, _FRAME_OVERHEAD = 123, 5, 32, 9
_BITS_PER_OCTET = 10  # with the start and the stop bit (E.1.1.3)


def air_time(octets: int, bit_rate_bps: float) -> int:
    """Of an SaPDU of that length, with the headers of the layers below it."""
    if not bit_rate_bps:
        return 0
    starts = range(0, max(octets, 1), _TPDU_DATA)
    tpdus = [min(octets - start, _TPDU_DATA) + _TPDU_HEADER for start in starts]
    sent = sum(size + math.ceil(size / _FRAME_DATA) * _FRAME_OVERHEAD for size in tpdus)
    return microseconds(min(sent * _BITS_PER_OCTET / bit_rate_bps, NEVER / SECOND))


class Air:
    def __init__(self, network: Network, random: Random) -> None:
        self.row = TraceRow()  # of the trace
        self._network = network
        # Apart, so that the same seed gives the same bursts whatever is sent.
        self._bursts, self._frames = Random(random.random()), Random(random.random())
        self._next_burst = wait_for(network.bursts_per_hour, self._bursts)
        self._borders_m = sorted(network.cell_borders_m)
        self._cut_until, self._cause = 0, Cause.OUTAGE

    def cut(self, start: int, until: int, cause: Cause) -> None:
        if until > max(start, self._cut_until):
            self._cut_until, self._cause = until, cause

    def cell_at(self, place_m: float) -> int:
        if self._borders_m or not self._network.cell_m:
            return bisect_right(self._borders_m, place_m)
        return math.floor(place_m / self._network.cell_m)

    def air_time(self, sapdu: bytes) -> int:
        return air_time(len(sapdu), self._network.bit_rate_bps)

    def harm(self, start: int, now: int, sapdu: bytes) -> Cause | None:
        """Why an SaPDU that has been on the air since `start` does not get through."""
        network = self._network
        while (burst := self._next_burst) <= now:
            length = exponential(network.burst_s, self._bursts)
            self.cut(burst, burst + length, Cause.INTERFERENCE)
            self._next_burst += wait_for(network.bursts_per_hour, self._bursts)
        if start < self._cut_until:
            return self._cause
        loss = network.loss if self.row.loss is None else self.row.loss
        is_lost = loss and message_number(sapdu) is not None and self._frames.random() < loss
        return Cause.LOSS if is_lost else None

    def delay(self) -> int:
        network, random = self._network, self._frames
        if self.row.delay_ms is not None:
            return round(self.row.delay_ms * MILLISECOND)
        if not network.jitter_ms:
            share = 0.0
        elif network.jitter_shape == "uniform":
            share = random.uniform(0, 2)
        elif network.jitter_shape == "lognormal":
            share = random.lognormvariate(-0.5, 1)
        else:
            share = random.expovariate(1)
        return round((network.delay_ms + share * network.jitter_ms) * MILLISECOND)


def exponential(mean_s: float, random: Random) -> int:
    return microseconds(mean_s * random.expovariate(1))


def wait_for(per_hour: float, random: Random) -> int:
    """Until the next event of a Poisson process."""
    return exponential(min(_HOUR_S / per_hour, NEVER / SECOND), random) if per_hour else NEVER
