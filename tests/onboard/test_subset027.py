"""Juridical records, read back with the widths of SUBSET-027 v4.0.0, 4.2."""

import pytest

from etcs.dmi import (
    Button,
    Display,
    DriverInput,
    Monitoring,
    Status,
    Supervision,
    Window,
    WindowName,
)
from etcs.signals import (
    BaliseRead,
    BrakeCommand,
    Cab,
    Controller,
    KernelPosition,
    ModeChange,
    Odometry,
    Primitive,
    RadioIndication,
    RadioRequest,
    TrainInputs,
)
from etcs.terms import Level, Mode
from etcs.units import SECOND
from onboard.subset027.recorder import JuridicalRecorder

# fmt: off
HEADER = {
    "number": 8, "length": 11, "year": 7, "month": 4, "day": 5, "hour": 5, "minutes": 6,
    "seconds": 6, "tts": 5, "scale": 2, "solr": 24, "distance": 15, "orientation": 2, "side": 2,
    "over": 15, "under": 15, "q_lrbg": 2, "kmh": 10, "driver": 128, "engine": 24, "version": 7,
    "level": 3, "mode": 5,
}
# fmt: on


class Read:
    def __init__(self, data):
        self._bits = "".join(f"{byte:08b}" for byte in data)
        self.header = dict(zip(HEADER, self.take(*HEADER.values()), strict=True))
        self.number = self.header["number"]
        assert self.header["length"] == len(data)

    def take(self, *widths):
        values = []
        for width in widths:
            values.append(int(self._bits[:width], 2))
            self._bits = self._bits[width:]
        return values

    def rest(self, *widths):
        values = self.take(*widths)
        assert len(self._bits) < 8
        return [self.number, *values]


@pytest.fixture
def step():
    recorder = JuridicalRecorder(engine=77)
    recorder.step(0, ModeChange(Mode.NP, Mode.SB, 4))
    return lambda signal, now=0: [Read(each.data) for each in recorder.step(now, signal)]


pytestmark = pytest.mark.clause("3.20")


def test_the_header(step):
    step(Display(Mode.SB, window=Window(WindowName.DRIVER_ID, (Button.ENTER,))))
    step(DriverInput(Button.ENTER, {"driver_id": "AB1"}))
    step(Display(Mode.FS, Level.L1, speed_mps=20))
    step(KernelPosition(0, 16385, True, 4000.4, 3990.0, 4020.0))
    [record] = step(ModeChange(Mode.FS, Mode.TR, 12), now=3_723_460_000)
    assert list(record.header.values()) == [
        *(1, 39, 127, 15, 0, 1, 2, 3, 9),
        *(1, 16385, 4000, 2, 2, 11, 20, 1),
        *(72, int.from_bytes(b"AB1" + bytes(13)), 77, 0b010_0001, 2, 7),
    ]


def test_what_is_not_known_yet(step):
    header = step(ModeChange(Mode.SB, Mode.SH, 5))[0].header
    assert (header["solr"], header["distance"], header["q_lrbg"]) == (0xFFFFFF, 32767, 0)
    assert (header["kmh"], header["driver"].to_bytes(16)) == (1023, b"?" * 16)


def test_a_general_message_on_a_change_of_level_and_every_five_seconds(step):
    shown = Display(Mode.SB, Level.L3)
    assert [record.header["level"] for record in step(shown)] == [3]
    assert step(shown, now=5 * SECOND - 1) == []
    assert [record.rest() for record in step(shown, now=5 * SECOND)] == [[1]]


def test_brake_commands_on_a_change(step):
    step(BrakeCommand())
    assert [record.rest(1) for record in step(BrakeCommand(service=True))] == [[4, 1]]
    assert step(BrakeCommand(service=True)) == []
    records = step(BrakeCommand(emergency=True, traction_cut_off=True))
    assert [record.rest(1) for record in records] == [[3, 1], [4, 0], [43, 1]]


def test_the_inputs_at_start_up_and_nothing_without_power(step):
    assert step(ModeChange(Mode.SB, Mode.NP, 29)) == []
    assert step(TrainInputs(True, Cab.B, Controller.FORWARD, non_leading=True)) == []
    records = step(ModeChange(Mode.NP, Mode.SB, 4))
    widths = [], [1], [1], [1], [1, 1, 1], [2], [2]
    assert [record.rest(*each) for record, each in zip(records, widths, strict=True)] == [
        *([1], [30, 0], [31, 0], [32, 1]),
        *([38, 0, 1, 1], [39, 2], [50, 2]),
    ]


def test_a_telegram(step):
    [record] = step(BaliseRead(Odometry(0, 0, 0, 0, 0, 0, 0), 0.2, b"\xa1\x23"))
    assert record.rest(16) == [6, 0xA123]


def test_radio_messages_name_their_rbc(step):
    step(RadioIndication(Primitive.CONNECT, 1, rbc=5 << 14 | 9))
    step(RadioIndication(Primitive.CONNECT, 2, rbc=5 << 14 | 10))
    [heard] = step(RadioIndication(Primitive.DATA, 1, b"\x20\x01"))
    [sent] = step(RadioRequest(Primitive.DATA, 2, b"\x9b\x02"))
    assert heard.rest(10, 14, 16) == [9, 5, 9, 0x2001]
    assert sent.rest(10, 14, 16) == [10, 5, 10, 0x9B02]


def test_speed_and_distance_monitoring(step):
    supervision = Supervision(Monitoring.TARGET, Status.WARNING, 25, 26, 27.5, 29, 10, 812.4)
    [record] = step(Display(Mode.FS, supervision=supervision))
    assert record.rest(2, 3, 10, 10, 10, 15, 10, 4) == [20, 1, 3, 90, 99, 36, 812, 1023, 0]
    assert step(Display(Mode.FS, supervision=supervision)) == []


@pytest.mark.parametrize(
    ("subject", "action"),
    [("OS", 0b0), ("TR", 0b10), ("UN", 0b100), ("level NTC", 0b1010), ("brake", 0b1_0000)],
)
def test_acknowledgements(step, subject, action):
    step(Display(Mode.SB, acknowledgement=subject))
    assert [record.rest(8) for record in step(DriverInput(Button.ACKNOWLEDGE))] == [[11, action]]


@pytest.mark.parametrize(
    ("window", "button", "fields", "widths", "expected"),
    [
        ("main", "start", {}, [8], [11, 0b1_0011]),
        ("override", "override", {}, [8], [11, 0b1110]),
        ("train_data_validation", "enter", {}, [8], [11, 0b1_0101]),
        ("level", "enter", {"level": "1"}, [8], [11, 0b10_0011]),
        ("rbc_contact", "use_short_number", {}, [2], [24, 1]),
        ("sr_limits", "enter", {"kmh": "35", "distance_m": "900"}, [17, 10], [25, 900, 35]),
        ("train_running_number", "enter", {"number": "123"}, [32], [49, 0x123FFFFF]),
        (
            *("rbc_data", "enter", {"rbc_id": "16386", "phone_number": "79"}),
            *([2, 10, 14, 64], [24, 3, 1, 2, 0x79FF_FFFF_FFFF_FFFF]),
        ),
    ],
)
def test_the_drivers_inputs(step, window, button, fields, widths, expected):
    pressed = DriverInput(Button(button), fields)
    assert step(pressed) == []  # not offered
    step(Display(Mode.SB, window=Window(WindowName(window), (Button(button),))))
    assert [record.rest(*widths) for record in step(pressed)] == [expected]


@pytest.mark.parametrize("window", WindowName)
@pytest.mark.parametrize("text", ["", "٣", "9" * 40])
def test_an_entry_that_has_no_code_breaks_nothing(step, window, text):
    names = "driver_id level slippery rbc_id phone_number kmh distance_m number".split()
    step(Display(Mode.SB, window=Window(window, (Button.ENTER,))))
    records = step(DriverInput(Button.ENTER, dict.fromkeys(names, text)))
    assert len(records) == (window is WindowName.TRAIN_DATA_VALIDATION)
