"""Whole examples go on, whatever well-formed nonsense comes. FUZZ_SEEDS=200 runs more."""

import pytest

from etcs.entries import RadioEntry
from etcs.units import SECOND
from hil.devices.roles import INTERFACES
from tests.support.fuzz import HUGE, NOT_FINITE, SEEDS
from tests.support.intruder import Intruder
from trackside.interlocking.signals import InterlockingState, SectionOccupancy


def from_a(role):
    return lambda intruder: intruder.signal(INTERFACES[role].sends)


SOURCES = {
    "driver": ("mission", 2, Intruder.driver_input),
    "balises": ("level-1", 10, Intruder.telegram),
    "rbc's messages": ("mission", 15, Intruder.message_to_train),
    "train's messages": ("moving-block", 15, Intruder.message_to_rbc),
    "interlocking": ("station", 5, Intruder.interlocking_input),
    **{role: ("mission", 15, from_a(role)) for role in ("kernel", "tiu", "btm", "rtm")},
    "vbr": ("virtual-balises", 15, from_a("vbr")),
}


def assert_is_still_recorded(intruder):
    assert intruder.entries[-1].t >= intruder.scheduler.now / SECOND - 0.2


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("source", SOURCES)
def test_nothing_raises(source, seed):
    example, after_s, make = SOURCES[source]
    intruder = Intruder(example, seed)
    intruder.run(make, 50, after_s)
    assert_is_still_recorded(intruder)
    if "messages" in source:
        accepted = [e for e in intruder.entries if isinstance(e, RadioEntry) and e.t > after_s]
        assert len({entry.message for entry in accepted}) > 3


@pytest.mark.parametrize("seed", SEEDS)
def test_the_kernel_outlasts_numbers_that_are_huge_or_not_finite(seed):
    intruder = Intruder("mission", seed, HUGE + NOT_FINITE)
    intruder.run(lambda _: intruder.signal(INTERFACES["kernel"].gets), 150, 15)
    assert_is_still_recorded(intruder)


def test_a_section_that_is_named_twice_is_left_once():
    intruder = Intruder("station", 0)
    reports = iter([SectionOccupancy(("2W", "2W")), SectionOccupancy(("2",))])
    intruder.run(lambda _: next(reports), 2, 1)
    assert "2W" not in intruder.heard[InterlockingState][-1].occupied
