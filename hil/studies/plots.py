"""Estimates on a chart."""

from collections.abc import Mapping, Sequence
from typing import Literal

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import LogFormatter

from hil.studies.findings import brief
from hil.studies.statistics import Estimate


class _PlainLog(LogFormatter):
    """The usual labels are typeset, which is off so that users' text stays text."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return super().__call__(x, pos) and brief(x)


def logarithmic(axes: Axes, which: Literal["x", "y"] = "y") -> None:
    (axes.set_xscale if which == "x" else axes.set_yscale)("log")
    axis: Axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_major_formatter(_PlainLog())
    axis.set_minor_formatter(_PlainLog(labelOnlyBase=False))


def plot_band(
    axes: Axes,
    estimates: Mapping[int, Estimate],
    label: str,
    colour: str,
    *,
    is_model: bool = False,
) -> None:
    """A line with its interval shaded, and hollow triangles at the upper bounds."""
    known = {x: each for x, each in estimates.items() if each.value}
    values, lows, highs = (
        [getattr(e, k) for e in known.values()] for k in ("value", "low", "high")
    )
    axes.plot(
        list(known), values, "x:" if is_model else "-", color=colour, linewidth=1, label=label
    )
    axes.fill_between(list(known), lows, highs, color=colour, alpha=0.12, linewidth=0)
    bounds = {x: each for x, each in estimates.items() if x not in known and not is_model}
    plot_estimates(axes, list(bounds), list(bounds.values()), "", colour)


def plot_estimates(
    axes: Axes,
    places: Sequence[float],
    estimates: Sequence[Estimate],
    label: str,
    colour: str,
    *,
    is_joined: bool = False,
) -> None:
    """A dot with its interval, or a hollow triangle at an upper bound."""
    pairs = list(zip(places, estimates, strict=True))
    if known := [(x, each.value, each) for x, each in pairs if each.value is not None]:
        below = [0 if each.low is None else max(y - each.low, 0) for _, y, each in known]
        above = [0 if each.high is None else max(each.high - y, 0) for _, y, each in known]
        axes.errorbar(
            [x for x, _, _ in known],
            [y for _, y, _ in known],
            [below, above],
            fmt="o-" if is_joined else "o",
            color=colour,
            label=label,
            markersize=3.5,
            linewidth=1,
            capsize=2,
        )
    if bounds := [(x, each.high) for x, each in pairs if each.value is None and each.high]:
        xs, ys = zip(*bounds, strict=True)
        name = "" if known else label
        axes.plot(xs, ys, "v", color=colour, markerfacecolor="none", markersize=5, label=name)
