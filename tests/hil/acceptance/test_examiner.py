"""Faults are planted in the emulated DMI, in virtual time."""

import pytest

from etcs.component import Component, Tick
from etcs.dmi import Button, DriverInput
from etcs.units import MILLISECOND, NEVER, SECOND
from hil.acceptance import tour
from hil.acceptance.examiner import Cause, Examiner, Fault, LinkState, Remark
from hil.acceptance.outcome import Outcome
from hil.acceptance.sitting import sit_virtually
from onboard.dmi import Dmi, Touch
from tests.support.tour import step, steps

START, MAIN = DriverInput(Button.START), DriverInput(Button.MAIN)
PRESS_START, PRESS_MAIN, LOOK = "Main window: Start", "Default window: Main", "Trip (TR)"


class Script(Component):
    """Emits each signal at its time."""

    def __init__(self, *timed):
        super().__init__()
        self.timed, self.handlers = [], {Tick: self.on_tick}
        self.add(0, timed)

    def add(self, now, timed):
        self.timed += [(now + round(after_s * SECOND), signal) for after_s, signal in timed]
        self.due = min((at for at, _ in self.timed), default=NEVER)

    def on_tick(self, now, _):
        for at, signal in self.timed:
            if at <= now:
                self.emit(signal)
        self.timed = [each for each in self.timed if each[0] > now]
        self.add(now, ())


class Faulty(Script):
    """A DMI that passes on every touch, but answers those of one button as it is told."""

    def __init__(self, button, *timed):
        super().__init__()
        self.handlers[Touch] = lambda now, touch: self.add(
            now, timed if touch.input.button is button else [(0, touch.input)]
        )


def sit(titles, *dmi, by_hand=False, **options):
    trial = None if by_hand else tour.trial(steps())
    examiner = Examiner([step(title) for title in titles], trial, **options)
    sit_virtually(examiner, dmi, lambda: None)
    return examiner


def causes(examiner):
    return [[fault.cause for fault in result.faults] for result in examiner.results]


@pytest.mark.parametrize(
    ("replies", "found", "detail"),
    [
        ([(0.5, START)], [], ""),
        ([(0.51, START)], [Cause.LATE], "0.51 s, where 0.5 s is allowed"),
        ([(0, DriverInput(Button.LEVEL))], [Cause.WRONG_BUTTON], "level came instead of start"),
        ([], [Cause.SILENT], "no start came in 2.5 s"),
        ([(0, START), (0.02, START)], [Cause.DOUBLE_PRESS], "start came again"),
        ([(0, START), (0.1, MAIN)], [Cause.WHILE_DISABLED], "main came, which was not offered"),
        ([(0, START), *[(0.1, START)] * 50], [Cause.DOUBLE_PRESS], "start came again"),
    ],
)
def test_a_planted_fault_is_named_and_the_tour_goes_on(replies, found, detail):
    examiner = sit([PRESS_START, PRESS_MAIN], Faulty(Button.START, *replies))
    assert causes(examiner) == [found, []]
    assert "".join(fault.detail for fault in examiner.results[0].faults) == detail
    assert examiner.results[1].verdict == "pass"
    assert Outcome(examiner).verdict == ("fail" if found else "pass")


@pytest.mark.parametrize(
    ("fields", "detail"),
    [
        ({"kmh": "25", "distance_m": "800"}, ""),
        ({"kmh": "52", "distance_m": "800"}, "kmh is '52', not '25'"),
        ({"distance_m": "800"}, "kmh is '40', not '25'"),
        ({"kmh": "25", "distance_m": "800", "speed": "1"}, "the window has no field 'speed'"),
    ],
)
def test_the_fields_of_an_entry_are_compared(fields, detail):
    dmi = Faulty(Button.ENTER, (0, DriverInput(Button.ENTER, fields)))
    (result,) = sit(["SR speed/distance window: Enter"], dmi).results
    assert result.faults == ([Fault(Cause.WRONG_FIELDS, detail)] if detail else [])


def test_a_dmi_that_passes_on_disabled_buttons_fails_all_of_that_part():
    titles = [each.title for each in tour.select(steps(), ["disabled"])]
    assert causes(sit(titles, Faulty(None))) == [[Cause.WHILE_DISABLED]] * len(titles)
    assert causes(sit(titles, Dmi())) == [[]] * len(titles)


def test_an_input_that_nobody_asked_for_is_named():
    examiner = sit(["Full supervision (FS)"], Script((1, MAIN)), by_hand=True)
    assert causes(examiner) == [[Cause.UNASKED]]


def test_a_dmi_that_ignores_touches_is_worked_at_a_human_pace():
    examiner = sit([PRESS_START, LOOK, PRESS_MAIN], Script((45, START), (70, MAIN)))
    assert examiner.is_by_hand and Outcome(examiner).tally == "3 passed"
    assert examiner.results[0].reply_s == pytest.approx(41)


def test_a_limit_of_its_own_holds_by_touch_and_by_hand():
    assert causes(sit([PRESS_START], Faulty(Button.START, (0.9, START)), reply_limit=SECOND)) == [
        []
    ]
    by_hand = sit([PRESS_START], Script((1, START)), by_hand=True, reply_limit=900 * MILLISECOND)
    assert causes(by_hand) == [[Cause.LATE]]


def test_a_run_that_nobody_attends_is_given_up():
    outcome = Outcome(sit([PRESS_START] * 7, reply_limit=SECOND))
    assert (outcome.verdict, outcome.tally) == ("fail", "5 failed, 2 not run")
    assert outcome.why_stopped == "5 steps in a row had no reply"


def test_the_operator_confirms_skips_and_complains():
    said = [(20, "\n"), (21, "\n"), (22, "Skip\n"), (50, "no symbol\n")]
    operator = Script(*((at_s, Remark(text)) for at_s, text in said))
    examiner = sit([LOOK, PRESS_START, LOOK], operator, by_hand=True, awaits_operator=True)
    assert [each.verdict for each in examiner.results] == ["pass", "skipped", "fail"]
    assert examiner.results[2].faults == [Fault(Cause.OPERATOR, "no symbol")]


def test_a_lost_link_fails_one_step_and_the_next_waits_for_it():
    link = Script((1, LinkState("no heartbeat")), (100, LinkState("")), (101, START))
    assert causes(sit([LOOK, PRESS_START], link, by_hand=True)) == [[Cause.LINK_LOST], []]
