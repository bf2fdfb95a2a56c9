"""Every cell of the transitions table, through each of its conditions, from inputs alone."""

import pytest

from etcs.signals import Cab, Controller, ModeChange
from etcs.terms import Reaction
from onboard.kernel.modes.table import TRANSITIONS
from tests.support import packets
from tests.support.modes import REVERSING, in_mode

CASES = [
    (mode, transition.to, number)
    for mode, transitions in TRANSITIONS.items()
    for transition in transitions
    for number in transition.conditions
]
STIMULI = {}


def stimulus(*numbers, level=None):
    """What fulfils these conditions, and the level that it needs outside UN and SN."""

    def register(action):
        STIMULI.update(dict.fromkeys(numbers, (level, action)))
        return action

    return register


def switching(*numbers, **switches):
    stimulus(*numbers)(lambda bench, _: bench.switch(**switches))


def passing(number, *content, level=None, **header):
    stimulus(number, level=level)(lambda bench, _: bench.pass_group(*content, **header))


def staying_in_mode(bench):
    return [packets.mode_profile(0, 500, bench.mode)] if bench.mode in ("OS", "LS") else []


switching(1, isolated=True)
switching(2, 23, cab=Cab.A)
switching(3, sleeping=False)
switching(4, powered=True)
switching(14, cab=Cab.NONE, sleeping=True)
switching(27, 28, cab=Cab.NONE)
switching(29, powered=False)
switching(47, non_leading=False)
passing(18, packets.level_1_authority(0, signalled_kmh=0), level="1")
passing(21, packets.level_order("0"))
passing(39, packets.level_order("1"))
passing(49, packets.packet(132, Q_ASPECT=0))
passing(54, packets.packet(137, Q_SRSTOP=0))
passing(56, packets.level_order(0))
passing(65, M_VERSION=0x30)
passing(67, packets.level_order("1"), packets.level_1_authority(0, signalled_kmh=0))
stimulus(5, level="1")(lambda bench, _: bench.shunt())
stimulus(6)(lambda bench, _: bench.shunt())
stimulus(7)(lambda bench, _: bench.acknowledge())
stimulus(62, level="0")(lambda bench, _: bench.acknowledge())
stimulus(63, level="NTC")(lambda bench, _: bench.acknowledge())
stimulus(8)(lambda bench, _: bench.start())
stimulus(58, level="NTC")(lambda bench, _: bench.start())
stimulus(60, level="0")(lambda bench, _: bench.start())
stimulus(10, 31)(lambda bench, _: bench.authorise())
stimulus(32, level="1")(lambda bench, _: bench.authorise())
stimulus(13)(lambda bench, _: bench.pass_time(1_100_000))
stimulus(19)(lambda bench, _: bench.select("exit_shunting"))
stimulus(37)(lambda bench, _: bench.override())


@stimulus(12, level="1")
@stimulus(16)
def overrun_the_authority(bench, to):
    bench.authorise(*staying_in_mode(bench), length=10)
    bench.run(25)


@stimulus(15, 50, 70)
def acknowledge_an_area(bench, to):
    start = 0 if bench.mode in ("SB", "PT") else 100
    profile = packets.mode_profile(start, 500, to)
    if bench.mode in ("OS", "LS"):
        profile["areas"][:0] = packets.mode_profile(0, 100, bench.mode)["areas"]
    bench.authorise(profile)
    bench.acknowledge()


@stimulus(40, 51, 72, 73, 74)
def stand_in_an_area(bench, to):
    bench.authorise(packets.mode_profile(0, 500, to))


@stimulus(17)
def miss_a_linked_group(bench, to):
    bench.authorise(packets.linking((9, 10)), *staying_in_mode(bench))
    bench.run(35)


@stimulus(66)
def pass_a_linked_group_the_wrong_way(bench, to):
    bench.authorise(packets.linking((2, 8), reaction=packets.NO_REACTION), *staying_in_mode(bench))
    bench.pass_group(order=(1, 0))


@stimulus(20)
def stop_unconditionally(bench, to):
    if bench.has_radio:
        bench.rbc(16, NID_EM=1)
    else:  # it waits in the transition buffer; without an MA, 39 would trip as well
        bench.open_session_from_balise()
        bench.rbc(24, packets.level_order("2", at=10))
        bench.give_authority()
        bench.rbc(16, NID_EM=1)
        bench.run(10)


@stimulus(22)
def open_a_desk_after_the_order_to_stop_shunting(bench, to):
    bench.pass_group(packets.packet(135))
    bench.switch(cab=Cab.A)


@stimulus(25, 34, 61, 71)
def enter_level_1(bench, to):
    area = [] if to == "FS" else [packets.mode_profile(0, 500, to)]
    bench.authorise(packets.level_order("1"), *area)


@stimulus(26, 30)
def close_the_desk_and_go_on_shunting(bench, to):
    bench.select("maintain_shunting")
    bench.switch(cab=Cab.NONE, passive_shunting=to == "PS")


@stimulus(35)
def select_shunting_during_a_national_trip(bench, to):
    bench.switch(national_trip=True)
    bench.shunt()


@stimulus(38)
def leave_the_level_during_a_national_trip(bench, to):
    bench.switch(national_trip=True)
    bench.pass_group(packets.level_order("0"))


@stimulus(36)
def pass_a_group_not_listed_for_sr(bench, to):
    bench.rbc(2, packets.listed_groups(63, 9), Q_SCALE=1, D_SR=32767)
    bench.pass_group()


@stimulus(52, level="1")
def pass_a_group_not_listed_for_sh(bench, to):
    bench.select("exit_shunting")
    bench.step()
    bench.press("enter")
    bench.enter_train_data()
    bench.start()
    bench.authorise(packets.mode_profile(0, 0, "SH"), packets.listed_groups(49, 9))
    bench.pass_group()


@stimulus(41)
def hear_nothing_from_the_rbc(bench, to):
    bench.rbc(24, packets.national(t_nvcontact=2, m_nvcontact=Reaction.TRIP))
    bench.wait(2.2)


@stimulus(42)
def overrun_the_sr_distance(bench, to):
    bench.rbc(2, Q_SCALE=1, D_SR=5)
    bench.run(6)


@stimulus(43)
def pass_the_former_eoa_once_override_has_ended(bench, to):
    bench.authorise(packets.national(t_nvovtrp=1), length=10)
    bench.override()
    bench.wait(1.1)
    bench.run(25)


def override_into(level):
    def action(bench, to):
        bench.override()
        bench.pass_group(packets.level_order(level))

    return action


stimulus(44)(override_into("1"))
stimulus(45)(override_into("2"))


@stimulus(46)
def select_non_leading(bench, to):
    bench.switch(non_leading=True)
    bench.select("non_leading")


@stimulus(59)
def acknowledge_reversing(bench, to):
    bench.authorise(*REVERSING, *staying_in_mode(bench))
    bench.switch(direction=Controller.BACKWARD)
    bench.acknowledge()


@stimulus(68, level="1")
def acknowledge_in_level_0_a_trip_that_began_in_sh(bench, to):
    bench.acknowledge()
    bench.shunt()
    bench.pass_group(packets.packet(132, Q_ASPECT=0))
    bench.pass_group(packets.level_order("0"))
    bench.acknowledge()
    bench.acknowledge()


@stimulus(69)
def roll_back_behind_the_track_description(bench, to):
    bench.run(-5)


TIES = [  # from, all at once, the winner by 4.6.2
    ("FS", {"isolated": True, "powered": False, "cab": Cab.NONE}, "IS"),
    ("FS", {"powered": False, "cab": Cab.NONE}, "NP"),
    ("NP", {"powered": True, "isolated": True}, "IS"),
    ("SB", {"cab": Cab.NONE, "sleeping": True, "powered": False}, "NP"),
    ("NL", {"non_leading": False, "powered": False}, "NP"),
    ("SF", {"isolated": True, "powered": False}, "IS"),
]
STOP = packets.level_1_authority(0, signalled_kmh=0)


def changes(bench):
    return [(each.previous, each.to, each.condition) for each in bench.outputs[ModeChange]]


@pytest.mark.clause("4.6.2")
def test_the_cases_are_the_129_transitions():
    assert len({(mode, to) for mode, to, _ in CASES}) == 129


@pytest.mark.clause("4.6.2", "4.6.3")
@pytest.mark.parametrize(("mode", "to", "number"), CASES)
def test_transition(mode, to, number):
    level, action = STIMULI[number]
    bench = in_mode(mode, None if mode in ("UN", "SN") else level)
    before = len(changes(bench))
    action(bench, to)
    assert (mode, to, number) in changes(bench)[before:], bench.notes
    assert bench.mode == to


@pytest.mark.clause("4.6.1")
@pytest.mark.parametrize(("mode", "switches", "winner"), TIES)
def test_a_tie_of_switches_goes_to_the_highest_priority(mode, switches, winner):
    bench = in_mode(mode)
    before = len(changes(bench))
    bench.switch(**switches)
    assert changes(bench)[before][:2] == (mode, winner)


@pytest.mark.clause("4.6.1")
def test_a_trip_wins_over_the_area_that_the_same_group_orders():
    bench = in_mode("SR", "1")
    bench.authorise(packets.mode_profile(0, 500), packets.packet(137, Q_SRSTOP=0))
    assert bench.last_change == ("SR", "TR", 54)


@pytest.mark.clause("4.6.1")
@pytest.mark.parametrize("mode", ["UN", "SN"])
def test_override_wins_over_the_trip_and_over_the_authority_at_a_border(mode):
    for content in ([], [STOP], [packets.level_1_authority(500), *packets.plain_track()]):
        bench = in_mode(mode)
        bench.override()
        before = len(changes(bench))
        bench.pass_group(packets.level_order("1"), *content)
        assert changes(bench)[before] == (mode, "SR", 44)


@pytest.mark.clause("4.6.1")
def test_a_national_trip_wins_over_the_authority_at_a_border():
    bench = in_mode("SN")
    bench.switch(national_trip=True)
    bench.authorise(packets.level_order("1"))
    assert bench.last_change == ("SN", "TR", 38)
