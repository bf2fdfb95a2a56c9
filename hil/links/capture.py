"""`capture:FILE`: a CAN log or a speed log, played as the device that it was taken from."""

import asyncio
import contextlib
import time
from collections.abc import Generator, Iterator
from itertools import count
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from etcs.units import microseconds
from hil.links import urls
from hil.links.link import Chunk, Link, LinkError, Medium
from hil.profiles.foreign import can_log, speed_log
from hil.profiles.foreign.columns import TIME, split_heading
from hil.profiles.foreign.direction import MOTION
from hil.scenario.text import find_file

_REPEAT_S = 0.1
_OPENING_S = 2.0  # in which every cyclic message of a bus is taken to have come once
_MOST_OPENING_FRAMES = 2048
_Samples = Generator[tuple[float, Any], None, None]


class CaptureLink(Link):
    """Until `start` it repeats the first sample. Once it has ended, it does not open again.

    A speed log comes out as lines that the text profile reads without settings.
    """

    def __init__(self, url: str, *, is_device_end: bool = False) -> None:
        super().__init__(url, is_device_end=is_device_end)
        place, options = urls.split(url)
        self._url, self._file = url, Path(unquote(place).replace("\\", "/"))
        suffixes = (*can_log.SUFFIXES, *speed_log.SUFFIXES)
        if self._file.suffix.casefold() not in suffixes or "\0" in str(self._file):
            raise ValueError(f"write capture:FILE, with a file that ends in {', '.join(suffixes)}")
        is_can = self._file.suffix.casefold() in can_log.SUFFIXES
        self.medium = Medium.CAN if is_can else Medium.MESSAGES
        options.allow(
            ("speed", "loop", *(["channel"] if is_can else ["columns", "decimal", "fill"]))
        )
        self._speed = _number(options, "speed", 1, 0.01, 1000)
        self._longest_filled_s = _number(options, "fill", 2, 0, 3600)
        self._loops = options.flag("loop")
        self._channel = options.get("channel")
        self._headings = _headings(options.get("columns"))
        self._decimal = options.choice(
            "decimal", {"auto": None, "point": ".", "comma": ","}, "auto"
        )
        self._samples: _Samples | None = None
        self._next: tuple[float, Any] | None = None
        self._started = asyncio.Event()
        self._opened_at = self._started_at = 0.0
        self._is_playing = False
        self._end: LinkError | None = None

    def __str__(self) -> str:
        return self._url

    async def open(self) -> None:
        if self._end:
            raise LinkError(str(self._end), is_lasting=True)
        self._opened_at, self._is_playing = time.monotonic(), False
        self._samples = self._waiting()
        self._next = self._fetch()

    async def close(self) -> None:
        if self._samples:
            self._samples.close()
        self._samples = self._next = None
        self._started = asyncio.Event()

    def start(self) -> None:
        self._started_at = time.monotonic()
        self._started.set()

    def send(self, chunk: Chunk) -> None:
        """A recording does not listen."""

    async def receive(self) -> Chunk:
        if not self._started.is_set():
            due, sample = await self._next_sample(self._opened_at)
            if self._started.is_set():
                return await self.receive()
        else:
            if not self._is_playing and self._samples:
                self._samples.close()
                self._samples, self._next, self._is_playing = self._playing(), None, True
            due, sample = await self._next_sample(self._started_at)
        self._next = None
        if isinstance(sample, Chunk):
            return sample
        values = {TIME: microseconds(due - self._opened_at), **sample}
        return Chunk(" ".join(f"{name}={value}" for name, value in values.items()).encode())

    async def _next_sample(self, origin: float) -> tuple[float, Any]:
        """Waits until it is due, or until the start. A cancelled wait loses nothing."""
        offset, sample = self._next = self._next or self._fetch()
        delay = max(origin + offset - time.monotonic(), 0)
        if self._is_playing or not delay:
            await asyncio.sleep(delay)
        else:
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._started.wait(), delay)
        return origin + offset, sample

    def _fetch(self) -> tuple[float, Any]:
        if self._samples is None:
            raise LinkError(f"{self} is not open")
        try:
            return next(self._samples)
        except StopIteration:
            cause = str(self._end or f"{self} has ended: shorten the scenario, or add ?loop")
        except OSError as error:
            cause = f"{self.folder / self._file}: {(error.strerror or 'cannot be read').lower()}"
        except ValueError as error:
            cause = str(error)
        if self._is_playing:
            self._end = LinkError(cause)
        raise LinkError(cause, is_lasting=True)

    def _recorded(self) -> Iterator[tuple[float, Any]]:
        """With times that count from the first sample, and never go back."""
        path = find_file(self.folder, str(self._file)) or self.folder / self._file
        source: _Samples
        if self.medium is Medium.CAN:
            samples: Iterator[tuple[float, Any]]
            samples = source = can_log.frames(path, self._channel)
        else:
            source = speed_log.rows(path, self._headings, self._decimal)
            samples = speed_log.filled(source, self._longest_filled_s)
        first, offset = None, 0.0
        with contextlib.closing(source):
            for at, sample in samples:
                first = at if first is None else first
                offset = max(offset, at - first)
                yield offset, sample
        if first is None:
            where = f" on the channel {self._channel}" if self._channel else ""
            raise ValueError(f"{path}: there is nothing to play{where}")

    def _waiting(self) -> _Samples:
        """On CAN the first sample is the first frame of each identifier."""
        opening: dict[int | str, Any] = {}
        for offset, sample in self._recorded():
            if offset > _OPENING_S or len(opening) == _MOST_OPENING_FRAMES:
                break
            opening.setdefault(sample.channel if isinstance(sample, Chunk) else 0, sample)
        for repeat in count():
            for sample in opening.values():
                yield repeat * _REPEAT_S, sample

    def _playing(self) -> _Samples:
        begin = 0.0
        while True:
            offset = 0.0
            for offset, sample in self._recorded():
                yield begin + offset / self._speed, sample
            if not self._loops:
                return
            begin += (offset + _REPEAT_S) / self._speed


def _number(options: urls.Options, name: str, default: float, least: float, most: float) -> float:
    with contextlib.suppress(ValueError):
        if least <= (value := float(options.get(name, default))) <= most:
            return value
    raise ValueError(f"{name} must be a number from {least} to {most}, not {options[name][:40]!r}")


def _headings(text: str | None) -> list[str]:
    if text is None:
        return []
    headings = [heading.strip() for heading in text.split(",")]
    fields = []
    for heading in headings:
        if split := split_heading(heading):
            fields.append(split[0])
        elif heading not in ("", "-"):
            raise ValueError(
                f"{heading[:40]!r} is not a column such as speed_kmh; - passes one over"
            )
    if TIME not in fields or not set(fields).intersection(MOTION):
        raise ValueError("columns needs a time, and a speed, a distance or pulses")
    return headings
