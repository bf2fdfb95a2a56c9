import pytest

from etcs.signals import Cab, Primitive, RadioIndication
from etcs.terms import UNKNOWN_LRBG, Reaction
from tests.support import packets
from tests.support.kernel import KernelBench


def supervised(reaction):
    bench = KernelBench().in_fs(length=20_000)
    bench.step(10_000 - bench.now % 10_000)  # T_TRAIN counts in steps of 10 ms
    bench.rbc(24, packets.national(t_nvcontact=10, m_nvcontact=reaction))
    return bench


def lose_connection(bench):
    bench.give(RadioIndication(Primitive.DISCONNECT, bench.calls[-1].connection))


@pytest.mark.clause("3.16.3.4")
@pytest.mark.parametrize(
    ("reaction", "mode", "brakes"),
    [
        (Reaction.TRIP, "TR", "emergency"),
        (Reaction.SERVICE_BRAKE, "FS", "service"),
        (Reaction.NONE, "FS", None),
    ],
)
def test_t_nvcontact_brings_its_reaction(reaction, mode, brakes):
    bench = supervised(reaction)
    bench.wait(9.9)
    assert (bench.mode, bench.brakes) == ("FS", None)
    bench.wait(0.1)
    assert (bench.mode, bench.brakes) == (mode, brakes)


@pytest.mark.clause("3.16.3.4", "3.16.3.2")
def test_t_nvcontact_counts_from_the_time_stamp_and_not_from_reception():
    bench = supervised(Reaction.TRIP)
    bench.wait(8)
    bench.rbc(24, T_TRAIN=bench.now // 10_000 - 600)
    bench.wait(3.9)
    assert bench.mode == "FS"
    bench.wait(0.2)
    assert bench.last_change == ("FS", "TR", 41)


@pytest.mark.clause("3.14.1", "3.16.4")
def test_a_new_message_releases_the_service_brake_and_the_error_is_reported():
    bench = supervised(Reaction.SERVICE_BRAKE)
    bench.wait(12)
    bench.rbc(24)
    assert (bench.brakes, bench.position.eoa_m) == (None, pytest.approx(20_000))
    assert bench.sent[-1].packet(4)["M_ERROR"] == 5


@pytest.mark.clause("3.16.3.4")
def test_with_no_message_until_standstill_the_authority_is_shortened():
    bench = supervised(Reaction.SERVICE_BRAKE)
    bench.wait(12)
    bench.stop()
    assert bench.brakes is None
    assert bench.position.eoa_m == pytest.approx(bench.position.estimated_m)


@pytest.mark.clause("3.16.3.4")
def test_a_minute_after_t_nvcontact_the_connection_is_set_up_again():
    bench = supervised(Reaction.NONE)
    bench.wait(69.9)
    assert len(bench.calls) == 1
    bench.wait(0.2)
    assert len(bench.calls) == 2


@pytest.mark.clause("3.16.3.1", "3.16.3.3")
def test_an_old_or_broken_message_is_rejected_and_reported():
    bench = KernelBench().in_fs()
    bench.rbc(16, NID_EM=1, T_TRAIN=5)
    bench.give(RadioIndication(Primitive.DATA, bench.connection, b"\x10\x00"))
    assert bench.mode == "FS"
    assert [message.packet(4)["M_ERROR"] for message in bench.sent[-2:]] == [4, 3]


@pytest.mark.clause("3.16.3.5")
def test_a_message_is_acknowledged_with_its_time_stamp():
    bench = KernelBench().in_fs()
    bench.rbc(24, M_ACK=1, T_TRAIN=bench.now // 10_000 + 3)
    assert bench.messages(146)[-1]["T_TRAIN_ANSWERED"] == bench.now // 10_000 + 3


@pytest.mark.clause("3.5.4", "3.5.7")
def test_a_session_outlives_its_connection_by_five_minutes():
    bench = KernelBench().in_fs()
    bench.stop()
    lose_connection(bench)
    bench.wait(44.9)
    assert (len(bench.calls), bench.display.radio) == (2, "up")
    bench.wait(0.2)
    assert bench.display.radio == "lost"
    bench.connect()
    assert (len(bench.messages(155)), bench.display.radio) == (1, "up")
    lose_connection(bench)
    bench.wait(300.1)
    bench.connect()
    assert len(bench.messages(155)) == 2


@pytest.mark.clause("5.4", "3.5.3")
def test_the_start_of_mission_speaks_in_the_standards_order():
    bench = KernelBench(length_m=400, max_kmh=120).in_sr()
    assert [m.number for m in bench.sent if m.number != 136] == [155, 159, 157, 129, 132]
    (report,), (data,) = bench.messages(157), bench.messages(129)
    assert (report["Q_STATUS"], report.packet(0)["NID_LRBG"]) == (2, UNKNOWN_LRBG)
    assert (data.packet(11)["L_TRAIN"], data.packet(11)["V_MAXTRAIN"]) == (400, 24)
    assert [p["NID_OPERATIONAL"] for m in bench.sent if (p := m.packet(5))] == [0x42FFFFFF]
    assert bench.last_change == ("SB", "SR", 8)


@pytest.mark.clause("5.4", "3.5.3")
def test_the_start_of_mission_gives_up_after_three_calls():
    bench = KernelBench().power_up()
    bench.press("enter", driver_id="7")
    bench.press("enter", level="2")
    bench.press("use_short_number")
    for _ in range(3):
        assert bench.display.window.waiting
        lose_connection(bench)
    assert (len(bench.calls), bench.display.radio, bench.display.window.waiting) == (
        3,
        "lost",
        False,
    )


@pytest.mark.clause("5.4", "A.3.11")
def test_a_wrong_entry_keeps_its_window_open_and_start_waits_for_train_data():
    bench = KernelBench().open_session()
    assert "start" not in bench.display.window.buttons
    bench.press("train_data")
    bench.press("enter", max_kmh="163")
    assert (bench.display.window.name, bench.display.window.error[:7]) == ("train_data", "max_kmh")


@pytest.mark.clause("5.5", "3.5.5")
def test_closing_the_desk_ends_the_mission_and_then_the_session():
    bench = KernelBench().in_fs()
    bench.stop()
    bench.switch(cab=Cab.NONE)
    assert (bench.last_change, len(bench.messages(150))) == (("FS", "SB", 28), 1)
    order = {"NID_C": 1, "NID_RBC": 1, "NID_RADIO": 0, "Q_SLEEPSESSION": 0}
    bench.rbc(24, packets.packet(42, Q_RBC=0, **order))
    assert bench.sent[-1].number == 156
    bench.rbc(39)
    assert bench.display.radio == "none"


@pytest.mark.clause("3.6.5")
def test_a_position_report_holds_the_interval_and_follows_its_parameters():
    bench = KernelBench().in_fs()
    bench.rbc(24, packets.packet(58, T_CYCLOC=255, D_CYCLOC=200, M_LOC=2, locations=[]))
    before = len(bench.messages(136))
    bench.run_to(100 + 605, kmh=72)
    report = bench.messages(136)[-1].packet(0)
    assert len(bench.messages(136)) - before in (2, 3)
    distance = report.metres(report["D_LRBG"])
    assert report.metres(report["L_DOUBTOVER"]) == pytest.approx(12 + distance * 0.05, abs=0.2)
    assert (report["Q_DIRLRBG"], report["Q_DLRBG"], report["M_MODE"], report["M_LEVEL"]) == (
        1,
        1,
        0,
        3,
    )


@pytest.mark.clause("3.7.2", "4.8")
def test_an_authority_is_rejected_unless_its_track_description_covers_it():
    bench = KernelBench().in_sr()
    bench.group(1, 100)
    bench.give_authority(
        packets.authority(1000, danger_point=100), packets.gradients((0, 0), (1099, None))
    )
    assert bench.mode == "SR"
    bench.rbc(3, packets.authority(1000, danger_point=99))
    assert bench.last_change == ("SR", "FS", 31)


@pytest.mark.clause("3.6.3")
def test_information_for_the_other_direction_is_ignored():
    bench = KernelBench().in_fs()
    bench.rbc(3, packets.authority(300, Q_DIR=0))
    assert bench.position.eoa_m == pytest.approx(5000)
