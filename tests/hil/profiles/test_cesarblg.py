import struct

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec import structs

from etcs.component import Tick
from etcs.dmi import (
    Announcement,
    Button,
    Display,
    DriverInput,
    Planning,
    RadioStatus,
    TextDetail,
    Window,
    WindowName,
)
from etcs.terms import Level, Mode
from etcs.units import SECOND
from hil.errors import InputError
from hil.profiles.profile import Connected
from hil.scenario.rig import device_from_options, load_rig
from tests.support import foreign, tour
from tests.support.cesarblg import HELLO, JOINED, LEFT, End, content, from_dmi, from_evc, selection

QUIET = Display(Mode.FS, Level.L2)
ACKNOWLEDGE = DriverInput(Button.ACKNOWLEDGE)


def shown(**changes):
    return structs.replace(QUIET, **changes)


def status(**changes):
    return End().pictures(shown(**changes))[-1]["Status"]


def test_the_enumerations_are_not_those_of_the_standard():
    codes = {"FS": 0, "LS": 1, "OS": 2, "SR": 3, "SH": 4, "UN": 5, "PS": 6, "SL": 7, "SB": 8}
    codes |= {"TR": 9, "PT": 10, "SF": 11, "IS": 12, "NL": 14, "SN": 15, "RV": 16}
    assert {code: status(mode=Mode(code))["CurrentMode"] for code in codes} == codes
    assert [status(level=each)["CurrentLevel"] for each in (*Level, None)] == [0, 4, 1, 2, 3, 5]
    assert [status(radio=each)["RadioStatus"] for each in RadioStatus] == [0, 1, 2]
    assert status(mode=Mode.TR)["CurrentSupervisionStatus"] == 4
    told = status(acknowledgement="level NTC")["LevelTransition"]
    assert (told["Level"], told["Acknowledge"], "NTC" in told) == (4, True, True)
    assert status(announced_level=Level.L1)["LevelTransition"] == {"Level": 1, "Acknowledge": False}


def test_track_conditions_are_told_by_symbol_and_announcements_by_type():
    ahead = tuple(Announcement(f"PL{number:02}", 100.0) for number in (2, 7, 17, 20, 24, 30))
    told = status(
        condition_symbols=("TC03", "TC35"),
        level_crossing_unprotected=True,
        planning=Planning(0, 0, 0, 30, announcements=ahead),
    )
    assert told["ActiveTrackConditions"] == [3, 35, 100]
    assert [
        (each["Type"], each["YellowColour"], each["TractionSystem"])
        for each in told["PlanningTrackConditions"]
    ] == [(1, True, 0), (4, False, 0), (11, False, 0), (10, True, 0), (12, True, 0), (13, True, 2)]


def test_every_press_of_the_tour_passes_both_ends_unless_the_dmi_has_no_message_for_it():
    bench, device, lacking = End(), End(JOINED, is_device_end=True), set()
    for step in tour.steps():
        if step.reply is None:
            continue
        for text in bench.step(step.display):
            drawn = device.receive(from_evc(text) if isinstance(text, str) else text)
            assert all(each.mode is step.display.mode for each in drawn)
        got = [each for frame in device.step(step.reply) for each in bench.receive(frame)]
        before = step.display.window.fields
        if got:
            assert [(each.button, before | each.fields) for each in got] == [
                (step.reply.button, before | step.reply.fields)
            ], step.title
        else:
            lacking.add(step.reply.button)
    assert lacking == {
        Button.MAINTAIN_SHUNTING,
        Button.GEOGRAPHICAL_POSITION,
        Button.TUNNEL_STOPPING_AREAS,
        Button.SPEED_INFORMATION,
    }
    assert bench.profile.counts.rejected == device.profile.counts.rejected == 0


@pytest.mark.parametrize(
    ("label", "value", "in_range", "fits"),
    [
        ("Length (m)", "4095", True, True),
        ("Length (m)", "4096", False, True),
        ("Length (m)", "0", False, True),
        ("Max speed (km/h)", "142", True, False),
        ("Max speed (km/h)", "605", False, True),
        ("Loading gauge", "Out of GC", True, True),
        ("Airtight", "Perhaps", False, False),
    ],
)
def test_each_field_gets_its_verdict(label, value, in_range, fits):
    end, field = End(), {"Label": label, "Value": value, "SkipOperationalCheck": False}
    end.step(tour.step("Train data window: Enter").display)
    asked = selection("ValidateEntryField", WindowTitle="Train data", ValidateEntryField=field)
    (reply,) = end.says(asked)
    verdict = {"TechnicalRange": in_range, "TechnicalResolution": fits, "OperationalRange": True}
    assert content(reply) == {"ValidateEntryField": field | verdict}
    end.step(QUIET)
    assert (end.says(asked), end.profile.counts.stale) == ([], 1)


def test_a_refused_entry_builds_the_window_anew_and_says_why():
    end, window = End(), Window(WindowName.TRAIN_RUNNING_NUMBER, (Button.ENTER,), {"number": ""})
    end.step(shown(window=window))
    assert len(end.pictures(shown(window=window))) == 1
    told = end.step(shown(window=structs.replace(window, error="too long")))
    names = [content(each)["ActiveWindow"]["active"] for each in told if each[:5] == "json("]
    assert names == ["default", "trn_window"]
    assert "setMessage(0,8,too long,0,0,true,false,0)" in told
    assert "setRevokeMessage(0)" in end.step(QUIET)


def test_texts_are_told_once_and_asked_about_in_turn():
    def texts(display):
        return [each for each in end.step(display) if "Message(" in str(each)]

    end, details = End(), (TextDetail(7, 3660, False, True), TextDetail(8, 3660, True, True))
    both = shown(texts=("Grüße, (a)", "b\0"), text_details=details, acknowledgement="text")
    first = "setMessage(7,12,Grüße, (a),1,1,false,true,0)"
    assert texts(both) == [first, "setMessage(8,1,b,1,1,true,false,0)"]
    assert texts(both) == []
    assert end.says(selection("MessageAcknowledge", MessageId=8)) == []
    assert end.says(selection("MessageAcknowledge", MessageId=7)) == [ACKNOWLEDGE]
    assert texts(both) == [first]  # the kernel did not get it
    assert texts(structs.replace(both, texts=("b",), text_details=details[1:])) == [
        "setRevokeMessage(7)",
        "setMessage(8,1,b,1,1,true,true,0)",
    ]


def test_a_late_acknowledgement_is_not_taken_for_the_next_request():
    end = End()
    end.step(shown(acknowledgement="OS"))
    assert end.says(selection("ModeAcknowledge")) == [ACKNOWLEDGE]
    pictures = end.pictures(shown(acknowledgement="brake"))
    assert [each["Status"]["AllowedAck"] for each in pictures] == [False, True]
    assert end.says(selection("ModeAcknowledge")) == []


@pytest.mark.parametrize("is_new_link", [True, False])
def test_a_dmi_that_connects_again_is_told_everything(is_new_link):
    end, display = End(serie="Class 1"), shown(texts=("a",), text_details=(TextDetail(1, 0),))
    first = end.step(display)
    assert first[:3] == [JOINED, "language()", "setSerie(Class 1)"]
    assert len(end.step(display)) == 2
    if is_new_link:
        end.receive(from_dmi("Start()")[:9])
        end.step(Connected())
        assert end.step(display) == []
    end.receive(HELLO)
    assert end.step(display) == first


def test_the_evc_leaves_when_the_kernel_is_lost_or_the_desk_closed():
    end = End()
    end.step(QUIET, now=5 * SECOND)
    assert end.profile.due == 6 * SECOND
    assert end.step(Tick(), now=6 * SECOND) == [LEFT]
    assert end.step(QUIET)[0] == JOINED
    assert end.step(shown(desk_open=False)) == [LEFT]
    assert end.step(shown(desk_open=False)) == []


def test_frames_may_be_cut_anywhere():
    end, stream = End(b""), HELLO + from_dmi("Start()") + from_dmi("navButton(spec)")
    got = [each for byte in stream for each in end.receive(bytes([byte]))]
    assert got == [DriverInput(Button.START), DriverInput(Button.SPECIAL)]


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (b"GET / HTTP/1.1\r\n", "unknown type"),
        (struct.pack("<II", 12, 1 << 30), "claims 1073741824 bytes"),
        (from_dmi("Start"), "not of the form"),
        (from_dmi("Fly()"), "no known input"),
        (from_dmi("json({)"), "truncated"),
        (from_dmi("json(" + "[" * 5000 + ")"), "Expected `object`"),
        (from_dmi(selection("Eject")), "Eject"),
        (from_dmi(selection("ValidateDataEntry", WindowTitle="Driver ID")), "no text for"),
    ],
)
def test_a_bad_frame_is_counted_and_the_next_is_read(bad, cause):
    end = End()
    end.step(shown(window=Window(WindowName.DRIVER_ID)))
    assert end.receive(bad) == []
    assert end.profile.counts.rejected == 1 and cause in end.profile.counts.last_fault
    assert end.says("Start()") == [DriverInput(Button.START)]


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.data())
def test_no_damaged_message_raises(data):
    display = tour.step("Train data window: Enter").display
    bench, device = End(), End(JOINED, is_device_end=True)
    picture = from_evc([each for each in bench.step(display) if each[:5] == "json("][-1])
    device.receive(picture)
    (entry,) = device.step(DriverInput(Button.ENTER))
    for end, frame in ((bench, bytearray(entry)), (device, bytearray(picture))):
        frame[data.draw(st.integers(16, len(frame) - 1))] = data.draw(st.integers(0, 255))
        counts = end.profile.counts
        before = counts.frames + counts.rejected
        end.receive(bytes(frame))
        assert counts.frames + counts.rejected == before + 1


def test_it_serves_only_a_dmi_and_not_on_can():
    assert load_rig(foreign.EXAMPLES / "cesarblg.yaml").devices[0].profile == "cesarblg"
    with pytest.raises(InputError, match="serves the role dmi"):
        device_from_options("loopback://a", "cesarblg", ["dmi", "tiu"])
    with pytest.raises(InputError, match="does not run on CAN"):
        device_from_options("can://virtual/a", "cesarblg", ["dmi"])
