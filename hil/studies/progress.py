"""How far a study has come and how long it has left, on standard error."""

import sys
import time
from datetime import timedelta

from rich import progress as bars
from rich.console import Console

from hil.studies.runner import Status

_PLAIN_EVERY_S = 5.0


class Progress:
    """A bar on a terminal; elsewhere a plain line now and then."""

    def __init__(self) -> None:
        self._printed_at = time.monotonic()
        self._stage = ("", 0)
        self._first = (0.0, 0)  # when the stage's first job ended, and how many were done then
        columns = bars.BarColumn(bar_width=20), bars.TextColumn("{task.description}", markup=False)
        self._bar = bars.Progress(*columns, console=Console(stderr=True), transient=True)
        self._task = self._bar.add_task("")
        self._at_start = 0

    def show(self, status: Status) -> None:
        now = time.monotonic()
        if (status.stage, status.total) != self._stage:
            self._stage, self._at_start = (status.stage, status.total), status.done
            self._first = now, status.done
        elif self._first[1] == self._at_start < status.done:
            self._first = now, status.done  # the time to start the workers does not count
        text = f"{status.stage}: {status.done:,} of {status.total:,}"
        if not status.workers:
            text += ", waiting for workers"
        elif timed := status.done - self._first[1]:
            left_s = (now - self._first[0]) / timed * (status.total - status.done)
            text += f", {timedelta(seconds=round(left_s))} left"
        if sys.stderr.isatty():
            self._bar.start()
            self._bar.update(self._task, completed=status.done, total=status.total)
            self._bar.update(self._task, description=text)
        elif now - self._printed_at >= _PLAIN_EVERY_S:
            self._printed_at = now
            print(text, file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._bar.live.is_started:
            self._bar.stop()
