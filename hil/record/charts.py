"""The report's charts, as inline SVG."""

import io
import math
import warnings
from collections.abc import Callable, Sequence
from itertools import pairwise

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from etcs.entries import BaliseEntry
from hil.record.entries import StateEntry
from hil.record.history import History, Moment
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
_INK, _TRAIN, _SERVICE, _EMERGENCY = "#22303c", "#0b63c5", "#e07b00", "#c81e1e"
_MODE_COLOURS = {
    "FS": "#bfe3c6",
    "SR": "#f7e3a1",
    "OS": "#cfe0f7",
    "TR": "#f3b4b4",
    "SF": "#f3b4b4",
}
_LIMITS = (
    ("ebi_kmh", "EBI", _EMERGENCY),
    ("sbi_kmh", "SBI", _SERVICE),
    ("warning_kmh", "Warning", "#d4b400"),
    ("permitted_kmh", "Permitted", "#5b6770"),
)
_MOST_LABELS = 30


def over_distance(history: History, line: Line) -> str:
    """Speed and its limits, the modes, the trackside, and the error in position."""
    with matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        figure = Figure(figsize=(11, 6.6), layout="constrained")
        speed, modes, track, error = figure.subplots(
            4, sharex=True, height_ratios=(5, 0.4, 0.9, 2.2)
        )
        places = [state.true_m for state in history.states]
        margin = max((max(places) - min(places)) * 0.04, 20)
        extent = min(places) - margin, max(places) + margin
        _line_speed(speed, line, extent)
        _speeds(speed, places, history, lambda moment: moment.place_m)
        _modes(modes, history, lambda moment: moment.place_m)
        _trackside(track, history, line, extent)
        _position_error(error, places, history.states)
        error.set(xlim=extent, xlabel="True front end (m)")
        return _svg(figure)


def over_time(history: History) -> str:
    with matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        figure = Figure(figsize=(11, 3.6), layout="constrained")
        speed, modes = figure.subplots(2, sharex=True, height_ratios=(7, 1))
        _speeds(speed, [state.t for state in history.states], history, lambda moment: moment.t)
        _modes(modes, history, lambda moment: moment.t)
        modes.set(xlim=(0, max(history.moment.t, 1)), xlabel="Time (s)")
        return _svg(figure)


def _svg(figure: Figure) -> str:
    text = io.StringIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about glyphs, which the browser draws anyway
        figure.savefig(
            text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
        )
    return text.getvalue()[text.getvalue().index("<svg") :]


def _series(states: Sequence[StateEntry], key: str) -> list[float]:
    return [math.nan if (value := getattr(state, key)) is None else value for state in states]


def _legend(axes: Axes) -> None:
    axes.legend(
        loc="lower left", bbox_to_anchor=(0, 1), ncols=9, columnspacing=1.3, borderaxespad=0.1
    )


def _line_speed(axes: Axes, line: Line, extent: tuple[float, float]) -> None:
    spans = [
        span for span in line.speed_steps().spans() if span[1] > extent[0] and span[0] < extent[1]
    ]
    edges = [*(max(start, extent[0]) for start, _, _ in spans), extent[1]]
    axes.stairs([kmh for _, _, kmh in spans], edges, fill=True, color="#f0f3f6", label="Line speed")


def _speeds(axes: Axes, xs: list[float], history: History, x_of: Callable[[Moment], float]) -> None:
    states = history.states
    for key, label, colour in _LIMITS:
        width = 1.4 if key == "permitted_kmh" else 0.9
        axes.plot(xs, _series(states, key), color=colour, linewidth=width, label=label)
    if any(state.release_kmh for state in states):
        axes.plot(xs, _series(states, "release_kmh"), ":", color=_INK, label="Release")
    axes.plot(xs, _series(states, "true_kmh"), color=_TRAIN, linewidth=2, label="Train")
    labels = {False: "Service brake", True: "Emergency brake"}
    for (start, brake), (end, _) in pairwise([*history.brakes.items, (history.moment, None)]):
        if brake and (brake.service or brake.emergency):
            colour = _EMERGENCY if brake.emergency else _SERVICE
            label = labels.pop(brake.emergency, "")
            axes.axvspan(x_of(start), x_of(end), color=colour, alpha=0.14, linewidth=0, label=label)
    axes.set_ylim(bottom=0)
    axes.set_ylabel("Speed (km/h)")
    axes.grid(axis="y")
    _legend(axes)


def _modes(axes: Axes, history: History, x_of: Callable[[Moment], float]) -> None:
    changes = [*history.modes.items, (history.moment, None)]
    xs = [x_of(moment) for moment, _ in changes]
    for (start, end), (_, change) in zip(pairwise(xs), changes, strict=False):
        if change:
            colour = _MODE_COLOURS.get(change.to, "#dde2e6")
            axes.axvspan(start, end, facecolor=colour, edgecolor="white")
            if abs(end - start) > (max(xs) - min(xs)) * 0.022:
                axes.text((start + end) / 2, 0.45, change.to, ha="center", va="center", color=_INK)
    _as_strip(axes, "Mode")


def _trackside(axes: Axes, history: History, line: Line, extent: tuple[float, float]) -> None:
    read = {entry.group for _, entry in history.messages.items if isinstance(entry, BaliseEntry)}
    groups = [group for group in line.balise_groups if extent[0] <= group.at_m <= extent[1]]
    signals = [signal for signal in line.signals if extent[0] <= signal.at_m <= extent[1]]
    for group in groups:
        was_read = group.id in read or history.messages.left_out
        fill = "#d4b400" if was_read else "white"
        axes.plot(group.at_m, 0.22, "^", markerfacecolor=fill, markeredgecolor=_INK, markersize=7)
    axes.plot([signal.at_m for signal in signals], [0.75] * len(signals), "o", color=_INK)
    for height, items in ((0.22, groups), (0.75, signals)):
        for item in items if len(items) <= _MOST_LABELS else ():
            offset = {"xytext": (6, 0), "textcoords": "offset points"}
            axes.annotate(str(item.id)[:12], (item.at_m, height), va="center", **offset)  # type: ignore[arg-type]
    _as_strip(axes, "")
    axes.set_yticks([0.22, 0.75], ["Balises", "Signals"])


def _as_strip(axes: Axes, label: str) -> None:
    axes.set_ylim(0, 1)
    axes.set_yticks([0.5], [label])
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def _position_error(axes: Axes, places: list[float], states: Sequence[StateEntry]) -> None:
    estimated = _series(states, "estimated_m")

    def from_estimate(values: list[float]) -> list[float]:
        return [value - estimate for value, estimate in zip(values, estimated, strict=True)]

    low, high = (from_estimate(_series(states, key)) for key in ("min_safe_m", "max_safe_m"))
    axes.fill_between(places, low, high, color="#cfe0f7", linewidth=0, label="Confidence interval")
    axes.plot(places, from_estimate(places), color=_TRAIN, label="True front end")
    axes.set_ylabel("From the estimate (m)")
    axes.grid(axis="y")
    _legend(axes)
