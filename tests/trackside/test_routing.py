"""Authorities on a layout, from the interlocking's state alone."""

from tests.support.rbc import Desk
from tests.support.traffic import station
from trackside.interlocking.signals import AuthorityHeld, InterlockingState, SectionOccupancy
from trackside.layout.model import Position
from trackside.places import Direction

LOOP = ("WO", "WP", "loop-w", "loop-p")
LIE = {"P1": Position.REVERSE, "P2": Position.NORMAL}


def state(*, proceed=True, locked=LOOP, undetected=(), occupied=("W2",)):
    routes = {"A-loop-up": locked} if locked else {}
    return InterlockingState(
        {"A": "A-loop-up"} if proceed else {}, routes, LIE, occupied, undetected
    )


def approaching(**system):
    desk = Desk(station({"level": 2} | system))
    desk.report("T", 1000, speed_mps=25)
    desk.tell(state())
    return desk


def sent(desk, kind):
    return [each.signal for each in desk.sent if isinstance(getattr(each, "signal", None), kind)]


def test_an_authority_runs_over_the_locked_route_with_the_groups_of_that_way():
    desk = approaching()
    assert desk.grant("T") == (1870, 1930)
    tracks = {group.track for group in desk.control.course("T").track(Direction.UP).view.groups}
    assert tracks == {None, "loop"}


def test_a_cancelled_route_is_claimed_until_the_train_knows_and_can_stop():
    desk = approaching()
    desk.grant("T")
    desk.tell(state(proceed=False))
    assert desk.grant("T") == (1200, 1260)
    desk.acknowledge("T")
    assert sent(desk, AuthorityHeld) == [AuthorityHeld(("A",))]
    desk.report("T", 1190)
    desk.acknowledge("T")
    assert sent(desk, AuthorityHeld)[-1] == AuthorityHeld(())


def test_the_authority_outlasts_its_signal_but_not_the_detection_of_its_points():
    desk = approaching()
    desk.grant("T")
    desk.tell(SectionOccupancy(("W2", "WO")), "T")
    desk.tell(state(proceed=False, occupied=("W2", "WO")))
    assert desk.grant("T") == (1870, 1930)
    desk.tell(state(proceed=False, occupied=("W2", "WO"), undetected=("P1",)))
    assert desk.grant("T") == (1280, 1280)


def test_without_detection_the_interlocking_is_shown_every_section_that_reports_span():
    desk = approaching(level=3, level_3={"detection": False})
    desk.grant("T")
    desk.report("T", 1700)
    assert SectionOccupancy not in desk.control.handlers
    assert [each.sections for each in sent(desk, SectionOccupancy)] == [
        ("W2",),
        ("W2", *LOOP),
        ("loop-p",),
    ]
