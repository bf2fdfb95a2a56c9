"""What a probe prints, for people or for programs."""

from typing import Any

import click
import msgspec

from etcs.component import Signal
from etcs.units import MILLISECOND, to_kmh
from hil.probe.hints import hints
from hil.probe.listening import Listening
from hil.runtime.topics import signal_name

_LINES_A_SECOND = 10  # of each kind, for people


def summary(heard: Listening) -> dict[str, Any]:
    end, counts = heard.end, heard.end.profile.counts
    round_trip = counts.round_trip_us
    return {
        "kind": "summary",
        "link": str(end.link),
        "profile": heard.device.profile,
        "seconds": round(heard.seconds, 3),
        "decoded": heard.has_decoded,
        "bytes": end.volume.bytes_in,
        "frames": counts.frames,
        "rejected": counts.rejected,
        "lost": counts.lost,
        "stale": counts.stale,
        "dropped": end.link.dropped,
        "round_trip_ms": None if round_trip is None else round_trip / MILLISECOND,
        "last_fault": counts.last_fault,
        "link_error": str(end.error or ""),
        "signals": {
            name: {
                "count": seen.count,
                "per_second": seen.per_second and round(seen.per_second, 2),
                "longest_gap_s": round(seen.longest_gap, 3),
            }
            for name, seen in heard.arrivals.items()
        },
        "hints": [] if heard.has_decoded else hints(heard),
    }


class ForPrograms:
    def show(self, seconds: float, signal: Signal) -> None:
        name = signal_name(type(signal))
        self._print({"kind": "signal", "t": round(seconds, 3), "name": name, "fields": signal})

    def note(self, seconds: float, kind: str, text: str) -> None:
        self._print({"kind": kind, "t": round(seconds, 3), "text": text})

    def conclude(self, facts: dict[str, Any]) -> None:
        self._print(facts)

    def _print(self, line: dict[str, Any]) -> None:
        click.echo(msgspec.json.encode(line).decode())


class ForPeople:
    def __init__(self) -> None:
        self._shown: dict[str, tuple[int, int]] = {}  # by kind: the second, and lines in it

    def show(self, seconds: float, signal: Signal) -> None:
        name = signal_name(type(signal))
        if self._has_room(seconds, name):
            fields = msgspec.to_builtins(signal, builtin_types=(bytes,))
            self._print(seconds, name, " ".join(_field(*each) for each in fields.items()))

    def note(self, seconds: float, kind: str, text: str) -> None:
        if self._has_room(seconds, kind):
            self._print(seconds, kind, text)

    def conclude(self, facts: dict[str, Any]) -> None:
        click.echo(
            "\n{link}, {profile}, {seconds:.1f} s: {bytes} bytes, {frames} frames, {rejected} "
            "rejected, {lost} lost, {stale} stale, {dropped} dropped".format_map(facts)
        )
        for name, seen in facts["signals"].items():
            timing = ", {per_second:g} a second, longest gap {longest_gap_s:g} s"
            click.echo(
                f"  {name}: {seen['count']}"
                + (timing.format_map(seen) if seen["per_second"] else "")
            )
        if facts["round_trip_ms"] is not None:
            click.echo(f"  round trip: {facts['round_trip_ms']:g} ms")
        if facts["decoded"] and facts["last_fault"]:
            click.echo(f"  last fault: {_printable(facts['last_fault'])}")
        if facts["link_error"]:
            click.echo(f"  {facts['link_error']}")
        if not facts["decoded"]:
            click.echo("Nothing decoded.")
        for hint in facts["hints"]:
            click.echo(f"  {_printable(hint)}")

    def _has_room(self, seconds: float, kind: str) -> bool:
        second, lines = self._shown.get(kind, (0, 0))
        lines = lines + 1 if second == int(seconds) else 1
        self._shown[kind] = (int(seconds), lines)
        return lines <= _LINES_A_SECOND

    def _print(self, seconds: float, kind: str, text: str) -> None:
        click.echo(f"{seconds:8.3f}  {kind}  {_printable(text)}")


def _field(name: str, value: object) -> str:
    if isinstance(value, bytes):
        return f"{name}={value.hex().upper()}"
    if isinstance(value, float):
        in_kmh = f" ({to_kmh(value):.1f} km/h)" if name == "speed_mps" else ""
        return f"{name}={round(value, 3)}{in_kmh}"
    return f"{name}={value}"


def _printable(text: str) -> str:
    """A device's bytes must not steer the terminal."""
    return "".join(each if each.isprintable() else "?" for each in text)
