"""Estimates on a chart."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from hil.studies.statistics import Estimate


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
