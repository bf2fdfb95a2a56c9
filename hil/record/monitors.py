"""The safety checks that watch every run."""

from etcs.dmi import Status
from etcs.terms import MODES_WITH_AUTHORITY, Mode
from hil.record.entries import StateEntry
from hil.record.expectations import Finding
from hil.record.history import Moment

_ROUNDING_M = 1.0  # the same SvL, counted from another balise group


class PositionMonitor:
    """The true front end stays inside the confidence interval."""

    def __init__(self, train: str) -> None:
        self._train = train
        self.first_breach: Moment | None = None
        self._worst_m = 0.0
        self._largest_error_m: float | None = None

    def add(self, state: StateEntry) -> None:
        if state.estimated_m is None or state.min_safe_m is None or state.max_safe_m is None:
            return
        true_m, low, high = state.true_m, state.min_safe_m, state.max_safe_m
        error_m = abs(state.estimated_m - true_m)
        if self._largest_error_m is None or error_m > self._largest_error_m:
            self._largest_error_m = error_m
        if not (low <= true_m <= high or high <= true_m <= low):
            outside_m = min(abs(low - true_m), abs(high - true_m))
            self.first_breach = self.first_breach or Moment(state.t, state.true_m)
            self._worst_m = max(self._worst_m, outside_m)

    def finding(self, *, is_excused: bool, odometer: str | None) -> Finding:
        """`odometer` names a device under test that has measured wrongly."""
        check = "true front end inside the confidence interval"
        if self.first_breach is None:
            detail = "the position was never known"
            if self._largest_error_m is not None:
                detail = f"the largest error was {self._largest_error_m:.1f} m"
            return Finding(self._train, check, True, detail)
        detail = f"it left at {self.first_breach}, and was up to {self._worst_m:.1f} m outside"
        if odometer:
            detail += f"; the odometer under test ({odometer}) misled the kernel"
        if is_excused:
            return Finding(self._train, check, None, f"{detail}; the scenario injects that error")
        return Finding(self._train, check, False, detail)


class SvlMonitor:
    """The true front end stays short of every SvL that supervision answers for.

    It does not answer for one with a fixed release speed (3.13.9.4.5), nor for one that the train
    was given too late to brake for.
    """

    def __init__(self, train: str) -> None:
        self._train = train
        self._svl_m: float | None = None
        self._facing = 1
        self._is_guaranteed = False
        self._breach = ""
        self._closest_m: float | None = None

    def add(self, state: StateEntry) -> None:
        if state.mode in MODES_WITH_AUTHORITY:
            self._follow(state)
        elif state.mode is not Mode.TR:
            self._svl_m = None
        if self._svl_m is None or not self._is_guaranteed:
            return
        room_m = self._facing * (self._svl_m - state.true_m)
        if self._closest_m is None or room_m < self._closest_m:
            self._closest_m = room_m
        if room_m < 0 and not self._breach:
            self._breach = f"it passed the SvL at {Moment(state.t, state.true_m)}"

    def _follow(self, state: StateEntry) -> None:
        before, self._svl_m = self._svl_m, state.svl_m
        if state.svl_m is None or state.min_safe_m is None or state.max_safe_m is None:
            return
        self._facing = 1 if state.max_safe_m >= state.min_safe_m else -1
        gain_m = self._facing * (state.svl_m - before) if before is not None else None
        if state.release_is_fixed or (gain_m is not None and gain_m < -_ROUNDING_M):
            self._is_guaranteed = False
        elif gain_m is None or gain_m > _ROUNDING_M:
            self._is_guaranteed = state.status in (Status.NORMAL, Status.INDICATION)

    def finding(self, *, is_excused: bool) -> Finding:
        check = "SvL not passed"
        if self._breach:
            return Finding(self._train, check, None if is_excused else False, self._breach)
        if self._closest_m is None:
            return Finding(
                self._train, check, True, "no SvL was supervised without a fixed release speed"
            )
        return Finding(self._train, check, True, f"it came within {self._closest_m:.1f} m")
