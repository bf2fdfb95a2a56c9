"""What a group says whatever the signals show."""

from collections.abc import Iterator

from etcs.language.content import BOTH_DIRECTIONS, Packet
from etcs.language.layout import Values
from etcs.national_values import DEFAULT_VALUES
from trackside.description import orders, table
from trackside.description.authority import Description
from trackside.description.ruler import Ruler, measured
from trackside.description.view import Border, View
from trackside.features import KilometreStep
from trackside.infill.sites import announcements
from trackside.line import BaliseGroup

_NO_MORE_POSITIONS = (1 << 24) - 1
_HIGHEST_POSITION_M = 9_999_999


def announced_border(view: View, group: BaliseGroup) -> Border | None:
    border = view.border_beyond(view.place_of(group))
    return border if border and group in view.announcers(border) else None


def fixed_packets(track: Description, group: BaliseGroup) -> list[Packet]:
    view = track.view
    along_m = view.place_of(group)
    masses = table.within(table.METAL_MASSES.items(view), along_m, view.group_beyond(along_m, 1))
    return [
        *_national_values(view, group),
        *_border_orders(view, group),
        *announcements(view, group),
        *_cover_orders(view, group),
        *_geographical_position(view, group),
        *_texts(view, along_m),
        *table.METAL_MASSES.packets(masses, along_m, track.profiles, by_radio=False),
    ]


def _national_values(view: View, group: BaliseGroup) -> Iterator[Packet]:
    """Where trains enter the line or the values change, and all along where there is no RBC."""
    along_m, index = view.place_of(group), view.groups.index(group)
    area, change_m = view.national.at(along_m), view.national.next_border(along_m)
    is_news = index == 0 or view.national.at(view.place_of(view.groups[index - 1])) is not area
    is_last_before = not is_news and change_m < view.group_beyond(along_m)
    is_unusual = area.values != DEFAULT_VALUES
    if is_last_before and (packet := orders.national_announcement(view, along_m, change_m)):
        yield packet
    elif is_news or (is_unusual and not view.levels.at(along_m).has_radio):
        yield orders.national_packet(view.line, area)


def _border_orders(view: View, group: BaliseGroup) -> Iterator[Packet]:
    along_m = view.place_of(group)
    if border := view.border_at(along_m) or announced_border(view, group):
        if along_m == border.along_m or not border.keys.conditional:
            yield orders.level_order(view.line, border, along_m)
        if border.entered.has_radio and not border.left.has_radio:
            yield orders.session_order(view.rbcs.at(border.along_m))
    has_radio = view.levels.before(along_m).has_radio and view.levels.at(along_m).has_radio
    if has_radio and view.rbcs.before(along_m) != view.rbcs.at(along_m):
        yield orders.handover_order(view.rbcs.at(along_m), along_m, along_m)


def _cover_orders(view: View, group: BaliseGroup) -> Iterator[Packet]:
    for order in group.cover_orders:
        country = view.line.country_of(group) if order.country is None else order.country
        cover = {"NID_VBCMK": order.marker, "NID_C": country, "T_VBC": order.days}
        yield Packet(6, {"Q_DIR": BOTH_DIRECTIONS, "Q_VBCO": order.days != "remove", **cover})


def _geographical_position(view: View, group: BaliseGroup) -> Iterator[Packet]:
    """The track kilometre at the group, and at each jump before the next."""
    origin_m = view.place_of(group)
    zones = view.zones(None, ((step.from_m, step) for step in view.line.kilometres))
    steps = [(origin_m, zones.at(origin_m)), *zones.between(origin_m, view.group_beyond(origin_m))]

    def reference(ruler: Ruler, along_m: float, step: KilometreStep | None) -> Values:
        position, is_same_way = _NO_MORE_POSITIONS, True
        if step and step.position_m is not None:
            run_m = view.along(along_m) - step.from_m
            metres = round(step.position_m + (run_m if step.rising else -run_m))
            position = metres if 0 <= metres <= _HIGHEST_POSITION_M else position
            is_same_way = step.rising != group.reversed
        return {
            "Q_NEWCOUNTRY": 0,
            "NID_BG": group.id,
            "D_POSOFF": ruler.to(along_m, round),
            "Q_MPOSITION": is_same_way,
            "M_POSITION": position,
        }

    if any(step for _, step in steps):
        yield measured(79, origin_m, lambda r: {"references": [reference(r, *s) for s in steps]})


def _texts(view: View, along_m: float) -> Iterator[Packet]:
    """A text is given once, by the last group before it, unless there is an RBC to give it."""
    if not view.levels.at(along_m).has_radio:
        for text in view.placed(view.line.texts):
            if along_m <= text.start_m < view.group_beyond(along_m):
                yield table.text_packet(text, along_m, view)
