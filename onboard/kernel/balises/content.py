"""Using a balise group that has passed its checks: as a place, and for what it says."""

from etcs.national_values import DEFAULT_VALUES
from etcs.terms import Mode, modes
from onboard.kernel import system_version
from onboard.kernel.balises.linking import Link
from onboard.kernel.balises.passage import Passage
from onboard.kernel.infill import reception as infill
from onboard.kernel.information import geography, national, routing
from onboard.kernel.origin import Origin
from onboard.kernel.position import Front, Lrbg
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import Event, Information

_BY_CROSSING_DIRECTION = modes("SL PS SH")  # 3.6.3.1.3


def use(ob: OnBoard, passage: Passage, link: Link | None) -> None:
    reference = passage.reference
    assert reference is not None  # a message without it is not consistent
    read = reference.read
    found = ob.position.place(read.odometry)
    forward = read.odometry.speed_mps * ob.position.orientation >= 0
    countries = ob.national_countries
    is_foreign = bool(countries) and reference.telegram["NID_C"] not in countries
    national_accuracy = (DEFAULT_VALUES if is_foreign else ob.national).q_nvlocacc  # 3.6.4.2.3
    group = Lrbg(
        reference.identity,
        link.location if link and not link.is_for_repositioning else found.estimated,
        read.odometry,
        link.accuracy if link else national_accuracy,
        read.location_error_m,
        (1 if link.is_nominal else -1) if link else passage.crossing * (1 if forward else -1),
        forward,
    )
    origin = Origin.of(group, by_radio=False)._replace(
        time=passage.balises[0].read.odometry.measured_us, group=group.identity
    )
    if passage.is_linked:  # 3.6.1.4
        _make_lrbg(ob, group, link, found)
    else:
        origin = origin._replace(doubt_removed=_restart_own_interval(ob, group, found))
    if ob.mode in _BY_CROSSING_DIRECTION:
        origin = origin._replace(direction=passage.crossing)
    _check_against_list(ob, group.identity)
    national.forget_other_covers(ob, origin.country)
    _determine_version(ob, passage, origin, is_foreign=is_foreign)
    telegrams = passage.translated(ob.operated_version)
    ordinary, ahead = infill.split((telegram.packets for telegram in telegrams), origin)
    if not (link and link.is_for_repositioning):  # 3.8.5.2.2
        ordinary = [packet for packet in ordinary if packet.number != 16]
    routing.receive(ob, Information(ordinary, origin))
    infill.receive(ob, ahead, origin)
    ob.linking.left_behind.append(group.identity)
    national.on_country(ob, origin.country)
    geography.on_group(ob, group)


def _make_lrbg(ob: OnBoard, group: Lrbg, link: Link | None, found: Front) -> None:
    for restriction in ob.track.restrictions:
        if restriction.doubt_removed:  # it is relocated by the odometer, not by linking (3.6.4.3 b)
            shift, old = group.location - found.estimated, restriction.element
            restriction.element = old._replace(start=old.start + shift, end=old.end + shift)
            restriction.doubt_removed = None
    ob.position.pass_group(group)
    ob.linking.note_new_lrbg(link)
    ob.events.add(Event.NEW_LRBG)
    ob.locate()
    ob.replan()


def _restart_own_interval(ob: OnBoard, group: Lrbg, found: Front) -> tuple[float, float]:
    """What unlinked groups have said is supervised from the last of them (3.6.4.7)."""
    own = group.accuracy + group.detection_error
    removed = found.max_safe - found.estimated - own, found.estimated - found.min_safe - own
    for restriction in ob.track.restrictions:
        if restriction.doubt_removed:
            restriction.doubt_removed = removed
            ob.replan()
    return removed


def _determine_version(ob: OnBoard, passage: Passage, origin: Origin, *, is_foreign: bool) -> None:
    telegrams = passage.telegrams
    orders = (
        packet["M_VERSION"]
        for telegram in telegrams
        for packet in telegram.packets
        if packet.number == 2 and origin.applies(packet["Q_DIR"])
    )
    transmitted = max(telegram["M_VERSION"] for telegram in telegrams)
    system_version.on_group(ob, transmitted, next(orders, None), is_foreign=is_foreign)


def _check_against_list(ob: OnBoard, identity: int) -> None:
    """4.4.8.1.1 b and 4.4.11.1.3 c."""
    lists = {Mode.SR: ob.sr.expected_groups, Mode.SH: ob.shunting.expected_groups}
    expected = lists.get(ob.mode)
    if expected is not None and identity not in expected:
        ob.events |= {Event.GROUP_NOT_LISTED, Event.OVERRIDE_USED_UP}
