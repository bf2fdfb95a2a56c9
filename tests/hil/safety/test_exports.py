"""The PNML, as the Petri net library SNAKES reads it, and the B machine."""

import json

import pytest
import snakes.pnml
from snakes.nets import StateGraph

from hil.safety.export.b_machine import to_b
from hil.safety.export.model import BOOLEAN, Invariant, Model, Transition
from hil.safety.export.pnml import to_pnml
from tests.support.interlocking import layout, saved, turnout
from tests.support.runs import cli

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

INPUTS = ("occupied", "undetected", "stuck", "held", "authorised")
LAMP = Model(
    "A lamp */",
    {"colour": ("red", "green"), "on": BOOLEAN},
    {"colour": "red", "on": False},
    [
        Transition("switch on", {"on": False}, {"on": True}),
        Transition("switch-on", {"on": True, "colour": "red"}, {"colour": "green"}),
    ],
    [Invariant("Never dark green", {"on": False, "colour": "green"})],
)


def exported(tmp_path, line):
    net = tmp_path / "net.pnml"
    result = cli("verify", "routes", saved(tmp_path, line), "--json", "--pnml", net)
    return snakes.pnml.loads(net.read_text()), json.loads(result.stdout)["search"]


def size(net):
    graph = StateGraph(net)
    graph.build()
    return len(graph), sum(len(list(graph.successors(state))) for state in graph)


def test_the_net_has_the_markings_and_arcs_that_the_search_counts(tmp_path):
    net, search = exported(
        tmp_path, layout([("A", 0, 900), ("B", 900, 2000)], signals=[("S", 900)])
    )
    assert size(net) == (search["markings"], search["arcs"])


def test_without_its_inputs_the_net_has_the_states_of_the_search(tmp_path):
    net, search = exported(tmp_path, turnout())
    for transition in [t.name for t in net.transition() if t.name.split("_")[2] in INPUTS]:
        net.remove_transition(transition)
    for place in [p.name for p in net.place() if not set(INPUTS).isdisjoint(p.name.split("_"))]:
        net.remove_place(place)
    assert size(net)[0] == search["states"]


def test_a_variable_may_have_other_values_than_two():
    assert size(snakes.pnml.loads(to_pnml(LAMP))) == (3, 2)


def test_the_b_machine_has_its_sets_invariants_and_distinct_operations():
    assert " ".join(to_b(LAMP, "lamp").split()) == (
        "/* A lamp ?/ */ MACHINE lamp SETS SET_COLOUR = {is_red, is_green} "
        "VARIABLES v_colour, v_on INVARIANT v_colour : SET_COLOUR & v_on : BOOL & "
        "/* Never dark green */ not(v_on = FALSE & v_colour = is_green) "
        "INITIALISATION v_colour := is_red || v_on := FALSE OPERATIONS "
        "op_switch_on = SELECT v_on = FALSE THEN v_on := TRUE END; "
        "op_switch_on_2 = SELECT v_on = TRUE & v_colour = is_red THEN v_colour := is_green END END"
    )
