import pytest

from tests.support.packets import authority
from tests.support.supervision import SupervisionBench, min_safe_at

pytestmark = pytest.mark.clause("3.10.1", "3.10.2")
NEW_EOA, EOA_UNCHANGED, UNCONDITIONAL, REJECTED = range(4)


def in_fs(**values):
    return SupervisionBench().in_fs(authority(1000, danger_point=100, release=6, **values))


def stop_at(bench, metres, identity=3, shift=0):
    bench.rbc(15, NID_EM=identity, Q_SCALE=1, D_REF=shift, Q_DIR=1, D_EMERGENCYSTOP=metres)


def answers(bench):
    return [(each["NID_EM"], each["Q_EMERGENCYSTOP"]) for each in bench.messages(147)]


@pytest.mark.parametrize(
    ("metres", "answer", "ends"),
    [
        (600, NEW_EOA, (600, 600)),
        (1000, NEW_EOA, (1000, 1000)),
        (1001, EOA_UNCHANGED, (1000, 1100)),
    ],
)
def test_a_conditional_stop_is_the_new_end_unless_it_lies_beyond_the_eoa(metres, answer, ends):
    bench = in_fs()
    stop_at(bench, metres)
    assert (answers(bench), bench.ends) == ([(3, answer)], ends)


def test_a_conditional_stop_leaves_no_loa_speed_and_no_release_speed():
    bench = in_fs(V_EMA=8)
    stop_at(bench, 200)
    assert (bench.shown.target_mps, bench.shown.release_mps) == (0, None)


def test_its_place_may_count_from_a_reference_in_rear_of_the_lrbg():
    bench = in_fs()
    stop_at(bench, 600, shift=(1 << 16) - 50)
    assert bench.ends == (550, 550)


@pytest.mark.parametrize(("beyond", "answer", "eoa"), [(-0.1, NEW_EOA, 50), (0.1, REJECTED, 2000)])
def test_it_is_rejected_once_the_min_safe_front_end_has_passed_it(beyond, answer, eoa):
    bench = in_fs()
    bench.run_to(min_safe_at(50) + beyond)
    bench.stop()
    stop_at(bench, 50)
    bench.give_authority(length=2000)
    assert (answers(bench), bench.ends[0]) == ([(3, answer)], eoa)


@pytest.mark.clause("3.10.3")
def test_no_authority_is_taken_until_every_stop_is_revoked():
    bench = in_fs()
    stop_at(bench, 600, identity=3)
    stop_at(bench, 600, identity=3)
    stop_at(bench, 1500, identity=4)
    for identity, eoa in ((9, 600), (3, 600), (4, 2000)):
        bench.rbc(18, NID_EM=identity)
        bench.give_authority(length=2000)
        assert bench.ends[0] == eoa


@pytest.mark.clause("3.10.3", "A.3.4")
def test_a_revocation_restores_neither_the_authority_nor_the_description():
    bench = in_fs()
    stop_at(bench, 600)
    bench.rbc(18, NID_EM=3, M_ACK=1)
    bench.rbc(3, authority(1000))
    assert (bench.ends, len(bench.messages(146))) == ((600, 600), 1)


@pytest.mark.clause("3.14.1.3")
def test_an_unconditional_stop_trips_at_once_and_brakes_until_acknowledged_at_standstill():
    bench = in_fs()
    bench.rbc(16, NID_EM=5)
    assert (bench.mode, bench.brakes, answers(bench)) == ("TR", "emergency", [(5, UNCONDITIONAL)])
    bench.acknowledge()
    bench.stop()
    assert bench.brakes == "emergency"
    bench.acknowledge()
    assert (bench.mode, bench.brakes) == ("PT", None)
