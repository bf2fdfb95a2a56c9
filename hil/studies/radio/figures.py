"""The figures of one point of a radio study, each with its interval."""

from collections.abc import Callable
from operator import attrgetter
from typing import NamedTuple

from msgspec import structs

from hil.studies import statistics
from hil.studies.radio.measures import Durations, Measures
from hil.studies.radio.study import Result
from hil.studies.statistics import Estimate

MODELLED = "modelled_reactions_per_hour"
_DURATIONS = {"delay": "message delay", "gap": "gap between messages", "age": "age when replaced"}


class Figure(NamedTuple):
    label: str
    unit: str
    estimate: Estimate


def figures_of(result: Result) -> dict[str, Figure]:
    runs, alpha = result.runs, result.alpha

    def mean(total: Callable[[Measures], float], count: Callable[[Measures], float]) -> Estimate:
        found = statistics.mean(list(map(total, runs)), alpha, list(map(count, runs)))
        return structs.replace(found, low=found.low and max(found.low, 0))

    def per_hour(label: str, key: str) -> Figure:
        return Figure(label, "/h", result.per_hour(attrgetter(key)))

    figures = {"reactions_per_hour": per_hour("T_NVCONTACT reactions", "reactions")}
    if result.contact_s in result.modelled:
        figures[MODELLED] = Figure(
            "reactions in the model", "/h", result.modelled[result.contact_s]
        )
    lost = statistics.rate([run.lost_messages for run in runs], [r.messages for r in runs], alpha)
    time_lost = statistics.mean([run.time_lost_s for run in runs], alpha)
    start_delay = statistics.mean([run.start_delay_s for run in runs], alpha)
    figures |= {
        "reaction_probability": Figure("runs with a reaction", "", result.reaction_probability),
        "needless_brakings_per_hour": per_hour("needless brakings", "needless_brakings"),
        "lost_calls_per_hour": per_hour("lost calls", "lost_calls"),
        "time_lost_s": Figure("time lost by a train", "s", time_lost),
        "start_delay_s": Figure("of which before it starts", "s", start_delay),
        "lost_message_share": Figure("share of messages lost", "", lost),
    }
    if any(run.headways for run in runs):
        headway = mean(attrgetter("headway_total_s"), attrgetter("headways"))
        figures["headway_s"] = Figure("mean headway", "s", headway)
    age = mean(attrgetter("age_integral_s2"), attrgetter("supervised_s"))
    figures["mean_age_s"] = Figure("mean message age", "s", age)
    for key, label in _DURATIONS.items():
        each: list[Durations] = [getattr(run, f"{key}s") for run in runs]
        counts = [sum(durations.tally.values()) for durations in each]
        if key != "age":
            average = statistics.mean([durations.total_s for durations in each], alpha, counts)
            figures[f"mean_{key}_s"] = Figure(f"mean {label}", "s", average)
        for percent in (95, 99):
            tallies = [durations.tally for durations in each]
            level = statistics.percentile(tallies, percent, alpha).scaled(1e-3)
            figures[f"p{percent}_{key}_s"] = Figure(f"{label}, {percent}th percentile", "s", level)
        longest_s = max(durations.longest_s for durations in each) if any(counts) else None
        seen = Estimate(longest_s, longest_s, None, "the longest seen", len(runs))
        figures[f"longest_{key}_s"] = Figure(f"{label}, longest", "s", seen)
    failed = statistics.binomial(sum(run.has_failed for run in runs), len(runs), alpha)
    figures["failure_probability"] = Figure("runs that fail a check", "", failed)
    return figures
