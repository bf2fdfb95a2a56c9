"""Accepting or rejecting balise groups, and the reactions that follow (3.16.2)."""

from etcs.signals import BaliseRead
from etcs.terms import MODES_WITH_AUTHORITY, SYSTEM_VERSION, Reaction, modes, split_identity
from onboard.kernel import information
from onboard.kernel.balises.linking import Link
from onboard.kernel.balises.passage import Passage, interpret
from onboard.kernel.origin import Origin
from onboard.kernel.position import Lrbg
from onboard.kernel.state import Event, Fault, OnBoard

_MODES_WITHOUT_REACTION = modes("SL PT NL RV PS TR")  # 4.4; TR brakes anyway


def on_balise(ob: OnBoard, read: BaliseRead) -> None:
    balise = interpret(read)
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
    if _uses_linking(ob) and ob.collector.open is None:
        antenna = ob.position.place(settled)
        while ob.linking.expected and ob.linking.expected[0].is_behind(antenna):
            _miss_expected(ob, "not found in its expectation window")


def _uses_linking(ob: OnBoard) -> bool:
    return bool(ob.linking.expected) and ob.mode in MODES_WITH_AUTHORITY


def _evaluate(ob: OnBoard, passage: Passage) -> None:
    if passage.is_linked and _uses_linking(ob):
        _evaluate_announced(ob, passage)
    elif fault := passage.fault():  # 3.16.2.4.4, 3.16.2.5.1
        name = _name(passage.balises[0].identity) if passage.balises else "a balise group"
        ob.note(f"{name} rejected: {fault}")
        ob.errors.append(Fault.LINKED_GROUP if passage.is_linked else Fault.UNLINKED_GROUP)
        if ob.mode not in _MODES_WITHOUT_REACTION:
            ob.brake_to_standstill("balise read error")
    else:
        _accept(ob, passage, None)


def _evaluate_announced(ob: OnBoard, passage: Passage) -> None:
    identity = passage.balises[0].identity
    if not ob.linking.announces(identity):
        ob.note(f"{_name(identity)} ignored: not announced by linking")  # 3.16.2.4.3
        return
    while ob.linking.expected[0].identity != identity:
        _miss_expected(ob, "not found before a later group")  # 3.16.2.3.1 c
    ob.linking.missed_in_a_row = 0
    link = ob.linking.expected[0]
    read = (passage.reference or passage.balises[0]).read
    antenna, error = ob.position.place(read.odometry), read.location_error_m
    if fault := passage.fault():
        _react(ob, Fault.LINKED_GROUP, fault)
    elif link.is_ahead_of(antenna, error):
        _react(ob, Fault.LINKING, "found before its expectation window")
    elif link.is_behind(antenna, error):
        _react(ob, Fault.LINKING, "found after its expectation window")
    elif passage.crossing == (-1 if link.is_nominal else 1):  # 3.16.2.3.2
        ob.note(f"{_name(ob.linking.fail_next().identity)} passed in the wrong direction")
        ob.errors.append(Fault.LINKING)
        ob.events.add(Event.WRONG_BALISE_DIRECTION)
    else:
        _accept(ob, passage, link)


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


def _accept(ob: OnBoard, passage: Passage, link: Link | None) -> None:
    reference = passage.reference
    assert reference is not None  # a message without it is not consistent
    read = reference.read
    forward = read.odometry.speed_mps * ob.position.orientation >= 0
    group = Lrbg(
        reference.identity,
        link.location if link else ob.position.place(read.odometry).estimated,
        read.odometry,
        link.accuracy if link else ob.national.q_nvlocacc,
        read.location_error_m,
        (1 if link.is_nominal else -1) if link else passage.crossing * (1 if forward else -1),
        forward,
    )
    if passage.is_linked:  # 3.6.1.4
        ob.position.pass_group(group)
        ob.linking.note_new_lrbg()
        ob.events.add(Event.NEW_LRBG)
        ob.locate()
        ob.replan()
    information.receive(ob, passage.packets, Origin.of(group, by_radio=False))


def _name(identity: int) -> str:
    return f"balise group {split_identity(identity)[1]}"
