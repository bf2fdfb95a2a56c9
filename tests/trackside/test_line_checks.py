import re

import pytest
from msgspec import convert

from hil.errors import InputError
from hil.scenario.line_checks import rbc_order_fault
from tests.trackside.sent import by_hand, groups_at, load
from trackside.rbc.rbc import RbcOrder

STRETCH = {"from_m": 400, "to_m": 500}
TEXT = STRETCH | {"text": "Hello"}


def group(**keys):
    return {"balise_groups": groups_at(350, **keys)}


def border(from_m, level, **keys):
    return {"levels": [{"from_m": from_m, "level": level, **keys}]}


def signal(**keys):
    return {"signals": [{"id": "A", "at_m": 900, **keys}]}


DENSE = [{"from_m": 40 * n, "kmh": 100 + 5 * (n % 2)} for n in range(40)]
TWO_CHANGES = [{"from_m": 500, "amperes": 100}, {"from_m": 900, "amperes": None}]

# fmt: off
MISTAKES = [
    (border(1400, 1), "this border needs a balise group with at_m: 1400"),
    (border(1500, 1, priority=[2, 0]), "priority must include level 1"),
    ({"level": 0} | border(350, 2), "up the line, this border needs a group of two balises before"),
    (border(350, 0) | group(balises=1), "group 1 needs two balises to show its direction"),
    ({"handovers": [{"from_m": 1400, "id": 2}]}, "needs a balise group with at_m: 1400"),
    ({"handovers": [{"from_m": 1500, "id": 1}]}, "a handover leads from one RBC to another"),
    ({"level": 1, "speeds": DENSE}, "group 1 cannot hold an authority up to 1500 m in 2 x 830"),
    ({"level": 1, "texts": [TEXT | {"text": "x" * 90}]}, "group 1 cannot hold its packets (3, 72)"),
    ({"level": 1, "texts": [TEXT, TEXT]}, "group 1 would send packet 72 twice"),
    ({"level": 1, "currents": TWO_CHANGES}, "needs a balise group between it and the one before"),
    ({"texts": [TEXT | {"text": "5 €"}]}, "'€' is not in ISO 8859-1"),
    ({"texts": [STRETCH]}, "give either text or fixed"),
    ({"suitability": [{"at_m": 5}]}, "give one of gauges, axle_load, voltage"),
    ({"platforms": [{"from_m": 9, "to_m": 5, "side": "left"}]}, "to_m must be beyond from_m"),
    ({"slippery_rail": [STRETCH, STRETCH]}, "this area overlaps another"),
    ({"temporary_speeds": [STRETCH | {"kmh": 5, "id": 1}] * 2}, "id 1 is used twice"),
    ({"rbc": {"sr_balise_groups": [9]}}, "there is no balise group 9; there are: 1, 2, 3"),
    ({"rbc": {"system_version": "1.0"}, "texts": [TEXT]}, "version 1 is not emulated with texts"),
    ({"level": 3} | signal(section_timer={"timeout_s": 5}), "level 3 has no time-outs"),
    (signal(danger_point_m=9, overlap={"length_m": 5}), "overlap ends before the danger point"),
    (group(balises=3, duplicated=True), "duplicated balises come in pairs"),
    (group(packets=[by_hand("NID_PACKET=66 Q_DIR=1")]), "expected NID_TSR, but the packet ends"),
    (group(packets=[by_hand("NID_PACKET=66 Q_DIR=1 NID_TSR=256")]), "cannot hold 256"),
    (group(packets=[by_hand("NID_PACKET=135 Q_DIR=1 V_TSR=1")]), "expected its end, not V_TSR"),
    (group(packets=[by_hand("NID_PACKET=64 Q_DIR=1")]), "a balise cannot send packet 64"),
    (group(packets=[by_hand("NID_PACKET=255")]), "packet 255 is added to every telegram"),
    (group(packets=[by_hand("NID_PACKET=99")]), "unknown packet 99"),
    (group(packets=[{"Q_DIR": 1}]), "give one packet, beginning with NID_PACKET"),
]
# fmt: on


@pytest.mark.parametrize(("line", "cause"), MISTAKES, ids=[cause for _, cause in MISTAKES])
def test_a_mistake_in_the_line_is_refused_with_its_place_and_cause(line, cause):
    with pytest.raises(InputError, match=rf"scenario\.yaml:\d+: .*{re.escape(cause)}"):
        load(line)


@pytest.mark.parametrize(
    ("level", "order", "cause"),
    [
        (2, {"stop_at_m": 5}, "stop_at_m goes with a conditional stop"),
        (2, {"shorten_to_m": 9000}, "the stop at 9000 m is off the line"),
        (2, {"track_ahead_free": {"from_m": 5, "to_m": 5}}, "to_m must be beyond from_m"),
        (1, {"revoke_speed": 1}, "this line has no RBC"),
    ],
)
def test_a_senseless_order_to_the_rbc_has_a_cause(level, order, cause):
    assert cause in rbc_order_fault(convert(order, RbcOrder), load({"level": level}))
