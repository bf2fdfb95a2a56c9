"""Where a study's runs are done: in this process, on the local cores, or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, suppress
from functools import cache
from importlib import metadata
from typing import Any, Protocol, TypeVar

from hil.errors import InputError, RigError

_CONNECT_S = 10
_MOST_ON_WINDOWS = 61
_JOBS_WORTH_A_WORKER = 2
_Result = TypeVar("_Result")


class Workers:
    """This process alone."""

    def count(self) -> int:
        return 1

    def submit(self, work: Callable[[], Any]) -> Future[Any]:
        future = Future[Any]()
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)
        return future

    def backlog(self) -> int:
        """How many jobs to hand out at a time."""
        return 1

    def close(self) -> None:
        """Drops the work in hand. Local workers start again with the next job."""


def hire(count: int | None, scheduler: str | None) -> Workers:
    if scheduler is not None:
        return _Cluster(scheduler)
    count = count or local_cores()
    return _Processes(count) if count > 1 else Workers()


def in_order(jobs: Sequence[Callable[[], _Result]]) -> Generator[_Result, None, None]:
    """Their results, from the local cores. A few are done here, since a worker is slow to start."""
    count = min(local_cores(), len(jobs) // _JOBS_WORTH_A_WORKER)
    if count < 2:
        yield from (job() for job in jobs)
        return
    with closing(_Processes(count)) as workers:
        try:
            for future in [workers.submit(job) for job in jobs]:
                yield future.result()
        except BrokenProcessPool:
            raise RigError("a worker process has died") from None


def local_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return min(os.cpu_count() or 1, _MOST_ON_WINDOWS)


@cache
def version() -> str:
    return metadata.version("etcs-hil")


class _Lifeline(Protocol):
    def recv_bytes(self) -> bytes: ...


def _follow(lifeline: _Lifeline) -> None:
    """A worker ends with the study's process, however that ends, and leaves Ctrl-C to it."""

    def end_with_it() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_it, daemon=True).start()


class _Processes(Workers):
    def __init__(self, count: int) -> None:
        self._count = count
        self._pool: ProcessPoolExecutor | None = None

    def count(self) -> int:
        return self._count

    def backlog(self) -> int:
        return 2 * self._count

    def submit(self, work: Callable[[], Any]) -> Future[Any]:
        if self._pool is None:
            context = multiprocessing.get_context("spawn")
            theirs, self._lifeline = context.Pipe(duplex=False)
            self._pool = ProcessPoolExecutor(self._count, context, _follow, (theirs,))
        return self._pool.submit(work)

    def close(self) -> None:
        if self._pool:
            self._lifeline.close()
            self._pool.shutdown(cancel_futures=True)
            self._pool = None


def _in_version(wanted: str, work: Callable[[], Any]) -> Any:
    if version() != wanted:
        raise RigError(f"a worker has etcs-hil {version()}, and this is {wanted}")
    return work()


class _Cluster(Workers):
    """The scheduler itself gives a lost worker's runs to the others."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs Dask: pip install 'dask[distributed]'") from None
        for name in ("distributed", "distributed.client"):  # they log what is also raised here
            logging.getLogger(name).setLevel(logging.CRITICAL)
        self._address = address
        try:
            self._client: Any = distributed.Client(  # type: ignore[no-untyped-call]
                address, timeout=_CONNECT_S, set_as_default=False
            )
        except OSError:
            raise RigError(f"no Dask scheduler answers at {address}") from None
        except (ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"--scheduler {address}: {error}") from None
        self._executor = self._client.get_executor(pure=False)  # type: ignore[no-untyped-call]
        self._threads = 0

    def count(self) -> int:
        try:
            if self._client.status != "running":
                raise OSError
            self._threads = sum(self._client.nthreads().values())
        except (OSError, AttributeError):
            raise RigError(f"the Dask scheduler at {self._address} is gone") from None
        return self._threads

    def backlog(self) -> int:
        return 3 * max(self._threads, 2)

    def submit(self, work: Callable[[], Any]) -> Future[Any]:
        future: Future[Any] = self._executor.submit(_in_version, version(), work)
        return future

    def close(self) -> None:
        self._client.close(timeout=_CONNECT_S)
