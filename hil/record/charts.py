"""The report's charts, as inline SVG."""

import io
import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby, pairwise
from operator import attrgetter
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from etcs.entries import BaliseEntry
from etcs.terms import etcs_identity
from hil.record.entries import StateEntry
from hil.record.history import History, Moment
from hil.record.legs import Leg, legs
from hil.record.wording import group_name
from trackside.line import Line

_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "etcs-hil",
    "font.family": "sans-serif",
    "font.size": 9,
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#8a939c",
    "grid.color": "#e6e9ec",
    "legend.frameon": False,
}
INK, TRAIN, SERVICE, EMERGENCY = "#22303c", "#0b63c5", "#e07b00", "#c81e1e"
_IDLE = "#dde2e6"
_STRIP_COLOURS = {
    "mode": {
        "FS": "#bfe3c6",
        "LS": "#dcecb0",
        "OS": "#cfe0f7",
        "SR": "#f7e3a1",
        "SH": "#dccbf2",
        "PS": "#ece4f7",
        "UN": "#e6d5bd",
        "SN": "#b5e3e3",
        "NL": "#c3cfdb",
        "RV": "#f5c4e2",
        "PT": "#fad3b0",
        "TR": "#f3b4b4",
        "SF": "#f3b4b4",
    },
    "level": {"0": "#e6d5bd", "NTC": "#b5e3e3", "1": "#f7e3a1", "2": "#cfe0f7", "3": "#dccbf2"},
}
_LIMITS = (
    ("ebi_kmh", "EBI", EMERGENCY),
    ("sbi_kmh", "SBI", SERVICE),
    ("warning_kmh", "Warning", "#d4b400"),
    ("permitted_kmh", "Permitted", "#5b6770"),
)
_MOST_LABELS = 30
_MOST_ROWS = 8
_ROW_INCHES = 0.28


def over_distance(history: History, line: Line) -> str:
    """Speed and its limits, the modes, the trackside, and the error in position."""
    run = legs(history.states)
    rows = {
        f"{'→' if leg.is_up else '←'} {number}" if len(run) > 1 else "": leg.states
        for number, leg in enumerate(run[:_MOST_ROWS], 1)
    }
    keys = _strip_keys(history)
    ways = list(dict.fromkeys(leg.is_up for leg in run))
    heights = (
        *[3.3 if len(ways) == 1 else 2.3] * len(ways),
        *[_ROW_INCHES * len(rows)] * len(keys),
        0.85 if line.areas or line.reversing_areas else 0.6,
        1.5,
    )
    with new_figure(sum(heights) + 1) as figure:
        *panels, track, error = figure.subplots(len(heights), sharex=True, height_ratios=heights)
        speeds, strips = dict(zip(ways, panels, strict=False)), panels[len(ways) :]
        places = [state.true_m for leg in run for state in leg.states]
        margin = max((max(places) - min(places)) * 0.04, 20)
        extent = min(places) - margin, max(places) + margin
        for speed in speeds.values():
            _line_speed(speed, line, extent)
        ends_s = [leg.states[-1].t for leg in run[:-1]]
        for leg, during in zip(run, pairwise([0, *ends_s, math.inf]), strict=True):
            _speeds(speeds[leg.is_up], leg.states, "true_m")
            _brakes(speeds[leg.is_up], history, attrgetter("place_m"), during)
            _position_error(error, leg)
        for axes, key in zip(strips, keys, strict=True):
            _strip(axes, rows, key, "true_m", extent[1] - extent[0])
        _trackside(track, history, line, extent)
        for is_up, speed in speeds.items():
            way = "" if ways == [True] else f" {'up' if is_up else 'down'} the line"
            finish(speed, f"Speed{way} (km/h)", bottom=0)
        finish(error, "From the estimate (m)")
        error.set(xlim=extent, xlabel="True front end (m)")
        return svg(figure)


def over_time(history: History) -> str:
    """With the place too, when the chart over distance doubles back."""
    states, keys, end_s = history.states, _strip_keys(history), max(history.moment.t, 1)
    turns = len(legs(states)) > 1
    heights = (2.5, *[1.2] * turns, *[_ROW_INCHES] * len(keys))
    with new_figure(sum(heights) + 0.8) as figure:
        speed, *others = figure.subplots(len(heights), sharex=True, height_ratios=heights)
        _speeds(speed, states, "t")
        _brakes(speed, history, attrgetter("t"), (0, math.inf))
        finish(speed, "Speed (km/h)", bottom=0)
        if turns:
            _place(others.pop(0), states)
        for axes, key in zip(others, keys, strict=True):
            _strip(axes, {"": states}, key, "t", end_s)
        others[-1].set(xlim=(0, end_s), xlabel="Time (s)")
        return svg(figure)


def _strip_keys(history: History) -> list[str]:
    return ["mode", "level"] if len(set(history.known_levels)) > 1 else ["mode"]


@contextmanager
def new_figure(height_inches: float) -> Iterator[Figure]:
    with matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        yield Figure(figsize=(11, height_inches), layout="constrained")


def svg(figure: Figure) -> str:
    text = io.StringIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about glyphs, which the browser draws anyway
        figure.savefig(
            text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
        )
    return text.getvalue()[text.getvalue().index("<svg") :]


def _series(states: Sequence[StateEntry], key: str) -> list[float]:
    return [math.nan if (value := getattr(state, key)) is None else value for state in states]


def finish(axes: Axes, label: str, bottom: float | None = None) -> None:
    """The legend names each kind of line once."""
    axes.set_ylim(bottom=bottom)
    axes.set_ylabel(label)
    axes.grid(axis="y")
    handles, labels = axes.get_legend_handles_labels()
    named = dict(zip(labels, handles, strict=True))
    placement: dict[str, Any] = {
        "loc": "lower left",
        "bbox_to_anchor": (0, 1),
        "borderaxespad": 0.1,
    }
    if named:
        axes.legend(named.values(), named.keys(), ncols=10, columnspacing=1.1, **placement)


def _line_speed(axes: Axes, line: Line, extent: tuple[float, float]) -> None:
    spans = [
        span for span in line.speed_steps().spans() if span[1] > extent[0] and span[0] < extent[1]
    ]
    edges = [*(max(start, extent[0]) for start, _, _ in spans), extent[1]]
    axes.stairs([kmh for _, _, kmh in spans], edges, fill=True, color="#f0f3f6", label="Line speed")


def _speeds(axes: Axes, states: Sequence[StateEntry], x_key: str) -> None:
    xs = _series(states, x_key)
    for key, label, colour in _LIMITS:
        width = 1.4 if key == "permitted_kmh" else 0.9
        axes.plot(xs, _series(states, key), color=colour, linewidth=width, label=label)
    if any(state.release_kmh for state in states):
        axes.plot(xs, _series(states, "release_kmh"), ":", color=INK, label="Release")
    axes.plot(xs, _series(states, "true_kmh"), color=TRAIN, linewidth=2, label="Train")


def _place(axes: Axes, states: Sequence[StateEntry]) -> None:
    for cab, group in groupby(states, lambda state: state.front):
        part, colour = list(group), TRAIN if cab == "A" else INK
        axes.plot(_series(part, "t"), _series(part, "true_m"), color=colour, label=f"Cab {cab}")
    finish(axes, "Front end (m)")


def _brakes(
    axes: Axes, history: History, x_of: Callable[[Moment], float], during: tuple[float, float]
) -> None:
    """Those that were commanded in that time."""
    labels = {False: "Service brake", True: "Emergency brake"}
    for (start, brake), (end, _) in pairwise([*history.brakes.items, (history.moment, None)]):
        if brake and (brake.service or brake.emergency) and during[0] <= start.t < during[1]:
            colour = EMERGENCY if brake.emergency else SERVICE
            label = labels.pop(brake.emergency, "")
            axes.axvspan(x_of(start), x_of(end), color=colour, alpha=0.14, linewidth=0, label=label)


def _strip(
    axes: Axes, rows: dict[str, Sequence[StateEntry]], key: str, x_key: str, width: float
) -> None:
    """The mode or the level, as coloured spans."""
    for row, states in enumerate(rows.values()):
        starts = [next(group) for _, group in groupby(states, attrgetter(key))]
        for first, after in pairwise([*starts, states[-1]]):
            if (value := getattr(first, key)) is not None:
                ends = getattr(first, x_key), getattr(after, x_key)
                _span(axes, row, ends, key, str(value), width)
    axes.set_ylim(len(rows) - 0.5, -0.5)
    _as_strip(axes, range(len(rows)), [f"{key.title()} {name}".strip() for name in rows])


def _span(
    axes: Axes, row: int, ends: tuple[float, float], key: str, name: str, width: float
) -> None:
    start, end = ends
    colour = _STRIP_COLOURS[key].get(name, _IDLE)
    axes.barh(row, end - start, 0.9, start, color=colour, edgecolor="white")
    if abs(end - start) > width * 0.009 * max(len(name), 2):
        axes.text((start + end) / 2, row, name, ha="center", va="center", color=INK)


def _trackside(axes: Axes, history: History, line: Line, extent: tuple[float, float]) -> None:
    balises = (entry for _, entry in history.messages.items if isinstance(entry, BaliseEntry))
    read = {etcs_identity(entry.country, entry.group) for entry in balises}
    groups = [group for group in line.balise_groups if extent[0] <= group.at_m <= extent[1]]
    signals = [signal for signal in line.signals if extent[0] <= signal.at_m <= extent[1]]
    for group in groups:
        was_read = line.identity_of(group) in read or history.messages.left_out
        fill = "#d4b400" if was_read else "white"
        marker = "o" if group.virtual else "^"
        axes.plot(group.at_m, 0, marker, markerfacecolor=fill, markeredgecolor=INK, markersize=7)
    for signal in signals:
        axes.plot(signal.at_m, 1, ">" if signal.direction.sign > 0 else "<", color=INK)
    names = (
        [(each.at_m, group_name(line, line.identity_of(each))) for each in groups],
        [(signal.at_m, signal.id[:12]) for signal in signals],
    )
    for row, items in enumerate(names):
        for place_m, name in items if len(items) <= _MOST_LABELS else ():
            axes.annotate(name, (place_m, row), (6, 0), textcoords="offset points", va="center")
    areas = [(area.from_m, area.to_m, str(area.mode)) for area in line.areas]
    areas += [(area.from_m, area.to_m, "RV") for area in line.reversing_areas]
    for from_m, to_m, mode in areas:
        start, end = max(from_m, extent[0]), min(to_m, extent[1])
        if start < end:
            _span(axes, 2, (start, end), "mode", mode, extent[1] - extent[0])
    labels = ["Balises", "Signals", *["Areas"] * bool(areas)]
    axes.set_ylim(-0.5, len(labels) - 0.5)
    _as_strip(axes, range(len(labels)), labels)


def _as_strip(axes: Axes, heights: Sequence[float], labels: Sequence[str]) -> None:
    axes.set_yticks(heights, labels)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def _position_error(axes: Axes, leg: Leg) -> None:
    states = leg.states
    places, estimated = _series(states, "true_m"), _series(states, "estimated_m")

    def from_estimate(values: list[float]) -> list[float]:
        return [value - estimate for value, estimate in zip(values, estimated, strict=True)]

    low, high = (from_estimate(_series(states, key)) for key in ("min_safe_m", "max_safe_m"))
    axes.fill_between(
        places, low, high, color="#9fc1ef", alpha=0.5, linewidth=0, label="Confidence interval"
    )
    axes.plot(places, from_estimate(places), color=TRAIN, label="True front end")
