"""The status line of a run, on standard error."""

import re
import sys
import time
from typing import TYPE_CHECKING, Self

import click

if TYPE_CHECKING:
    from hil.record.outcome import Outcome

_PLAIN_EVERY_S = 5.0


class Progress:
    """A bar on a terminal; elsewhere a plain line now and then."""

    def __init__(self, duration_s: float) -> None:
        self._duration_s = duration_s
        self._printed_at = time.monotonic()
        self._told: set[tuple[str, str]] = set()
        self._bar = None
        if sys.stderr.isatty():
            from rich import progress as bars
            from rich.console import Console

            self._bar = bars.Progress(
                bars.BarColumn(bar_width=16),
                bars.TextColumn("{task.description}", markup=False),
                console=Console(stderr=True),
                transient=True,
            )
            self._task = self._bar.add_task("starting", total=duration_s)

    def __enter__(self) -> Self:
        if self._bar:
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._bar.stop()

    def show(self, t: float, outcome: "Outcome") -> None:
        for device, reason in outcome.awaited.items():
            if (told := (device, re.sub(r"\d+", "", reason))) not in self._told:
                self._told.add(told)
                click.echo(f"waiting for {device}: {reason}", file=sys.stderr)
        if self._bar:
            self._bar.update(self._task, completed=t, description=self._status(t, outcome))
        elif not outcome.awaited and time.monotonic() - self._printed_at >= _PLAIN_EVERY_S:
            self._printed_at = time.monotonic()
            click.echo(self._status(t, outcome), err=True)

    def _status(self, t: float, outcome: "Outcome") -> str:
        name, history = next(iter(outcome.histories.items()))
        if (state := history.state) is None:
            return "starting"
        of = f"/{self._duration_s:.0f}" if t <= self._duration_s else ""
        text = f"{t:3.0f}{of} s  {name} {state.mode}"
        text += f"  {state.true_m:5.0f} m  {state.true_kmh:3.0f} km/h"
        if state.permitted_kmh is not None:
            text += f" (permitted {state.permitted_kmh:.0f})"
        return text + (" EB" if history.emergency else " SB" if history.service else "")
