"""The messages that give the distances to a track condition: TIU-2-O-3, TIU-4-O-2 and TIU-5."""

from etcs.signals import TrackConditionOrder
from hil.profiles.subset094.messages import Message
from hil.profiles.subset094.variables import D_TEST_UNIT_M, unknown
from onboard.kernel.track import ConditionKind as Is

_NOT_RELEVANT = -1 << 31
_CODED = {
    Is.NO_REGENERATIVE_BRAKE: ("TIU-2-O-3", "M_SPECIALBRAKE_CM", 1),
    Is.NO_MAGNETIC_SHOE_BRAKE: ("TIU-2-O-3", "M_SPECIALBRAKE_CM", 2),
    Is.NO_EDDY_CURRENT_EMERGENCY_BRAKE: ("TIU-2-O-3", "M_SPECIALBRAKE_CM", 3),
    Is.NO_EDDY_CURRENT_SERVICE_BRAKE: ("TIU-2-O-3", "M_SPECIALBRAKE_CM", 4),
    Is.LOWER_PANTOGRAPH: ("TIU-4-O-2", "M_TEST_TRACKCOND", 1),
    Is.NEUTRAL_SECTION: ("TIU-4-O-2", "M_TEST_TRACKCOND", 2),
    Is.AIR_TIGHTNESS: ("TIU-4-O-2", "M_TEST_TRACKCOND", 3),
}
_WITH_VALUE = {
    Is.TRACTION_CHANGE: ("TIU-5-O-1", "M_VOLTAGE"),
    Is.PLATFORM: ("TIU-5-O-2", "M_PLATFORM"),
    Is.CURRENT_CHANGE: ("TIU-5-O-3", "M_CURRENT"),
}
_NOT_IN_AN_ORDER = {name: unknown(name) for name in ("NID_CTRACTION", "Q_PLATFORM")}


def to_message(order: TrackConditionOrder) -> Message:
    kind = Is(order.kind)
    name, variable, raw = _CODED.get(kind) or (*_WITH_VALUE[kind], order.value)
    to_end_m = order.to_start_m if order.to_end_m is None else order.to_end_m
    distances = {"D_TEST_TO_START": _raw(order.to_start_m), "D_TEST_TO_END": _raw(to_end_m)}
    return Message(name, {variable: raw} | distances | _NOT_IN_AN_ORDER)


def to_order(message: Message) -> TrackConditionOrder | None:
    values = message.values
    if "D_TEST_TO_START" not in values:
        return None
    start, end = _signed(values["D_TEST_TO_START"]), values.get("D_TEST_TO_END")
    to_start_m = 0.0 if start == _NOT_RELEVANT else start * D_TEST_UNIT_M
    to_end_m = None if end is None else _signed(end) * D_TEST_UNIT_M
    for kind, (name, variable, raw) in _CODED.items():
        if name == message.name and values[variable] == raw:
            return TrackConditionOrder(kind, to_start_m, to_end_m)
    for kind, (name, variable) in _WITH_VALUE.items():
        if name == message.name:
            return TrackConditionOrder(kind, to_start_m, to_end_m, values[variable])
    return None


def _raw(metres: float) -> int:
    """In two's complement."""
    return round(metres / D_TEST_UNIT_M) % (1 << 32)


def _signed(raw: int) -> int:
    return raw - (raw >> 31 << 32)
