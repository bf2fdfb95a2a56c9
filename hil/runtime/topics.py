"""The bus: one JSON object a signal, on etcs-hil/v1/RUN/TRAIN/SIGNAL."""

import re
from collections.abc import Iterable
from functools import cache
from urllib.parse import quote

import msgspec

from etcs.component import Signal


class BadFrame(ValueError):
    pass


@cache
def signal_name(kind: type[Signal]) -> str:
    return re.sub(r"(?<!^)(?=[A-Z])", "_", kind.__name__).lower()


class Topics:
    """`wanted` are the signals that this end listens for."""

    def __init__(self, run: str, trains: Iterable[str], wanted: Iterable[type[Signal]]) -> None:
        self._prefix = f"etcs-hil/v1/{run}"
        self._levels = {train: quote(train, safe="") for train in trains}
        self._trains = {level: train for train, level in self._levels.items()}
        self._decoders = {signal_name(kind): msgspec.json.Decoder(kind) for kind in wanted}
        self._encoder = msgspec.json.Encoder()

    @property
    def subscriptions(self) -> list[str]:
        return [f"{self._prefix}/+/{name}" for name in self._decoders]

    def encode(self, train: str, signal: Signal) -> tuple[str, bytes]:
        topic = f"{self._prefix}/{self._levels[train]}/{signal_name(type(signal))}"
        return topic, self._encoder.encode(signal)

    def decode(self, topic: str, payload: bytes) -> tuple[str, Signal]:
        _, level, name = topic.rsplit("/", 2)
        if level not in self._trains or name not in self._decoders:
            raise BadFrame(f"{level}/{name}: no such train or signal")
        try:
            return self._trains[level], self._decoders[name].decode(payload)
        except (msgspec.MsgspecError, UnicodeDecodeError, RecursionError) as error:
            raise BadFrame(f"{level}/{name}: {error}") from None
