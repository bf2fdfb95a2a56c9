import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from etcs.dmi import Button, Display, DriverInput, Monitoring, Status, Supervision
from etcs.signals import BrakeCommand, Cab, Controller, TrainInputs
from etcs.terms import Mode
from hil.devices.signals import OdometerReport, ReferenceMotion
from hil.errors import InputError
from hil.links.link import EXTENDED_ID, Chunk, Medium
from hil.profiles.dbc import DbcProfile
from hil.profiles.profile import Connected, SettingsError
from hil.scenario.rig import load_rig
from tests.support.foreign import EXAMPLES, End

CCVS = EXTENDED_ID | 0x18FEF100
BENCH = """VERSION ""
NS_ :
BS_:
BU_: A B
BO_ 16 Motion: 6 A
 SG_ Speed : 7|16@0+ (0.1,0) [0|0] "km/h" B
 SG_ Teeth : 16|16@1+ (1,0) [0|0] "" B
 SG_ Way : 32|2@1+ (1,0) [0|0] "" B
BO_ 17 Path: 4 A
 SG_ Length : 0|32@1- (1,0) [0|0] "mm" B
BO_ 18 Keys: 1 A
 SG_ Ack : 0|1@1+ (1,0) [0|0] "" B
 SG_ Key : 1|3@1+ (1,0) [0|0] "" B
BO_ 19 Shaft: 2 A
 SG_ Turns : 0|16@1+ (1,0) [0|0] "rpm" B
BO_ 20 Paged: 3 A
 SG_ Page M : 0|8@1+ (1,0) [0|0] "" B
 SG_ Pace m1 : 8|16@1+ (1,0) [0|0] "cm/s" B
 SG_ Count m2 : 8|16@1+ (1,0) [0|0] "" B
BO_ 32 Dial: 4 B
 SG_ Mode : 0|4@1+ (1,0) [0|0] "" A
 SG_ Lamp : 4|1@1+ (1,0) [0|0] "" A
 SG_ Needle : 8|8@1+ (1,0) [0|0] "km/h" A
 SG_ Limit : 16|8@1+ (1,0) [0|0] "km/h" A
BO_ 33 Truth: 6 B
 SG_ Covered : 0|32@1- (1,0) [0|0] "mm" A
 SG_ Rate : 32|16@1- (0.01,0) [0|0] "m/s" A
BO_ 128 Sync: 0 B
VAL_ 16 Way 0 "Forward" 1 "Reverse" ;
VAL_ 32 Mode 0 "NP" 1 "SB" 2 "FS" ;
"""


@pytest.fixture(scope="module")
def end(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dbc")
    (folder / "bench.dbc").write_text(BENCH)
    return lambda **settings: End.of(
        DbcProfile, Medium.CAN, folder=folder, **{"file": "bench.dbc", **settings}
    )


def example(name, is_device_end=False):
    (device,) = load_rig(EXAMPLES / f"{name}.yaml").devices
    return End(device.open_parts(is_device_end=is_device_end)[1])


def j1939(**settings):
    mapping = {"WheelBasedVehicleSpeed": "speed_mps"}
    return End.of(DbcProfile, Medium.CAN, file="j1939.dbc", from_device=mapping, **settings)


def ccvs(speed_hex):
    return bytes.fromhex(f"FF{speed_hex}FFFFFFFFFF")


@pytest.mark.parametrize("identifier", [0x18FEF100, 0x18FEF1FE, 0x0CFEF10B])
def test_j1939_matches_the_pgn_whatever_the_priority_and_the_source(identifier):
    (report,) = example("j1939").hear(ccvs("0048"), EXTENDED_ID | identifier)
    assert report == OdometerReport(speed_mps=approx(20))  # 0x4800 / 256 = 72 km/h


def test_other_traffic_is_neither_data_nor_a_fault():
    bench = example("j1939")
    for channel in (EXTENDED_ID | 0x18FEF200, EXTENDED_ID | 0x19FEF100, 0x100, "iso-tp"):
        assert bench.hear(ccvs("0048"), channel) == []
    assert (bench.counts.frames, bench.counts.rejected, bench.profile.heard_at) == (0, 0, None)


def test_j1939_can_be_held_to_one_source_or_to_the_whole_identifier():
    assert j1939(source_address="0x0B").hear(ccvs("0048"), CCVS) == []
    assert j1939(source_address="0x0B").hear(ccvs("0048"), CCVS | 11)
    assert j1939(j1939=False).hear(ccvs("0048"), CCVS) == []


@pytest.mark.parametrize(
    ("raw", "cause"), [("FFFF", "not available"), ("00FF", "not available"), ("00FE", "error")]
)
def test_j1939_indicators_are_not_speeds(raw, cause):
    bench = example("j1939")
    assert bench.hear(ccvs(raw), CCVS) == []
    assert cause in bench.counts.last_fault
    assert bench.profile.heard_at is None
    assert bench.hear(ccvs("FFFA"), CCVS)[0].speed_mps * 3.6 == approx(250.996, abs=1e-3)


def test_a_j1939_device_sends_the_rest_as_not_available_and_saturates():
    device = j1939(is_device_end=True, source_address="11")
    device.give(OdometerReport(speed_mps=20.0))
    device.give(OdometerReport(speed_mps=100.0))
    device.wait(100)
    assert device.sent == [(0, (ccvs("0048"), CCVS | 11)), (100, (ccvs("FFFA"), CCVS | 11))]


def test_the_canopen_encoder_is_started_and_read():
    bench = example("canopen-encoder")
    bench.wait(500)
    assert bench.sent == [(0, Chunk(b"\x01\x05", 0)), (500, Chunk(b"\x01\x05", 0))]
    assert bench.hear(bytes.fromhex("40E20100"), 0x185) == [OdometerReport(pulses=123456)]
    assert bench.hear(b"\x40\xe2", 0x185) == []
    assert bench.counts.rejected == 1


def test_a_desk_gives_switches_and_gets_brakes_at_the_files_cycle():
    bench = example("desk")
    assert bench.hear(bytes([0b10_01]), 256) == [TrainInputs(True, Cab.A, Controller.BACKWARD)]
    assert bench.hear(bytes([0b11]), 256) == []
    bench.wait(200)
    assert bench.sent == []  # no brake state is made up
    bench.give(BrakeCommand())
    bench.wait(60)
    bench.give(BrakeCommand(emergency=True, traction_cut_off=True))
    bench.wait(40)
    assert [(at, chunk.data[0]) for at, chunk in bench.sent] == [(200, 1), (250, 1), (300, 0b100)]


def test_a_silent_kernel_is_not_hidden_by_the_cycle():
    bench = example("desk")
    bench.give(BrakeCommand())
    bench.wait(3000)
    assert bench.sent[-1][0] == 1000
    bench.give(BrakeCommand())
    assert bench.sent[-1][0] == 3000


def test_the_devices_end_mirrors_the_bench():
    bench, device = example("desk"), example("desk", is_device_end=True)
    inputs = TrainInputs(True, Cab.B, Controller.FORWARD, isolated=True)
    device.give(inputs)
    bench.give(BrakeCommand(service=True))
    assert bench.hear_from(device) == [inputs]
    assert device.hear_from(bench) == [BrakeCommand(service=True)]


DIRECTED = {
    "Speed": "speed_mps",
    "Teeth": "pulses",
    "Way": {"field": "backward", "values": {"Forward": "false", "Reverse": "true"}},
}


def test_a_direction_signal_signs_the_speed_and_the_count(end):
    bench = end(from_device=DIRECTED)
    frames = ["0168 6400 00 00", "0168 6E00 00 00", "0024 7200 01 00"]
    reports = [bench.hear(bytes.fromhex(frame), 16)[0] for frame in frames]
    assert [each.pulses for each in reports] == [100, 110, 106]
    assert [each.speed_mps for each in reports] == approx([10, 10, -1])


def test_a_counter_keeps_its_steps_through_reversals_and_wraps(end):
    bench, device = end(from_device=DIRECTED), end(from_device=DIRECTED, is_device_end=True)
    for pulses, speed in [(65530, 1.0), (65534, 1.0), (65520, -1.0), (65540, 1.0)]:
        device.give(OdometerReport(pulses=pulses, speed_mps=speed))
        (report,) = bench.hear_from(device)
        assert (report.pulses % 65536, report.speed_mps) == (pulses % 65536, approx(speed))


def test_a_report_comes_with_its_counter_and_each_message_must_stay_alive(end):
    bench = end(from_device={"Motion.Speed": "speed_mps", "path.length": "distance_m"})
    path = (-1500).to_bytes(4, "little", signed=True)
    assert bench.hear(path, 17) == []
    assert bench.hear(bytes.fromhex("016800000000"), 16) == []
    bench.wait(500)
    assert bench.hear(path, 17) == [OdometerReport(distance_m=-1.5, speed_mps=approx(10))]
    assert bench.profile.heard_at == 0
    bench.wait(500)
    assert bench.hear(path, 17) == []


def test_scale_and_offset_come_before_the_unit(end):
    mapped = {"field": "speed_mps", "scale": 0.18, "offset": -18, "unit": "km/h"}
    (report,) = end(from_device={"Turns": mapped}).hear((300).to_bytes(2, "little"), 19)
    assert report.speed_mps == approx(10)


def test_multiplexed_signals_go_both_ways(end):
    mapping = {"Pace": "speed_mps", "Count": "pulses"}
    device = end(from_device=mapping, is_device_end=True)
    device.give(OdometerReport(pulses=7, speed_mps=2.5))
    assert [chunk.data.hex() for _, chunk in device.sent] == ["01fa00", "020700"]
    assert end(from_device=mapping).hear_from(device) == [OdometerReport(pulses=7, speed_mps=2.5)]


def test_the_reference_is_carried_forward_to_each_frame(end):
    mapping = {"Covered": "distance_m", "Rate": "speed_mps"}
    bench = end(to_device=mapping, cycle_ms={"Truth": 40, "Sync": 1000})
    assert bench.sent.pop() == (0, Chunk(b"", 128))
    bench.give(ReferenceMotion(0, 5.0, 10.0))
    bench.wait(80)
    device = end(to_device=mapping, is_device_end=True)
    assert [each.distance_m for each in device.hear_from(bench)] == approx([5, 5.4, 5.8])


def test_a_device_that_is_sent_only_a_speed_gets_the_distance_too(end):
    device = end(to_device={"Rate": "speed_mps"}, is_device_end=True)
    frame = bytes(4) + (1000).to_bytes(2, "little")
    device.hear(frame, 33)
    device.wait(500)
    assert device.hear(frame, 33) == [ReferenceMotion(500_000, approx(5), approx(10))]


PANEL = {
    "roles": ("dmi",),
    "from_device": {
        "Ack": {"field": "button", "values": {"1": "acknowledge"}},
        "Key": {"field": "button", "values": {"1": "start", "2": "override"}},
    },
    "to_device": {
        "Dial.Mode": {"field": "mode", "otherwise": "15"},
        "Lamp": {"field": "status", "values": {"1": ["warning", "intervention"]}},
        "Needle": "speed_mps",
        "Limit": {"field": "permitted_mps", "otherwise": "0xFF"},
    },
}


def test_a_display_goes_out_through_tables_and_units(end):
    bench = end(**PANEL)
    limits = Supervision(Monitoring.CEILING, Status.INTERVENTION, 25, 26, 27, 28)
    bench.give(Display(Mode.FS, speed_mps=30, supervision=limits))
    bench.give(Display(Mode.TR, speed_mps=100))
    assert [list(chunk.data) for _, chunk in bench.sent] == [[0x12, 108, 90, 0], [15, 255, 255, 0]]
    shown, _ = end(**PANEL, is_device_end=True).hear_from(bench)
    assert (shown.mode, shown.supervision.permitted_mps) == (Mode.FS, approx(25))


def test_a_button_counts_once_however_long_it_is_held(end):
    bench = end(**PANEL)
    pressed = [each.button for byte in (0, 1, 1, 3, 0, 1) for each in bench.hear(bytes([byte]), 18)]
    assert pressed == [Button.ACKNOWLEDGE, Button.START, Button.ACKNOWLEDGE]
    bench.give(Connected())
    assert bench.hear(b"\1", 18) == []
    assert bench.profile.longest_silence is None


def test_a_device_lets_go_of_each_button_before_the_next(end):
    bench, device = end(**PANEL), end(**PANEL, is_device_end=True, cycle_ms={"Keys": 20})
    presses = [DriverInput(each) for each in (Button.START, Button.START, Button.ACKNOWLEDGE)]
    for press in presses:
        device.give(press)
    device.wait(200)
    assert bench.hear_from(device) == presses


def test_a_slow_message_may_be_silent_for_three_cycles(end):
    bench = end(from_device={"Speed": "speed_mps"}, cycle_ms={"Motion": 500})
    assert (bench.profile.longest_silence, bench.sent) == (1_500_000, [])


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"from_device": {"Motoin.Speed": "speed_mps"}}, "did you mean 'Motion'"),
        ({"from_device": {"Motion.Sped": "speed_mps"}}, "did you mean 'Motion.Speed'"),
        ({"from_device": {"Speed": "speed"}}, "did you mean 'odometer_report.speed_mps'"),
        ({"from_device": {"Turns": "speed_mps"}}, "'rpm' is not a unit"),
        ({"from_device": {"Length": "speed_mps"}}, "'mm' is not a unit"),
        ({"from_device": {"Way": "backward"}}, "needs one of pulses"),
        ({"from_device": {"Key": "cab"}, "roles": ("tiu",)}, "needs `values`"),
        ({"to_device": {"Dial.Mode": "mode"}, "roles": ("dmi",)}, "no value for PS, SH"),
        ({"to_device": {"Needle": "speed_mps"}, "roles": ("dmi", "odometry")}, "ambiguous"),
        ({"from_device": {"Speed": "speed_mps"}, "to_device": {"Teeth": "at_us"}}, "from_device"),
        ({"from_device": DIRECTED, "constants": {"Lamp": "2"}}, "does not fit"),
        ({"from_device": DIRECTED, "cycle_ms": {"Paged": 10}}, "multiplexer"),
        ({"from_device": DIRECTED, "source_address": "256"}, "0 to 255"),
        ({"file": "absent.dbc"}, "no such file"),
        ({"file": str(EXAMPLES / "j1939.yaml")}, "not a valid DBC file"),
        ({}, "nothing is mapped"),
    ],
)
def test_a_mapping_that_cannot_work_is_refused(end, settings, cause):
    with pytest.raises(SettingsError, match=cause):
        end(**settings)


def test_a_wrong_name_is_placed_in_the_rig_file(tmp_path):
    shutil.copy(EXAMPLES / "j1939.dbc", tmp_path)
    rig = tmp_path / "rig.yaml"
    rig.write_text((EXAMPLES / "j1939.yaml").read_text().replace("VehicleSpeed", "Speed"))
    with pytest.raises(InputError, match=r"rig.yaml:11.*did you mean 'CCVS1.WheelBasedVeh"):
        load_rig(rig)


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.yaml")), ids=lambda path: path.stem)
def test_every_example_loads_at_both_ends(path):
    for device in load_rig(path).devices:
        device.open_parts(is_device_end=not device.link.startswith("capture"))


def test_no_frame_raises(end):
    mapping = {**DIRECTED, "Pace": "speed_error_mps", "Length": "distance_m"}
    ends = [end(from_device=mapping), end(**PANEL), end(**PANEL, is_device_end=True)]

    @given(st.binary(max_size=9), st.sampled_from([16, 17, 18, 20, 32]))
    def hear(data, identifier):
        for each in ends:
            each.hear(data, identifier)

    hear()
