"""What the on-board tells the RBC: position (3.6.5), errors, train data and MA requests."""

import math

from etcs.language.content import NOMINAL, REVERSE, UNKNOWN_DIRECTION, Message, Packet
from etcs.language.layout import Values
from etcs.language.quantities import KMH_PER_UNIT, scale_for, to_bcd
from etcs.language.variables import INFINITE_DISTANCE, METRES_PER_UNIT
from etcs.terms import M_LEVEL, M_MODE, UNKNOWN_LRBG, Level
from etcs.units import to_kmh
from onboard.kernel.state import Event, OnBoard


def with_position(ob: OnBoard, number: int, *packets: Packet, **values: int) -> Message:
    return Message(number, values, [_position_report(ob), *packets])


def supervise(ob: OnBoard) -> None:
    session = ob.established
    if session is None or not session.is_connected:
        del ob.errors[:-8]  # they wait for a connection (3.16.4.1)
        return
    for fault in ob.errors:
        session.send(with_position(ob, 136, Packet(4, {"M_ERROR": fault})))
    if not ob.errors and _is_report_due(ob):
        session.send(with_position(ob, 136))
    ob.errors.clear()
    requests = ob.requests
    if ob.clock.has_reached(requests.due):  # 3.8.2.4, 3.8.2.6
        session.send(with_position(ob, 132, Q_MARQSTREASON=requests.reasons))
        requests.due = None if requests.repeat_us is None else ob.clock.now + requests.repeat_us


def send_train_data(ob: OnBoard) -> None:
    """3.18.3.4."""
    if ob.established and ob.train_data.is_valid:
        train = ob.train
        values = {
            "NC_CDTRAIN": 0,
            "NC_TRAIN": train.other_categories,
            "L_TRAIN": train.length_m,
            "V_MAXTRAIN": train.max_kmh // KMH_PER_UNIT,
            "M_LOADINGGAUGE": 1,
            "M_AXLELOADCAT": 0,
            "M_AIRTIGHT": 0,
            "N_AXLE": 1023,
            "traction_systems": [],
            "national_systems": [],
        }
        ob.established.ask(lambda: with_position(ob, 129, Packet(11, values)))


def send_running_number(ob: OnBoard) -> None:
    """3.18.4.5.4."""
    if ob.established and ob.running_number.is_valid and ob.running_number.value:
        number = Packet(5, {"NID_OPERATIONAL": to_bcd(ob.running_number.value, 8)})
        ob.established.send(with_position(ob, 136, number))


def _is_report_due(ob: OnBoard) -> bool:
    """3.6.5.1.4 and 3.6.5.1.5."""
    reports = ob.reports
    return (
        Event.REPORT_DUE in ob.events
        or ob.has_just_stopped
        or (Event.NEW_LRBG in ob.events and reports.at_each_lrbg)
        or (reports.every_us is not None and ob.clock.now >= reports.last_at + reports.every_us)
        or abs(ob.odometry.distance_m - reports.last_odometer_m) >= reports.every_m
    )


def _position_report(ob: OnBoard) -> Packet:
    ob.position.mark_reported()
    ob.reports.last_at, ob.reports.last_odometer_m = ob.clock.now, ob.odometry.distance_m
    lrbg = ob.position.lrbg
    values: Values = {
        "NID_LRBG": lrbg.identity,
        "NID_PRVLRBG": lrbg.previous,
        **_distances(ob),
        **_directions(ob),
        "Q_LENGTH": 0,
        "V_TRAIN": min(math.ceil(to_kmh(ob.speed) / KMH_PER_UNIT), 120),
        "M_MODE": M_MODE.index(ob.mode),
        "M_LEVEL": M_LEVEL.index(ob.level.value or Level.L0),
    }
    return Packet(1 if ob.position.is_known and not lrbg.direction else 0, values)


def _distances(ob: OnBoard) -> Values:
    names = ("D_LRBG", "L_DOUBTOVER", "L_DOUBTUNDER")
    if not ob.position.is_known:
        return {"Q_SCALE": 1, **dict.fromkeys(names, INFINITE_DISTANCE)}
    estimated, min_safe, max_safe = (place - ob.position.lrbg.location for place in ob.front)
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
        nominal = 1 if lrbg.passed_forward else -1

    def relative(forward: bool) -> int:
        if not (nominal and ob.position.is_known):
            return UNKNOWN_DIRECTION
        return NOMINAL if forward == (nominal > 0) else REVERSE

    return {
        "Q_DIRLRBG": relative(True),
        "Q_DLRBG": relative(ob.front.estimated >= lrbg.location),
        "Q_DIRTRAIN": relative(ob.odometry.speed_mps * ob.position.orientation >= 0),
    }
