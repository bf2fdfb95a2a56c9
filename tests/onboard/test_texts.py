"""Text messages from the trackside. Group 1 lies at 100 m on the odometer."""

import pytest

from tests.support import packets
from tests.support.kernel import RBC
from tests.support.packets import packet
from tests.support.radio import NEXT_RBC, RadioBench, contact, level_order, transition_order

pytestmark = pytest.mark.clause("3.12.3")
FS, SR, LEVEL_1, LEVEL_2 = 0, 2, 2, 3
NO_BRAKE, SERVICE, EMERGENCY = 1, 2, 3


def text(words="Hello", *, start=32767, length=32767, seconds=1023, **values):
    def events(mode=15, level=5):
        return {"M_MODETEXTDISPLAY": mode, "M_LEVELTEXTDISPLAY": level}

    given = {
        "Q_TEXTCLASS": 0,
        "Q_TEXTDISPLAY": 0,
        "start": {"D_TEXTDISPLAY": start} | events(**values.pop("entering", {})),
        "end": {"L_TEXTDISPLAY": length, "T_TEXTDISPLAY": seconds}
        | events(**values.pop("leaving", {})),
        "Q_TEXTCONFIRM": 0,
        "Q_CONFTEXTDISPLAY": 0,
        "Q_TEXTREPORT": 0,
        "text": [{"X_TEXT": code} for code in words.encode("latin-1")],
    }
    return packet(76 if "Q_TEXT" in values else 72, **given | values)


def reported_to(rbc, words="Hello"):
    return text(words, Q_TEXTCONFIRM=NO_BRAKE, Q_TEXTREPORT=1, NID_TEXTMESSAGE=7, **contact(rbc))


def shown(bench):
    return [each for each in bench.display.texts if not each.startswith("Entering")]


def is_shown_at(bench, *places):
    found = []
    for metres in places:
        bench.run_to(metres)
        found.append(bool(shown(bench)))
    return found


def test_a_text_is_shown_along_its_stretch_and_never_again():
    bench = RadioBench().in_fs(text("Gleisbau Süd", start=20, length=10))
    assert is_shown_at(bench, 119.9, 120.1, 129.9) == [False, True, True]
    assert shown(bench) == ["Gleisbau Süd"]
    assert is_shown_at(bench, 130.1, 129) == [False, False]


def test_a_fixed_text_has_the_words_of_its_number():
    bench = RadioBench().in_fs(text(Q_TEXT=0))
    assert [each.lower() for each in shown(bench)] == ["level crossing not protected"]


@pytest.mark.parametrize(("needs_all", "ends_at"), [(0, 130), (1, 150)])
def test_one_or_all_of_the_events_end_it(needs_all, ends_at):
    bench = RadioBench().in_fs(text(start=10, length=40, seconds=2, Q_TEXTDISPLAY=needs_all))
    assert is_shown_at(bench, ends_at - 1, ends_at + 1.1) == [True, False]


@pytest.mark.parametrize(("needs_all", "expected"), [(0, [True, True]), (1, [False, True])])
def test_one_or_all_of_the_events_start_it(needs_all, expected):
    given = text(start=20, entering={"level": LEVEL_2}, Q_TEXTDISPLAY=needs_all)
    assert is_shown_at(RadioBench().in_fs(given), 110, 121) == expected


def test_modes_start_and_end_it():
    bench = RadioBench().in_sr()
    bench.group(1, 10, text("In SR", leaving={"mode": SR}))
    bench.rbc(24, text("In FS", entering={"mode": FS}))
    assert shown(bench) == ["In SR"]
    bench.give_authority()
    assert shown(bench) == ["In FS"]


def test_levels_start_and_end_it():
    bench = RadioBench().in_fs(text("In 2", leaving={"level": LEVEL_2}))
    bench.rbc(24, text("In 1", entering={"level": LEVEL_1}))
    assert shown(bench) == ["In 2"]
    bench.group(2, 110, level_order(LEVEL_1), packets.authority(900, number=12, V_MAIN=32))
    assert shown(bench) == ["In 1"]


def test_a_text_whose_end_is_passed_is_neither_shown_nor_braked_for():
    bench = RadioBench().in_fs(text(start=0, length=2, Q_TEXTCONFIRM=EMERGENCY))
    assert (shown(bench), bench.brakes, bench.display.acknowledgement) == ([], None, None)


@pytest.mark.parametrize(
    ("confirmation", "brakes"), [(NO_BRAKE, None), (SERVICE, "service"), (EMERGENCY, "emergency")]
)
def test_a_text_that_ends_unacknowledged_stays_and_brakes_until_it_is(confirmation, brakes):
    bench = RadioBench().in_fs(text(seconds=2, Q_TEXTCONFIRM=confirmation))
    bench.wait(1.9)
    assert (bench.brakes, bench.display.acknowledgement) == (None, "text")
    bench.wait(0.2)
    assert (bench.brakes, shown(bench)) == (brakes, ["Hello"])
    bench.acknowledge()
    assert (bench.brakes, shown(bench), bench.display.acknowledgement) == (None, [], None)


@pytest.mark.parametrize("also_needs_its_end", [0, 1])
def test_an_early_acknowledgement_ends_it_only_if_the_trackside_says_so(also_needs_its_end):
    given = text(start=0, length=20, Q_TEXTCONFIRM=SERVICE, Q_CONFTEXTDISPLAY=also_needs_its_end)
    bench = RadioBench().in_fs(given)
    bench.acknowledge()
    assert (is_shown_at(bench, 119, 121), bench.brakes) == ([also_needs_its_end, False], None)


@pytest.mark.clause("6.6.2")
def test_in_version_1_an_acknowledgement_always_ends_it():
    given = text(start=0, length=20, Q_TEXTCONFIRM=SERVICE, Q_CONFTEXTDISPLAY=1)
    bench = RadioBench(version=0x11).in_fs()
    bench.group(2, 110, given)
    assert shown(bench) == ["Hello"]
    bench.acknowledge()
    assert shown(bench) == []


def test_acknowledgements_are_asked_in_turn_and_important_texts_come_before_others():
    bench = RadioBench().in_fs(text("auxiliary"))
    bench.rbc(24, text("important", Q_TEXTCLASS=1))
    bench.rbc(24, text("second", start=10, Q_TEXTCONFIRM=NO_BRAKE))
    bench.rbc(24, text("first", Q_TEXTCONFIRM=NO_BRAKE))
    bench.run_to(111)
    assert shown(bench) == ["first", "second", "important", "auxiliary"]
    bench.acknowledge()
    bench.wait(1.1)
    assert (shown(bench)[0], bench.display.acknowledgement) == ("second", "text")


@pytest.mark.parametrize("rbc", [RBC, NEXT_RBC])
def test_the_acknowledgement_is_reported_to_the_rbc_that_the_text_names(rbc):
    bench = RadioBench().in_fs(reported_to(rbc), transition_order(1000))
    bench.answer(NEXT_RBC)
    bench.acknowledge()
    assert bench.messages(158) == bench.heard[rbc][-1:]
    assert bench.heard[rbc][-1]["NID_TEXTMESSAGE"] == 7


def test_an_identifier_is_free_again_only_once_its_text_is_acknowledged():
    bench = RadioBench().in_fs(reported_to(RBC, "first"))
    bench.rbc(24, reported_to(RBC, "second"))
    bench.acknowledge()
    bench.rbc(24, reported_to(RBC, "third"))
    assert shown(bench) == ["third"]


@pytest.mark.clause("6.6.3")
def test_an_rbc_of_version_1_is_not_told_of_an_acknowledgement():
    bench = RadioBench(version=0x11).in_fs()
    bench.group(2, 110, reported_to(RBC))
    before = len(bench.sent)
    bench.acknowledge()
    assert (shown(bench), bench.sent[before:]) == ([], [])
