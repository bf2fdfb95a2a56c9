"""What `run`, `demo` and `view` share to put a run on the bench page."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Self

import click

from hil.errors import InputError

if TYPE_CHECKING:
    from hil.record.outcome import Outcome
    from hil.scenario.model import Scenario
    from hil.scenario.rig import Rig
    from hil.web.running import Running
    from hil.web.source import Source

listen_option = click.option(
    "--listen",
    metavar="HOST:PORT",
    help="Serve the page there; either part may be left out. Default: 127.0.0.1:8026.",
)
manual_option = click.option(
    "--manual", is_flag=True, help="Leave the first train to a person at the page."
)
speed_option = click.option(
    "--speed",
    type=float,
    metavar="X",
    help="Pace virtual time at X times the wall clock.",
)


class Attendance(NamedTuple):
    """How a person wants to follow a run."""

    web: bool = False
    listen: str | None = None
    manual: bool = False
    speed: float | None = None
    taken_over_s: float | None = None  # once they act, it lasts this long and expects nothing


@contextmanager
def serving(source: "Source", address: str | None) -> Iterator[None]:
    from hil.web.server import Server

    with Server(source, address) as server:
        click.echo(f"Bench page: {server.access.url()}")
        click.echo(f"DMI alone: {server.access.url('/dmi')}")
        if _has_a_browser():
            import webbrowser

            threading.Thread(
                target=webbrowser.open, args=[server.access.url()], daemon=True
            ).start()
        yield


def _has_a_browser() -> bool:
    """A person at a terminal, with a desktop. A script or a test has neither."""
    if sys.platform in ("win32", "darwin"):
        has_desktop = "SSH_CONNECTION" not in os.environ
    else:
        has_desktop = any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))
    return has_desktop and sys.stdout.isatty()


class Attended(ExitStack):
    """The pace and the page of one run, as far as they are wanted."""

    def __init__(self, scenario: "Scenario", rig: "Rig | None", wanted: Attendance) -> None:
        from hil.runtime.steering import FASTEST, SLOWEST, Steering

        super().__init__()
        if wanted.speed is not None and rig:
            raise InputError("--speed paces virtual time; --realtime and --rig keep to the clock")
        if wanted.speed is not None and not SLOWEST <= wanted.speed <= FASTEST:
            raise InputError(f"--speed must be from {SLOWEST} to {FASTEST}, not {wanted.speed:g}")
        self.scenario = _in_manual(scenario) if wanted.manual else scenario
        self.steering: Steering | None = None
        self._rig, self._wanted = rig, wanted
        self._running: Running | None = None
        self._has_page = wanted.web or wanted.manual or wanted.listen is not None
        if self._has_page or wanted.speed:
            self.steering = Steering(scenario, wanted.speed or 1)

    def __enter__(self) -> Self:
        if self._has_page and self.steering:
            from hil.web.running import Running

            wanted = self._wanted
            self._running = Running(self.scenario, self._rig, self.steering, wanted.taken_over_s)
            if wanted.manual:
                self._running.take_over()
            self.enter_context(serving(self._running, wanted.listen))
        return self

    def watch(self, t: float, outcome: "Outcome") -> None:
        if self._running:
            self._running.watch(t, outcome)

    def finish(self, outcome: "Outcome", results: Path) -> None:
        from hil.record.folder import REPLAY

        if not (self._running and self.steering):
            return
        if self._wanted.taken_over_s and (self._wanted.manual or self.steering.taken):
            outcome.waive_expectations()
        self._running.end(outcome, results)
        if self.steering.taken:
            (results / REPLAY).write_text(self._running.replay(), encoding="utf-8")
            click.echo(f"Replay of what was done on the page: {results / REPLAY}")


def _in_manual(scenario: "Scenario") -> "Scenario":
    from msgspec import structs

    from hil.scenario.model import Event
    from hil.world.driver.orders import DriverOrder

    hands_off = Event(at_s=0, driver=DriverOrder(manual=True))
    return structs.replace(scenario, events=(hands_off, *scenario.events))
