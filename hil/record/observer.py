"""Sets what the kernel believes beside the truth of the same moment, once a cycle."""

from collections import deque
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

from etcs.component import Component
from etcs.dmi import Display, Supervision
from etcs.entries import seconds
from etcs.signals import Cab, DeskSwitches, KernelPosition, TrackConditionOrder
from etcs.terms import Mode
from etcs.units import SECOND
from hil.record.displays import DisplayLog
from hil.record.entries import RECORDED_LEVELS, LevelEntry, StateEntry
from hil.record.track_conditions import TrackConditionLog
from hil.world.train import Train
from hil.world.vehicle import TrueMotion
from trackside.line import Line

_FRONTS = {True: Cab.A, False: Cab.B}  # by whether it faces cab A
_UNSUPERVISED: Any = SimpleNamespace(**dict.fromkeys(Supervision.__struct_fields__))


def _kmh(mps: float) -> float:
    return round(mps * 3600) / 1000


def _on_line(origin_m: float, facing: int, distance_m: float | None) -> float | None:
    return None if distance_m is None else round((origin_m + facing * distance_m) * 1000) / 1000


@lru_cache(maxsize=64)  # most of the time they stay as they are
def _limits_kmh(*limits_mps: float | None) -> tuple[float | None, ...]:
    return tuple([None if mps is None else _kmh(mps) for mps in limits_mps])


class Observer(Component):
    def __init__(self, train: Train, line: Line) -> None:
        super().__init__()
        self._train = train
        self._groups = line.groups_by_identity()
        self._truths = deque([TrueMotion(0, train.start_m, 0.0)], maxlen=50)
        self._display = Display(Mode.NP)
        self._last_cab = Cab.B if train.cab is Cab.B else Cab.A
        self._conditions = TrackConditionLog(train.id, self.emit)
        self._displays = DisplayLog(self.emit)
        self.handlers = {
            DeskSwitches: self._on_switches,
            TrackConditionOrder: self._conditions.add,
            TrueMotion: self._on_truth,
            Display: self._on_display,
            KernelPosition: self._on_position,
        }

    def _on_truth(self, now: int, truth: TrueMotion) -> None:
        self._truths.appendleft(truth)

    def _on_switches(self, now: int, switches: DeskSwitches) -> None:
        if switches.cab is not Cab.NONE:
            self._last_cab = switches.cab

    def _on_display(self, now: int, display: Display) -> None:
        if display.level is not self._display.level:
            levels = RECORDED_LEVELS[self._display.level], RECORDED_LEVELS[display.level]
            self.emit(LevelEntry(seconds(now), self._train.id, *levels))
        self._display = display

    def _on_position(self, now: int, believed: KernelPosition) -> None:
        display, shown = self._display, self._display.supervision or _UNSUPERVISED
        for truth in self._truths:
            if truth.at_us <= believed.at_us:
                break
        true_m = truth.front_m + truth.speed_mps * (believed.at_us - truth.at_us) / SECOND
        group, front = None, self._last_cab
        if believed.lrbg is not None:
            group, front = self._groups.get(believed.lrbg), _FRONTS[believed.faces_cab_a]
        facing = 1
        if front is Cab.B:
            facing, true_m = -1, true_m - self._train.length_m
        estimated_m = min_safe_m = max_safe_m = eoa_m = svl_m = None
        if group:
            origin_m = group.at_m
            estimated_m = _on_line(origin_m, facing, believed.estimated_m)
            min_safe_m = _on_line(origin_m, facing, believed.min_safe_m)
            max_safe_m = _on_line(origin_m, facing, believed.max_safe_m)
            eoa_m = _on_line(origin_m, facing, believed.eoa_m)
            svl_m = _on_line(origin_m, facing, believed.svl_m)
        permitted, warning, sbi, ebi, target, release = _limits_kmh(
            shown.permitted_mps,
            shown.warning_mps,
            shown.sbi_mps,
            shown.ebi_mps,
            shown.target_mps,
            shown.release_mps,
        )
        entry = StateEntry(
            seconds(now),
            self._train.id,
            display.mode,
            RECORDED_LEVELS[display.level],
            round(true_m * 1000) / 1000,
            _kmh(abs(truth.speed_mps)),
            estimated_m,
            min_safe_m,
            max_safe_m,
            permitted,
            _kmh(display.speed_mps),
            shown.monitoring,
            shown.status,
            warning,
            sbi,
            ebi,
            target,
            shown.target_distance_m and round(shown.target_distance_m, 1),
            release,
            eoa_m,
            svl_m,
            believed.has_fixed_release_speed,
            display.acknowledgement,
            front,
            display.texts,
            RECORDED_LEVELS[display.announced_level],
            display.override_active,
            display.reversing_permitted,
            display.reversing_distance_m and round(display.reversing_distance_m, 1),
            display.track_conditions,
            display.level_crossing_unprotected,
            display.slippery_rail,
            display.lssma_mps and _kmh(display.lssma_mps),
            display.geographical_position_m and round(display.geographical_position_m, 1),
            shown.time_to_indication_s and round(shown.time_to_indication_s, 1),
            display.tunnel_stopping_distance_m and round(display.tunnel_stopping_distance_m, 1),
            shown.indication_distance_m and round(shown.indication_distance_m, 1),
        )
        if self._conditions.current:
            self._conditions.expire(now)
        self._displays.add(display, entry)
        self.emit(entry)
