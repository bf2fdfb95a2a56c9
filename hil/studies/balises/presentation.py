"""A balise study's tables, notes and chart."""

import math

import numpy as np
from matplotlib.axes import Axes
from msgspec import structs

from hil.record import charts
from hil.studies.balises.course import Quantity
from hil.studies.balises.settings import Question
from hil.studies.balises.study import Answer, Gap, exceeds
from hil.studies.findings import TABLE, Findings, Table, brief, method_of, number, worded
from hil.studies.plots import logarithmic, plot_estimates

_GAPS_PRINTED = 30


def present(question: Question, answer: Answer) -> Findings:
    study, figures = question.study, answer.figures
    findings = Findings(study, "balises", chart=_chart(question, answer))
    findings.figures = {
        "risk": study.risk,
        "max_error_m": study.max_error_m,
        "spacing_m": answer.spacing_m,
        "method": "closed form",
        **{key: float(f"{figure.exact:.7g}") for key, figure in figures.items()},
        "sampled": {key: figure.sampled for key, figure in figures.items()},
        "breaking_gaps": [gap for gap in answer.gaps if gap.breaks_the_bound],
    }
    findings.files[TABLE] = [
        {"figure": key, "closed_form": exact, **structs.asdict(sampled)}
        for key, (exact, sampled) in figures.items()
    ]
    findings.files["curve.csv"] = [
        {"error": quantity, "threshold_m": m, "closed_form": exact, **structs.asdict(sampled)}
        for quantity, curve in answer.curves.items()
        for m, (exact, sampled) in curve.items()
    ]
    findings.tables.append(_figures(question, answer))
    if answer.gaps:
        findings.files["gaps.csv"] = [structs.asdict(gap) for gap in answer.gaps]
        findings.tables += _gap_tables(answer.gaps)
    findings.notes = _notes(question, answer)
    probability, bound = figures["probability"].exact, f"{study.max_error_m:g} m"
    if question.is_laid_out and exceeds(probability, study.risk):
        findings.failure = (
            f"a run exceeds {bound} with probability {number(probability)},"
            f" and the risk allowed is {brief(study.risk)}"
        )
    elif not figures["max_spacing_m"].exact:
        findings.failure = f"no spacing keeps the position error within {bound} at this risk"
    return findings


def _figures(question: Question, answer: Answer) -> Table:
    study, course = question.study, answer.course
    where = "on this line" if answer.spacing_m is None else f"at {answer.spacing_m:,.0f} m"
    labels = {
        "balise_error_m": ("balise error", "m", 2),
        "max_spacing_m": (f"largest spacing within {study.max_error_m:g} m", "m", 0),
        "physical_kept_percent": ("physical groups kept", "%", 1),
        "position_error_m": (f"position error {where}", "m", 2),
        "probability": (f"probability of over {study.max_error_m:g} m", "", None),
    }
    rows = [("", "closed form", "sampled", "method")]
    for key, (exact, sampled) in answer.figures.items():
        label, unit, decimals = labels[key]
        if math.isfinite(exact):
            closed = f"{number(exact, decimals)} {unit}".rstrip()
            rows.append((label, closed, worded(sampled, unit, decimals), method_of(sampled)))
    physical = course.environments.count(None)
    groups = f"{physical:,} physical and {len(course.groups) - physical:,} virtual groups"
    return Table(f"At a risk of {brief(study.risk)} in a run over {groups}", rows)


def _gap_tables(gaps: list[Gap]) -> list[Table]:
    def table(title: str, listed: list[Gap], *, is_printed: bool) -> Table:
        rows = [("groups", "from", "environment", "length", "at most", "probability")] + [
            (
                f"{gap.from_group} to {'the end' if gap.to_group is None else gap.to_group}",
                f"{gap.from_m:,.0f} m",
                gap.environment or "(physical)",
                f"{gap.length_m:,.0f} m",
                f"{math.floor(gap.longest_m):,} m" if gap.longest_m else "none will do",
                number(gap.probability),
            )
            for gap in listed
        ]
        return Table(title, rows, is_printed)

    everything = table("All gaps", gaps, is_printed=False)
    if not (breaking := [gap for gap in gaps if gap.breaks_the_bound]):
        return [everything]
    title = f"{len(breaking)} of {len(gaps)} gaps break the bound"
    if len(breaking) > _GAPS_PRINTED:
        title += f"; these are the first {_GAPS_PRINTED}, and gaps.csv has all"
    return [table(title, breaking[:_GAPS_PRINTED], is_printed=True), everything]


def _notes(question: Question, answer: Answer) -> list[str]:
    study, course, notes = question.study, answer.course, []
    gnss = question.laid(1).gnss
    names = [name for name in course.environments if name is not None]
    if assumed := sorted(set(names) - gnss.environments.keys()):
        notes.append(f"The figures of {', '.join(assumed)} are assumptions, not measurements.")
    for name in sorted(set(names) & gnss.environments.keys()):
        count = len(gnss.environments[name].measured_m)
        if count and count * study.risk < names.count(name):
            notes.append(
                f"{count:,} measured levels cannot show a tail as rare as this risk, so the"
                " figures rest on the highest of them. Fit a distribution to go beyond it."
            )
    if (missed := course.missed.sum()) > study.risk / 10:
        notes.append(
            f"A run misses {number(missed)} groups on average, with no fix or over the alert"
            " limit. The position error grows on across them, and the spacing allows for that."
        )
    if answer.figures["balise_error_m"].sampled.value is None:
        notes.append("There are too few runs to reach this risk, so they give only bounds.")
    return notes


def _chart(question: Question, answer: Answer) -> str:
    with charts.new_figure(6.6 if answer.gaps else 4) as figure:
        layout = [list(map(str, answer.curves)), *[["gaps", "gaps"]] * bool(answer.gaps)]
        panels = figure.subplot_mosaic(layout)  # type: ignore[arg-type]
        for quantity in answer.curves:
            _curve(panels[quantity], question, answer, quantity)
        if answer.gaps:
            _gaps(panels["gaps"], answer.gaps)
        return charts.svg(figure)


def _curve(axes: Axes, question: Question, answer: Answer, quantity: Quantity) -> None:
    study, curve = question.study, answer.curves[quantity]
    places_m = np.linspace(min(curve), max(curve), 150)
    exact = [max(answer.course.probability(quantity, m), 1e-300) for m in places_m]
    logarithmic(axes)
    axes.minorticks_off()
    axes.set_ylim(study.risk / 300, 2)
    axes.plot(places_m, exact, color=charts.INK, linewidth=1, label="Closed form")
    possible = {m: figure.sampled for m, figure in curve.items() if figure.exact}
    label = "Emulator" if study.sampling == "emulator" else "Sampled"
    plot_estimates(axes, list(possible), list(possible.values()), label, charts.TRAIN)
    axes.axhline(study.risk, color=charts.SERVICE, linewidth=1, linestyle="--", label="Risk")
    if quantity is Quantity.POSITION_ERROR:
        axes.axvline(study.max_error_m, color=charts.EMERGENCY, linewidth=1, label="Bound")
    axes.set_xlabel(f"{quantity.replace('_', ' ').capitalize()} (m)")
    charts.finish(axes, "Probability that a run exceeds it")


def _gaps(axes: Axes, gaps: list[Gap]) -> None:
    for breaks, colour, label in ((False, "#b9cfe8", "Gap"), (True, "#e89a9a", "Breaks the bound")):
        if chosen := [gap for gap in gaps if gap.breaks_the_bound == breaks]:
            lengths_m = np.array([gap.length_m for gap in chosen])
            starts_km = [gap.from_m / 1000 for gap in chosen]
            style = {"color": colour, "edgecolor": "white", "linewidth": len(gaps) < 200}
            axes.bar(starts_km, lengths_m, lengths_m / 1000, align="edge", label=label, **style)  # type: ignore[arg-type]
    edges_km = [*(gap.from_m / 1000 for gap in gaps), (gaps[-1].from_m + gaps[-1].length_m) / 1000]
    longest_m = [gap.longest_m for gap in gaps]
    axes.stairs(longest_m, edges_km, baseline=None, color=charts.INK, label="Longest allowed")
    axes.set_xlabel("Place (km)")
    axes.set_axisbelow(True)
    charts.finish(axes, "Length of the gap (m)", 0)
