"""The emulator's components, by the names that a binding file gives them."""

import re
from typing import NamedTuple

from hil.runtime import wiring
from hil.runtime.wiring import Part
from hil.scenario.model import Scenario

# Where a rig's role, or the plain word, differs from the name of the class.
_NAMES = {
    "layout_lineside": "lineside",
    "loop_module": "ltm",
    "odometry_unit": "odometry",
    "radio_module": "rtm",
    "train_interface": "tiu",
    "virtual_balise_reader": "vbr",
}


class Unit(NamedTuple):
    name: str
    train: str | None  # None: it serves the whole line


def unit_of(part: Part) -> Unit:
    name = re.sub(r"(?<!^)(?=[A-Z])", "_", type(part.component).__name__).lower()
    return Unit(_NAMES.get(name, name), part.train)


def named_parts(scenario: Scenario) -> dict[Unit, Part]:
    """What watches a run cannot fail in it."""
    parts = wiring.build(scenario, set(wiring.ROLES) - {wiring.BENCH})
    return {unit_of(part): part for part in parts}
