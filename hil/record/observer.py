"""Sets what the kernel believes beside the truth of the same moment, once a cycle."""

from collections import deque

from etcs.component import Component
from etcs.dmi import Display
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


def _kmh(mps: float) -> float:
    return round(mps * 3600) / 1000


def _optional_kmh(mps: float | None) -> float | None:
    return None if mps is None else _kmh(mps)


def _tenths(value: float | None) -> float | None:
    return None if value is None else round(value, 1)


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
        display, shown = self._display, self._display.supervision
        for truth in self._truths:
            if truth.at_us <= believed.at_us:
                break
        true_m = truth.front_m + truth.speed_mps * (believed.at_us - truth.at_us) / SECOND
        if believed.lrbg is None:
            group, front = None, self._last_cab
        else:
            group, front = self._groups.get(believed.lrbg), Cab.A if believed.faces_cab_a else Cab.B
        facing = 1
        if front is Cab.B:
            facing, true_m = -1, true_m - self._train.length_m

        def on_line(distance_m: float | None) -> float | None:
            if group is None or distance_m is None:
                return None
            return round((group.at_m + facing * distance_m) * 1000) / 1000

        entry = StateEntry(
            seconds(now),
            self._train.id,
            display.mode,
            RECORDED_LEVELS[display.level],
            round(true_m * 1000) / 1000,
            _kmh(abs(truth.speed_mps)),
            on_line(believed.estimated_m),
            on_line(believed.min_safe_m),
            on_line(believed.max_safe_m),
            _kmh(shown.permitted_mps) if shown else None,
            _kmh(display.speed_mps),
            shown.monitoring if shown else None,
            shown.status if shown else None,
            _kmh(shown.warning_mps) if shown else None,
            _kmh(shown.sbi_mps) if shown else None,
            _kmh(shown.ebi_mps) if shown else None,
            _optional_kmh(shown.target_mps) if shown else None,
            _tenths(shown.target_distance_m) if shown else None,
            _optional_kmh(shown.release_mps) if shown else None,
            on_line(believed.eoa_m),
            on_line(believed.svl_m),
            believed.has_fixed_release_speed,
            display.acknowledgement,
            front,
            display.texts,
            RECORDED_LEVELS[display.announced_level],
            display.override_active,
            display.reversing_permitted,
            _tenths(display.reversing_distance_m),
            display.track_conditions,
            display.level_crossing_unprotected,
            display.slippery_rail,
            _optional_kmh(display.lssma_mps),
            _tenths(display.geographical_position_m),
            _tenths(shown.time_to_indication_s) if shown else None,
            _tenths(display.tunnel_stopping_distance_m),
            _tenths(shown.indication_distance_m) if shown else None,
        )
        if self._conditions.current:
            self._conditions.expire(now)
        self._displays.add(display, entry)
        self.emit(entry)
