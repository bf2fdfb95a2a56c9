"""The report's chart of the radio."""

from matplotlib.axes import Axes

from hil.record.charts import EMERGENCY, SERVICE, TRAIN, finish, new_figure, svg
from hil.record.radio import RadioLog
from hil.world.radio.entries import Direction

_WAYS = {
    Direction.TRACK_TO_TRAIN: ("To the train", TRAIN),
    Direction.TRAIN_TO_TRACK: ("From the train", SERVICE),
}
_LOST = "Lost (marked at the top)"


def radio_over_time(log: RadioLog, end_s: float, contact_s: float | None) -> str:
    """Each message's delay, the age that T_NVCONTACT supervises, and the calls."""
    with new_figure(4.6) as figure:
        delays, ages, calls = figure.subplots(3, sharex=True, height_ratios=(5, 4, 1))
        _delays(delays, log)
        _ages(ages, log, end_s, contact_s)
        _calls(calls, log, end_s)
        calls.set(xlim=(0, max(end_s, 1)), xlabel="Time (s)")
        return svg(figure)


def _delays(axes: Axes, log: RadioLog) -> None:
    for direction, (label, colour) in _WAYS.items():
        if arrivals := log.flows[direction].arrivals:
            delays_s = [(each.arrived_s or 0) - each.sent_s for each in arrivals]
            sent_s = [each.sent_s for each in arrivals]
            axes.plot(sent_s, delays_s, ".", color=colour, markersize=4, label=label)
    axes.set_ylim(top=axes.get_ylim()[1] * 1.2)
    if lost_s := [each.sent_s for flow in log.flows.values() for each in flow.losses]:
        top, place = [0.95] * len(lost_s), axes.get_xaxis_transform()
        axes.plot(lost_s, top, "x", color=EMERGENCY, markersize=5, transform=place, label=_LOST)
    finish(axes, "Delay (s)", bottom=0)


def _ages(axes: Axes, log: RadioLog, end_s: float, contact_s: float | None) -> None:
    ends_s = [t for t, _ in log.stamps[1:]] + [end_s] * log.has_all_stamps
    teeth = zip(log.stamps, ends_s, strict=False)
    points = [(t, t - stamp_s) for (start_s, stamp_s), until_s in teeth for t in (start_s, until_s)]
    if points:
        label = "Age of the RBC's newest message"
        axes.plot(*zip(*points, strict=True), color=TRAIN, linewidth=1, label=label)
    if contact_s:
        axes.axhline(contact_s, color=EMERGENCY, linestyle="--", linewidth=1, label="T_NVCONTACT")
    finish(axes, "Age (s)", bottom=0)


def _calls(axes: Axes, log: RadioLog, end_s: float) -> None:
    spans: dict[tuple[str, str], list[tuple[float, float]]] = {}
    for life in log.calls.values():
        until_s = life.end.t if life.end else end_s
        up_s = until_s if life.connected_s is None else life.connected_s
        has_failed = life.end is not None and life.end.state == "failed"
        dialling = ("Set-up failed", EMERGENCY) if has_failed else ("Setting up", SERVICE)
        spans.setdefault(dialling, []).append((life.dialled_s, up_s - life.dialled_s))
        if life.connected_s is not None:
            spans.setdefault(("Connected", "#6fbf80"), []).append((up_s, until_s - up_s))
    for (label, colour), bars in spans.items():
        axes.broken_barh(bars, (0, 1), color=colour, linewidth=0, label=label)
    axes.set_yticks([])
    finish(axes, "Calls", bottom=0)
