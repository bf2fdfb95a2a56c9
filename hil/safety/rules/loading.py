"""Reading a national profile, alone or for a scenario."""

from pathlib import Path

from msgspec import structs

from etcs.national_values import NationalValues, UnrepresentableValue, to_packet
from etcs.terms import Level, Mode
from hil.safety.modes.table import kernel_table
from hil.safety.rules.profile import KINDS, NationalProfile, Rule, several
from hil.scenario.binding import Binder, KeyPath
from hil.scenario.model import Scenario, named

_KEY = ("national_profile",)


def load_profile(path: Path) -> NationalProfile:
    binder = Binder()
    profile = binder.load(path, NationalProfile)
    _check(binder, (), profile)
    return structs.replace(profile, name=profile.name or path.stem)


def with_profile(binder: Binder, scenario: Scenario) -> Scenario:
    """The profile itself in place of its file's name, and its values where the line gives none."""
    profile = scenario.national_profile
    if profile is None:
        return scenario
    if isinstance(profile, str):
        profile = load_profile(binder.file_at(_KEY, profile))
    else:
        _check(binder, _KEY, profile)
    line = scenario.line
    if national := profile.national_values:

        def filled(own: NationalValues, *path: str | int) -> NationalValues:
            fields = structs.fields(own)
            given = (f.name for f in fields if binder.is_given(("line", *path, f.encode_name)))
            return structs.replace(national, **{name: getattr(own, name) for name in given})

        areas = tuple(
            structs.replace(area, values=filled(area.values, "national_areas", index, "values"))
            for index, area in enumerate(line.national_areas)
        )
        values = filled(line.national_values, "national_values")
        line = structs.replace(line, national_values=values, national_areas=areas)
    return structs.replace(scenario, national_profile=profile, line=line)


def _check(binder: Binder, path: KeyPath, profile: NationalProfile) -> None:
    if Mode.NP in profile.modes_not_used:
        binder.fail((*path, "modes_not_used"), "NP cannot be left out: every on-board starts there")
    if set(profile.levels_not_used) == set(Level):
        binder.fail((*path, "levels_not_used"), "at least one level must be used")
    try:
        to_packet(profile.national_values or NationalValues(), [1])
    except UnrepresentableValue as error:
        binder.fail((*path, "national_values", error.name), str(error))
    for index, rule in enumerate(profile.rules):
        _check_rule(binder, (*path, "rules", index), rule)


def _check_rule(binder: Binder, path: KeyPath, rule: Rule) -> None:
    if len(named(rule, KINDS)) != 1:
        binder.fail(path, f"a rule needs one of {', '.join(KINDS)}")
    if never := rule.never:
        table = kernel_table()
        if not (never.source or never.to or never.condition):
            binder.fail((*path, "never"), "never needs from, to or condition")
        for number in set(several(never.condition)).difference(table.conditions):
            binder.fail((*path, "never", "condition"), f"table 4.6.3 has no condition {number}")
    if (procedure := rule.procedure) and len(procedure.conditions) not in (
        0,
        len(procedure.modes) - 1,
    ):
        cause = f"give one condition for each of the {len(procedure.modes) - 1} steps, or none"
        binder.fail((*path, "procedure", "conditions"), cause)
