"""How far a study has come and how long it has left, on standard error."""

import sys
from datetime import timedelta
from time import monotonic

from rich import progress as bars
from rich.console import Console

from hil.studies.runner import Status

_PLAIN_EVERY_S = 5.0


class Progress:
    """A bar on a terminal; elsewhere a plain line now and then."""

    def __init__(self) -> None:
        self._printed_at = monotonic()
        self._last = Status("", 0, 0, 0)
        self._first: tuple[float, int] | None = None  # when the stage's first job had ended
        columns = bars.BarColumn(bar_width=20), bars.TextColumn("{task.description}", markup=False)
        self._bar = bars.Progress(*columns, console=Console(stderr=True), transient=True)
        self._task = self._bar.add_task("")

    def show(self, status: Status) -> None:
        now, last, self._last = monotonic(), self._last, status
        if (status.stage, status.total) != (last.stage, last.total) or status.done < last.done:
            self._first = None
        elif self._first is None and status.done > last.done:
            self._first = now, status.done  # so the time to start the workers does not count
        text = f"{status.stage}: {status.done:,} of {status.total:,}"
        if not status.workers:
            text += ", waiting for workers"
        elif self._first and (timed := status.done - self._first[1]):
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
