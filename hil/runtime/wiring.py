"""Which components a scenario needs, and which signals reach each."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from random import Random

from etcs.component import Component, Routed, Signal, Tick
from hil.devices.device import Device
from hil.devices.odometer.stand_in import OdometerShell
from hil.record.observer import Observer
from hil.record.radio import CallerLog
from hil.record.timing.stopwatch import Stopwatch
from hil.record.virtual_balises import DetectionJudge
from hil.scenario.director import Director
from hil.scenario.model import Scenario
from hil.world.air_gap import Antenna
from hil.world.driver.driver import Driver
from hil.world.follower import Follower
from hil.world.gnss import GnssReceiver, TrackDatabase
from hil.world.loops import LoopAntenna
from hil.world.radio.channel import Channel
from hil.world.sensors import WheelSensor
from hil.world.traffic.traffic import Traffic
from hil.world.train import Train
from hil.world.vehicle import Vehicle
from onboard.btm import Btm
from onboard.dmi import Dmi
from onboard.jru import Recorder
from onboard.kernel.kernel import Kernel
from onboard.ltm import LoopModule
from onboard.odometry import OdometryUnit
from onboard.rtm import RadioModule
from onboard.tiu import TrainInterface
from onboard.vbr import VirtualBaliseReader
from trackside.infill.units import InfillUnits
from trackside.interlocking.interlocking import Interlocking
from trackside.kmc import Kmc
from trackside.lineside import LayoutLineside, Lineside
from trackside.rbc.rbc import Rbc

BENCH = "bench"  # the role of the process that keeps the record
STOPWATCH = "stopwatch"  # what that process also does in a live run
ROLES = (BENCH, "world", "kernel", "btm", "vbr", "ltm", "odometry", "rtm", "tiu", "dmi", "rbc")


@dataclass(eq=False)
class Part:
    component: Component
    train: str | None  # None: it serves the whole line


@dataclass(frozen=True)
class _Security:
    kmc: Kmc
    zero_macs: Collection[str]  # the trains whose calls have them

    @classmethod
    def of(cls, scenario: Scenario, devices: Collection[Device]) -> "_Security":
        kmc = Kmc(scenario.seed, [key for device in devices for key in device.keys])
        return cls(kmc, {name for each in devices if each.zero_macs for name in each.trains})


def build(
    scenario: Scenario,
    roles: Collection[str] = ROLES,
    devices: Collection[Device] = (),
    played: Device | None = None,
) -> list[Part]:
    """All but what the devices replace, in the order that their simultaneous timers fire."""
    security = _Security.of(scenario, [played] if played else devices)
    parts = [
        Part(make(), train.id)
        for engine, train in zip(scenario.engines, scenario.trains, strict=True)
        for role, make in _equipment(scenario, train, engine, devices, security)
        if role in roles and not any(device.replaces(role, train.id) for device in devices)
    ]
    line = scenario.line
    if "world" in roles:
        parts.insert(0, Part(Traffic(line, scenario.trains), None))
    if "world" in roles and line.layout:
        parts.append(Part(LayoutLineside(line), None))
        parts.append(Part(Interlocking(line, {t.id: t.journey for t in scenario.trains}), None))
    elif "world" in roles and line.has_lineside_signals:
        desks = {t.id: t.stabled.direction if t.powered else None for t in scenario.trains}
        parts.append(Part(Lineside(line, desks), None))
    if "rbc" in roles and not any("rbc" in device.roles for device in devices):
        keys = {rbc: security.kmc.for_trackside(rbc) for rbc in line.rbc_identities}
        stabled = {train.id: train.stabled for train in scenario.trains if train.registered}
        rbc = Rbc(
            scenario.radio.paced(line), keys, _random(scenario, "rbc"), stabled, security.zero_macs
        )
        parts.append(Part(rbc, None))
    for name in (name for each in devices if "onboard" in each.roles for name in each.trains):
        if BENCH in roles:
            parts += [
                Part(each, name) for each in (Director(scenario, name), Recorder(name), CallerLog())
            ]
        parts += [Part(_channel(scenario, name, 0), name)] if "world" in roles else []
    return parts


def stand_in(scenario: Scenario, device: Device) -> list[Part]:
    """The emulated equipment that plays a device."""
    parts = [
        each
        for each in build(scenario, device.roles, played=device)
        if each.train in (None, *device.trains)
    ]
    if "odometry" in device.roles:
        (train,) = (each for each in scenario.trains if each.id in device.trains)
        sensor = WheelSensor(train, _random(scenario, "wheel", train.id))
        shell = OdometerShell(train.start_m, device.odometer.metres_per_pulse)
        parts += [Part(sensor, train.id), Part(shell, train.id)]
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


def unrouted(signal: Signal, own_train: str) -> tuple[str, Signal]:
    return (signal.train, signal.signal) if isinstance(signal, Routed) else (own_train, signal)


def _random(scenario: Scenario, *purpose: object) -> Random:
    """Each user has its own stream, so that adding one does not disturb the others."""
    return Random("/".join(map(str, (scenario.seed, *purpose))))


def _channel(scenario: Scenario, name: str, start_m: float) -> Channel:
    random = _random(scenario, "radio", name)
    return Channel(name, start_m, scenario.line, scenario.radio.network, random)


def _equipment(
    scenario: Scenario, train: Train, engine: int, devices: Collection[Device], security: _Security
) -> Iterator[tuple[str, Callable[[], Component]]]:
    line = scenario.line
    keys, zero_macs = security.kmc.for_train(engine), train.id in security.zero_macs
    yield BENCH, lambda: Director(scenario, train.id)
    yield BENCH, lambda: Observer(train, line)
    yield BENCH, lambda: Recorder(train.id)
    yield STOPWATCH, lambda: Stopwatch(train, line)
    yield "world", lambda: Driver(train, line, engine)
    if any(device.moves_the_train and train.id in device.trains for device in devices):
        yield "world", lambda: Follower(train.start_m)
    else:
        yield "world", lambda: Vehicle(train, line)
    yield "world", lambda: Antenna(train, line, _random(scenario, "air gap", train.id))
    yield "world", lambda: WheelSensor(train, _random(scenario, "wheel", train.id))
    yield "world", lambda: _channel(scenario, train.id, train.start_m)
    if any(group.virtual for group in line.balise_groups):
        yield BENCH, lambda: DetectionJudge(train.id, line)
        yield "world", lambda: TrackDatabase(train, line)
        yield "world", lambda: GnssReceiver(train, line, _random(scenario, "gnss", train.id))
        yield "vbr", lambda: VirtualBaliseReader(line.gnss.alert_limit_m)
    if any(signal.infill and signal.infill.loop for signal in line.signals):
        yield "world", lambda: LoopAntenna(train, line, _random(scenario, "loops", train.id))
        yield "ltm", LoopModule
    if line.infill_identities:
        unit_keys, random = Kmc(scenario.seed).for_trackside, _random(scenario, "riu", train.id)
        yield "world", lambda: InfillUnits(train.id, line, unit_keys, random)
    yield "btm", Btm
    yield "kernel", lambda: Kernel(engine, train)
    yield "odometry", lambda: OdometryUnit(*train.odometry.claims)
    yield (
        "rtm",
        lambda: RadioModule(engine, keys, _random(scenario, "rtm", train.id), zero_macs=zero_macs),
    )
    yield "tiu", TrainInterface
    yield "dmi", Dmi
