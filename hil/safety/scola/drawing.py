"""A scenario as SVG, from top to bottom. Each piece is entered and left on its centre line."""

import textwrap
from html import escape
from typing import NamedTuple

from hil.safety.scola.model import Choice, Flow, Kind, Parallel, Refinement, Sequence, Step

_BOX_WIDTH, _LINE_HEIGHT, _CHARACTERS = 250, 16, 34
_GAP, _PADDING, _MARGIN, _CORNER = 24, 8, 16, 14
_INK, _FAINT, _SAFETY = "#22303c", "#5b6770", "#b3261e"
_FILLS = {
    Kind.SCENARIO: "#ffffff",
    Kind.ACTION: "#e3edf8",
    Kind.TRANSFER: "#e2f3e5",
    Kind.TEST: "#fdf0cd",
}


class _Piece(NamedTuple):
    width: float
    height: float
    svg: str  # around x = 0, from y = 0
    takes_arrow: bool = True

    def at(self, x: float, y: float) -> str:
        return f'<g transform="translate({x:g} {y:g})">{self.svg}</g>'


def _line(path: str, width: float = 1.2) -> str:
    return f'<path d="{path}" fill="none" stroke="{_INK}" stroke-width="{width}"/>'


def _arrow(x: float, top: float, bottom: float, to: _Piece) -> str:
    head = f'<path d="M{x:g} {bottom:g}l-4 -8h8z" fill="{_INK}"/>'
    return _line(f"M{x:g} {top:g}V{bottom:g}") + head * to.takes_arrow


def _label(step: Step, characters: int = _CHARACTERS) -> _Piece:
    kind = f"{step.kind}, safety" if step.is_safety else step.kind
    styles = (
        (
            f"{step.name} ({kind})",
            f'font-weight="600" fill="{_SAFETY if step.is_safety else _INK}"',
        ),
        (step.text, f'fill="{_INK}"'),
        (step.who.replace("->", "→"), f'font-style="italic" fill="{_FAINT}"'),
        *((datum.name, f'font-size="10.5" fill="{_FAINT}"') for _, datum in step.values),
    )
    lines = [(line, style) for text, style in styles for line in textwrap.wrap(text, characters)]
    texts = (
        f'<text y="{_PADDING - 4 + _LINE_HEIGHT * number}" {style}>{escape(line)}</text>'
        for number, (line, style) in enumerate(lines, 1)
    )
    return _Piece(_BOX_WIDTH, len(lines) * _LINE_HEIGHT + 2 * _PADDING, "".join(texts))


def _box(step: Step) -> _Piece:
    label, half = _label(step), _BOX_WIDTH / 2
    height, paint = label.height, f'fill="{_FILLS[step.kind]}" stroke="{_INK}"'
    if step.kind is Kind.TEST:
        tip = f"{_CORNER} {height / 2:g}"
        back = f"{-_CORNER} {height / 2:g}"
        shape = (
            f'<path d="M{-half:g} 0H{half:g}l{tip}l{back}H{-half:g}l{-_CORNER} {-height / 2:g}z"'
        )
        return _Piece(_BOX_WIDTH + 2 * _CORNER, height, f"{shape} {paint}/>{label.svg}")
    radius = _CORNER if step.kind is Kind.SCENARIO or step.members else 2
    shape = f'<rect x="{-half:g}" width="{_BOX_WIDTH}" height="{height:g}" rx="{radius}"'
    return label._replace(svg=f"{shape} {paint}/>{label.svg}")


def _stacked(pieces: list[_Piece]) -> _Piece:
    if not pieces:
        return _Piece(2 * _GAP, 0, "", takes_arrow=False)
    svg, y = [pieces[0].svg], pieces[0].height
    for piece in pieces[1:]:
        svg += [_arrow(0, y, y + _GAP, piece), piece.at(0, y + _GAP)]
        y += _GAP + piece.height
    return _Piece(max(each.width for each in pieces), y, "".join(svg), pieces[0].takes_arrow)


def _side_by_side(pieces: list[_Piece], *, is_parallel: bool) -> _Piece:
    """Parallel parts hang between two bars; alternatives fork at a plus sign."""
    width = sum(each.width for each in pieces) + _GAP * (len(pieces) - 1)
    height = max(each.height for each in pieces) + 2 * _GAP
    svg, centres, left = [], [], -width / 2
    for piece in pieces:
        centres.append(x := left + piece.width / 2)
        below = _line(f"M{x:g} {_GAP + piece.height:g}V{height:g}")
        svg += [_arrow(x, 0, _GAP, piece), piece.at(x, _GAP), below]
        left += piece.width + _GAP
    first, last = min(centres[0], 0), max(centres[-1], 0)
    svg += [_line(f"M{first:g} {y:g}H{last:g}", 5 if is_parallel else 1.2) for y in (0, height)]
    if not is_parallel:
        svg += [f'<circle r="8" fill="#fff" stroke="{_INK}"/>', _line("M-4 0h8M0 -4v8")]
    return _Piece(width, height, "".join(svg), takes_arrow=False)


def _framed(step: Step, inner: _Piece) -> _Piece:
    width = max(inner.width, _BOX_WIDTH) + 2 * _MARGIN
    label = _label(step, int(_CHARACTERS * width / _BOX_WIDTH) - 2)
    top = label.height + _PADDING
    height = top + inner.height + _MARGIN
    frame = (
        f'<rect x="{-width / 2:g}" width="{width:g}" height="{height:g}" rx="{_CORNER}" '
        f'fill="{_INK}" fill-opacity=".03" stroke="{_FAINT}" stroke-dasharray="5 3"/>'
    )
    way_out = _line(f"M0 {top + inner.height:g}V{height:g}")
    return _Piece(width, height, frame + label.svg + inner.at(0, top) + way_out)


def _piece(flow: Flow) -> _Piece:
    if isinstance(flow, Step):
        return _box(flow)
    if isinstance(flow, Refinement):
        return _framed(flow.step, _piece(flow.inner))
    pieces = [_piece(part) for part in flow.parts]
    if isinstance(flow, Sequence):
        return _stacked(pieces)
    test = [_box(flow.test)] if isinstance(flow, Choice) and flow.test else []
    if len(pieces) == 1:
        return _stacked(test + [each for each in pieces if each.svg])
    fork = [_side_by_side(pieces, is_parallel=isinstance(flow, Parallel))]
    return _stacked(test + fork)


def draw(scenario: Step, flow: Flow) -> str:
    start = _Piece(12, 12, f'<circle cy="6" r="6" fill="{_INK}"/>')
    end = _Piece(16, 16, f'<circle cy="8" r="8" fill="none" stroke="{_INK}"/>{start.at(0, 2)}')
    body, title = _stacked([start, _piece(flow), end]), _label(scenario)
    width = max(body.width, title.width) + 2 * _MARGIN
    height = title.height + body.height + 2 * _MARGIN
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}" height="{height:g}" '
        f'viewBox="0 0 {width:g} {height:g}" role="img" font-family="sans-serif" font-size="12" '
        f'text-anchor="middle"><title>{escape(scenario.name)}</title>'
        f'<rect width="100%" height="100%" fill="#fff"/>{title.at(width / 2, _MARGIN / 2)}'
        f"{body.at(width / 2, _MARGIN + title.height)}</svg>"
    )
