"""Which components a scenario needs, and which signals reach each."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from random import Random

from etcs.component import Component, Signal, Tick
from etcs.euroradio.mac import KEY_BYTES, with_odd_parity
from hil.record.observer import Observer
from hil.scenario.director import Director
from hil.scenario.model import Scenario
from hil.world.air_gap import Antenna
from hil.world.driver.driver import Driver
from hil.world.radio import Channel
from hil.world.sensors import TrainDetection, WheelSensor
from hil.world.train import Train
from hil.world.vehicle import Vehicle
from onboard.btm import Btm
from onboard.dmi import Dmi
from onboard.jru import Recorder
from onboard.kernel.kernel import Kernel
from onboard.odometry import OdometryUnit
from onboard.rtm import RadioModule
from onboard.tiu import TrainInterface
from trackside.lineside import Lineside
from trackside.rbc.rbc import Rbc

BENCH = "bench"  # the role of the process that keeps the record
ROLES = (BENCH, "world", "kernel", "btm", "odometry", "rtm", "tiu", "dmi", "rbc")


@dataclass(eq=False)
class Part:
    component: Component
    train: str | None  # None: it serves the whole line


def build(scenario: Scenario, roles: Collection[str] = ROLES) -> list[Part]:
    """In the order that their simultaneous timers fire."""
    engines = range(1, len(scenario.trains) + 1)
    parts = [
        Part(make(), train.id)
        for engine, train in zip(engines, scenario.trains, strict=True)
        for role, make in _equipment(scenario, train, engine)
        if role in roles
    ]
    line = scenario.line
    if "world" in roles and line.has_lineside_signals:
        parts.append(Part(Lineside(line, (train.id for train in scenario.trains)), None))
    if "rbc" in roles:
        keys = {
            rbc: {engine: _kmac(scenario, rbc, engine) for engine in engines}
            for rbc in line.rbc_identities
        }
        parts.append(Part(Rbc(line, keys, _random(scenario, "rbc")), None))
    return parts


def routes(
    parts: list[Part], trains: Collection[str]
) -> dict[tuple[type[Signal], str], list[Part]]:
    receivers = defaultdict(list)
    for part in parts:
        for kind in part.component.handlers.keys() - {Tick}:
            for train in trains if part.train is None else [part.train]:
                receivers[kind, train].append(part)
    return dict(receivers)


def _random(scenario: Scenario, *purpose: object) -> Random:
    """Each user has its own stream, so that adding one does not disturb the others."""
    return Random("/".join(map(str, (scenario.seed, *purpose))))


def _kmac(scenario: Scenario, rbc: int, engine: int) -> bytes:
    return with_odd_parity(_random(scenario, "kmac", rbc, engine).randbytes(KEY_BYTES))


def _equipment(
    scenario: Scenario, train: Train, engine: int
) -> Iterator[tuple[str, Callable[[], Component]]]:
    line = scenario.line
    keys = {rbc: _kmac(scenario, rbc, engine) for rbc in line.rbc_identities}
    yield BENCH, lambda: Director(scenario, train.id)
    yield BENCH, lambda: Observer(train, line)
    yield BENCH, lambda: Recorder(train.id)
    yield "world", lambda: Driver(train, line, engine)
    yield "world", lambda: Vehicle(train, line)
    yield "world", lambda: Antenna(train, line, _random(scenario, "air gap", train.id))
    yield "world", lambda: WheelSensor(train, _random(scenario, "wheel", train.id))
    yield "world", lambda: TrainDetection(train, line)
    yield "world", lambda: Channel(line, train.start_m)
    yield "btm", Btm
    yield "kernel", lambda: Kernel(engine, train)
    yield "odometry", lambda: OdometryUnit(train.odometry.claimed_percent)
    yield "rtm", lambda: RadioModule(engine, keys, _random(scenario, "rtm", train.id))
    yield "tiu", TrainInterface
    yield "dmi", Dmi
