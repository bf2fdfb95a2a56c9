"""What a scenario's `link` event does to the chunks that go one way on a link."""

from heapq import heappop, heappush
from itertools import count
from random import Random
from typing import Annotated, Literal

from msgspec import Meta

from etcs.component import Signal
from etcs.units import MILLISECOND, NEVER, microseconds
from hil.links.link import Chunk

_Share = Annotated[float, Meta(ge=0, le=1)]
_MOST_HELD = 10_000
_WAITS_TO_BE_OVERTAKEN = 500 * MILLISECOND


class LinkFault(Signal, frozen=True, omit_defaults=True):
    """It replaces the former one. Each share is the probability for one chunk."""

    device: str | None = None  # its name or a role; by default all of the train's
    direction: Literal["both", "to_device", "from_device"] = "both"
    drop: _Share = 0
    duplicate: _Share = 0
    reorder: _Share = 0
    corrupt: _Share = 0
    delay_ms: Annotated[float, Meta(ge=0, le=60_000)] = 0
    for_s: Annotated[float, Meta(gt=0, le=1e9)] | None = None


class Impairment:
    def __init__(self, random: Random) -> None:
        self._random = random
        self._fault = LinkFault()
        self._until = 0
        self._order = count()
        self._on_the_way: list[tuple[int, int, Chunk]] = []
        self._overtaken: tuple[int, Chunk] | None = None

    @property
    def due(self) -> int:
        first = self._on_the_way[0][0] if self._on_the_way else NEVER
        return min(first, self._overtaken[0]) if self._overtaken else first

    def begin(self, now: int, fault: LinkFault) -> None:
        self._fault, self._until = fault, now + microseconds(fault.for_s) if fault.for_s else NEVER

    def put(self, now: int, chunk: Chunk) -> None:
        fault = self._fault if now < self._until else LinkFault()
        if self._happens(fault.drop) or len(self._on_the_way) >= _MOST_HELD:
            return
        if chunk.data and self._happens(fault.corrupt):
            data, bit = bytearray(chunk.data), self._random.randrange(8 * len(chunk.data))
            data[bit // 8] ^= 1 << bit % 8
            chunk = chunk._replace(data=bytes(data))
        arrival = now + round(fault.delay_ms * MILLISECOND)
        if self._overtaken is None and self._happens(fault.reorder):
            self._overtaken = arrival + _WAITS_TO_BE_OVERTAKEN, chunk
            return
        for _ in range(1 + self._happens(fault.duplicate)):
            self._send(arrival, chunk)
        self._release_overtaken(arrival)

    def arrived(self, now: int) -> list[Chunk]:
        if self._overtaken and self._overtaken[0] <= now:
            self._release_overtaken(now)
        chunks = []
        while self._on_the_way and self._on_the_way[0][0] <= now:
            chunks.append(heappop(self._on_the_way)[2])
        return chunks

    def _release_overtaken(self, arrival: int) -> None:
        if self._overtaken:
            self._send(arrival, self._overtaken[1])
            self._overtaken = None

    def _send(self, arrival: int, chunk: Chunk) -> None:
        heappush(self._on_the_way, (arrival, next(self._order), chunk))

    def _happens(self, share: float) -> bool:
        return share > 0 and self._random.random() < share
