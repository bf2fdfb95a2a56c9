"""The trains together: their paths in time and distance, and their gaps and headways."""

import math
from collections.abc import Mapping

from matplotlib import colormaps

from hil.record.charts import EMERGENCY, finish, new_figure, svg
from hil.record.history import History
from hil.record.separation import Separation

_MOST_NAMED = 10
_MOST_POINTS = 300


def traffic_over_time(histories: Mapping[str, History], separation: Separation) -> str:
    has_headways = any(each.min_headway_s is not None for each in separation.trains.values())
    heights = (3.4, 1.4, *[1.4] * has_headways)
    with new_figure(sum(heights) + 0.8) as figure:
        places, gaps, *headways = figure.subplots(len(heights), sharex=True, height_ratios=heights)
        for number, (name, history) in enumerate(histories.items()):
            colour = colormaps["tab10"](number % 10)
            states = (
                history.states[:: len(history.states) // _MOST_POINTS + 1] + history.states[-1:]
            )
            label = name[:20] if len(histories) <= _MOST_NAMED else None
            places.plot(
                [s.t for s in states], [s.true_m for s in states], color=colour, label=label
            )
            samples = separation.trains[name].samples
            times = [each.t for each in samples]
            gaps.plot(times, [each.gap_m for each in samples], ".", color=colour, markersize=2)
            for axes in headways:
                values = [
                    math.nan if each.headway_s is None else each.headway_s for each in samples
                ]
                axes.plot(times, values, ".", color=colour, markersize=2)
        for hazard in separation.hazards[:_MOST_NAMED]:
            places.axvline(hazard.t, color=EMERGENCY, linestyle=":", label="Hazard")
        finish(places, "True front end (m)")
        finish(gaps, "Gap (m)", bottom=0)
        for axes in headways:
            finish(axes, "Headway (s)", bottom=0)
        figure.axes[-1].set_xlabel("Time (s)")
        figure.axes[-1].set_xlim(left=0)
        return svg(figure)
