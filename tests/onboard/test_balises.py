from random import Random

import pytest

from etcs.component import Tick
from etcs.signals import AirGap, BaliseRead, Odometry
from hil.world.air_gap import Antenna
from hil.world.train import Train
from hil.world.vehicle import TrueMotion
from onboard.btm import Btm
from tests.support import packets
from tests.support.kernel import KernelBench
from tests.support.packets import NO_REACTION, SERVICE_BRAKE, TRIP
from trackside.line import BaliseGroup, Line

GROUP_1, GROUP_2, GROUP_3 = (packets.COUNTRY << 14 | number for number in (1, 2, 3))
# Group 2 is announced 1000 m on, to within 5 m. Group 1 is known to within 12 m.
WINDOW_OPENS, WINDOW_CLOSES = 100 + (1000 - 17) / 1.05, 100 + (1000 + 17) / 0.95


def expecting_groups(reaction=TRIP):
    return KernelBench().in_fs(packets.linking((2, 1000), (3, 1500), (4, 2000), reaction=reaction))


def errors(bench):
    return [packet["M_ERROR"] for message in bench.sent if (packet := message.packet(4))]


@pytest.mark.clause("3.6.1", "3.6.4")
def test_the_interval_grows_from_the_location_accuracy_and_starts_again_at_a_linked_group():
    bench = expecting_groups()
    bench.run_to(700)
    believed = bench.position
    assert believed.lrbg == GROUP_1
    assert (believed.min_safe_m, believed.estimated_m, believed.max_safe_m) == pytest.approx(
        (600 - 42, 600, 600 + 42), abs=0.01
    )
    bench.group(2, 1130)
    believed = bench.position
    assert (believed.lrbg, believed.max_safe_m) == (GROUP_2, pytest.approx(3 + 5.15, abs=0.01))
    assert believed.eoa_m == pytest.approx(4000)  # by linking, not by the odometer's 1030 m


@pytest.mark.clause("3.4.4", "3.16.2.3")
@pytest.mark.parametrize(
    ("at", "mode"),
    [
        (WINDOW_OPENS - 0.1, "TR"),
        (WINDOW_OPENS + 0.1, "FS"),
        (WINDOW_CLOSES - 0.1, "FS"),
        (WINDOW_CLOSES + 0.1, "TR"),
    ],
)
def test_a_group_counts_only_inside_its_window(at, mode):
    bench = expecting_groups()
    bench.group(2, at)
    assert (bench.mode, bench.position.lrbg) == (mode, GROUP_2 if mode == "FS" else GROUP_1)


@pytest.mark.clause("3.16.2.6", "3.16.4")
@pytest.mark.parametrize(
    ("reaction", "mode", "brakes"),
    [(TRIP, "TR", "emergency"), (SERVICE_BRAKE, "FS", "service"), (NO_REACTION, "FS", None)],
)
def test_a_missed_group_brings_its_reaction_and_is_reported(reaction, mode, brakes):
    bench = expecting_groups(reaction)
    bench.run_to(WINDOW_CLOSES)
    assert bench.brakes is None
    bench.wait(0.5)
    assert (bench.mode, bench.brakes, errors(bench)) == (mode, brakes, [0])


@pytest.mark.clause("3.16.2.6", "A.3.4", "3.8.2")
def test_after_a_service_brake_reaction_the_authority_ends_at_the_train():
    bench = expecting_groups(SERVICE_BRAKE)
    bench.run_to(1300)
    bench.stop()
    assert (bench.brakes, bench.position.eoa_m) == (None, pytest.approx(1200, abs=0.01))
    assert bench.messages(132)[-1]["Q_MARQSTREASON"] == 0b1000


@pytest.mark.clause("3.16.2.7")
def test_two_missed_groups_in_a_row_brake_the_train_whatever_their_reaction():
    bench = expecting_groups(NO_REACTION)
    bench.run_to(1600)
    assert bench.brakes is None
    bench.run_to(1710)
    assert (bench.brakes, errors(bench)) == ("service", [0, 0, 7])


@pytest.mark.clause("3.16.2.3")
def test_a_group_passed_the_wrong_way_trips():
    bench = expecting_groups(NO_REACTION)
    bench.group(2, 1097, order=(1, 0))
    assert bench.last_change == ("FS", "TR", 66)


@pytest.mark.clause("3.16.2.4", "3.4.4")
def test_a_linked_group_that_was_not_announced_is_ignored_even_if_faulty():
    bench = expecting_groups()
    bench.group(9, 500, order=(0,))
    bench.group(8, 600)
    assert (bench.position.lrbg, bench.brakes, errors(bench)) == (GROUP_1, None, [])


FAULTS = {
    "missed balise": lambda bench, link: bench.balise(2, 0, Q_LINK=link),
    "undecoded balise": lambda bench, link: (
        bench.balise(2, 0, Q_LINK=link),
        bench.give(BaliseRead(bench.odometry(), 0, b"")),
    ),
    "spare value": lambda bench, link: (
        bench.balise(2, 0, content=[packets.packet(137, Q_DIR=3, Q_SRSTOP=1)], Q_LINK=link),
        bench.balise(2, 1, Q_LINK=link),
    ),
    "counters differ": lambda bench, link: [
        bench.balise(2, n, M_MCOUNT=n, Q_LINK=link) for n in (0, 1)
    ],
    "counter fits none": lambda bench, link: [
        bench.balise(2, n, M_MCOUNT=254, Q_LINK=link) for n in (0, 1)
    ],
    "sizes differ": lambda bench, link: [
        bench.balise(2, n, total=2 + n, Q_LINK=link) for n in (0, 1)
    ],
}


@pytest.mark.clause("3.16.1", "3.16.2.2", "3.16.2.4", "3.16.2.5")
@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize(
    ("is_announced", "link", "outcome"),
    [
        (True, 1, ("TR", "emergency", [1])),
        (False, 1, ("FS", "service", [1])),
        (False, 0, ("FS", "service", [2])),
    ],
)
def test_an_inconsistent_group_is_rejected_with_its_reaction(fault, is_announced, link, outcome):
    bench = expecting_groups() if is_announced else KernelBench().in_fs()
    bench.run_to(1100)
    FAULTS[fault](bench, link)
    bench.run_to(1125)
    assert (bench.mode, bench.brakes, errors(bench)) == outcome
    assert bench.position.lrbg == GROUP_1


@pytest.mark.clause("3.16.2.3", "3.16.2.4")
def test_a_duplicate_stands_in_for_a_missed_balise():
    bench = expecting_groups()
    bench.run_to(1103)
    bench.balise(2, 1, M_DUP=2)
    bench.run_to(1140)
    assert (bench.mode, bench.brakes, bench.position.lrbg) == ("FS", None, GROUP_2)


@pytest.mark.clause("3.6.1")
def test_an_unlinked_group_never_becomes_the_lrbg():
    bench = expecting_groups()
    bench.group(7, 500, Q_LINK=0)
    assert (bench.position.lrbg, bench.brakes) == (GROUP_1, None)


@pytest.mark.clause("3.6.4", "3.6.2")
def test_new_linking_for_a_group_already_passed_moves_the_authority_and_not_the_train():
    bench = KernelBench().in_sr()
    bench.group(1, 100)
    bench.group(2, 1130)
    before = bench.position
    content = packets.authority(5000), *packets.plain_track(), packets.linking((2, 1000), (3, 1500))
    bench.rbc(3, *content, NID_LRBG=GROUP_1)
    assert bench.position.estimated_m == pytest.approx(before.estimated_m, abs=0.01)
    assert bench.position.eoa_m == pytest.approx(4000)
    bench.group(3, 1630)
    assert (bench.mode, bench.position.lrbg) == ("FS", GROUP_3)


@pytest.mark.clause("3.17.3")
@pytest.mark.parametrize(("version", "mode"), [(0x05, "FS"), (0x30, "TR")])
def test_a_balise_of_another_system_version(version, mode):
    bench = KernelBench().in_fs()
    bench.group(2, 500, M_VERSION=version)
    assert (bench.mode, bench.position.lrbg) == (mode, GROUP_1)


def test_reports_that_trail_the_odometry_are_not_taken_as_missed():
    bench = expecting_groups()
    bench.run_to(WINDOW_CLOSES - 1, kmh=100)
    passed = bench.odometry()
    bench.wait(0.2)
    bench.odometry = lambda: passed
    bench.balise(2, 0)
    bench.balise(2, 1)
    bench.pass_time(200_000)
    bench.give(Tick())
    assert (bench.mode, bench.position.lrbg) == ("FS", GROUP_2)


def test_the_btm_stamps_a_balise_with_its_place_however_late_it_hears_of_it():
    line = Line("2", 1000, (), balise_groups=(BaliseGroup(1, 100, balises=8),))
    antenna, btm = Antenna(Train(id="T", start_m=0, antenna_m=0), line, Random(1)), Btm()
    speed, passages = 500 / 3.6, []
    for now in range(0, 2_000_000, 100_000):
        passages += antenna.step(now, TrueMotion(now, speed * now / 1e6, speed))
        btm.step(now, Odometry(now, speed * now / 1e6, 0, 0, speed, 0, 0))
    assert all(isinstance(passage, AirGap) for passage in passages)
    reads = [read for passage in passages for read in btm.step(2_000_000, passage)]
    assert [read.odometry.distance_m for read in reads] == pytest.approx(
        range(100, 124, 3), abs=0.01
    )
