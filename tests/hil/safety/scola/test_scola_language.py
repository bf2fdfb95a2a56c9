import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hil.errors import InputError
from hil.safety.scola import stepping
from hil.safety.scola.drawing import draw
from hil.safety.scola.failures import derive
from hil.safety.scola.reading import load_model, read_model
from hil.safety.scola.walking import at_level
from tests.support.scola import DOORS, actions, model_of, paths_of, text_of

MANUAL = Path(__file__).parents[4] / "docs" / "scola.md"
EXAMPLE = re.search(r"```\n(System.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)[1]
TEST = f"Test t {{ {actions('a b c')} }} {actions('x y')}"


def errors_of(text):
    with pytest.raises(InputError) as caught:
        read_model(text, "m")
    return str(caught.value).split("\nerror: ")


def test_the_loose_forms_of_the_papers_figures():
    model = read_model(
        """system M { architecture M {
             Component Unit { Basic-Component In_1 Basic-Component Test (in : p ; out : q) ; }
             Basic-Component Operator (in : q ; out : p) }
           block Scenario1 { M. Unit unit  M.Unit.Test test ; M.Operator toggler }
           Scenario s1 with Scenario1 {
             Action a01 = “One” by Scenario1.unit.In_1 ;
             Scenario s02 = "Two" {
               Transfer all = "Three" from Scenario1.toggler to Scenario1.test { p = V_1 ; }
               Script all }
             Scenario s03 = "Not refined"
             Test s04 = "Four" { Scenario s05a = "Five" Scenario s06a = "Six" }
             Script a01 → (s02 -> (s03 -> (s04.s05a -> s04.s06a))) ; } }""",
        "m",
    )
    start = "a01 -> all -> s03 -> s04"
    assert (paths_of(model), model.warnings) == ([f"{start} -> s05a -> s06a", start], [])
    assert paths_of(model, level=0)[1] == "a01 -> s02 -> s03 -> s04"


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("x -> y || x + y", ["(x -> y) || x", "y"]),
        ("t", ["t -> a", "t -> b", "t -> c"]),
        ("t -> (t.a + t.b) -> x", ["t -> a -> x", "t -> b -> x"]),
        ("(a -> x) + (t.b || t.c)", ["t -> a -> x", "t -> (b || c)"]),
        ("t.a -> (t.b + t.c)", ["t -> a -> b", "t -> a -> c"]),
        ("x -> t.a -> t.b -> y", ["x -> t -> a -> b -> y", "x -> t -> y"]),
        ("t.a || t.b", ["t -> (a || b)", "t"]),
        ("t.a + x", ["t -> a", "t -> x"]),
    ],
)
def test_a_test_decides_before_its_alternatives(script, expected):
    assert paths_of(model_of(f"{TEST} Script {script}")) == expected


def test_tests_without_steps_and_within_tests():
    body = f"Test t by evc {actions('a b')} Script t -> (a + b)"
    assert paths_of(model_of(body)) == ["t -> a", "t -> b"]
    body = f"Test t {{ Test u {{ {actions('a b')} }} {actions('c')} }} Script t.u.a + t.u.b + t.c"
    assert paths_of(model_of(body)) == ["t -> u -> a", "t -> u -> b", "t -> c"]


def test_a_port_may_have_the_name_of_a_keyword():
    text = text_of("Transfer t from dmi to evc { up = A; up = B; }").replace("up", "data")
    assert [port for port, _ in read_model(text, "m").steps["t"].values] == ["data", "data"]


def test_a_name_in_two_scenarios_gets_its_parents():
    body = f"Scenario p {{ {actions('a')} }} Scenario q {{ {actions('a')} }} Script p -> q"
    assert paths_of(model_of(body)) == ["p.a -> q.a"]


@pytest.mark.parametrize(
    ("body", "error"),
    [
        ("Action a by ;", "m:9:13: expected a name, not ';'"),
        ('Action a = "open', "m:9:12: this text is not closed on its line"),
        ("Script a => b", "m:9:10: expected"),
        ("Acton a by evc", "m:9:1: 'Acton' is not a keyword; did you mean 'Action'?"),
        ("/* open", "m:9:1: this comment is not closed"),
        ("Scenario s {", "m:10:4: expected"),
        ("Action a by B.evx", "m:9:15: 'evx' is not an instance in B; did you mean 'evc'?"),
        ("Action a by train.TIU", "m:9:19: 'TIU' is not a part of S.Train"),
        ("Action a", "m:9:8: the action 'a' is done 'by' one component"),
        ("Transfer t from evc to evc", "m:9:10: the transfer 't' goes from a component to itself"),
        ("Transfer t from driver to evc { touch = 1 }", "m:9:33: evc has no in port 'touch'"),
        ("Transfer t from dmi to evc { driver.touch = 1 }", "m:9:30: driver takes no part in 't'"),
        ("Action a by evc { touch = 1 }", "m:9:19: evc has no port 'touch'"),
        ("Action a by evc satisfies R", "m:9:27: 'R' is not a requirement"),
        ("Action a by evc Action a by evc", "m:9:24: the step 'a' is declared twice"),
        ("Action a by evc Script a Script a", "m:9:33: 'top' has a script already"),
        ("Scenario s { Action a by evc } Script s.a", "m:9:39: 's.a' is of level 1, and this"),
        ("Action a by evc { Action b by train }", "m:9:26: 'b' refines 'a', but train is no part"),
        ("Transfer t from driver to evc { Transfer u from driver to dmi }", "m:9:10: nothing in"),
        ("Script a", "m:9:8: 'a' is not a step of top"),
    ],
)
def test_an_error_has_its_line_and_column(body, error):
    (told,) = errors_of(text_of(body))
    assert told.startswith(error)


def test_all_errors_come_at_once_in_the_order_of_the_file():
    told = errors_of(text_of("Script a -> z\nAction a by nobody").replace("S.Driver", "S.Drover"))
    assert [each.split(":")[1] for each in told] == ["7", "9", "10"]


def test_warnings():
    model = model_of(f"Transfer t from driver to evc {actions('a')} Script t", "Data D")
    assert [each.split(": ")[1] for each in model.warnings] == [
        "no step carries 'D'",
        "no port leads from driver to evc",
        "no script uses 'a'",
    ]


def test_limits():
    chain = "a -> (" * 1500 + "a" + ")" * 1500
    assert paths_of(model_of(f"{actions('a')} Script {chain}"))[0].count("a") == 1501
    for body in ("Script " + "a -> (a + (" * 600 + "a" + "))" * 600, "Test t {" * 999 + "}" * 999):
        assert "nested more than 30 deep" in errors_of(text_of(body))[0]
    doubling = "Scenario s {" * 25 + "Action s by evc" + " Script s -> s }" * 25
    assert "limit of 2,000 steps" in errors_of(text_of(doubling))[0]
    many = model_of(f"{actions('a b')} Script {' -> '.join(['(a + b)'] * 200)}")
    with pytest.raises(InputError, match="limit of 10,000 paths"):
        paths_of(many)
    assert len(derive(many)) > 4
    with pytest.raises(InputError, match="limit of 50,000"):
        derive(load_model(DOORS), order=3)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_any_encoding(tmp_path, encoding, newline):
    text = text_of('// note\nAction arrêt = "Arrêt" by evc')
    (path := tmp_path / "m.scola").write_text(text, encoding, newline=newline)
    assert load_model(path).steps["arrêt"].text == "Arrêt"


WORDS = re.findall(r'"[^"]*"|[\w>-]+|\S', EXAMPLE)
_EDITS = st.tuples(st.integers(0, len(WORDS) - 1), st.sampled_from([*WORDS, "", "||", "\0", '"']))


@settings(max_examples=60)
@given(st.lists(_EDITS, max_size=2))
def test_a_damaged_model_is_refused_or_works(edits):
    words = [dict(edits).get(index, word) for index, word in enumerate(WORDS)]
    try:
        model = read_model(" ".join(words), "m")
    except InputError as error:
        assert re.match(r"m:1:\d+: ", str(error))
        return
    assert paths_of(model) and derive(model)


def test_stepping_by_choices():
    model = model_of(f"{TEST} Script (x || y) -> t")
    flow, shown = model.flows[model.scenarios[0]], []
    stepping.follow(flow, ["y", "c"], shown.append)
    assert [line.split()[1] for line in shown] == ["y", "x", "t", "c"]
    with pytest.raises(InputError, match="'a' is not possible here; these are: x, y"):
        stepping.follow(flow, ["a"], shown.append)


def test_stepping_by_hand_can_go_back():
    model, shown = model_of(f"{TEST} Script t"), []
    answers = iter(["2", "back", "z", "c", ""])
    stepping.converse(model.flows[model.scenarios[0]], answers.__next__, shown.append)
    taken = [line.split()[-1] for line in shown if re.match(r" +\d\. ", line)]
    assert taken == ["b", "c", "[evc]"]
    assert "'z' is not possible here" in shown and shown[-1] == "The scenario has ended."


@pytest.mark.parametrize(("level", "is_refined"), [(0, False), (1, True)])
def test_a_drawing_shows_its_level_and_keeps_text_as_text(level, is_refined):
    model = read_model(EXAMPLE.replace("The request", "<b>&"), "m")
    (top,) = model.scenarios
    svg = ElementTree.fromstring(draw(top, at_level(model.flows[top], level)))
    texts = list(svg.itertext())
    assert {"<b>& is shown", "answer (scenario, safety)", "timely (test)"} <= set(texts)
    assert ("press (transfer, safety)" in texts) == is_refined
