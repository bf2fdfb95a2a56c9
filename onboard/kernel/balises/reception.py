"""Accepting or rejecting balise groups, and the reactions that follow (3.16.2)."""

from etcs.language.content import BOTH_DIRECTIONS, NOMINAL
from etcs.plausibility import implausible_number
from etcs.signals import BaliseRead
from etcs.terms import MODES_WITH_AUTHORITY, SYSTEM_VERSION, Mode, Reaction, modes, split_identity
from onboard.kernel.balises import content, windows
from onboard.kernel.balises.linking import Link
from onboard.kernel.balises.passage import Balise, Passage, interpret
from onboard.kernel.position import Front
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import Event, Fault

_MODES_WITHOUT_REACTION = modes("SL PT NL RV PS TR")  # 4.4; TR brakes anyway
_FORWARD_ONLY = MODES_WITH_AUTHORITY | {Mode.SR}


def on_balise(ob: OnBoard, read: BaliseRead) -> None:
    if implausible_number(read) is not None:
        return  # it has no place, so it counts as missed
    balise = interpret(read)
    is_reversing = read.odometry.speed_mps * ob.position.orientation < 0
    if (is_reversing and ob.mode in _FORWARD_ONLY) or (balise and _is_covered(ob, balise)):
        return  # 3.14.3.6, 3.15.9.3
    version = (balise.telegram["M_VERSION"] if balise else SYSTEM_VERSION) >> 4
    if version > SYSTEM_VERSION >> 4:  # 3.17.3.5 d
        ob.events.add(Event.UNSUPPORTED_BALISE_VERSION)
    elif version > 0:
        for passage in ob.collector.add(read, balise):
            _evaluate(ob, passage)


def supervise(ob: OnBoard) -> None:
    settled = ob.odometer.settled
    for passage in ob.collector.expire(settled):
        _evaluate(ob, passage)
    if ob.linking.expected and ob.collector.open is None:
        antenna = ob.position.place(settled)
        while ob.linking.expected and ob.linking.is_overdue(ob.linking.expected[0], antenna):
            if _uses_linking(ob):
                _miss_expected(ob, "not found in its expectation window")
            else:
                ob.linking.fail_next()
    if ob.linking.tolerances:
        windows.tell_reader(ob, uses_linking=_uses_linking(ob))


def _is_covered(ob: OnBoard, balise: Balise) -> bool:
    marker = balise.cover_marker
    return marker is not None and ob.clock.now < ob.balise_covers.get(
        (balise.telegram["NID_C"], marker), 0
    )


def _uses_linking(ob: OnBoard) -> bool:
    return bool(ob.linking.expected) and ob.mode in MODES_WITH_AUTHORITY


def _evaluate(ob: OnBoard, passage: Passage) -> None:
    watched = ob.linking.repositioned
    if (
        watched
        and _repositions(ob, passage, watched)
        and not ob.linking.announces(passage.identity)
    ):
        ob.errors.append(Fault.DOUBLE_REPOSITIONING)  # 3.16.2.7.2.2
        ob.brake_to_standstill("second repositioning group")
    if passage.is_linked and _uses_linking(ob):
        _evaluate_announced(ob, passage)
    elif fault := passage.fault() or _lost_orientation(passage):  # 3.16.2.4.4, 3.16.2.5.1
        name = _name(passage.identity) if passage.balises else "a balise group"
        ob.note(f"{name} rejected: {fault}")
        ob.errors.append(Fault.LINKED_GROUP if passage.is_linked else Fault.UNLINKED_GROUP)
        is_inhibited = passage.carries(145) and passage.is_partly_read
        if ob.mode not in _MODES_WITHOUT_REACTION and not is_inhibited:
            ob.brake_to_standstill("balise read error")
    else:
        content.use(ob, passage, _unsupervised_link(ob, passage))


def _unsupervised_link(ob: OnBoard, passage: Passage) -> Link | None:
    """Where linking is stored but not checked, as in SR, it still places a group that fits it."""
    expected = ob.linking.expected
    link = next((each for each in expected if _is_meant(ob, passage, each)), None)
    if link is None:
        return None
    del expected[: expected.index(link)]
    antenna, error = _antenna_at(ob, passage)
    is_in_window = link.has_opened(antenna, error) and not link.is_behind(antenna, error)
    if is_in_window and not link.is_against(passage.crossing):
        return link
    ob.linking.fail_next()
    return None


def _antenna_at(ob: OnBoard, passage: Passage) -> tuple[Front, float]:
    """Over the location reference; and the error in detecting that."""
    read = (passage.reference or passage.balises[0]).read
    return ob.position.place(read.odometry), read.location_error_m


def _is_meant(ob: OnBoard, passage: Passage, link: Link) -> bool:
    if link.is_for_repositioning:
        return _repositions(ob, passage, link)
    return passage.is_linked and link.identity == passage.identity


def _lost_orientation(passage: Passage) -> str:
    """3.16.2.4.4.1 a: a duplicate alone cannot stand in for directional information."""
    is_directional = any(
        packet.values.get("Q_DIR", BOTH_DIRECTIONS) != BOTH_DIRECTIONS
        and packet.number not in (44, 200)
        for telegram in passage.telegrams
        for packet in telegram.packets
    )
    is_lost = passage.is_partly_read and not passage.crossing and is_directional
    return "its orientation is not known from the one duplicate that was read" if is_lost else ""


def _repositions(ob: OnBoard, passage: Passage, link: Link) -> bool:
    """3.4.4.4.2.1 and 3.4.4.4.4."""
    if not passage.is_linked or passage.crossing != (1 if link.is_nominal else -1):
        return False
    directions = (BOTH_DIRECTIONS, NOMINAL if link.is_nominal else 1 - NOMINAL)
    packets = (packet for telegram in passage.telegrams for packet in telegram.packets)
    carries_it = any(each.number == 16 and each["Q_DIR"] in directions for each in packets)
    return carries_it and not link.is_behind(*_antenna_at(ob, passage))


def _evaluate_announced(ob: OnBoard, passage: Passage) -> None:
    antenna, error = _antenna_at(ob, passage)
    link = _link_for(ob, passage, antenna, error)
    if link is None:
        return
    ob.linking.missed_in_a_row = 0
    if not link.has_opened(antenna, error):
        _react(ob, Fault.LINKING, "found before its expectation window")
    elif link.is_behind(antenna, error):
        _react(ob, Fault.LINKING, "found after its expectation window")
    elif fault := passage.fault():
        _react(ob, Fault.LINKED_GROUP, fault)
    elif link.is_against(passage.crossing):  # 3.16.2.3.2
        ob.note(f"{_name(ob.linking.fail_next().identity)} passed in the wrong direction")
        ob.errors.append(Fault.LINKING)
        ob.events.add(Event.WRONG_BALISE_DIRECTION)
    else:
        content.use(ob, passage, link)


def _link_for(ob: OnBoard, passage: Passage, antenna: Front, error: float) -> Link | None:
    """One group is expected at a time (3.4.4.4.5). None: this one is not it, and is rejected."""
    expected, name = ob.linking.expected, _name(passage.identity)
    while len(expected) > 1 and expected[0].is_behind(antenna, error):
        if _is_meant(ob, passage, expected[0]):
            break
        _miss_expected(ob, "not found in its expectation window")
    if _is_meant(ob, passage, expected[0]):
        return expected[0]
    if not ob.linking.announces(passage.identity):
        ob.note(f"{name} ignored: not announced by linking")  # 3.16.2.4.3
        return None
    if expected[0].has_opened(antenna, error):  # 3.16.2.3.1 c, 3.4.4.4.6.1
        _miss_expected(ob, "not found before a later group")
        if _is_meant(ob, passage, expected[0]):
            return expected[0]
    ob.note(f"{name} rejected: another group is expected first")
    return None


def _miss_expected(ob: OnBoard, cause: str) -> None:
    _react(ob, Fault.LINKING, cause)
    ob.linking.missed_in_a_row += 1
    if ob.linking.missed_in_a_row == 2:  # 3.16.2.7.1.1
        ob.linking.missed_in_a_row = 0
        ob.errors.append(Fault.DOUBLE_LINKING)
        ob.brake_to_standstill("two linked balise groups missed")


def _react(ob: OnBoard, fault: Fault, cause: str) -> None:
    link = ob.linking.fail_next()
    ob.note(f"{_name(link.identity)}: {cause}; linking reaction: {link.reaction}")
    ob.errors.append(fault)
    if link.reaction is Reaction.TRIP:
        ob.events.add(Event.LINKING_TRIP)
    elif link.reaction is Reaction.SERVICE_BRAKE:
        ob.brake_to_standstill("linking error")


def _name(identity: int) -> str:
    return f"balise group {split_identity(identity)[1]}"
