"""A radio study's chart."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import cycle

from matplotlib.axes import Axes

from hil.record import charts
from hil.studies import statistics
from hil.studies.plots import logarithmic, plot_band, plot_estimates
from hil.studies.radio.figures import MODELLED, Figure
from hil.studies.radio.settings import Sweep
from hil.studies.radio.study import Result
from hil.studies.statistics import Estimate

_COLOURS = (charts.TRAIN, charts.SERVICE, "#1b7a37", charts.EMERGENCY, "#7a4bc2", "#0e9aa7", "#777")
_SWEPT = (
    "reactions_per_hour",
    "needless_brakings_per_hour",
    "lost_calls_per_hour",
    "time_lost_s",
    "p99_delay_s",
    "mean_age_s",
)
_LONGEST_LABEL = 36
_NAMED_IN_A_LEGEND = 3
_FOUND = "t_nvcontact_s"

_Points = Sequence[tuple[Result, dict[str, Figure]]]


def short_names(sweep: Sweep) -> list[str]:
    """The last part of each swept key, where that tells them apart."""
    keys = list(sweep.study.sweep)
    ends = [key.rpartition(".")[2] for key in keys]
    return [end if ends.count(end) == 1 else key for key, end in zip(keys, ends, strict=True)]


def silences(result: Result) -> dict[int, Estimate]:
    """How often an hour the age rises through each second, up to the first that it never does."""
    seen = {second for run in result.runs for second in run.silences} or {0}
    return {second: result.silences(second) for second in range(min(seen) or 1, max(seen) + 2)}


def draw(sweep: Sweep, points: _Points) -> str:
    rows = 2 * (len(points) > 1)
    with charts.new_figure(3.6 + 2.7 * rows) as figure:
        grid = figure.add_gridspec(rows + 1, 6, height_ratios=[*[3] * rows, 4])
        keys = list(_SWEPT) if rows else []
        if rows and any("headway_s" in figures for _, figures in points):
            keys[-1] = "headway_s"
        if rows and sweep.study.search:
            keys[0] = _FOUND
            points = [(result, figures | _found(result)) for result, figures in points]
        for index, key in enumerate(keys):
            row, column = divmod(index, 3)
            _swept(figure.add_subplot(grid[row, 2 * column : 2 * column + 2]), sweep, points, key)
        if rows and len(sweep.study.sweep) > 1:
            handles, labels = figure.axes[3].get_legend_handles_labels()
            figure.legend(handles, labels, loc="outside upper left", ncols=4)
        shown = [result for result, _ in points[: len(_COLOURS)]]
        ages = figure.add_subplot(grid[rows, :4])
        _silences(ages, sweep, shown)
        _delays(figure.add_subplot(grid[rows, 4:]), shown)
        return charts.svg(figure)


def _found(result: Result) -> dict[str, Figure]:
    found = Estimate(result.contact_s if result.found_by else None, None, None, "", 0)
    return {_FOUND: Figure("smallest T_NVCONTACT", "s", found)}


def _label(names: Sequence[str], values: Sequence[str]) -> str:
    label = ", ".join(f"{name} {value}" for name, value in zip(names, values, strict=True))
    return label.lstrip("_") if len(label) <= _LONGEST_LABEL else ", ".join(values)[:_LONGEST_LABEL]


def _places(texts: Sequence[str]) -> dict[str, float]:
    try:
        places = {text: float(text) for text in texts}
    except ValueError:
        return {}
    return places if all(abs(place) < 1e30 for place in places.values()) else {}


def _swept(axes: Axes, sweep: Sweep, points: _Points, key: str) -> None:
    """Over the first key of the sweep, with a line for each set of values of the others."""
    first, *others = short_names(sweep)
    series = defaultdict(list)
    for result, figures in points:
        text, *rest = result.point.values.values()
        series[_label(others, rest)].append((text, figures))
    texts = list(dict.fromkeys(text for members in series.values() for text, _ in members))
    if not (is_numeric := bool(places := _places(texts))):
        places = {text: index for index, text in enumerate(texts)}
        axes.set_xticks(range(len(texts)), [text[:14] for text in texts])
        axes.set_xlim(-0.5, len(texts) - 0.5)
    elif min(places.values()) > 0 and max(places.values()) >= 50 * min(places.values()):
        logarithmic(axes, "x")
    for (label, members), colour in zip(series.items(), cycle(_COLOURS), strict=False):
        members.sort(key=lambda member: places[member[0]])
        xs = [places[text] for text, figures in members if key in figures]
        estimates = [figures[key].estimate for _, figures in members if key in figures]
        plot_estimates(axes, xs, estimates, label, colour, is_joined=is_numeric)
        modelled = [(places[t], f[MODELLED].estimate.value) for t, f in members if MODELLED in f]
        if key == "reactions_per_hour" and (known := [each for each in modelled if each[1]]):
            axes.plot(*zip(*known, strict=True), "x:" if is_numeric else "x", color=colour)
            logarithmic(axes)
    label, unit, _ = next(figures[key] for _, figures in points if key in figures)
    axes.set_title(f"{label[0].upper()}{label[1:]} ({unit})", loc="left", fontsize=9)
    if axes.get_yscale() == "log":
        axes.set_title("x: model", loc="right", fontsize=9)
    elif key.endswith("per_hour"):
        axes.set_ylim(0, axes.get_ylim()[1] * 1.05)
    axes.set_xlabel(first)
    axes.grid(axis="y")


def _silences(axes: Axes, sweep: Sweep, results: Sequence[Result]) -> None:
    logarithmic(axes)
    for result, colour in zip(results, _COLOURS, strict=False):
        label = f"Point {result.point.number}" if result.point.values else "Emulator"
        if len(names := short_names(sweep)) == 1 and len(results) <= _NAMED_IN_A_LEGEND:
            named = _label(names, list(result.point.values.values()))
            label = named if len(named) <= _LONGEST_LABEL // 2 else label
        plot_band(axes, silences(result), label, colour)
        if result.modelled:
            label = "Model" if result is results[-1] else ""
            plot_band(axes, result.modelled, label, colour, is_model=True)
        if result.found_by and result.contact_s:
            axes.axvline(result.contact_s, color=colour, linewidth=0.8)
    if search := sweep.study.search:
        target = search.reactions_per_hour
        axes.axhline(target, color=charts.INK, linewidth=1, linestyle="--", label="Target")
    if not any(run.supervised_s for result in results for run in result.runs):
        axes.set_ylim(0.1, 1)
    axes.set_xlabel("Age of the newest message (s); a hollow triangle is an upper bound")
    charts.finish(axes, "Times an hour that it is passed")


def _delays(axes: Axes, results: Sequence[Result]) -> None:
    for result, colour in zip(results, _COLOURS, strict=False):
        if pool := statistics.pooled(run.delays.tally for run in result.runs):
            delays_ms, left, shares = sorted(pool), pool.total(), [1.0]
            for delay_ms in delays_ms:
                shares.append(left / pool.total())
                left -= pool[delay_ms]
            delays_s = [0, *(ms / 1000 for ms in delays_ms)]
            axes.step([*delays_s, delays_s[-1]], [*shares, shares[-1] / 2], color=colour)
            logarithmic(axes)
    axes.set_xlabel("Message delay (s)")
    charts.finish(axes, "Share of messages that take as long")
