"""Each kind of static speed restriction, seen as the permitted speed."""

import math

import pytest

from onboard.train_data import BrakePosition
from tests.support import packets
from tests.support.packets import authority, packet
from tests.support.supervision import SupervisionBench, brakes, max_safe_at, min_safe_at, permitted

FREIGHT_P, FREIGHT_G, PASSENGER = range(3)  # NC_DIFF


def in_fs(*content, **train):
    return SupervisionBench(**train).in_fs(*content, length=9000)


def by_cant(category, kmh):
    return {"Q_DIFF": 0, "NC_CDDIFF": category, "V_DIFF": kmh // 5}


def other(category, kmh, *, replaces):
    return {"Q_DIFF": 1 if replaces else 2, "NC_DIFF": category, "V_DIFF": kmh // 5}


def temporary(identity, kmh, start=0, length=500, front=1):
    return packet(65, NID_TSR=identity, D_TSR=start, L_TSR=length, Q_FRONT=front, V_TSR=kmh // 5)


def axle_loads(*limits, start=0, length=100, front=1):
    categories = [{"M_AXLELOADCAT": category, "V_AXLELOAD": kmh // 5} for category, kmh in limits]
    element = {"D_AXLELOAD": start, "L_AXLELOAD": length, "Q_FRONT": front}
    return packet(51, Q_TRACKINIT=0, elements=[element | {"categories": categories}])


def braking_distance(metres, permille=0, *, by_service=False):
    element = {"D_PBD": metres, "Q_GDIR": permille >= 0, "G_PBDSR": abs(permille)}
    element |= {"Q_PBDSR": by_service, "D_PBDSR": 0, "L_PBDSR": 300}
    return packet(52, Q_TRACKINIT=0, elements=[element])


def initial_state(number, start):
    return packet(number, Q_TRACKINIT=1, D_TRACKINIT=start)


@pytest.mark.clause("3.11.3.2", "3.11.3.3")
@pytest.mark.parametrize(
    ("categories", "kmh"),
    [
        ([by_cant(2, 110), by_cant(3, 120), by_cant(4, 130)], 120),
        ([by_cant(1, 140), by_cant(2, 110), by_cant(4, 130)], 110),
        ([by_cant(4, 130)], 100),
        ([by_cant(3, 120), other(FREIGHT_G, 140, replaces=True)], 140),
        ([by_cant(3, 120), other(FREIGHT_G, 140, replaces=False)], 120),
        ([by_cant(3, 120), other(FREIGHT_G, 80, replaces=False)], 80),
        ([other(FREIGHT_P, 60, replaces=True), other(PASSENGER, 60, replaces=False)], 100),
    ],
)
def test_the_static_speed_of_a_freight_train_in_g_with_150_mm(categories, kmh):
    element = {"D_STATIC": 0, "V_STATIC": 20, "Q_FRONT": 1, "categories": categories}
    train = {"cant_deficiency_mm": 150, "brake_position": BrakePosition.FREIGHT_G}
    assert in_fs(packet(27, elements=[element]), **train).permitted_kmh == kmh


@pytest.mark.clause("3.7.3.1")
def test_a_new_speed_profile_replaces_the_stored_one_from_its_start():
    bench = in_fs(packets.speeds((0, 60), (300, 40), front=1))
    bench.rbc(24, packets.speeds((200, 100), front=1))
    assert bench.around(min_safe_at(200), permitted) == (60, 100)
    bench.run_to(500)
    assert bench.permitted_kmh == 100


@pytest.mark.clause("3.11.4")
@pytest.mark.parametrize(("category", "kmh"), [("B1", 160), ("C2", 80), ("D2", 60), ("E5", 60)])
def test_the_lowest_axle_load_speed_up_to_the_trains_category_applies(category, kmh):
    bench = in_fs(axle_loads((4, 80), (7, 60), (11, 70)), axle_load_category=category)
    assert bench.permitted_kmh == kmh


@pytest.mark.clause("3.11.4.6", "3.11.5.3", "3.11.2.4")
@pytest.mark.parametrize(("front", "end"), [(1, 100), (0, 200)])
@pytest.mark.parametrize("is_temporary", [False, True])
def test_a_restriction_ends_with_the_front_or_the_rear_as_told(front, end, is_temporary):
    given = temporary(1, 60, 0, 100, front) if is_temporary else axle_loads((0, 60), front=front)
    assert in_fs(given).around(min_safe_at(end), permitted) == (60, 160)


@pytest.mark.clause("3.7.3.2")
@pytest.mark.parametrize("given", [axle_loads((0, 60), length=300), braking_distance(300)])
def test_the_initial_state_resumes_from_a_place(given):
    bench = in_fs(given)
    limited = bench.permitted_kmh
    bench.give_authority(initial_state(given.number, 50), length=9000)
    assert limited < 160
    assert bench.around(min_safe_at(50), permitted) == (limited, 160)


@pytest.mark.clause("3.11.5", "3.11.2.3", "3.13.7")
def test_temporary_restrictions_overlap_and_are_replaced_and_revoked_by_identity():
    bench = in_fs()
    for given, kmh in [
        (temporary(1, 60, front=0), 60),
        (temporary(2, 80), 60),
        (packets.speeds((0, 120)), 60),
        (temporary(1, 70, front=0), 70),
        (packet(66, NID_TSR=7), 70),
        (packet(66, NID_TSR=1), 80),
        (packet(66, NID_TSR=2), 120),
    ]:
        bench.rbc(24, given)
        assert bench.permitted_kmh == kmh


@pytest.mark.clause("3.11.5.6", "3.11.5.9")
def test_one_that_is_not_revocable_is_not_replaced_either():
    bench = in_fs(temporary(255, 60, length=50))
    bench.rbc(24, temporary(255, 80))
    assert bench.around(min_safe_at(50), permitted) == (60, 80)


@pytest.mark.clause("3.11.5.12", "3.11.5.13")
def test_the_rbc_can_inhibit_revocable_restrictions_from_later_balises():
    bench = in_fs()
    bench.group(2, 110, temporary(1, 100))
    bench.rbc(24, packet(64))
    bench.group(3, 130, temporary(2, 50))
    assert bench.permitted_kmh == 100
    bench.group(4, 150, temporary(255, 80))
    assert bench.permitted_kmh == 80
    bench.rbc(24, temporary(2, 60))
    assert bench.permitted_kmh == 60


def intervention_before(target_m, speed, target_kmh, deceleration):
    """The SBI of the gamma train: 3 s of emergency and 4 s of service build-up before the EBD."""
    return target_m - (speed**2 - ((target_kmh + 7.5) / 3.6) ** 2) / (2 * deceleration) - 7 * speed


@pytest.mark.clause("3.11.12.5", "3.13.4.1.3")
@pytest.mark.parametrize(("is_temporary", "permille"), [(True, -30), (False, 0)])
def test_the_default_gradient_serves_only_for_a_temporary_restriction(is_temporary, permille):
    # The profile ends at an LOA, 200 m before the target.
    limit = temporary(1, 20, 700) if is_temporary else packets.speeds((0, 160), (700, 20))
    bench = in_fs(authority(500, V_EMA=32), packets.gradients((0, 0), (500, None)), limit)
    bench.group(2, 110, packet(141, Q_GDIR=0, G_TSR=30), Q_LINK=0)
    place = intervention_before(700, 25, 20, 1) + 200 * 9.81 * permille / 1020
    assert bench.around(max_safe_at(place), brakes, kmh=90) == (None, "service")


@pytest.mark.clause("3.11.12", "3.13.4")
@pytest.mark.parametrize(
    ("permille", "rotating", "divisor"), [(-20, None, 1020), (20, None, 1150), (-20, 10, 1100)]
)
def test_a_gradient_moves_the_intervention(permille, rotating, divisor):
    content = packets.speeds((0, 160), (600, 40)), packets.gradients((0, permille))
    bench = in_fs(*content, rotating_mass_percent=rotating)
    place = intervention_before(600, 20, 40, 1 + 9.81 * permille / divisor)
    assert bench.around(max_safe_at(place), brakes, kmh=72) == (None, "service")


@pytest.mark.clause("3.11.6")
def test_the_signalled_speed_holds_from_its_receipt_until_the_next_and_zero_trips():
    bench = SupervisionBench().in_level_1(authority(9000, number=12, V_MAIN=12))
    assert bench.permitted_kmh == 60
    bench.group(2, 150, authority(9000, number=12, V_MAIN=20))
    assert bench.permitted_kmh == 100
    bench.group(3, 200, authority(10, number=12, V_MAIN=0))
    assert bench.mode == "TR"


@pytest.mark.clause("3.11.7")
@pytest.mark.parametrize("mode", ["OS", "LS", "SH"])
@pytest.mark.parametrize(("given", "kmh"), [(None, 45), (55, 55)])
def test_a_mode_profiles_speed_prevails_over_the_national_value(mode, given, kmh):
    national = packets.national(v_nvonsight=45, v_nvlimsuperv=45, v_nvshunt=45)
    bench = in_fs(national, packets.mode_profile(0, 500, mode, kmh=given))
    assert (bench.mode, bench.permitted_kmh) == (mode, kmh)


@pytest.mark.clause("3.11.10")
def test_the_override_speed_holds_while_the_override_is_active():
    bench = in_fs(packets.national(v_nvsupovtrp=15, d_nvovtrp=20))
    bench.stop()
    for button in ("override_menu", "override"):
        bench.press(button)
    assert bench.around(bench.metres + 20, permitted, kmh=15) == (15, 40)


@pytest.mark.clause("3.11.11")
@pytest.mark.parametrize("metres", [30, 300, 700])
@pytest.mark.parametrize("permille", [0, -25])
@pytest.mark.parametrize("by_service", [False, True])
def test_the_speed_for_a_permitted_braking_distance(metres, permille, by_service):
    # The antenna's 10 m, 1 s to react and the build-up times pass before the train slows down.
    deceleration, seconds = 1 + 9.81 * permille / 1020, 1 + 3 + 4 * by_service
    speed = deceleration * (math.sqrt(seconds**2 + 2 * (metres - 10) / deceleration) - seconds)
    highest = speed * 3.6 - (5.5 if by_service else 7.5)
    order = braking_distance(metres, permille, by_service=by_service)
    bench = in_fs(order, packets.national(q_nvinhsmicperm=True), antenna_m=10)
    assert bench.permitted_kmh == highest // 5 * 5


@pytest.mark.clause("3.11.11.3", "3.11.11.4")
def test_that_speed_allows_for_speed_inaccuracy_until_national_values_say_otherwise():
    # 4 s x v + v squared / 2 = 325 m gives 78.5 km/h, less 7.5 for the EBI and 2.9 of inaccuracy.
    bench = in_fs(braking_distance(325))
    assert bench.permitted_kmh == 65
    bench.rbc(24, packets.national(q_nvinhsmicperm=True))
    assert bench.permitted_kmh == 70
