"""The Stanford diagram of a train's virtual balises: protection level over true error."""

from hil.record.charts import EMERGENCY, INK, SERVICE, new_figure, svg
from hil.record.virtual_balises import Detections
from trackside.gnss import Integrity

_COLOURS = {
    Integrity.NOMINAL: "#1b7a37",
    Integrity.UNAVAILABLE: "#5b6770",
    Integrity.MISLEADING: SERVICE,
    Integrity.HAZARDOUS: EMERGENCY,
}
_NO_FIX = 1.06  # the height of its row, as a share of the axis


def diagram(detections: Detections) -> str:
    """Beside it, the same passages along the line."""
    entries = detections.plotted
    limit = entries[0].alert_limit_m
    right = 1.1 * max(1.4 * limit, *(abs(each.error_m or 0) for each in entries))
    top = 1.1 * max(1.2 * limit, *(each.protection_level_m or 0 for each in entries))
    has_gaps = any(each.protection_level_m is None for each in entries)
    ceiling = top * (1.12 if has_gaps else 1)
    regions = {
        Integrity.NOMINAL: [(0, 0), (limit, limit), (0, limit)],
        Integrity.UNAVAILABLE: [(0, limit), (right, limit), (right, ceiling), (0, ceiling)],
        Integrity.MISLEADING: [(0, 0), (limit, 0), (limit, limit)],
        Integrity.HAZARDOUS: [(limit, 0), (right, 0), (right, limit), (limit, limit)],
    }
    with new_figure(4.4) as figure:
        stanford, along = figure.subplots(1, 2, sharey=True, width_ratios=(2, 3))
        for integrity, corners in regions.items():
            colour = _COLOURS[integrity]
            label = f"{integrity.title()}: {detections.counts[integrity]}"
            stanford.fill(*zip(*corners, strict=True), color=colour, alpha=0.16, lw=0, label=label)
            own = [each for each in entries if each.integrity is integrity]
            levels = [
                top * _NO_FIX if each.protection_level_m is None else each.protection_level_m
                for each in own
            ]
            faces = [colour if each.detected else "white" for each in own]
            errors, places = [abs(e.error_m or 0) for e in own], [e.at_m for e in own]
            for axes, xs in ((stanford, errors), (along, places)):
                axes.scatter(xs, levels, 26, faces, edgecolors=colour, clip_on=False, zorder=3)
        along.axhline(limit, color=INK, linewidth=0.9, linestyle="--", label="Alert limit")
        along.grid(axis="y")
        along.set_xlabel("Place of the group (m)")
        stanford.set(xlim=(0, right), xlabel="True error (m)", ylabel="Protection level (m)")
        if has_gaps:
            ticks = [tick for tick in stanford.get_yticks() if 0 <= tick <= top]
            stanford.set_yticks([*ticks, top * _NO_FIX], [*(f"{t:g}" for t in ticks), "no fix"])
        stanford.set_ylim(0, ceiling)
        figure.legend(loc="outside upper left", ncols=5)
        return svg(figure)
