import pytest

from etcs.signals import Cab
from tests.support.packets import packet
from tests.support.radio import RadioBench

pytestmark = pytest.mark.clause("3.6.6")
NO_MORE = 0xFFFFFF


def kilometres(*references, country=None, q_dir=1):
    """(group, offset, metres there, 1 if they rise in the group's nominal direction)."""
    names = ("NID_BG", "D_POSOFF", "M_POSITION", "Q_MPOSITION")
    where = {"Q_NEWCOUNTRY": country is not None, "NID_C": country}
    given = [where | dict(zip(names, each, strict=True)) for each in references]
    return packet(79, Q_DIR=q_dir, references=given)


def shown_at(bench, metres):
    bench.run_to(metres, kmh=72)
    if bench.display.geographical_position_m is None:
        bench.press("geographical_position")
    return bench.display.geographical_position_m


def test_it_is_shown_only_while_the_driver_asks_for_it():
    bench = RadioBench(antenna_m=4).in_fs(kilometres((1, 0, 12_000, 1)))
    shown = [bench.display.geographical_position_m]
    for _ in range(2):
        bench.press("geographical_position")
        shown.append(bench.display.geographical_position_m)
    assert shown == [None, 12_007, None]


@pytest.mark.parametrize(
    ("order", "same", "metres"),
    [((0, 1), 1, 5030), ((0, 1), 0, 4970), ((1, 0), 1, 4973), ((1, 0), 0, 5027)],
)
def test_it_counts_from_the_offset_with_or_against_the_group(order, same, metres):
    bench = RadioBench().in_fs()
    bench.group(2, 110, kilometres((2, 20, 5000, same), q_dir=2), order=order)
    assert [shown_at(bench, at) for at in (129, 160)] == [None, metres]


def test_the_old_count_goes_on_until_the_announced_group_and_not_its_namesake():
    bench = RadioBench().in_fs(kilometres((1, 0, 1000, 1)))
    bench.rbc(24, kilometres((2, 0, 8000, 1), (2, 30, NO_MORE, 1), country=2))
    bench.group(2, 110)
    assert shown_at(bench, 120) == 1020
    bench.group(2, 130, NID_C=2)
    assert [shown_at(bench, at) for at in (140, 161)] == [8010, None]


def test_of_the_groups_already_reported_only_the_latest_counts():
    bench = RadioBench().in_fs()
    bench.group(2, 110)
    bench.group(3, 120)
    bench.rbc(24, kilometres((1, 40, 1000, 1), (2, 0, 2000, 1)))
    assert shown_at(bench, 150) == 2040


def test_it_ends_below_zero():
    bench = RadioBench().in_fs(kilometres((1, 0, 20, 0)))
    assert [shown_at(bench, at) for at in (119, 122)] == [1, None]


def test_a_single_balise_without_linking_is_no_reference():
    bench = RadioBench().in_fs(kilometres((2, 0, 1000, 1)))
    bench.balise(2, total=1)
    assert shown_at(bench, 120) is None


def test_from_the_other_cab_it_is_that_of_the_other_end():
    bench = RadioBench(length_m=200).in_fs(kilometres((1, 0, 1000, 1), (1, 100, 9000, 1)))
    assert shown_at(bench, 150) == 1050
    bench.stop()
    bench.switch(cab=Cab.B)
    assert bench.display.geographical_position_m == 850
