"""Many scenario files, side by side."""

import signal
from collections.abc import Generator, Iterable, Sequence
from concurrent.futures import BrokenExecutor, as_completed
from contextlib import closing
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from hil.safety.modes.coverage import Coverage, coverage
from hil.studies.workers import hire
from hil.testing.cases import Result, Setup, run_case


def run_all(
    paths: Sequence[Path], setup: Setup, jobs: int, keep: bool
) -> Generator[Result, None, None]:
    """As they end. Closing it ends the work in hand."""
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        run = partial(run_case, setup=setup, scratch=Path(scratch), keep=keep)
        if (jobs := min(jobs, len(paths))) == 1:
            yield from map(run, paths)
            return
        with closing(hire(jobs, None)) as workers:
            # Processes inherit this, so Ctrl-C cannot draw a traceback from one that is starting.
            previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
            try:
                futures = {workers.submit(partial(run, path)): path for path in paths}
            finally:
                signal.signal(signal.SIGINT, previous)
            for future in as_completed(futures):
                try:
                    yield future.result()
                except BrokenExecutor:
                    path = futures[future]
                    yield Result(path, path.stem, "error", f"{path}: a worker process died")


def covered(results: Iterable[Result]) -> Coverage:
    whole = coverage([])
    for result in results:
        whole.cells.update(result.cells)
        whole.arcs.update(result.arcs)
    return whole
