"""Orders and parameters that are not tied to the track description."""

import math

from etcs.language.content import NOMINAL, Message, Packet
from etcs.language.quantities import group_identities
from etcs.language.variables import INFINITE_DISTANCE
from etcs.terms import RADIO_LEVELS, UNKNOWN_LRBG
from etcs.units import SECOND
from onboard.kernel.information.track import locations
from onboard.kernel.origin import Origin, Rejection
from onboard.kernel.radio.reporting import with_position
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import Event, Request

_INFINITE_TIME, _NO_TIME_OUT = 255, 1023
_REPORT_NOW, _REPORT_AT_LRBGS = 0, 1  # M_LOC


def _interval(raw: int) -> int | None:
    return None if raw == _INFINITE_TIME else max(raw, 1) * SECOND


def on_request_parameters(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    requests, before_timeout = ob.requests, packet["T_TIMEOUTRQST"]
    requests.before_perturbation_s = None if packet["T_MAR"] == _INFINITE_TIME else packet["T_MAR"]
    requests.before_timeout_us = None if before_timeout == _NO_TIME_OUT else before_timeout * SECOND
    requests.repeat_us = _interval(packet["T_CYCRQST"])


def on_report_parameters(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    reports, distance = ob.reports, packet["D_CYCLOC"]
    places = locations(packet, origin, "locations", "D_LOC")
    reports.places = [
        (at, bool(e["Q_LGTLOC"])) for at, e in zip(places, packet["locations"], strict=True)
    ]
    reports.every_us = _interval(packet["T_CYCLOC"])
    reports.every_m = math.inf if distance == INFINITE_DISTANCE else packet.metres(distance or 1)
    reports.at_each_lrbg = packet["M_LOC"] == _REPORT_AT_LRBGS
    if packet["M_LOC"] == _REPORT_NOW:
        ob.events.add(Event.REPORT_DUE)


def on_coordinate_system(ob: OnBoard, message: Message, origin: Origin) -> None:
    """3.4.2.3.3.6 and 3.4.2.3.3.8."""
    group = ob.position.reported(message["NID_LRBG"])
    if group is None or group.previous == UNKNOWN_LRBG or group.is_ambiguous:
        raise Rejection("that group was not reported together with one previous group")
    if group.direction:
        raise Rejection("that group has its co-ordinate system already")
    group.direction = 1 if group.reached_forward == (message["Q_ORIENTATION"] == NOMINAL) else -1


def on_track_ahead_free_request(ob: OnBoard, message: Message, origin: Origin) -> None:
    """3.15.5."""
    if not origin.applies(message["Q_DIR"]):
        raise Rejection("it is for the other direction")
    start = origin.at(message.metres(message["D_TAFDISPLAY"]))
    ob.track_ahead_free = start, start + message.metres(message["L_TAFDISPLAY"])


def supervise_track_ahead_free(ob: OnBoard) -> None:
    """Neither its start nor its end is taken back (A.3.5.1)."""
    if stretch := ob.track_ahead_free:
        if ob.front.estimated > stretch[1]:
            ob.track_ahead_free = None
        elif ob.front.estimated >= stretch[0]:
            ob.track_ahead_free = -math.inf, stretch[1]


def asks_track_ahead_free(ob: OnBoard) -> bool:
    stretch = ob.track_ahead_free
    return stretch is not None and stretch[0] <= ob.front.estimated <= stretch[1]


def confirm_track_ahead_free(ob: OnBoard) -> None:
    ob.track_ahead_free = None
    if ob.established:
        ob.established.send(with_position(ob, 149))


def on_free_up_to_transition(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    """3.8.2.7.1."""
    if not (ob.level_order and ob.level_order.chosen.level in RADIO_LEVELS):
        raise Rejection("no transition to level 2 or 3 is announced")  # 4.8.3 [9]
    if ob.established:
        (ob.requests.transition_group,) = group_identities([packet.values], origin.country)
        ob.request_authority(Request.TRACK_AHEAD_FREE)


def on_running_number(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    ob.running_number.set(f"{packet['NID_OPERATIONAL']:08X}".replace("F", ""))


def on_radio_network(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    ob.radio_network = f"{packet['NID_MN']:06X}".rstrip("F")


def on_default_information(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    ob.events.add(Event.DEFAULT_INFORMATION)


def tell_of_default_information(ob: OnBoard) -> None:
    """3.16.2.4.9. After the change of mode, since a trip by the same message clears the texts."""
    if Event.DEFAULT_INFORMATION in ob.events:
        ob.tell_driver("Trackside malfunction")


def on_generic_ls_marker(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    ob.has_generic_ls_marker = True


def on_lssma_order(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    """4.4.19.1.4.2 to 4.4.19.1.4.5."""
    ob.lssma_shown_from = origin.time + packet["T_LSSMA"] * SECOND if packet["Q_LSSMA"] else None
