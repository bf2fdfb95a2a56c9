import pytest

from etcs.dmi import Button, Monitoring, RadioStatus, Status, WindowName
from etcs.terms import Level, Mode
from hil.acceptance import tour
from hil.acceptance.tour import Part
from tests.support.tour import recorded, step, steps


def displays(part=None):
    return [each.display for each in steps() if each.display and part in (None, each.part)]


def test_it_covers_every_member_of_the_enumerations():
    assert {each.mode for each in displays(Part.MODES)} == set(Mode)
    assert {each.level for each in displays(Part.MODES)} >= set(Level)
    assert {each.window.name for each in displays(Part.WINDOWS)} == set(WindowName)
    assert {each.reply.button for each in steps() if each.reply} == set(Button)
    assert {each.radio for each in displays(Part.SYMBOLS)} == set(RadioStatus)
    assert {each.part for each in steps()} == set(Part)


def test_it_covers_every_status_that_each_monitoring_has():
    """SUBSET-026 3.13.10, tables 7, 12 and 15."""
    wanted = {
        Monitoring.CEILING: set(Status) - {Status.INDICATION},
        Monitoring.TARGET: set(Status) - {Status.NORMAL},
        Monitoring.RELEASE: {Status.INDICATION, Status.INTERVENTION},
    }
    shown = [each.supervision for each in displays(Part.SUPERVISION)]
    assert {
        m: {each.status for each in shown if each.monitoring is m} for m in Monitoring
    } == wanted


def test_it_covers_every_acknowledgement():
    """ERA_ERTMS_015560 has a symbol to acknowledge for these modes."""
    modes = set("SH TR OS SR RV UN SN LS".split())
    asked = {each.acknowledgement for each in displays(Part.ACKNOWLEDGEMENTS)}
    assert asked - {None} == modes | {f"level {each}" for each in Level} | {"brake", "text"}


def test_it_covers_every_track_condition_of_its_line():
    passed = {each for display in recorded().displays for each in display.track_conditions}
    shown = [each.track_conditions for each in displays(Part.SYMBOLS)]
    assert {each for conditions in shown if len(conditions) <= 3 for each in conditions} == passed


def test_every_display_is_one_that_the_kernel_sent():
    sent = set(map(id, recorded().displays))
    assert all(id(each) in sent for s in steps() for each in (s.display, s.answer) if each)


def test_what_is_to_be_pressed_is_offered_unless_the_step_is_about_that():
    for each in steps():
        if each.press and each.display:
            offered = [*each.display.window.buttons]
            offered += [Button.ACKNOWLEDGE] * bool(each.display.acknowledgement)
            assert (each.press.button in offered) == (each.part is not Part.DISABLED), each.title


def test_instructions_use_the_words_on_the_screen():
    assert step("Level window: Enter").instruction == "Enter Level 2, and press the input field."
    assert step("Main window: Shunting").instruction == "Hold Shunting for 2 s."
    assert (
        "Length (m) = 180, Max speed (km/h) = 140" in step("Train data window: Enter").instruction
    )


def test_steps_are_chosen_by_part_number_and_range():
    chosen = tour.select(steps(), ["7-9, 3", "Supervision", "8"])
    assert [each.number for each in chosen[:4]] == [3, 7, 8, 9]
    assert [each.part for each in chosen[4:]] == [Part.SUPERVISION] * 10


@pytest.mark.parametrize("word", ["0", "9-3", "1-9999", "mode", "", "1,", "²"])
def test_a_choice_of_nothing_is_refused(word):
    with pytest.raises(ValueError, match=r"is no step|is not within"):
        tour.select(steps(), [word])
