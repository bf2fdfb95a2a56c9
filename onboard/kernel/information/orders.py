"""Orders and parameters that are not tied to the track description."""

import math

from etcs import national_values
from etcs.language.content import NOMINAL, Message, Packet
from etcs.language.variables import INFINITE_DISTANCE
from etcs.terms import UNKNOWN_LRBG
from etcs.units import SECOND
from onboard.kernel.origin import Origin, Rejection
from onboard.kernel.state import Event, OnBoard

_INFINITE_TIME = 255
_REPORT_NOW, _REPORT_AT_LRBGS = 0, 1  # M_LOC


def _interval(raw: int) -> int | None:
    return None if raw == _INFINITE_TIME else max(raw, 1) * SECOND


def on_national_values(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    ob.national = national_values.from_packet(packet)


def on_session_management(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    if not packet["Q_RBC"] and ob.session:
        ob.session.terminate()


def on_request_parameters(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    ob.requests.repeat_us = _interval(packet["T_CYCRQST"])


def on_report_parameters(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    reports, distance = ob.reports, packet["D_CYCLOC"]
    reports.every_us = _interval(packet["T_CYCLOC"])
    reports.every_m = math.inf if distance == INFINITE_DISTANCE else packet.metres(distance or 1)
    reports.at_each_lrbg = packet["M_LOC"] == _REPORT_AT_LRBGS
    if packet["M_LOC"] == _REPORT_NOW:
        ob.events.add(Event.REPORT_DUE)


def on_stop_if_in_sr(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    if not packet["Q_SRSTOP"]:
        ob.events.add(Event.STOP_IF_IN_SR)


def on_coordinate_system(ob: OnBoard, message: Message, origin: Origin) -> None:
    """3.4.2.3.3.6."""
    group = ob.position.reported(message["NID_LRBG"])
    if group is None or group.previous == UNKNOWN_LRBG:
        raise Rejection("that group was not reported together with a previous one")
    group.direction = 1 if group.passed_forward == (message["Q_ORIENTATION"] == NOMINAL) else -1
