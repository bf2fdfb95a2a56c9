"""The timed procedures. The cases are cut down here, to keep the suite quick."""

import json
import pickle
from math import comb, perm

import pytest

from etcs.units import SECOND
from hil.safety.procedures import cases as all_cases
from hil.safety.procedures.exploration import Exploration
from hil.safety.procedures.faults import FAULTS
from hil.safety.procedures.witnesses import Acknowledging, Reversing
from onboard.kernel import acknowledgements
from onboard.kernel.acknowledgements import Acknowledgements
from onboard.kernel.kernel import Kernel
from onboard.kernel.procedures import reversing
from tests.support.runs import cli

CASES = {case.name: case for case in all_cases.cases()}
ORDERED, REVERSING = "OS ordered where the train is", "RV from FS, inside the area"
TO_REVERSE = ("acknowledges", "stops", "backward")


def cut(name, *words):
    inputs = (each for each in CASES[name].inputs if any(word in each.text for word in words))
    return CASES[name]._replace(inputs=tuple(dict.fromkeys(inputs)))


def explored(name, *words, kernel=Kernel):
    return Exploration(cut(name, *words), kernel)


@pytest.mark.clause("5.7", "5.9", "5.19")
@pytest.mark.parametrize(
    "name", [name for name in CASES if "RV" not in name and "left" not in name]
)
def test_an_area_is_acknowledged_or_braked_for(name):
    found = explored(name, "acknowledges")
    # Never; or before or after the trigger, just under, before or after the timer, or past.
    expected = (
        {"braking": 2, "acknowledged": 5}
        if "ordered" in name
        else {"braking": 1, "acknowledged": 6}
    )
    assert (found.counterexamples, found.outcomes) == ({}, expected)


@pytest.mark.parametrize(
    ("name", "words", "modes"),
    [
        ("OS left while its acknowledgement is owed", "no area", {"in FS"}),
        ("SH left while its acknowledgement is owed", "danger", {"in TR"}),
        ("LS left while its acknowledgement is owed", "desk", {"in SB"}),
        ("SH ordered by radio, in level 2", "emergency", {"in TR"}),
    ],
)
def test_the_brake_does_not_outlast_the_mode(name, words, modes):
    found = Exploration(pickle.loads(pickle.dumps(cut(name, words))))  # as a worker gets it
    assert (found.counterexamples, set(found.outcomes)) == ({}, {"braking", *modes})


@pytest.mark.clause("5.13")
def test_rv_follows_only_an_acknowledgement_after_the_stop_and_the_controller():
    found = explored(REVERSING, *TO_REVERSE)
    orders = sum(perm(3, used) * comb(used + 1, 1) for used in range(4))  # over two instants
    assert (found.counterexamples, found.outcomes.total()) == ({}, orders)
    # The press comes last. In one such order the train has rolled away, and it answers that brake.
    assert found.outcomes["in RV"] == 2 * 4 - 1
    assert set(explored("RV from FS, outside the area", *TO_REVERSE).outcomes) == {"in FS"}


@pytest.mark.parametrize(
    ("change_us", "broken"), [(1, Acknowledging.BRAKE), (-1, Acknowledging.NOT_EARLY)]
)
def test_a_deadline_that_is_a_microsecond_off_is_caught(monkeypatch, change_us, broken):
    monkeypatch.setattr(acknowledgements, "T_ACK", 5 * SECOND + change_us)
    (found,) = explored(ORDERED).counterexamples.values()
    assert (found.broken, found.at_us) == (broken, 5 * SECOND + min(change_us, 0))


def test_a_fault_that_needs_two_inputs_in_one_order_is_caught(monkeypatch):
    overdue = Acknowledgements.overdue

    def only_while_shown(self):
        return self.shown if overdue(self) == self.shown else None

    monkeypatch.setattr(Acknowledgements, "overdue", only_while_shown)
    (found,) = explored(ORDERED, "text").counterexamples.values()
    assert found.broken == Acknowledging.BRAKE
    assert [step.split()[3] for _, step in found.trace[:2]] == ["gives", "orders"]


def test_rv_offered_on_the_move_or_on_an_old_press_is_caught(monkeypatch):
    kept = explored(REVERSING, *TO_REVERSE, kernel=FAULTS["kept-acknowledgement"])
    assert kept.counterexamples[Reversing.GUARDED].trace[0] == (0, "the driver acknowledges")
    monkeypatch.setattr(reversing, "is_permitted", lambda ob: True)
    assert Reversing.INTENDED in explored(REVERSING, "backward").counterexamples


def test_the_command_passes_the_kernel_and_shows_a_planted_fault(monkeypatch):
    monkeypatch.setattr(all_cases, "cases", lambda: [cut(ORDERED), cut(REVERSING)])
    result = cli("verify", "procedures", "--json")
    assert (result.exit_code, json.loads(result.stdout)["holds"]) == (0, True)
    result = cli("verify", "procedures", "os", "--plant", "late-brake")
    assert (result.exit_code, "RV" in result.stdout) == (1, False)
    assert "5.000000 s  fault: OS is 5 s old" in result.stdout
