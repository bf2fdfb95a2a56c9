"""Small ScOLA models."""

from hil.cli.init import MODELS
from hil.safety.scola.reading import read_model
from hil.safety.scola.walking import at_level, paths, written

DOORS = MODELS / "door-release" / "door-release.scola"
HEAD = """System S {
  Architecture S {
    Component Train { Basic-Component EVC (in: up; out: down); Basic-Component DMI
      (in: touch, down; out: up) }
    Basic-Component Driver (out: touch)
  }
  Block B { S.Train train; S.Train.EVC evc; S.Train.DMI dmi; S.Driver driver; }
"""


def text_of(body, declarations=""):
    """The body starts on line 9."""
    return f"{HEAD}  {declarations} Scenario top with B {{\n{body}\n}} }}"


def model_of(body, declarations=""):
    return read_model(text_of(body, declarations), "m")


def actions(names, by="evc"):
    return " ".join(f"Action {name} by {by};" for name in names.split())


def paths_of(model, level=None):
    return [written(path) for path in paths(at_level(model.flows[model.scenarios[0]], level))]
