"""The automaton as SVG, laid out so that no two labels meet.

The modes lie on a diagonal. A transition leaves its mode along the row, turns at its label, and
follows the column to its target.
"""

from collections import Counter
from textwrap import wrap
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from etcs.terms import MODE_NAMES, Mode
from hil.safety.modes.coverage import Coverage
from hil.safety.modes.predicates import name_of
from hil.safety.modes.table import Arc, Table

_MARGIN, _TOP, _PITCH_X, _PITCH_Y = 24, 96, 84, 54
_NODE_W, _NODE_H, _LABEL_W, _LINE_H, _LETTERS = 72, 38, 66, 12, 10
_LEAST_WIDTH = 640
_STYLE = """
text { font: 11px sans-serif; fill: #1c2530; text-anchor: middle }
.heading { font: bold 16px sans-serif; text-anchor: start }
.key { font-size: 12px; fill: #4a5563; text-anchor: start }
.mode rect { fill: #1f3a5f } .mode text { fill: #fff; font-size: 8.5px }
.mode .code { font: bold 15px sans-serif }
.wire { fill: none; stroke: #9aa7b5; stroke-width: 1.2 } .head { fill: #566575 }
.cell rect { fill: #eef3f9; stroke: #7d8fa3 } .cell .priority { font-size: 9px; fill: #566575 }
.cell path { fill: none; stroke: none } .cell:hover path { stroke: #d9480f; stroke-width: 3 }
.taken rect { fill: #cdeed6; stroke: #23753c } .done { font-weight: bold; fill: #0d4f21 }
.missed rect { fill: #fff; stroke: #b7c0ca; stroke-dasharray: 3 2 } .open { fill: #6f7b88 }
"""


def drawing(table: Table, coverage: Coverage | None = None) -> str:
    return _Drawing(table, coverage).svg()


def _add(parent: Element, tag: str, text: str = "", style: str = "", **values: object) -> Element:
    child = SubElement(parent, tag, {key: str(value) for key, value in values.items()})
    child.text = text or None
    if style:
        child.set("class", style)
    return child


def _lines(arcs: list[Arc]) -> list[str]:
    return wrap(" ".join(str(arc.condition) for arc in arcs), _LETTERS)


class _Drawing:
    def __init__(self, table: Table, coverage: Coverage | None) -> None:
        self._table, self._coverage = table, coverage
        self._x = {m: _MARGIN + _PITCH_X * i + _PITCH_X // 2 for i, m in enumerate(table.modes)}
        self._y: dict[str, int] = {}
        self._bottom = _TOP
        lines = Counter[str]()
        for (source, _), arcs in table.cells.items():
            lines[source] = max(lines[source], len(_lines(arcs)))
        for mode in table.modes:
            pitch = max(_PITCH_Y, (lines[mode] + 1) * _LINE_H + 22)
            self._y[mode] = self._bottom + pitch // 2
            self._bottom += pitch

    def svg(self) -> str:
        table = self._table
        width = max(_LEAST_WIDTH, 2 * _MARGIN + _PITCH_X * len(table.modes))
        height = self._bottom + _MARGIN
        root = Element("svg", xmlns="http://www.w3.org/2000/svg", viewBox=f"0 0 {width} {height}")
        root.attrib |= {"width": str(width), "height": str(height)}
        _add(root, "style", _STYLE)
        _add(root, "rect", width=width, height=height, fill="#fff")
        self._legend(root)
        for mode in table.modes:
            self._wires(root, mode)
        for arcs in table.cells.values():
            self._cell(root, arcs)
        for mode in table.modes:
            self._mode(root, mode)
        indent(root)
        return tostring(root, encoding="unicode") + "\n"

    def _legend(self, root: Element) -> None:
        table, coverage = self._table, self._coverage
        heading = f"{len(table.modes)} modes, {len(table.cells)} transitions"
        keys = [
            "Leave a mode along its row, turn at a box, and follow the column to the next mode.",
            "A box has the conditions, of which any one suffices, and the priority: p1 wins.",
        ]
        if coverage:
            heading += f", {len(coverage.cells)} taken"
            keys.append("Green: taken, by the conditions in bold. Dashed: never taken.")
        _add(root, "text", heading, "heading", x=_MARGIN, y=30)
        for row, key in enumerate(keys):
            _add(root, "text", key, "key", x=_MARGIN, y=50 + 16 * row)

    def _wires(self, root: Element, mode: str) -> None:
        x, y, cells = self._x[mode], self._y[mode], self._table.cells
        across = [x, *(self._x[target] for source, target in cells if source == mode)]
        down = [y, *(self._y[source] for source, target in cells if target == mode)]
        path = f"M{min(across)} {y}H{max(across)}M{x} {min(down)}V{max(down)}"
        _add(root, "path", style="wire", d=path)
        for side, end in ((-1, min(down)), (1, max(down))):
            if end != y:
                tip = f"M{x} {y + side * _NODE_H // 2}l-5 {side * 8}h10z"
                _add(root, "path", style="head", d=tip)

    def _cell(self, root: Element, arcs: list[Arc]) -> None:
        (source, target, _, priority), coverage = arcs[0], self._coverage
        x, y, lines = self._x[target], self._y[source], _lines(arcs)
        state = "" if not coverage else "taken" if (source, target) in coverage.cells else "missed"
        group = _add(root, "g", style=f"cell {state}".strip())
        told = (f"{arc.condition}: {name_of(arc.condition)}" for arc in arcs)
        _add(group, "title", "\n".join([f"{source} to {target}", *told]))
        _add(group, "path", d=f"M{self._x[source]} {y}H{x}V{self._y[target]}")
        top = y - (height := (len(lines) + 1) * _LINE_H + 6) // 2
        _add(group, "rect", x=x - _LABEL_W // 2, y=top, width=_LABEL_W, height=height, rx=4)
        caption = f"{source}\N{RIGHTWARDS ARROW}{target} p{priority}"
        _add(group, "text", caption, "priority", x=x, y=top + _LINE_H)
        done = {str(arc.condition) for arc in arcs if coverage and arc in coverage.arcs}
        for row, line in enumerate(lines, 2):
            text = _add(group, "text", x=x, y=top + _LINE_H * row)
            for number in line.split():
                style = "done" if number in done else "open" if coverage else ""
                _add(text, "tspan", number, style)

    def _mode(self, root: Element, mode: str) -> None:
        x, y, group = self._x[mode], self._y[mode], _add(root, "g", style="mode")
        left, top = x - _NODE_W // 2 - 4, y - _NODE_H // 2
        _add(group, "rect", x=left, y=top, width=_NODE_W + 8, height=_NODE_H, rx=10)
        _add(group, "text", mode, "code", x=x, y=y - 1)
        if mode in Mode.__members__:
            _add(group, "text", MODE_NAMES[Mode(mode)], x=x, y=y + 12)
