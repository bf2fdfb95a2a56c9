import pytest

from tests.support import packets
from tests.support.modes import in_mode

STOP_IF_IN_SR = packets.packet(137, Q_SRSTOP=0)
TRIP_ORDER = packets.level_1_authority(0, signalled_kmh=0)


def overriding(mode="FS", level="1"):
    bench = in_mode(mode, level)
    bench.override()
    assert bench.display.override_active
    return bench


@pytest.mark.clause("5.8")
def test_override_is_offered_only_up_to_its_speed():
    bench = in_mode("FS")
    bench.at_speed(1)
    assert "override" not in bench.open_menu("override_menu")
    bench.rbc(24, packets.national(v_nvallowovtrp=15))
    bench.at_speed(15)
    assert "override" in bench.open_menu("override_menu")
    bench.at_speed(16)
    assert "override" not in bench.open_menu("override_menu")


@pytest.mark.clause("5.8", "4.7")
@pytest.mark.parametrize(("level", "is_offered"), [("1", False), ("2", True)])
def test_in_sb_override_needs_a_radio_level(level, is_offered):
    assert ("override" in in_mode("SB", level).open_menu("override_menu")) is is_offered


@pytest.mark.clause("5.8", "3.11.10", "A.3.2")
def test_override_lowers_the_speed_for_sixty_seconds():
    bench = overriding()
    bench.wait(59.9)
    assert bench.shown.permitted_mps == pytest.approx(30 / 3.6)
    bench.wait(0.2)
    assert not bench.display.override_active
    assert bench.shown.permitted_mps == pytest.approx(40 / 3.6)


@pytest.mark.clause("5.8")
def test_override_lasts_200_m_from_its_last_selection():
    bench = overriding()
    bench.run(150)
    bench.stop()
    bench.override()
    bench.run(199.9)
    assert bench.display.override_active
    bench.run(0.2)
    assert not bench.display.override_active


@pytest.mark.clause("5.8", "A.3.5")
def test_override_takes_the_train_past_one_signal_at_stop():
    bench = overriding()
    bench.pass_group(STOP_IF_IN_SR, TRIP_ORDER)
    assert (bench.mode, bench.display.override_active) == ("SR", False)
    bench.pass_group(STOP_IF_IN_SR)
    assert bench.last_change == ("SR", "TR", 54)


@pytest.mark.clause("5.8")
def test_override_ends_without_a_trip_when_the_former_eoa_is_passed():
    bench = in_mode("FS")
    bench.authorise(length=50)
    bench.override()
    passed = (50 + 12) / 0.95
    bench.run_to(passed - 0.1, kmh=25)
    assert bench.display.override_active
    bench.run_to(passed + 10, kmh=25)
    assert (bench.mode, bench.display.override_active) == ("SR", False)


@pytest.mark.clause("5.8")
def test_override_passes_the_end_of_the_sr_distance():
    bench = in_mode("SR")
    bench.rbc(2, Q_SCALE=1, D_SR=10)
    bench.override()
    bench.run(20)
    assert (bench.mode, bench.display.override_active) == ("SR", False)


@pytest.mark.clause("5.8")
@pytest.mark.parametrize("level", ["1", "2"])
def test_an_authority_ends_override(level):
    bench = overriding(level=level)
    bench.authorise()
    assert (bench.mode, bench.display.override_active) == ("FS", False)


@pytest.mark.clause("5.8")
def test_override_in_sh_passes_one_danger_for_shunting():
    bench = overriding("SH")
    bench.pass_group(packets.packet(132, Q_ASPECT=0))
    assert (bench.mode, bench.display.override_active) == ("SH", False)


@pytest.mark.clause("5.8")
def test_override_is_shown_in_sn_only_if_it_was_selected_there():
    overriding("SN", "NTC")
    bench = overriding("UN", "0")
    bench.pass_group(packets.level_order(0))
    assert (bench.mode, bench.display.override_active) == ("SN", False)
    bench.pass_group(packets.level_order("1"))
    assert bench.last_change == ("SN", "SR", 44)


@pytest.mark.clause("5.8", "4.10")
def test_override_revokes_emergency_stops():
    bench = in_mode("FS")
    bench.rbc(15, NID_EM=1, Q_SCALE=1, D_REF=0, Q_DIR=1, D_EMERGENCYSTOP=300)
    bench.override()
    bench.authorise()
    assert (bench.mode, bench.position.eoa_m) == ("FS", pytest.approx(1000))
