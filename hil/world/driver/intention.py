"""Whether the driver wants to move, how far and how fast."""

from msgspec import UNSET

from etcs.dmi import Display, Monitoring, Supervision
from etcs.signals import Cab, Controller, Switches
from etcs.terms import MODES_WITH_AUTHORITY, RADIO_LEVELS, Level, Mode, modes
from etcs.units import from_kmh
from hil.world.driver.driving import Aim, Driving
from hil.world.driver.orders import DriverOrder
from hil.world.driver.route import Route
from hil.world.train import Train
from hil.world.vehicle import TrueMotion, heading
from trackside.line import LineSignal

_SUPERVISED = modes("FS LS OS SR SH UN RV")
_BY_THE_LINESIDE = modes("UN SN NL IS")
_ON_SIGHT = modes("SR SH")
_MAY_MOVE = _SUPERVISED | _BY_THE_LINESIDE | {Mode.PT}
_ONLY_WHEN_ORDERED = modes("SH TR PT IS")
_NOWHERE_TO_GO_MPS = from_kmh(10)
_POST_TRIP_MPS = from_kmh(15)
_UNDER_LINE_SPEED = from_kmh(2)
_ARRIVED_M = 0.5
_SHORT_OF_SVL_M = 10.0


def _short_of_the_svl(shown: Supervision | None, eoa_m: float | None) -> float | None:
    """With no release speed, the doubt about its position may keep the train from its EOA."""
    if shown is None or eoa_m is None or shown.release_mps or shown.target_mps != 0:
        return eoa_m
    target_m = shown.target_distance_m
    return target_m - _SHORT_OF_SVL_M if target_m is not None and target_m < eoa_m - 1 else eoa_m


class Intention:
    def __init__(self, train: Train, route: Route, driving: Driving) -> None:
        self._train = train
        self._route = route
        self._driving = driving
        self._mode = Mode.NP
        self._hold_mps: float | None = None
        self._was_braked = False
        self._is_told_to_stay = False
        self._awaits_order = False  # until the next order, mission or override
        self._goal_m: float | None = None
        self._goal_way = 0  # 1 up the line, -1 down it
        self._has_reversed = False  # the controller, to reach a goal
        self._is_overriding = False
        self._overridden: LineSignal | None = None

    def order(self, order: DriverOrder, front_m: float, cab: Cab) -> None:
        goal_m = order.drive_to_m
        if order.drive_m is not None:
            goal_m = front_m + (-order.drive_m if cab is Cab.B else order.drive_m)
        if order.hold_kmh is not UNSET:
            self._hold_mps = None if order.hold_kmh is None else from_kmh(order.hold_kmh)
            self._was_braked = False
        if goal_m is not None:
            self._goal_m, self._goal_way = goal_m, 1 if goal_m >= front_m else -1
        elif order.drive is not None:
            self._goal_m = None
        if order.direction:
            self._has_reversed = False
        if order.drive is False:
            self._is_told_to_stay = True
        elif order.drive or order.hold_kmh or goal_m is not None:
            self._is_told_to_stay = self._awaits_order = False

    def on_mode(self, mode: Mode) -> None:
        previous, self._mode = self._mode, mode
        if mode is Mode.TR or (mode is Mode.RV and not self._has_reversed):
            self._goal_m = None
        if mode is Mode.RV:
            self._is_told_to_stay = self._awaits_order = False
        elif mode in _ONLY_WHEN_ORDERED:
            self._awaits_order = True
        elif previous in (Mode.SB, Mode.PT):
            self._awaits_order = False

    def controller(self, switches: Switches, motion: TrueMotion) -> Controller:
        """Where the direction controller should be. The driver moves it only at standstill."""
        if motion.speed_mps or self._mode not in _MAY_MOVE:
            return switches.direction
        if self._goal_m is not None:
            self._has_reversed = (self._goal_way < 0) != (switches.cab is Cab.B)
            return Controller.BACKWARD if self._has_reversed else Controller.FORWARD
        if self._has_reversed:
            self._has_reversed = False
            return Controller.FORWARD
        return switches.direction

    def aim(self, display: Display, switches: Switches, motion: TrueMotion) -> Aim | None:
        """None: stop, and stay."""
        mode, way = display.mode, heading(switches)
        front_m = self._train.front_m(motion.front_m, switches.cab)
        if display.override_active != self._is_overriding:
            self._on_override(display, front_m, way)
        if mode not in _MAY_MOVE or not way or (mode in _SUPERVISED and not display.supervision):
            return None
        is_backward, spot_m = switches.direction is Controller.BACKWARD, None
        if self._goal_m is not None:
            spot_m = self._goal_way * (self._goal_m - front_m)
            if spot_m < _ARRIVED_M:
                self._goal_m, self._awaits_order = None, True
            if self._goal_m is None or way != self._goal_way:
                return None
        elif self._stays(mode, is_backward=is_backward):
            return None
        if self._hold_mps is not None:
            return Aim(own_mps=self._held_speed(display, self._hold_mps), spot_m=spot_m)
        if mode in MODES_WITH_AUTHORITY and not is_backward:
            eoa_m = display.eoa_distance_m
            creeps = display.level is Level.L1 and self._creeps(display, motion, front_m, way)
            eoa_m = _short_of_the_svl(display.supervision, eoa_m)
            if eoa_m is not None:  # a buffer stop is in sight, whatever the odometer says
                eoa_m = min(eoa_m, self._route.to_end_m(front_m, way))
            if mode is Mode.OS and eoa_m is not None:
                vehicle_m = self._route.to_vehicle_m(front_m, way)
                eoa_m, creeps = min(eoa_m, vehicle_m), creeps and vehicle_m > eoa_m
            return Aim(display.supervision, eoa_m, None, spot_m, creeps)
        return self._without_authority(display, motion, way, spot_m)

    def _on_override(self, display: Display, front_m: float, way: int) -> None:
        self._is_overriding = display.override_active
        if display.override_active:
            self._overridden = self._route.next_signal(front_m, way)
            self._awaits_order &= display.mode is Mode.SH

    def _stays(self, mode: Mode, *, is_backward: bool) -> bool:
        if self._is_told_to_stay or self._awaits_order:
            return True
        if mode in (Mode.RV, Mode.PT):
            return not is_backward
        return is_backward and mode not in _ONLY_WHEN_ORDERED and self._hold_mps is None

    def _held_speed(self, display: Display, hold_mps: float) -> float:
        """Even a driver who ignores the DMI stays put, once braked to a stand at the EOA."""
        if (shown := display.supervision) is None:
            return hold_mps
        is_at_end = shown.target_mps == 0 and (
            shown.monitoring is Monitoring.RELEASE or shown.permitted_mps < _NOWHERE_TO_GO_MPS
        )
        self._was_braked = is_at_end and (self._was_braked or display.brake_commanded)
        return 0.0 if self._was_braked and display.speed_mps == 0 else hold_mps

    def _creeps(self, display: Display, motion: TrueMotion, front_m: float, way: int) -> bool:
        """In level 1 a new authority lies in the track, and the train must go and get it."""
        shown, eoa_m = display.supervision, display.eoa_distance_m
        if not shown or not shown.release_mps or eoa_m is None:
            return False
        return self._route.can_fetch_authority(motion.front_m, front_m + way * eoa_m, way)

    def _without_authority(
        self, display: Display, motion: TrueMotion, way: int, spot_m: float | None
    ) -> Aim:
        mode, route, driving = display.mode, self._route, self._driving
        leading_m = self._train.front_m(motion.front_m, Cab.A if way > 0 else Cab.B)
        end_m, own_mps = route.to_end_m(leading_m, way), None
        shown = display.supervision
        if shown and shown.target_mps == 0 and shown.target_distance_m is not None:
            end_m = min(end_m, shown.target_distance_m)
        if display.reversing_distance_m is not None and mode in (Mode.RV, Mode.PT):
            end_m = min(end_m, display.reversing_distance_m)
        if mode in _ON_SIGHT:
            end_m = min(end_m, route.to_vehicle_m(leading_m, way))
        sees_signals = route.has_routes or display.level not in RADIO_LEVELS
        if mode in _BY_THE_LINESIDE or (mode is Mode.SR and sees_signals):
            end_m = min(end_m, route.to_stop_signal_m(leading_m, way, self._overridden))
        if mode in _BY_THE_LINESIDE:
            reaction_m = 2 * driving.foresight_s * abs(motion.speed_mps)
            line_mps = route.speed(leading_m, way, reaction_m, driving.comfortable_mps2)
            own_mps = line_mps - _UNDER_LINE_SPEED
        elif mode is Mode.PT:
            own_mps = _POST_TRIP_MPS
        return Aim(shown, end_m, own_mps, spot_m)
