"""What the far end's clock tells: a frame's age, the round trip, and when the run started."""

from collections import deque

from etcs.units import SECOND
from hil.profiles.native.frames import Frame, Heartbeat

_MODULUS = 1 << 32
_WINDOW = 25  # heartbeats: in their 5 s, two crystals part by half a millisecond at most
_WORST_DRIFT = 0.02  # of an RC oscillator
_LONGEST_ROUND_TRIP = 60 * SECOND


def stamp(clock_us: int) -> int:
    """Never 0, which stands for no clock."""
    return clock_us % _MODULUS or 1


def _difference(later: int, earlier: int) -> int:
    return (later - earlier + _MODULUS // 2) % _MODULUS - _MODULUS // 2


class FarClock:
    """Good for as long as the far end does not restart."""

    def __init__(self) -> None:
        self._quickest: int | None = None  # arrival on this clock, less departure on that one
        self._aged_at = 0
        self._heartbeat_age = 0
        self._lead: int | None = None  # of the last heartbeat's clock over its arrival
        self._round_trips: deque[int] = deque(maxlen=_WINDOW)
        self._starts: deque[int] = deque(maxlen=_WINDOW)

    def age_us(self, now: int, frame: Frame) -> int:
        """How much longer it took than the quickest. A plain CAN frame is as old as its heartbeat.

        Without a session, a clock that has restarted would look like a delay: the age is unknown.
        """
        if frame.session is None:
            return self._heartbeat_age
        age = 0
        if frame.session and frame.clock_us:
            transit = now - frame.clock_us
            if self._quickest is not None:
                drift = int((now - self._aged_at) * _WORST_DRIFT)
                age = max(_difference(transit, self._quickest) - drift, 0)
            self._quickest, self._aged_at = transit - age, now
        if isinstance(frame.signal, Heartbeat):
            self._heartbeat_age = age
        return age

    def hear(self, now: int, clock_us: int, echo_us: int | None) -> int | None:
        """Takes in a heartbeat, and gives the round trip if it shows one."""
        self._lead = clock_us - now if clock_us else None
        if echo_us is None or abs(round_trip := _difference(now, echo_us)) > _LONGEST_ROUND_TRIP:
            return None
        self._round_trips.append(max(round_trip, 0))  # below 0: the far clock runs fast
        return self._round_trips[-1]

    def echo(self, now: int) -> int | None:
        return None if self._lead is None else (now + self._lead) % _MODULUS

    def epoch(self, now: int, run_us: int) -> int:
        """The quickest of the recent heartbeats is taken to have spent half the best round trip."""
        self._starts.append(now - run_us)
        return min(self._starts) - min(self._round_trips, default=0) // 2

    def forget_run(self) -> None:
        self._starts.clear()
