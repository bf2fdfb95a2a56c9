"""A radio study's tables and notes."""

from collections.abc import Iterator

from msgspec import structs

from hil.studies.findings import TABLE, Findings, Row, Table, brief, method_of, number, worded
from hil.studies.radio import chart, rare
from hil.studies.radio.figures import MODELLED, Figure, figures_of
from hil.studies.radio.settings import LONGEST_CONTACT_S, Sweep
from hil.studies.radio.study import Result

_HEADLINES = (
    "reactions_per_hour",
    MODELLED,
    "needless_brakings_per_hour",
    "time_lost_s",
    "headway_s",
)
_MODEL_NOTE = (
    "The channel model has one train at line speed, and only life signs and position reports. It"
    " leaves out other messages, registration, and all that is not the radio. Its rates are as"
    " good as the tails of the network's figures, which few measurements reach."
)

_Points = list[tuple[Result, dict[str, Figure]]]


def present(sweep: Sweep, results: list[Result]) -> Findings:
    study = sweep.study
    points = [(result, figures_of(result)) for result in results]
    findings = Findings(study, "radio", chart=chart.draw(sweep, points))
    findings.figures = {
        "epsilon": study.epsilon,
        "search": study.search,
        "points": [_stored(result, figures) for result, figures in points],
    }
    findings.files = {
        TABLE: [
            {**_place(result), "figure": key, **structs.asdict(figure.estimate)}
            for result, figures in points
            for key, figure in figures.items()
        ],
        "curve.csv": [row for result in results for row in _curve(result)],
        "runs.csv": [row for result in results for row in _runs(sweep, result)],
    }
    if len(points) > 1 or study.search:
        findings.tables.append(_headlines(sweep, points))
    for result, figures in points:
        rows = [("", "estimate", "method")] + [
            (label, worded(estimate, unit), method_of(estimate))
            for label, unit, estimate in figures.values()
        ]
        findings.tables.append(Table(_title(result), rows, is_printed=len(points) == 1))
    findings.notes = list(dict.fromkeys(_notes(sweep, results)))
    if study.search and (unmet := [each for each in results if not each.found_by]):
        target = brief(study.search.reactions_per_hour)
        findings.failure = (
            f"no T_NVCONTACT up to {LONGEST_CONTACT_S} s is shown to meet a rate of {target} an"
            f" hour{_where(unmet, results)}"
        )
    return findings


def _place(result: Result) -> Row:
    return {"point": result.point.number, **result.point.values, "t_nvcontact_s": result.contact_s}


def _hours(result: Result) -> float:
    return sum(run.supervised_s for run in result.runs) / 3600


def _stored(result: Result, figures: dict[str, Figure]) -> Row:
    return {
        "point": result.point.number,
        "values": result.point.values,
        "t_nvcontact_s": result.contact_s,
        "found_by": result.found_by,
        "runs": len(result.runs),
        "supervised_hours": round(_hours(result), 6),
        "figures": {key: figure.estimate for key, figure in figures.items()},
    }


def _curve(result: Result) -> Iterator[Row]:
    for age_s, rate in [*chart.silences(result).items(), *result.modelled.items()]:
        yield {**_place(result), "age_over_s": age_s, **structs.asdict(rate)}


def _runs(sweep: Sweep, result: Result) -> Iterator[Row]:
    for count, run in enumerate(result.runs, 1):
        yield {
            **_place(result),
            "seed": sweep.study.seed_of(count),
            "supervised_s": run.supervised_s,
            "reactions": run.reactions,
            "needless_brakings": run.needless_brakings,
            "lost_calls": run.lost_calls,
            "time_lost_s": round(run.time_lost_s, 2),
            "longest_age_s": run.ages.longest_s,
            "passed": not run.has_failed,
        }


def _title(result: Result) -> str:
    point = f"Point {result.point.number}: {result.point}; " if result.point.values else ""
    contact = "no T_NVCONTACT" if result.contact_s is None else f"T_NVCONTACT {result.contact_s} s"
    runs = f"{len(result.runs):,} runs, {number(_hours(result))} hours under supervision"
    return f"{point}{runs}, {contact}"


def _headlines(sweep: Sweep, points: _Points) -> Table:
    search = sweep.study.search
    known = {key: figure for _, figures in points for key, figure in figures.items()}
    keys = [key for key in _HEADLINES if key in known]
    headings = ["point", *chart.short_names(sweep), *["T_NVCONTACT"] * bool(search), "runs"]
    rows = [headings + [f"{known[key].label} ({known[key].unit})" for key in keys]]
    for result, figures in points:
        found = f"{result.contact_s} s" if result.found_by else "none"
        row = [str(result.point.number), *result.point.values.values(), *[found] * bool(search)]
        row.append(f"{len(result.runs):,}")
        rows.append(row + [worded(figures[k].estimate) if k in figures else "" for k in keys])
    methods = [
        dict.fromkeys(figures[key].estimate.method for _, figures in points if key in figures)
        for key in keys
    ]
    rows.append(["method", *[""] * (len(headings) - 1), *(" or ".join(each) for each in methods)])
    if search:
        target = brief(search.reactions_per_hour)
        return Table(f"The smallest T_NVCONTACT for at most {target} reactions an hour", rows)
    return Table("The main figures of the sweep", rows)


def _where(chosen: list[Result], results: list[Result]) -> str:
    numbers = ", ".join(str(result.point.number) for result in chosen)
    return "" if len(chosen) == len(results) else f", at point{'s' * (len(chosen) > 1)} {numbers}"


def _notes(sweep: Sweep, results: list[Result]) -> Iterator[str]:
    study = sweep.study
    if idle := [each for each in results if not _hours(each)]:
        yield f"No train ever had an authority in level 2 or 3{_where(idle, results)}."
    if unset := [each for each in results if each.contact_s is None]:
        yield f"The line sets no T_NVCONTACT, so nothing can react{_where(unset, results)}."
    if failed := [each for each in results if any(run.has_failed for run in each.runs)]:
        where = _where(failed, results)
        yield f"Some runs fail an expectation or a monitor{where}; runs.csv has their seeds."
    epsilon = study.epsilon or 1
    if wide := [each for each in results if each.reaction_probability.half_width > epsilon]:
        yield f"The runs allowed were too few for an epsilon of {epsilon:g}{_where(wide, results)}."
    if by_model := [each for each in results if each.found_by == rare.METHOD]:
        where = _where(by_model, results)
        yield f"The runs are too few to show the target, so the channel model searched{where}."
    for result in results:
        scenario = result.point.scenario
        if scenario.radio.profile in ("typical", "poor"):
            yield f"The figures of the {scenario.radio.profile} network are assumptions."
        if result.modelled:
            yield _MODEL_NOTE
            if lacking := rare.left_out(scenario):
                yield f"The model's rates are too low: it leaves out {' and '.join(lacking)}."
        rate = result.modelled.get(result.contact_s or 0)
        if rate and rate.method == rare.UNSURE:
            yield (
                f"A few cycles carry the model's rate{_where([result], results)}, so its interval"
                " cannot be trusted: the truth may lie above it. Compare other seeds."
            )
        if rate and rate.value is None:
            yield "The model met no reaction even with every fault made common."
        elif rate and _are_apart(rate.low, rate.high, result):
            yield f"The model and the emulator disagree{_where([result], results)}."


def _are_apart(low: float | None, high: float | None, result: Result) -> bool:
    seen = result.reactions
    return seen.high is not None and ((low or 0) > seen.high or (high or 0) < (seen.low or 0))
