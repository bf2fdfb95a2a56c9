"""The geographical position (3.6.6)."""

from etcs.language.content import Packet
from etcs.language.quantities import group_identities
from onboard.kernel.origin import Origin
from onboard.kernel.position import Lrbg
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import KilometreReference

_NO_MORE_POSITIONS = 0xFFFFFF


def on_references(ob: OnBoard, packet: Packet, origin: Origin) -> None:
    elements = packet["references"]
    ob.geography.placed = []
    ob.geography.announced = [
        KilometreReference(
            group,
            packet.metres(each["D_POSOFF"]),
            bool(each["Q_MPOSITION"]),
            None if each["M_POSITION"] == _NO_MORE_POSITIONS else each["M_POSITION"],
        )
        for group, each in zip(group_identities(elements, origin.country), elements, strict=True)
    ]
    if origin.by_radio:  # of the groups that are passed, only the latest counts (3.6.6.4.1)
        named = {each.group for each in ob.geography.announced}
        passed = [group for group in ob.position.latest_first() if group.identity in named]
        if passed:
            on_group(ob, passed[0])


def on_group(ob: OnBoard, group: Lrbg) -> None:
    geography = ob.geography
    for each in [each for each in geography.announced if each.group == group.identity]:
        geography.announced.remove(each)
        if group.direction:  # 3.6.6.7
            sign = group.direction if each.counts_with_group else -group.direction
            geography.placed.append((group.location + each.offset, each.metres, sign))
    geography.placed.sort(key=lambda placed: placed[0])


def supervise(ob: OnBoard) -> None:
    geography = ob.geography
    while geography.placed and ob.front.estimated >= geography.placed[0][0]:
        location, metres, sign = geography.placed.pop(0)
        geography.current = None if metres is None else (location, metres, sign)
    if geography.current and (position(ob) or 0) < 0:  # 3.6.6.9 c
        geography.current = None


def position(ob: OnBoard) -> float | None:
    if ob.geography.current is None:
        return None
    location, metres, sign = ob.geography.current
    return round(metres + sign * (ob.front.estimated - location))


def turn_round(ob: OnBoard) -> None:
    """3.6.6.4.3."""
    geography = ob.geography
    geography.announced, geography.placed = [], []
    if geography.current:
        location, metres, sign = geography.current
        geography.current = -location, metres, -sign
