"""The charts that only a live run has."""

import math

from matplotlib.axes import Axes

from hil.record.charts import EMERGENCY, INK, SERVICE, TRAIN, finish, new_figure, svg
from hil.record.links import Link
from hil.record.timing.host import Host


def link_over_time(link: Link, host: Host, end_s: float) -> str:
    """Its rates and its round trip, over its outages, its impairments and the host's overruns."""
    samples = link.samples
    edges = [samples[0].from_s, *(sample.to_s for sample in samples)]
    has_trips = link.round_trip_ms is not None
    with new_figure(1.5 + 0.9 * has_trips) as figure:
        panels = figure.subplots(1 + has_trips, sharex=True, squeeze=False)[:, 0]
        rates = panels[0]
        lines = [("frames_in", "From the device", TRAIN), ("chunks_out", "To the device", INK)]
        lines += [("faults", "Bad frames", SERVICE)] * bool(link.fault_spans)
        for key, label, colour in lines:
            values = [getattr(sample, key) for sample in samples]
            rates.stairs(values, edges, baseline=None, color=colour, linewidth=1.3, label=label)
        outages = [(each.start.t, each.to_s or end_s) for each in link.outages]
        stalls = [(from_s, to_s) for from_s, to_s, _ in host.stalls]
        _shade(rates, outages, (0, 0.84), EMERGENCY, "Down")
        impaired = [(from_s, min(to_s, end_s)) for from_s, to_s in link.impaired]
        _shade(rates, impaired, (0.92, 0.08), "#7a3fc4", "Impaired by the scenario")
        _shade(rates, stalls, (0.84, 0.08), "#5b6770", "Host overran")
        rates.set_ylim(top=rates.get_ylim()[1] * 1.25)
        finish(rates, "Frames/s", bottom=0)
        if has_trips:
            trips = [math.nan if s.round_trip_ms is None else s.round_trip_ms for s in samples]
            panels[1].plot(edges[1:], trips, ".-", color=TRAIN, linewidth=1, markersize=3)
            _shade(panels[1], outages, (0, 1), EMERGENCY, "")
            finish(panels[1], "Round trip\n(ms)", bottom=0)
        panels[-1].set(xlim=(0, max(end_s, 1)), xlabel="Time (s)")
        return svg(figure)


def _shade(
    axes: Axes, spans: list[tuple[float, float]], band: tuple[float, float], colour: str, label: str
) -> None:
    if spans:
        bars = [(start, end - start) for start, end in spans]
        place = axes.get_xaxis_transform()
        axes.broken_barh(
            bars, band, transform=place, color=colour, alpha=0.25, linewidth=0, label=label
        )
