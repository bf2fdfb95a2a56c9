"""Every bundled file that a user may edit, and one of each other kind, with how it is loaded."""

import re
import shutil
from pathlib import Path

from hil.profiles.foreign import speed_log
from hil.profiles.foreign.dbc_file import DbcFile
from hil.safety.modes.logs import observations
from hil.safety.modes.table_file import read_table
from hil.safety.rules.loading import load_profile
from hil.safety.scola.bindings import load_bindings
from hil.scenario.binding import Binder
from hil.scenario.braking_case import BrakingCase
from hil.scenario.loading import load_scenario
from hil.scenario.measured_levels import read_levels
from hil.scenario.radio_trace import read_trace
from hil.scenario.review import load_line
from hil.scenario.rig import load_rig
from hil.scenario.rig_keys import given_keys
from hil.studies.balises.settings import load_question
from hil.studies.files import whole
from hil.studies.radio.settings import load_sweep
from tests.support.runs import cli

ROOT = Path(__file__).parents[2]
_FOLDERS = {"examples": "examples", "hil/examples": "built-in"}
OTHERS = {
    "line.yaml": """\
level: 1
length_m: 3000.5
speeds: [{from_m: 0, kmh: 100}]
balise_groups:
  - {id: 1, at_m: 350.25, link_reaction: service_brake}
signals:
  - {id: S1, at_m: 2000, aspect: stop}
""",
    "case.yaml": """\
train: {model: gamma, brake_position: passenger_p, length_m: 200}
brakes:
  a_brake_emergency_kmh_mps2: [[0, 1.1], [120, 0.9]]
  a_brake_service_kmh_mps2: [[0, 0.8]]
  t_brake_emergency_s: 2.5
  t_brake_service_s: 3
track:
  target_type: eoa_svl
  target_location_m: 5000
  svl_beyond_eoa_m: 200
  release_speed_kmh: 30
  gradients_m_permille: [[0, -2.5]]
""",
    "trace.csv": "time_s,delay_ms,loss,coverage\n0,40.5,0,1\n10.5,1200.25,0.25,1\n20,,,0\n",
    "levels.csv": "time_s,protection_level_m\n0,4.5\n1,12.25\n2,NaN\n3,7\n",
    "modes.csv": "time,mode,condition,speed_kmh\n0,SB,4,0\n12.5,SR,8,0\n40,FS,31,25.5\n",
    "table.csv": "from,to,conditions,priority\nNP,SB,4,2\nSB,SH,5 6 50,7\nSB,FS,10,7\nFS,NP,29,2\n",
}
_SIGNS = {
    "radio-study": "^study: radio",
    "balise-study": "^study: balises",
    "scola-binding": "^model:",
    "scenario": "^duration_s:",
    "rig": "^(devices|bus):",
    "keys": "^keys:",
    "national-profile": "^(rules|modes_not_used):",
    "braking-case": "^brakes:",
    "line": "^length_m:",
}


def _binding(path):
    bound = load_bindings(path)
    return bound.scenario, bound.hazards, list(bound.steps.values()), len(bound.components)


def _model(path):
    result = cli("scola", "failures", path, "--order", "1", "--json")
    return result.stdout.replace(str(path), "") if result.exit_code == 0 else result.stderr


LOADERS = {
    "scenario": load_scenario,
    "line": load_line,
    "rig": load_rig,
    "keys": lambda path: given_keys(Binder(), (), path.name, path.parent),
    "national-profile": load_profile,
    "radio-study": lambda path: [point.scenario for point in load_sweep(path, {}).points],
    "balise-study": lambda path: load_question(whole(path), {}, ""),
    "braking-case": lambda path: BrakingCase(path).results([80]),
    "scola-binding": _binding,
    "scola": _model,
    "dbc": lambda path: [repr(s.layout) for s in DbcFile(path, None)._signals.values()],
    "speed-log": lambda path: list(speed_log.rows(path, (), None)),
    "trace": read_trace,
    "levels": read_levels,
    "modes": lambda path: [(m.mode, m.conditions, m.kmh) for _, m in observations(path)],
    "table": lambda path: read_table(path).arcs,
}


def kind_of(path):
    if path.suffix != ".yaml":
        return path.stem if path.suffix == ".csv" else path.suffix[1:]
    text = path.read_text("utf-8")
    return next(kind for kind, sign in _SIGNS.items() if re.search(sign, text, re.MULTILINE))


def copied_to(folder):
    """The kind of each, by its path."""
    for source, name in _FOLDERS.items():
        shutil.copytree(ROOT / source, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name, text in OTHERS.items():
        (folder / name).write_text(text, "utf-8")
    paths = (p for p in folder.rglob("*") if p.suffix in (".yaml", ".csv", ".dbc", ".scola"))
    return {path: kind_of(path) for path in sorted(paths)}
