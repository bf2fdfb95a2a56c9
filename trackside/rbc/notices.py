"""What the RBC tells a train once, when it comes near: borders, texts and national values."""

from collections.abc import Iterator
from functools import partial

from etcs.language.content import BOTH_DIRECTIONS, Message, Packet
from etcs.language.variables import INFINITE_DISTANCE
from etcs.terms import Mode, modes
from trackside.description import orders
from trackside.description.ruler import directed
from trackside.description.table import text_packet, time_out
from trackside.description.view import View
from trackside.line import NationalArea
from trackside.rbc.course import Course
from trackside.rbc.reports import Reported, Whereabouts
from trackside.rbc.territory import Territory

_TEXTS_AHEAD_M = 2000
_RUNNING_MODES = modes("FS LS OS SR NL")
_NEVER = 255  # T_MAR, T_CYCRQST
_VERSION_2 = 0x20


def _national_packet(territory: Territory, area: NationalArea) -> Packet:
    packet = orders.national_packet(territory.line, area)
    if territory.version < _VERSION_2:  # which has no value for "now"
        return Packet(3, {**packet.values, "D_VALIDNV": 0})
    return packet


def parameters(territory: Territory) -> Message:
    """Where the national values depend on the place, they wait until that is known."""
    line, rbc = territory.line, territory.line.rbc
    requests = {
        "T_MAR": _NEVER if rbc.request_before_braking_s is None else rbc.request_before_braking_s,
        "T_TIMEOUTRQST": time_out(rbc.request_before_timeout_s),
        "T_CYCRQST": _NEVER if rbc.request_cycle_s is None else rbc.request_cycle_s,
    }
    reporting = {
        "Q_SCALE": 1,
        "T_CYCLOC": rbc.position_report_s,
        "D_CYCLOC": INFINITE_DISTANCE,
        "M_LOC": 1,
        "locations": [],
    }
    everywhere = [] if line.national_areas else [NationalArea(0, line.national_values)]
    packets = [
        *(_national_packet(territory, area) for area in everywhere),
        Packet(57, {"Q_DIR": BOTH_DIRECTIONS, **requests}),
        Packet(58, {"Q_DIR": BOTH_DIRECTIONS, **reporting}),
    ]
    return Message(24, {}, packets)


def general_message(place: Whereabouts, packets: list[Packet]) -> Message:
    return Message(24, {"NID_LRBG": place.lrbg}, directed(packets, place.q_dir))


class Notices:
    def __init__(self, reported: Reported, course: Course) -> None:
        self._reported = reported
        self._course = course
        self._given: set[str] = set()

    def new(self, granted_to_m: float) -> Iterator[tuple[str, partial[Message | None]]]:
        """Each with its topic, and the means to compose it for as long as it is due."""
        for topic in sorted(self._due(granted_to_m).keys() - self._given):
            self._given.add(topic)
            yield topic, partial(self._message, topic, granted_to_m)

    def _message(self, topic: str, granted_to_m: float) -> Message | None:
        place, packet = self._reported.place, self._due(granted_to_m).get(topic)
        return general_message(place, [packet()]) if place and packet else None

    def _due(self, granted_to_m: float) -> dict[str, partial[Packet]]:
        place, line = self._reported.place, self._course.line
        if place is None or not self._reported.is_in_radio_level:
            return {}
        view, due = self._course.track(place.direction).view, {}
        if line.national_areas:
            area = view.national.at(place.estimated_m)
            due["national values"] = partial(_national_packet, self._course.territory, area)
        if self._reported.mode in _RUNNING_MODES:
            due |= self._borders(view, place, granted_to_m)
            for number, text in enumerate(view.placed(line.texts)):
                is_near = text.start_m - _TEXTS_AHEAD_M <= place.estimated_m < text.end_m
                if is_near and view.levels.at(text.start_m).has_radio:
                    due[f"text {number}"] = partial(text_packet, text, place.lrbg_m, view)
        return due

    def _borders(
        self, view: View, place: Whereabouts, granted_to_m: float
    ) -> dict[str, partial[Packet]]:
        due, line, front_m = {}, view.line, max(place.estimated_m, place.lrbg_m)
        border = view.border_beyond(front_m)
        is_near = border and border.along_m - front_m <= border.keys.announcement_m
        if border and is_near and not border.keys.conditional:
            in_sr = self._reported.mode is Mode.SR  # entering it deletes the order (4.10)
            topic = f"level at {border.along_m}, {in_sr}"
            due[topic] = partial(orders.level_order, line, border, place.lrbg_m)
        border_m = view.rbcs.next_border(front_m)
        if border_m <= granted_to_m and view.levels.at(border_m).has_radio:  # 5.15.2.2.1.1
            keys = next(each for each in line.handovers if view.along(each.from_m) == border_m)
            if border_m - front_m <= keys.announcement_m:
                order = partial(
                    orders.handover_order, view.rbcs.at(border_m), place.lrbg_m, border_m
                )
                due[f"handover at {border_m}"] = order
        return due
