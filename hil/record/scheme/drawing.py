"""The scheme plan as SVG."""

from itertools import pairwise
from math import dist
from xml.etree.ElementTree import Element, SubElement, tostring

from hil.record.markup import printable
from hil.record.scheme.placement import Placement, Point
from trackside.layout.model import Points, Section
from trackside.line import BaliseGroup, Line, LineSignal
from trackside.places import Direction

_INK, _QUIET, _FAINT = "#22303c", "#5b6770", "#c9d0d6"
_SECTION, _STOP, _BALISE = "#0b63c5", "#c81e1e", "#f2c200"
_GAP = 16  # in the leg that the points do not lie for
_NARROWEST_SCALE = 0.7
_LETTER, _LANE = 7.2, 14  # of the small print


def scheme_plan(line: Line) -> str:
    return tostring(_Plan(line).svg, encoding="unicode")


class _Plan:
    def __init__(self, line: Line) -> None:
        self._line, self._at = line, Placement(line)
        self._ruler_y = self._at.bottom + 62
        self.svg = Element("svg", xmlns="http://www.w3.org/2000/svg", role="img")
        self._add("rect", width="100%", height="100%", fill="#fff")
        width, height = map(round, self._ruler())
        self.svg.attrib |= {
            "viewBox": f"0 0 {width} {height}",
            "width": str(width),
            "height": str(height),
            "style": f"min-width:{width * _NARROWEST_SCALE:.0f}px;max-width:{width}px",
            "font-family": "system-ui, sans-serif",
            "font-size": "12",
            "aria-label": "Scheme plan",
        }
        self._features()
        for section in self._at.graph.sections.values():
            self._section(section)
        for points in self._at.graph.points.values():
            self._points(points)
        for group in line.balise_groups:
            self._balise_group(group)
        for signal in line.signals:
            self._signal(signal)

    def _add(self, tag: str, **attributes: object) -> Element:
        values = {
            name.replace("_", "-"): f"{value:.1f}"
            if isinstance(value, float)
            else printable(str(value))
            for name, value in attributes.items()
        }
        return SubElement(self.svg, tag, values)

    def _stroke(self, *corners: Point, colour: str = _INK, width: float = 1.5, **more: str) -> None:
        points = " ".join(f"{x:.1f},{y:.1f}" for x, y in corners)
        self._add("polyline", points=points, fill="none", stroke=colour, stroke_width=width, **more)

    def _text(
        self, x: float, y: float, text: str, colour: str = _INK, anchor: str = "middle", **more: str
    ) -> None:
        self._add("text", x=x, y=y, fill=colour, text_anchor=anchor, **more).text = printable(text)

    def _ruler(self) -> Point:
        """With the speeds and a key beneath. It gives the size of the whole drawing."""
        at, y = self._at, self._ruler_y
        xs = [at.x(place_m) for place_m in at.places_m]
        self._stroke((xs[0], y), (xs[-1], y), colour=_QUIET, width=1)
        for x in xs:
            self._stroke((x, y - 4), (x, y + 4), colour=_QUIET, width=1)
        places = [(x, f"{m:.10g}") for x, m in zip(xs, at.places_m, strict=True)]
        speeds = [
            (at.x(step.from_m) - 2, f"▸ {step.kmh:.10g} km/h {step.track or ''}")
            for step in self._line.speeds
        ]
        key = [(xs[0], f"Level {self._line.level}. Metres, not to scale. Up is to the right.")]
        width = at.width
        for labels, anchor in ((places, "middle"), (speeds, "start"), (key, "start")):
            ends: list[float] = []  # of each lane of labels
            for x, words in sorted(labels):
                left = x - _LETTER * len(words) / 2 * (anchor == "middle")
                lane = next((n for n, end in enumerate(ends) if end < left), len(ends))
                ends[lane : lane + 1] = [left + _LETTER * len(words)]
                self._text(x, y + 17 + _LANE * lane, words, _QUIET, anchor, font_size="11")
            width, y = max(width, *ends), y + _LANE * len(ends) + 8
        return width, y + 10

    def _features(self) -> None:
        line, at = self._line, self._at
        borders = [(each.from_m, f"level {each.level}", 14) for each in line.levels]
        borders += [(each.from_m, f"RBC {each.id}", 27) for each in line.handovers]
        for place_m, words, top in borders:
            x = at.x(place_m)
            self._stroke((x, top - 10), (x, self._ruler_y), colour=_FAINT, stroke_dasharray="5 4")
            self._text(x + 4, top, words, _QUIET, "start", font_size="11")
        for platform in line.platforms:
            left, right = at.x(platform.from_m), at.x(platform.to_m)
            offsets = {"left": [-30], "right": [22], "both": [-30, 22]}[platform.side]
            for _, y in at.spots(sum(platform.ends_m) / 2, platform.track, Direction.UP):
                for offset in offsets:
                    self._add(
                        "rect", x=left, y=y + offset, width=right - left, height=8, fill=_FAINT
                    )
        for crossing in line.level_crossings:
            for x, y in at.spots(sum(crossing.ends_m) / 2, crossing.track, Direction.UP):
                for side in (-4, 4):
                    self._stroke((x + side, y - 22), (x + side, y + 22), colour=_QUIET)
                self._text(x, y - 26, "LX", _QUIET, font_size="11")

    def _section(self, section: Section) -> None:
        graph, course = self._at.graph, self._at.course(section)
        drawn = list(course)
        for way, end, inner in ((Direction.DOWN, 0, 1), (Direction.UP, -1, -2)):
            joints, (x, y) = graph.joints(section.id, way), course[end]
            if not joints:
                lip = x + 6 * way.sign
                self._stroke((lip, y - 9), (x, y - 9), (x, y + 9), (lip, y + 9), width=2.5)
            elif not joints[0].points and way is Direction.UP:
                self._stroke((x, y - 6), (x, y + 6))
            elif joints[0].points and joints[0].is_trailing:
                is_open = joints[0].position is not joints[0].points.position
                drawn[end] = _towards(course[end], course[inner], _GAP * is_open)
        self._stroke(*drawn, width=3, stroke_linejoin="round", data_section=section.id)
        if self._line.layout:
            stretches = pairwise(course)
            (x0, y0), (x1, y1) = max(
                stretches, key=lambda s: (s[0][1] == s[1][1], s[1][0] - s[0][0])
            )
            x, y, anchor = (x0 + x1) / 2, (y0 + y1) / 2, "middle"
            if y0 != y1:
                x, y, anchor = x + 12, y + 12, "start"
            self._text(x, y - 8, section.id, _SECTION, anchor, font_style="italic")

    def _points(self, points: Points) -> None:
        """The name goes on the side that no leg takes."""
        sections = self._at.graph.sections
        is_up = sections[points.normal].from_m == sections[points.toe].to_m
        x, y = self._at.course(sections[points.toe])[-1 if is_up else 0]
        legs = (self._at.course(sections[name]) for name in (points.normal, points.reverse))
        is_below = any(course[1 if is_up else -2][1] > y for course in legs)
        self._add("circle", cx=x, cy=y, r=3.5, fill=_INK, data_points=points.id)
        self._text(x, y + (-10 if is_below else 19), points.id, font_weight="600")

    def _balise_group(self, group: BaliseGroup) -> None:
        """The triangle points the group's nominal way, and is hollow for a virtual one."""
        sign, fill = group.nominal.sign, "#fff" if group.virtual else _BALISE
        for x, y in self._at.spots(group.at_m, group.track, Direction.UP):
            corners = ((x - 5 * sign, y - 5), (x + 6 * sign, y), (x - 5 * sign, y + 5))
            points = " ".join(f"{x:.1f},{y:.1f}" for x, y in corners)
            self._add("polygon", points=points, fill=fill, stroke=_INK)
            self._text(x, y + 17, str(group.id), _QUIET, font_size="10")

    def _signal(self, signal: LineSignal) -> None:
        """On the driver's left, with its head towards where the train goes."""
        sign = signal.direction.sign
        for x, y in self._at.spots(signal.at_m, signal.track, signal.direction):
            head_x, head_y = x + 17 * sign, y - 27 * sign
            self._stroke((x, y - 8 * sign), (x, head_y), (head_x, head_y))
            self._add(
                "circle", cx=head_x, cy=head_y, r=6, fill=_STOP, stroke=_INK, data_signal=signal.id
            )
            anchor = "end" if sign > 0 else "start"
            self._text(
                x - 4 * sign, head_y + 4 - 3 * sign, signal.id, _INK, anchor, font_weight="700"
            )


def _towards(start: Point, end: Point, length: float) -> Point:
    share = length / dist(start, end)
    return start[0] + (end[0] - start[0]) * share, start[1] + (end[1] - start[1]) * share
