"""What the on-board tells the RBC: position (3.6.5), errors, train data and MA requests."""

import math

from msgspec.structs import astuple

from etcs.language.content import NOMINAL, REVERSE, UNKNOWN_DIRECTION, Message, Packet
from etcs.language.layout import Values
from etcs.language.quantities import KMH_PER_UNIT, scale_for, to_bcd
from etcs.language.translation import UNKNOWN_RUNNING_NUMBER
from etcs.language.variables import INFINITE_DISTANCE, METRES_PER_UNIT
from etcs.signals import Integrity
from etcs.terms import M_LEVEL, M_MODE, UNKNOWN_LRBG, Level, Mode, modes
from etcs.units import to_kmh
from onboard.kernel.radio.session import Session
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import Event, Request

_REPORTS_STANDSTILL = modes("FS LS SR OS RV")  # 4.5.2
_REPORTS_AS_ASKED = modes("SB FS LS SR OS NL UN TR PT SN RV")
_NO_INTEGRITY, _BY_DEVICE, _BY_DRIVER, _INTEGRITY_LOST = range(4)  # Q_LENGTH


def with_position(ob: OnBoard, number: int, *packets: Packet, **values: int) -> Message:
    return Message(number, values, [_position_report(ob), *packets])


def supervise(ob: OnBoard) -> None:
    if not ob.sessions:
        ob.errors.clear()
        return
    reachable = [each for each in ob.sessions if each.is_established and each.is_connected]
    if not reachable:
        del ob.errors[:-8]  # they wait for a connection (3.16.4.1)
        return
    if ob.errors and ob.in_radio_level:
        for fault in ob.errors:
            _report(ob, reachable, Packet(4, {"M_ERROR": fault}))
    elif _is_report_due(ob):
        _report(ob, reachable)
    ob.errors.clear()
    requests = ob.requests
    if ob.session in reachable and ob.session and ob.clock.has_reached(requests.due):
        is_for_transition = requests.reasons & Request.TRACK_AHEAD_FREE  # 3.8.2.7.2
        group = [Packet(9, {"NID_LTRBG": requests.transition_group})] if is_for_transition else []
        ob.session.send(with_position(ob, 132, *group, Q_MARQSTREASON=requests.reasons))
        requests.last_sent_at = ob.clock.now  # 3.8.2.4, 3.8.2.6
        requests.due = None if requests.repeat_us is None else ob.clock.now + requests.repeat_us


def _report(ob: OnBoard, sessions: list[Session], *packets: Packet) -> None:
    for session in sessions:  # 3.15.1.3.4
        session.send(with_position(ob, 136, *packets))


def _has_passed_a_place(ob: OnBoard) -> bool:
    places = ob.reports.places
    ob.reports.places = [
        (place, is_for_front)
        for place, is_for_front in places
        if (ob.front.max_safe if is_for_front else ob.min_safe_rear) < place
    ]
    return len(ob.reports.places) < len(places)


def _addressees(ob: OnBoard, only: Session | None) -> list[Session]:
    return [each for each in ob.sessions if each.is_established and only in (None, each)]


def send_train_data(ob: OnBoard, only: Session | None = None) -> None:
    """3.18.3.4."""
    if not ob.train_data.is_valid or ob.mode in (Mode.SL, Mode.NL):
        return
    train = ob.train
    values = {
        "NC_CDTRAIN": train.cant_deficiency_category,
        "NC_TRAIN": train.other_categories,
        "L_TRAIN": train.length_m,
        "V_MAXTRAIN": train.max_kmh // KMH_PER_UNIT,
        "M_LOADINGGAUGE": train.loading_gauge_code,
        "M_AXLELOADCAT": train.axle_load_rank,
        "M_AIRTIGHT": train.airtight,
        "N_AXLE": 1023,
        "traction_systems": [
            {"M_VOLTAGE": each.voltage, "NID_CTRACTION": each.country}
            for each in train.traction_systems
        ],
        "national_systems": [{"NID_NTC": each} for each in train.national_systems],
    }
    for session in _addressees(ob, only):
        session.running_number = _running_number(ob)
        session.ask(lambda: with_position(ob, 129, Packet(11, values)))


def send_running_number(ob: OnBoard, only: Session | None = None) -> None:
    """3.18.4.5.4. An RBC of version 1 gets it with the train data (6.6.3.4.2)."""
    number = _running_number(ob)
    for session in _addressees(ob, only) if number != UNKNOWN_RUNNING_NUMBER else ():
        if not session.is_version_1:
            session.send(with_position(ob, 136, Packet(5, {"NID_OPERATIONAL": number})))
        elif session.running_number != number:
            send_train_data(ob, session)


def _running_number(ob: OnBoard) -> int:
    digits = ob.running_number.value if ob.running_number.is_valid else None
    return to_bcd(digits, 8) if digits else UNKNOWN_RUNNING_NUMBER


def _is_report_due(ob: OnBoard) -> bool:
    """3.6.5.1.4 and 3.6.5.1.5."""
    reports = ob.reports
    has_passed_a_place = bool(reports.places) and _has_passed_a_place(ob)
    if Event.REPORT_DUE in ob.events or (ob.has_just_stopped and ob.mode in _REPORTS_STANDSTILL):
        return True
    return ob.mode in _REPORTS_AS_ASKED and (
        has_passed_a_place
        or (reports.at_each_lrbg and Event.NEW_LRBG in ob.events)
        or (reports.every_us is not None and ob.clock.now >= reports.last_at + reports.every_us)
        or abs(ob.odometry.distance_m - reports.last_odometer_m) >= reports.every_m
    )


def _integrity(ob: OnBoard) -> Values:
    """3.6.5.2."""
    if ob.inputs.integrity is Integrity.LOST:
        return {"Q_LENGTH": _INTEGRITY_LOST}
    is_monitored = ob.inputs.integrity is Integrity.CONFIRMED
    rear = ob.min_safe_rear if is_monitored else ob.confirmed_rear
    if rear is None or not (ob.position.is_known and ob.train_data.is_valid):
        return {"Q_LENGTH": _NO_INTEGRITY}
    length = min(max(math.ceil(ob.front.estimated - rear), 0), INFINITE_DISTANCE)
    return {"Q_LENGTH": _BY_DEVICE if is_monitored else _BY_DRIVER, "L_TRAININT": length}


def _position_report(ob: OnBoard) -> Packet:
    ob.position.mark_reported()
    ob.reports.last_at, ob.reports.last_odometer_m = ob.clock.now, ob.odometry.distance_m
    lrbg = ob.position.lrbg
    values: Values = {
        "NID_LRBG": lrbg.identity,
        "NID_PRVLRBG": lrbg.previous,
        **_distances(ob),
        **_directions(ob),
        **_integrity(ob),
        "NID_NTC": ob.ntc or 0,
        "V_TRAIN": min(math.ceil(round(to_kmh(ob.speed), 3) / KMH_PER_UNIT), 120),
        "M_MODE": M_MODE.index(ob.mode),
        "M_LEVEL": M_LEVEL.index(ob.level.value or Level.L0),
    }
    return Packet(1 if ob.position.is_known and not lrbg.direction else 0, values)


def _distances(ob: OnBoard) -> Values:
    names = ("D_LRBG", "L_DOUBTOVER", "L_DOUBTUNDER")
    if not ob.position.is_known:
        return {"Q_SCALE": 1, **dict.fromkeys(names, INFINITE_DISTANCE)}
    estimated, min_safe, max_safe = (at - ob.position.lrbg.location for at in astuple(ob.front))
    scale = scale_for([abs(estimated), max_safe - min_safe], finest=0)
    unit = METRES_PER_UNIT[scale]
    centre = round(estimated / unit)
    # The doubts are rounded outward, so that the reported interval holds the real one.
    raws = abs(centre), centre - math.floor(min_safe / unit), math.ceil(max_safe / unit) - centre
    capped = (min(raw, INFINITE_DISTANCE) for raw in raws)
    return {"Q_SCALE": scale, **dict(zip(names, capped, strict=True))}


def _directions(ob: OnBoard) -> Values:
    lrbg = ob.position.lrbg
    nominal = lrbg.direction
    if not nominal and lrbg.previous != UNKNOWN_LRBG:  # 3.4.2.3.3.2
        nominal = 1 if lrbg.reached_forward else -1

    def relative(forward: bool) -> int:
        if not (nominal and ob.position.is_known):
            return UNKNOWN_DIRECTION
        return NOMINAL if forward == (nominal > 0) else REVERSE

    return {
        "Q_DIRLRBG": relative(True),
        "Q_DLRBG": relative(ob.front.estimated >= lrbg.location),
        "Q_DIRTRAIN": relative(ob.odometry.speed_mps * ob.position.orientation >= 0),
    }
