"""The checks of a line, and of orders to its RBC, that their types alone cannot make."""

from collections.abc import Iterator
from itertools import pairwise

from etcs.language.wire import LanguageError
from etcs.national_values import NationalValues, UnrepresentableValue, to_packet
from etcs.terms import Level
from hil.scenario.binding import Binder, KeyPath
from hil.scenario.checks import Checks, check_steps, off_line
from hil.scenario.collecting import each
from hil.scenario.gnss_checks import GnssChecks
from hil.scenario.infill_checks import InfillChecks
from hil.scenario.layout_checks import checked_ways
from trackside.balises.by_hand import read_packet
from trackside.balises.messages import GroupMessage
from trackside.description import table
from trackside.description.authority import Description
from trackside.description.view import Border, View
from trackside.layout.plain import lies_on
from trackside.line import BaliseGroup, Line
from trackside.places import Direction, Spot, Stretch
from trackside.rbc.rbc import RbcOrder

# fmt: off
_STEPS = ("speeds", "gradients", "traction", "currents", "kilometres", "national_areas", "levels",
          "handovers")
_LOCATED = ("areas", "reversing_areas", "temporary_speeds", "axle_load_speeds", "braking_distances",
            "level_crossings", "track_conditions", "platforms", "metal_masses", "slippery_rail",
            "suitability", "texts")
_NOT_OVERLAPPING = ("areas", "reversing_areas", "slippery_rail")
_NOT_IN_VERSION_1 = ("axle_load_speeds", "braking_distances", "level_crossings", "platforms",
                     "track_conditions", "traction", "currents", "suitability", "texts")
# fmt: on
_LONGEST_LIST = 31
_WITHOUT_LINKING = (Level.L0, Level.NTC)


def check_line(binder: Binder, line: Line) -> bool:
    """Whether its layout is sound, if it has one. A plain binder raises at the first error."""
    _LineChecks(binder, line).whole()
    ways = list(checked_ways(binder, line))
    for way in ways:
        _LineChecks(*way).along_one_way()
    each(binder, GnssChecks(binder, line).run, InfillChecks(binder, line).names)
    return bool(ways)


def rbc_order_fault(order: RbcOrder, line: Line) -> str | None:
    """Why the order makes no sense on this line."""
    if (order.emergency_stop == "conditional") != (order.stop_at_m is not None):
        return "stop_at_m goes with a conditional stop, and only that"
    if not any(area.has_radio for area in (line.first_area, *line.levels)):
        return "this line has no RBC: no part of it is in level 2 or 3"
    shorten_to_m = None if isinstance(order.shorten_to_m, str) else order.shorten_to_m
    stretches = filter(None, (order.track_ahead_free, order.temporary_speed))
    faults = (_extent_fault(line, each) or _track_fault(line, each) for each in stretches)
    stop = off_line(line, "the stop", order.stop_at_m, shorten_to_m)
    return stop or next(filter(None, faults), None)


def _track_fault(line: Line, stretch: Stretch) -> str | None:
    if stretch.track is None or (line.layout and lies_on(stretch, line.layout.sections)):
        return None
    return f"this line has no track or section {stretch.track} there"


def _extent_fault(line: Line, item: Stretch | Spot) -> str | None:
    if isinstance(item, Spot):
        return off_line(line, "this place", item.at_m)
    if item.to_m <= item.from_m:
        return "to_m must be beyond from_m"
    return off_line(line, "an end of this area", *item.ends_m)


class _LineChecks(Checks):
    def whole(self) -> None:
        checks = (self._steps, self._extents, self._features, self._balise_lists)
        each(self._binder, *checks, self._all_national_values, self._system_version)

    def along_one_way(self) -> None:
        checks = (self._balise_groups, self._signals, self._areas_of_levels_and_rbcs)
        each(self._binder, *checks, self._both_directions)

    def _all_national_values(self) -> None:
        self._national_values(("line", "national_values"), self._line.national_values)
        for index, area in enumerate(self._line.national_areas):
            self._national_values(("line", "national_areas", index, "values"), area.values)

    def _both_directions(self) -> None:
        signalled = {Direction.UP, *(signal.direction for signal in self._line.signals)}
        for direction in Direction:
            self._running(Description(self._line, direction), is_signalled=direction in signalled)

    def _steps(self) -> None:
        for key in _STEPS:
            steps = getattr(self._line, key)
            places = (
                f"{s.from_m} on {s.track}" if getattr(s, "track", None) else s.from_m for s in steps
            )
            self._unique(("line", key), "from_m", places)
            for index, step in enumerate(steps):
                self._on_line(("line", key, index, "from_m"), f"a step of {key}", step.from_m)
        if min(step.from_m for step in self._line.speeds) > 0:
            self._fail(("line", "speeds"), "speeds must begin with from_m: 0")
        for index, step in enumerate(self._line.speeds):
            path = ("line", "speeds", index, "categories")
            self._unique(path, "category", (each.category for each in step.categories))

    def _balise_groups(self) -> None:
        path, line, groups = ("line", "balise_groups"), self._line, self._line.balise_groups
        seen = set()
        for index, group in enumerate(groups):
            if (identity := line.identity_of(group)) in seen:
                self._fail((*path, index, "id"), f"id {group.id} is used twice in balise_groups")
            seen.add(identity)
            self._balise_group((*path, index), group)
        ordered = sorted(enumerate(groups), key=lambda item: min(item[1].true_places()))
        for (_, first), (index, second) in pairwise(ordered):
            if min(second.true_places()) <= max(first.true_places()):
                self._fail((*path, index), f"balise group {second.id} overlaps group {first.id}")

    def _balise_group(self, path: KeyPath, group: BaliseGroup) -> None:
        self._on_line((*path, "at_m"), f"balise group {group.id}", group.at_m)
        self._on_line(path, f"a balise of group {group.id}", *group.true_places())
        if not group.linked and group.balises < 2:
            self._fail(path, "an unlinked group needs two balises (3.4.4.3.2)")
        if group.duplicated and group.balises % 2:
            self._fail((*path, "duplicated"), "duplicated balises come in pairs")
        covers = ((order.marker, order.country) for order in group.cover_orders)
        self._unique((*path, "cover_orders"), "marker", covers)
        for index, fields in enumerate(group.packets):
            try:
                read_packet(fields)
            except LanguageError as error:
                self._fail((*path, "packets", index), f"in this packet: {error}")

    def _signals(self) -> None:
        path, signals = ("line", "signals"), self._line.signals
        self._unique(path, "id", (signal.id for signal in signals))
        self._unique(path, "at_m", (f"{each.at_m:.10g} ({each.direction})" for each in signals))
        for index, signal in enumerate(signals):
            self._on_line((*path, index, "at_m"), f"signal {signal.id}", signal.at_m)
            overlap, loa = signal.overlap, signal.loa
            if overlap and overlap.length_m < signal.danger_point_m:
                self._fail((*path, index, "overlap"), "the overlap ends before the danger point")
            timers = (signal.section_timer, signal.end_timer, overlap, loa)
            is_timed = any(timer and timer.timeout_s is not None for timer in timers)
            if is_timed and self._line.level_at(signal.at_m) is Level.L3:
                self._fail((*path, index), "level 3 has no time-outs (3.8.3.5)")

    def _extents(self) -> None:
        for key in _LOCATED:
            for index, item in enumerate(getattr(self._line, key)):
                if cause := _extent_fault(self._line, item):
                    self._fail(("line", key, index), cause)

    def _features(self) -> None:
        line = self._line
        numbers = (n + 0.5 if s.id is None else s.id for n, s in enumerate(line.temporary_speeds))
        self._unique(("line", "temporary_speeds"), "id", numbers)
        for index, area in enumerate(line.areas):
            if area.balise_groups is not None and area.mode != "SH":
                self._fail(("line", "areas", index, "balise_groups"), "only SH has a balise list")
        for index, route in enumerate(line.suitability):
            if (
                sum(each is not None for each in (route.gauges, route.axle_load, route.voltage))
                != 1
            ):
                self._fail(("line", "suitability", index), "give one of gauges, axle_load, voltage")
        for index, text in enumerate(line.texts):
            path = ("line", "texts", index)
            if (text.text is None) == (text.fixed is None):
                self._fail(path, "give either text or fixed")
            if foreign := [each for each in text.text or "" if ord(each) > 0xFF]:
                self._fail((*path, "text"), f"{foreign[0]!r} is not in ISO 8859-1 (X_TEXT)")
            if text.report_id is not None and text.confirmation == "none":
                self._fail((*path, "report_id"), "report_id needs a confirmation")

    def _balise_lists(self) -> None:
        line = self._line
        lists: dict[KeyPath, tuple[int, ...] | None] = {
            ("line", "rbc", "sr_balise_groups"): line.rbc.sr_balise_groups,
            ("line", "rbc", "sh_balise_groups"): line.rbc.sh_balise_groups,
        }
        for index, area in enumerate(line.areas):
            lists["line", "areas", index, "balise_groups"] = area.balise_groups
        known = dict.fromkeys(group.id for group in line.balise_groups)
        for path, names in lists.items():
            for index, name in enumerate(names or ()):
                self._known((*path, index), "balise group", name, known)
            if sum(len(line.groups_named(name)) for name in names or ()) > _LONGEST_LIST:
                self._fail(path, f"a list holds at most {_LONGEST_LIST} balise groups")

    def _national_values(self, path: KeyPath, national: NationalValues) -> None:
        for steps in (kv_set.steps for kv_set in national.kv_sets):
            check_steps(self._binder, (*path, "M_NVKVINT"), steps)
        check_steps(self._binder, (*path, "M_NVKRINT"), national.kr_steps)
        try:
            to_packet(national, [self._line.country])
        except UnrepresentableValue as error:
            self._fail((*path, error.name), str(error))

    def _areas_of_levels_and_rbcs(self) -> None:
        line, view = self._line, View(self._line, Direction.UP)
        places = {group.at_m: group for group in line.balise_groups}
        for index, area in enumerate(line.levels):
            path: KeyPath = ("line", "levels", index)
            self._unique((*path, "priority"), "level", area.priority)
            if area.level not in area.supported:
                self._fail((*path, "priority"), f"priority must include level {area.level}")
            group, needs = places.get(area.from_m), f"a balise group with at_m: {area.from_m:.10g}"
            if area.from_m == 0:
                self._fail(path, "the level at the start of the line is line.level")
            if group is None:
                self._fail(path, f"this border needs {needs} (5.10.1.4)")
            sides = (area.level, view.levels.before(area.from_m).level)
            if group and group.balises < 2 and any(level in _WITHOUT_LINKING for level in sides):
                self._fail(path, f"group {group.id} needs two balises to show its direction here")
        for index, border in enumerate(line.handovers):
            path, at_m = ("line", "handovers", index), border.from_m
            if at_m == 0 or view.rbcs.before(at_m) == view.rbcs.at(at_m):
                self._fail(path, "a handover leads from one RBC to another; the first is rbc.id")
            has_radio = view.levels.before(at_m).has_radio and view.levels.at(at_m).has_radio
            if has_radio and at_m not in places:
                self._fail(
                    path, f"this border needs a balise group with at_m: {at_m:.10g} (5.15.1.3)"
                )

    def _system_version(self) -> None:
        line = self._line
        if line.rbc.system_version.startswith("1."):
            for what in self._version_2_features():
                cause = f"an RBC of system version 1 is not emulated with {what}"
                self._fail(("line", "rbc", "system_version"), cause)

    def _version_2_features(self) -> Iterator[str]:
        line = self._line
        yield from (key for key in _NOT_IN_VERSION_1 if getattr(line, key))
        if any(step.categories for step in line.speeds):
            yield "speeds by category"
        if any(area.mode == "LS" or area.balise_groups is not None for area in line.areas):
            yield "an LS area, or an area's balise list"

    def _running(self, track: Description, *, is_signalled: bool) -> None:
        """A line without signals for that direction need not be fully equipped for it."""
        view, line = track.view, self._line
        InfillChecks(self._binder, line).devices(track)
        way = f"for trains that run {view.direction} the line"
        for key in _NOT_OVERLAPPING:
            for first, second in pairwise(view.placed(items := getattr(line, key))):
                if second.start_m < first.end_m:
                    self._fail(
                        ("line", key, items.index(second.item)), "this area overlaps another"
                    )
        for index, group in enumerate(line.balise_groups):
            if fault := GroupMessage(track, group).fault(needs_authority=is_signalled):
                self._fail(("line", "balise_groups", index), f"{way}, group {group.id} {fault}")
        if not is_signalled:
            return
        for index, area in enumerate(line.levels):
            border = view.border_at(view.along(area.from_m))
            if border and _lacks_announcement(view, border):
                cause = "needs a group of two balises before it, to announce it (5.10.1.1)"
                self._fail(("line", "levels", index), f"{way}, this border {cause}")
        self._one_at_a_time(view, way)

    def _one_at_a_time(self, view: View, way: str) -> None:
        """In level 1, a group must follow each such thing before the next begins."""
        for row in (row for row in table.WITH_AUTHORITY if row.form is table.Form.NEXT):
            for first, second in pairwise(row.items(view)):
                is_lost = view.group_beyond(first.end_m - 1e-6) >= second.start_m
                if is_lost and view.levels.at(second.start_m).level is Level.L1:
                    index = getattr(self._line, row.key).index(second.item)
                    cause = "needs a balise group between it and the one before (8.4.1.4)"
                    self._fail(("line", row.key, index), f"{way}, this entry of {row.key} {cause}")


def _lacks_announcement(view: View, border: Border) -> bool:
    """An RBC can announce it instead, and levels 0 and 1 need no announcement."""
    is_needed = border.entered.has_radio or Level.NTC in border.entered.supported
    if not is_needed or border.left.has_radio or border.keys.conditional:
        return False
    has_linking = border.left.level not in _WITHOUT_LINKING
    return not any(has_linking or group.balises > 1 for group in view.announcers(border))
