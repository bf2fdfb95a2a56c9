"""The key management centre: the KMAC of each pair of a train and an RBC or an infill unit."""

from collections.abc import Callable, Collection, Iterator, Mapping
from random import Random
from typing import NamedTuple

from etcs.euroradio.mac import KEY_BYTES, with_odd_parity


class GivenKey(NamedTuple):
    """An identity that is None stands for any."""

    kmac: bytes
    engine: int | None = None
    trackside: int | None = None


class Kmc:
    """A pair without a given key has one from the seed, which therefore protects nothing."""

    def __init__(self, seed: int, given: Collection[GivenKey] = ()) -> None:
        self._seed = seed
        self._given = {(key.engine, key.trackside): key.kmac for key in given}

    def kmac(self, engine: int, trackside: int) -> bytes:
        for pair in ((engine, trackside), (engine, None), (None, trackside), (None, None)):
            if pair in self._given:
                return self._given[pair]
        random = Random(f"{self._seed}/kmac/{trackside}/{engine}")
        return with_odd_parity(random.randbytes(KEY_BYTES))

    def for_train(self, engine: int) -> Mapping[int, bytes]:
        return _Issued(lambda trackside: self.kmac(engine, trackside))

    def for_trackside(self, trackside: int) -> Mapping[int, bytes]:
        return _Issued(lambda engine: self.kmac(engine, trackside))


class _Issued(Mapping[int, bytes]):
    """A key for every ETCS identity, made when it is asked for."""

    _IDENTITIES = range(1 << 24)

    def __init__(self, kmac: Callable[[int], bytes]) -> None:
        self._kmac = kmac

    def __getitem__(self, peer: int) -> bytes:
        if peer not in self._IDENTITIES:
            raise KeyError(peer)
        return self._kmac(peer)

    def __iter__(self) -> Iterator[int]:
        return iter(self._IDENTITIES)

    def __len__(self) -> int:
        return len(self._IDENTITIES)
