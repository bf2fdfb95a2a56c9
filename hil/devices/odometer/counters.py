"""A device's running totals, which start anywhere, wrap and restart, as totals of the run."""

from etcs.units import SECOND

FASTEST_MPS = 200.0
_JITTER_S = 0.3
_STEP_ACCELERATION = 4.0


class Travel:
    """The distance run. Between two counts, and across a restart, the speed carries it on."""

    def __init__(self) -> None:
        self._counted_m = 0.0
        self._reckoned_m = 0.0  # since the last count
        self._reckoned_s = 0.0
        self._reading_m: float | None = None
        self._is_signed = False
        self._is_reversing = False

    @property
    def distance_m(self) -> float:
        return self._counted_m + self._reckoned_m

    def reckon(self, speed_mps: float, elapsed: int) -> None:
        self._reckoned_m += speed_mps * elapsed / SECOND
        self._reckoned_s += elapsed / SECOND
        if speed_mps:
            self._is_reversing = speed_mps < 0

    def count(
        self, reading_m: float, wraps_at_m: float | None, speed_mps: float, *, is_suspect: bool
    ) -> float | None:
        """Returns the counter's jump, if it has restarted. `is_suspect`: its clock just has."""
        former_m, self._reading_m = self._reading_m, reading_m
        change_m, jump_m = self._reckoned_m, None
        if former_m is not None:
            counts_up = self._is_reversing and not self._is_signed
            shown_m = reading_m - former_m
            if wraps_at_m:
                # Of the changes that the counter may stand for, the one that suits the speed.
                signs = (1, -1) if counts_up else (1,)
                turns = (round((s * change_m - shown_m) / wraps_at_m) for s in signs)
                options = [shown_m + each * wraps_at_m for each in turns]
                shown_m = min(options, key=lambda each: abs(abs(each) - abs(change_m)))
            travel_m = -abs(shown_m) if counts_up else shown_m
            if self._has_jumped(travel_m, former_m, reading_m, abs(speed_mps), is_suspect):
                jump_m = reading_m - former_m
            else:
                change_m = travel_m
                self._is_signed |= shown_m < 0
        self._counted_m += change_m
        self._reckoned_m = self._reckoned_s = 0.0
        return jump_m

    def _has_jumped(
        self, travel_m: float, former_m: float, reading_m: float, speed: float, is_suspect: bool
    ) -> bool:
        elapsed = self._reckoned_s
        slack_m = 0.5 + speed * _JITTER_S + _STEP_ACCELERATION * elapsed**2 / 2
        if abs(travel_m - self._reckoned_m) <= slack_m:
            return False
        is_near_zero = abs(reading_m) <= min(speed * elapsed + slack_m, abs(former_m) / 2)
        is_impossible = abs(travel_m) > FASTEST_MPS * (elapsed + 0.1) + speed
        return is_suspect or is_near_zero or is_impossible


class Amount:
    """An over-reading or under-reading amount: the device's own where it gives one."""

    def __init__(self) -> None:
        self._told_m = 0.0
        self._assumed_m = 0.0  # since the device last told it
        self._reading_m: float | None = None

    @property
    def metres(self) -> float:
        return self._told_m + self._assumed_m

    def grow(self, reading_m: float | None, assumed_m: float, *, has_restarted: bool) -> None:
        self._assumed_m += assumed_m
        if reading_m is None:
            return
        former_m, self._reading_m = self._reading_m, reading_m
        if former_m is None or reading_m < former_m or has_restarted:
            self._told_m += self._assumed_m
        else:
            self._told_m += reading_m - former_m
        self._assumed_m = 0.0
