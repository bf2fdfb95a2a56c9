"""What a test sees of a train."""

from dataclasses import dataclass

from hil.record.entries import StateEntry
from hil.record.expectations.readings import position_error_m
from hil.record.expectations.scene import Scene


@dataclass(frozen=True)
class State:
    """The names and values are those of the record. None: unknown, or not shown."""

    t: float
    mode: str
    level: int | str | None
    service_brake: bool
    emergency_brake: bool
    true_m: float
    true_kmh: float
    estimated_m: float | None
    position_error_m: float | None
    permitted_kmh: float | None
    target_kmh: float | None
    eoa_m: float | None
    status: str | None
    window: str
    acknowledgement: str | None
    texts: tuple[str, ...]


def state_of(t: float, scene: Scene, sample: StateEntry) -> State:
    return State(
        t,
        str(scene.mode),
        scene.level,
        scene.brake.service,
        scene.brake.emergency,
        sample.true_m,
        sample.true_kmh,
        sample.estimated_m,
        position_error_m(sample),
        sample.permitted_kmh,
        sample.target_kmh,
        sample.eoa_m,
        sample.status and str(sample.status),
        str(scene.window),
        sample.acknowledgement and str(sample.acknowledgement),
        sample.texts,
    )
