"""The profile at each end. Bytes are worked out by hand from the standard's tables."""

import pytest
from msgspec import structs

from etcs.component import Tick
from etcs.signals import (
    BaliseRead,
    BrakeCommand,
    Cab,
    ColdMovement,
    Controller,
    DeskSwitches,
    EquipmentFault,
    Integrity,
    ModeChange,
    TrackConditionOrder,
    TrainDataChange,
    TrainInputs,
)
from etcs.terms import Mode
from etcs.units import MILLISECOND, SECOND
from hil.devices.signals import OdometerReport, ReferenceMotion
from hil.links.link import Chunk, Medium
from hil.profiles.profile import Connected, Port, Received, SettingsError, Transmit, profile_named

ODO = "3C00F0000006440000C0E51B20A1F4"  # 1 s, +123.45 m, forward 27.778 m/s, accelerating 0.5 m/s2
DESK = DeskSwitches(True, Cab.A, Controller.FORWARD)
INPUTS = TrainInputs(True, Cab.A, Controller.FORWARD)
POWER_UP = ModeChange(Mode.NP, Mode.SB, 4)
RELEASED, SERVICE, EMERGENCY = "16003A", "160036", "160039"


def packed(number, *fields):
    """In hex, from (value, width) pairs."""
    body = "".join(f"{value % (1 << width):0{width}b}" for value, width in fields)
    length = (20 + len(body) + 7) // 8
    bits = f"{number:08b}{length:012b}{body}".ljust(8 * length, "1")
    return f"{int(bits, 2):0{2 * length}X}"


def sim(number, order):
    return packed(number, (0, 32), (order, 2))


def tiu_1(sleeping=0, passive=0, non_leading=0, cab=0, direction=0, integrity=0):
    flags = (sleeping, 2), (passive, 2), (non_leading, 2)
    return packed(10, *flags, (cab, 3), (direction, 3), (integrity, 2), (0, 2))


def lambda_train(number):
    return packed(
        number,
        *[(24, 7), (2, 4), (4, 15), (400, 12), (100, 12), (0, 2), (16, 5), (0, 1), (110, 8)],
        *[(1, 4), (0, 3), (60, 12), (50, 12), (4, 8), (4, 10), (3, 7), (0, 5), (0, 5), (1, 2)],
    )


class End:
    def __init__(self, roles="odometry tiu", url="tcp://h:1", is_device_end=False, **settings):
        kind = profile_named("subset094")
        port = Port(tuple(roles.split()), Medium.STREAM, is_device_end, url=url)
        self.profile = kind(port, kind.Settings(**{"jri": False} | settings))
        self.now, self.chunks = 7 * SECOND, []

    def step(self, signal):
        """The signals that come of it. The chunks are kept."""
        emitted = self.profile.step(self.now, signal)
        self.chunks = [each.chunk for each in emitted if isinstance(each, Transmit)]
        return [each for each in emitted if not isinstance(each, Transmit)]

    def hears(self, text, channel=0):
        return self.step(Received(Chunk(bytes.fromhex(text), channel)))

    def says(self, signal):
        self.step(signal)
        return self.sent

    def waits(self):
        self.now = self.profile.due
        return self.says(Tick())

    @property
    def sent(self):
        return [chunk.data.hex().upper() for chunk in self.chunks]

    def tells(self, other, signal):
        self.step(signal)
        return [each for chunk in self.chunks for each in other.step(Received(chunk))]


def test_odometry_is_read_and_written():
    [report] = End().hears(ODO)
    assert structs.astuple(report) == pytest.approx(
        (SECOND, 123.45, None, 27.778, *[None] * 3, 0.5)
    )
    assert End(is_device_end=True).says(report) == [ODO]


def test_braking_while_going_backward_accelerates_towards_cab_a():
    [report] = End().hears(
        packed(60, (0, 32), (2, 2), (500, 32), (2, 2), (3000, 18), (1, 2), (250, 12))
    )
    assert (report.distance_m, report.speed_mps, report.acceleration_mps2) == (-5, -3, 0.25)


def test_what_an_odometer_does_not_know_is_left_out():
    end, unknown = End(), [(-1, 32), (1, 2), (-1, 32)]
    assert end.hears(packed(60, *unknown, (1, 2), (2000, 18), (0, 14))) == [
        OdometerReport(speed_mps=2)
    ]
    assert end.hears(packed(60, *unknown, (3, 2), (2000, 18), (0, 14))) == []
    assert end.profile.counts.last_fault == "ODO-1 gives neither a distance nor a speed"


def test_an_odometer_under_test_gets_the_truth():
    bench, truth = End("odometry"), ReferenceMotion(2 * SECOND, -1.5, 4.0)
    assert bench.tells(End("odometry", is_device_end=True), truth) == [truth]
    assert bench.sent == [
        packed(60, (200, 32), (2, 2), (150, 32), (1, 2), (4000, 18), (0, 2), (-1, 12))
    ]


@pytest.mark.parametrize("number", [1, 2, 3, 5])
def test_a_sim_message_is_acknowledged_with_the_time_of_the_run(number):
    end = End()
    end.profile.epoch = end.now - 3 * SECOND
    end.hears(sim(number, 2))
    assert end.sent == [packed(4, (300, 32), (number, 8))]


def test_the_desk_stands_for_what_the_device_has_not_said():
    end = End()
    assert end.hears(sim(2, 2)) == []  # before the run
    assert end.step(DESK) == [structs.replace(INPUTS, powered=False)]
    assert end.hears(sim(2, 1)) == [INPUTS]
    assert end.hears(tiu_1(cab=3)) == [structs.replace(INPUTS, cab=Cab.B)]
    assert end.step(DeskSwitches(False, Cab.NONE, Controller.NEUTRAL)) == [TrainInputs(True, Cab.B)]
    assert end.hears(tiu_1()) == [TrainInputs(True)]


@pytest.mark.parametrize(
    ("message", "changes"),
    [
        (tiu_1(sleeping=1, passive=2), {"sleeping": True}),
        (tiu_1(passive=1, sleeping=3), {"passive_shunting": True}),
        (tiu_1(non_leading=1, integrity=1), {"non_leading": True, "integrity": Integrity.LOST}),
        (tiu_1(direction=3, integrity=2), {"direction": "backward", "integrity": "confirmed"}),
        (tiu_1(cab=4, direction=7), {"cab": Cab.NONE, "direction": Controller.NEUTRAL}),
        (sim(5, 1), {"isolated": True}),
    ],
)
def test_the_inputs(message, changes):
    end = End()
    end.step(DESK)
    assert end.hears(message) == [structs.replace(INPUTS, **changes)]
    assert end.hears(message) == []


def test_a_failure_strikes_at_each_power_up_until_it_is_cleared():
    end, fault = End(), EquipmentFault("ordered by SIM-3")
    assert end.hears(sim(3, 1)) == []
    assert end.step(POWER_UP) == [fault]
    end.hears(sim(3, 2))
    assert end.step(POWER_UP) == []
    assert end.hears(sim(3, 1)) == [fault]


def test_cold_movement_counts_while_there_is_no_power():
    end, power_down = End(), ModeChange(Mode.SB, Mode.NP, 29)
    assert end.hears(packed(70, (2, 2))) == []
    assert end.hears(packed(70, (1, 2))) == [ColdMovement()]
    assert end.step(POWER_UP) == []
    assert end.step(power_down) == [ColdMovement()]


@pytest.mark.parametrize("number", [31, 81])
def test_train_data_wait_for_power(number):
    end = End(validate_train_data=True)
    fields = {"length_m": "400", "max_kmh": "120", "brake_percent": "110", "airtight": "yes"}
    fields |= {"cant_deficiency_mm": "130", "axle_load_category": "B2", "loading_gauge": "GC"}
    assert end.hears(lambda_train(number)) == []
    assert end.step(POWER_UP) == [TrainDataChange(fields, needs_validation=True)]


def test_commands_go_at_once_on_a_change_and_on_a_new_connection():
    end, others = End(), ["28004AAF", "17004B5F", "0B003B"]
    assert end.says(Connected()) == []
    assert end.says(BrakeCommand(emergency=True)) == [EMERGENCY, *others]
    assert end.says(BrakeCommand(emergency=True, reason="another")) == []
    assert end.says(BrakeCommand(service=True, traction_cut_off=True)) == [SERVICE, "28004A9F"]
    end.step(BrakeCommand())
    assert end.says(Connected()) == [RELEASED, *others]
    assert end.says(ModeChange(Mode.SB, Mode.IS, 1)) == ["0B0037"]


def test_a_silent_kernel_brings_the_emergency_brake():
    end = End()
    end.step(BrakeCommand())
    assert end.profile.due == end.now + 1500 * MILLISECOND
    assert end.waits() == [EMERGENCY]


def distances(number, *first):
    return packed(number, *first, (-250, 32), (10000, 32))


@pytest.mark.parametrize(
    ("kind", "command", "place"),
    [
        ("lower_pantograph", "280046AF", distances(41, (1, 3))),
        ("neutral_section", "28004A6F", distances(41, (2, 3))),
        ("air_tightness", "280049AF", distances(41, (3, 3))),
        ("no_regenerative_brake", "1700475F", distances(24, (1, 3))),
        ("no_magnetic_shoe_brake", "17004B3F", distances(24, (2, 3))),
        ("no_eddy_current_emergency_brake", "1700495F", distances(24, (3, 3))),
        ("no_eddy_current_service_brake", "170048DF", distances(24, (4, 3))),
    ],
)
def test_a_track_condition_gives_its_distances_and_its_command(kind, command, place):
    end, order = End(), TrackConditionOrder(kind, -2.5, 100.0)
    at_rest = end.says(BrakeCommand())
    assert end.says(order) == [place, command]
    assert end.says(order) == []
    assert end.waits() == [each for each in at_rest if each[:2] == command[:2]]
    assert End(is_device_end=True).hears(place) == [order]


@pytest.mark.parametrize(
    ("kind", "to_end_m", "message"),
    [
        ("traction_change", None, packed(50, (3, 4), (-1, 10), (-250, 32))),
        ("platform", 100.0, distances(51, (3, 4), (3, 2))),
        ("current_change", None, packed(52, (3, 10), (-250, 32))),
    ],
)
def test_tiu_5(kind, to_end_m, message):
    order = TrackConditionOrder(kind, -2.5, to_end_m, 3)
    assert End().says(order) == [message]
    assert End(is_device_end=True).hears(message) == [order]


def test_each_socket_is_a_stream_of_its_own():
    end = End(url="tcp://:5000?listen&sockets=10")
    assert end.hears(ODO[:10], channel=1) == []
    end.hears(sim(1, 1), channel=0)
    assert [chunk.channel for chunk in end.chunks] == [0]
    assert len(end.hears(ODO[10:], channel=1)) == 1
    end.step(BrakeCommand())
    assert [chunk.channel for chunk in end.chunks] == [6, 8, 6, 5]


def test_half_a_frame_does_not_outlive_its_connection():
    end = End()
    end.hears(ODO[:10])
    end.step(Connected())
    assert len(end.hears("FFFF" + ODO)) == 1
    assert (end.profile.counts.frames, end.profile.counts.rejected) == (1, 1)


@pytest.mark.parametrize(
    ("url", "framing", "frame"),
    [
        ("serial:///dev/ttyS0", None, b"\x0216003A75\x03"),
        ("tcp://h:1", "serial", b"\x0216003A75\x03"),
        ("serial:///dev/ttyS0", "tcp", b"\x16\x00\x3a"),
    ],
)
def test_the_framing_follows_the_link_unless_it_is_set(url, framing, frame):
    end = End(url=url, framing=framing)
    end.step(BrakeCommand())
    assert end.chunks[0].data == frame


@pytest.mark.parametrize(
    ("roles", "message", "cause"),
    [
        ("tiu", RELEASED, "TIU-2-O-1 goes the other way"),
        ("tiu", ODO, "ODO-1 needs a device with the role odometry"),
        ("odometry", sim(2, 1), "SIM-2 needs a device with the role tiu"),
    ],
)
def test_a_message_out_of_place_is_refused(roles, message, cause):
    end = End(roles)
    assert (end.hears(message), end.sent, end.profile.heard_at) == ([], [], None)
    assert cause in end.profile.counts.last_fault


def test_what_the_interface_cannot_carry_is_refused():
    with pytest.raises(SettingsError, match="cannot carry the role dmi"):
        End("odometry dmi")
    with pytest.raises(SettingsError, match="1 socket or 10, not 4"):
        End(url="tcp://h:1?sockets=4")
    kind = profile_named("subset094")
    with pytest.raises(SettingsError, match="not for CAN"):
        kind(Port(("tiu",), Medium.CAN), kind.Settings())


def test_only_an_odometer_may_not_fall_silent():
    assert End().profile.longest_silence == 800 * MILLISECOND
    assert End("tiu").profile.longest_silence is None


@pytest.mark.parametrize(
    ("roles", "jri", "is_sent"),
    [("tiu", None, True), ("odometry", None, False), ("odometry", True, True)],
)
def test_juridical_records_go_to_a_train_interface_unless_set(roles, jri, is_sent):
    assert End(roles, jri=jri).profile.carries(BaliseRead) == is_sent


def test_the_inputs_that_the_adaptor_makes_are_recorded():
    end = End(jri=True)
    assert [each[:7] for each in end.says(POWER_UP)] == ["5A02A01"]  # 42 bytes, message 1
    assert "5A02B26" in [each[:7] for each in end.says(DESK)]  # 43 bytes, message 38


def test_the_laboratory_learns_when_each_run_starts():
    bench, lab = End(), End(is_device_end=True)

    def exchange(signal):
        lab.tells(bench, signal)
        lab.hears(*bench.sent)
        return lab.profile.epoch

    assert exchange(Connected()) is None
    assert bench.profile.heard_at is not None
    bench.now, lab.now = 50 * SECOND, 900 * SECOND
    bench.profile.epoch = 48 * SECOND
    assert exchange(Tick()) == 898 * SECOND
    bench.profile.epoch = None
    assert exchange(Connected()) is None


def test_the_laboratory_plays_a_train_interface():
    bench, lab = End("tiu"), End("tiu", is_device_end=True)
    bench.step(DeskSwitches())
    bench.step(POWER_UP)
    inputs = TrainInputs(True, Cab.B, Controller.BACKWARD, sleeping=True, integrity=Integrity.LOST)
    assert lab.tells(bench, inputs)[-1] == inputs
    assert lab.tells(bench, EquipmentFault("any")) == [EquipmentFault("ordered by SIM-3")]
    [change] = lab.tells(bench, TrainDataChange({"length_m": "321"}))
    assert change.fields["length_m"] == "321"
    command = BrakeCommand(service=True, traction_cut_off=True)
    assert bench.tells(lab, command)[-1] == command
    lab.now = lab.profile.due
    assert lab.step(Tick()) == [command]
