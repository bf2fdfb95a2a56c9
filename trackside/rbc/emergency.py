"""The emergency stops that the RBC holds for one train (3.10)."""

from collections.abc import Callable
from functools import partial

from etcs.language.content import Message
from etcs.language.layout import Values
from etcs.terms import MODES_WITH_AUTHORITY, Mode
from trackside.description.ruler import Ruler, measure
from trackside.rbc.link import TrainLink
from trackside.rbc.reports import Whereabouts

_IDENTITIES = 16  # NID_EM
_ALREADY_PASSED = 3  # Q_EMERGENCYSTOP


class EmergencyStops:
    def __init__(self, link: Callable[[], TrainLink]) -> None:
        """`link` gives that of the supervising RBC."""
        self._link = link
        self._next_identity = 0
        self._active: dict[int, float | None] = {}  # where to stop; None is unconditional
        self._unsent: set[int] = set()
        self._to_revoke: set[int] = set()

    @property
    def hold_the_train(self) -> bool:
        return bool(self._active or self._to_revoke)

    def order(self, stop_at_m: float | None) -> None:
        identity, self._next_identity = self._next_identity, (self._next_identity + 1) % _IDENTITIES
        self._active[identity] = stop_at_m
        self._unsent.add(identity)

    def revoke(self) -> None:
        self._to_revoke |= self._active.keys() - self._unsent
        self._active.clear()
        self._unsent.clear()

    def on_acknowledgement(self, message: Message) -> None:
        if message["Q_EMERGENCYSTOP"] == _ALREADY_PASSED:
            self._active.pop(message["NID_EM"], None)

    def serve(self, mode: Mode, place: Whereabouts | None, *, trip_is_over: bool) -> None:
        """Send each stop and revocation once the train is in a state to accept it (4.8.4)."""
        for identity in sorted(self._unsent):
            if self._active[identity] is None or (place and mode in MODES_WITH_AUTHORITY):
                self._unsent.remove(identity)
                self._link().deliver(f"stop {identity}", partial(self._message, identity, place))
        if mode is not Mode.TR and (mode is not Mode.PT or trip_is_over):
            for identity in sorted(self._to_revoke):
                self._link().deliver(f"stop {identity}", partial(Message, 18, {"NID_EM": identity}))
            self._to_revoke.clear()

    def _message(self, identity: int, place: Whereabouts | None) -> Message | None:
        if identity not in self._active:
            return None
        stop_at_m = self._active[identity]
        if stop_at_m is None or place is None:
            return Message(16, {"NID_EM": identity})
        along_m = place.direction.sign * stop_at_m

        def fields(ruler: Ruler) -> Values:
            distance = ruler.advance(along_m)
            return {**place.shift(ruler), "NID_EM": identity, "D_EMERGENCYSTOP": distance}

        return Message(15, measure(place.origin_m, fields))
