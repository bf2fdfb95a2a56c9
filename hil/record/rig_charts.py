"""The charts that only a live run has."""

import math

from matplotlib.axes import Axes

from hil.record.charts import EMERGENCY, INK, SERVICE, TRAIN, finish, new_figure, svg
from hil.record.links import Link
from hil.record.odometer import OdometerTrial
from hil.record.timing.host import Host


def link_over_time(link: Link, host: Host, end_s: float) -> str:
    """Its rates and its round trip, over its outages, its impairments and the host's overruns."""
    samples = link.samples
    edges = [samples[0].from_s, *(sample.to_s for sample in samples)]
    has_trips = link.round_trip_ms is not None
    with new_figure(1.7 + 0.8 * has_trips) as figure:
        panels = figure.subplots(
            1 + has_trips, sharex=True, squeeze=False, height_ratios=(3, 2)[: 1 + has_trips]
        )[:, 0]
        rates = panels[0]
        lines = [("chunks_out", "To the device", INK), ("frames_in", "From the device", TRAIN)]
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


def odometer_error(trial: OdometerTrial) -> str:
    """Over the place, or over the distance travelled if the train turns back."""
    points = trial.points
    places = [point.place_m for point in points]
    is_one_way = sorted(places) in (places, places[::-1])
    xs = places if is_one_way else [point.travelled_m for point in points]
    rows = [("distance", "error_m", "limit_m", "Distance error (m)")]
    if any(point.speed_error_kmh is not None for point in points):
        rows.append(("speed", "speed_error_kmh", "speed_limit_kmh", "Speed error (km/h)"))
    with new_figure(0.5 + 1.7 * len(rows)) as figure:
        panels = figure.subplots(len(rows), sharex=True, squeeze=False)[:, 0]
        for axes, (check, error, limit, label) in zip(panels, rows, strict=True):
            limits = [getattr(point, limit) for point in points]
            lows = [-each for each in limits]
            axes.fill_between(xs, lows, limits, color="#bfe3c6", linewidth=0, label="Allowed")
            errors = [math.nan if (e := getattr(point, error)) is None else e for point in points]
            axes.plot(xs, errors, color=TRAIN, label="Measured minus true")
            for breach in trial.breaches.values() if is_one_way else ():
                if breach.check == check:
                    axes.axvline(breach.figure.place_m, color=EMERGENCY, label="First breach")
            finish(axes, label)
        panels[-1].set_xlabel("True front end (m)" if is_one_way else "Distance travelled (m)")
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
