"""What the kernel leaves out of a cycle could not have changed its result."""

import ast
import inspect

from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import astuple

from etcs.national_values import NationalValues
from onboard.kernel.modes import conditions
from onboard.kernel.position import Front
from onboard.kernel.supervision.approach import approaches_to
from onboard.kernel.supervision.model import BrakingModel
from onboard.kernel.supervision.plan import End, Plan, Reference
from onboard.kernel.supervision.targets import Motion, Track
from onboard.train_data import TrainData

SPEEDS = [(-1e9, 1e9, 45), (3000, 3500, 30), (3300, 3400, 5), (6000, 7000, 40), (8000, 8100, 10)]
GRADIENTS = [(0, 2500, 10), (2500, 6000, -25), (6000, 9500, 0)]
MOMENTS = st.tuples(
    st.floats(0, 9000), st.builds(Motion, st.floats(0, 60), st.floats(0, 3), st.floats(-1, 2))
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(MOMENTS, min_size=1, max_size=8), st.booleans())
def test_a_target_out_of_reach_is_not_indicated_nor_nearest_nor_under_the_ceiling(moments, guided):
    track = Track(BrakingModel(TrainData(), NationalValues(q_nvguiperm=guided)), GRADIENTS)
    plan = Plan(track, SPEEDS, End(9000, 9100), Front(0, 0, 0), Reference(0, 0, 0), {})
    for place, motion in sorted(moments, key=lambda moment: moment[0]):
        front = Front(place, place - 30, place + 30)
        ceiling = plan.ceiling(front)
        targets = plan.targets(front, motion, ceiling)
        in_reach, indicated, nearest = approaches_to(targets, front, motion, None)

        every = [each for each in plan.decreases if each.location > front.max_safe] + plan.final
        ahead = {
            each: each.limits(motion).indication - each.supervised_front(front)
            for each in every
            if motion.speed >= each.speed
        }
        assert [each.target for each in indicated] == [each for each in ahead if ahead[each] < 0]
        assert nearest.target is min(ahead, key=ahead.get)
        for each in set(every) - {each.target for each in in_reach}:
            assert min(astuple(each.speeds(each.supervised_front(front), motion))) >= ceiling.ebi


def _takes_news(term):
    """Whether the expression is false in a cycle with no event and no acknowledgement."""
    match term:
        case ast.BoolOp(op=ast.And(), values=terms):
            return any(map(_takes_news, terms))
        case ast.Compare(ops=[ast.In()], comparators=[ast.Attribute(attr="events")]):
            return True
        case ast.Compare(left=ast.Attribute(attr="acknowledged"), ops=[ast.Eq()]):
            return True
        case ast.Call(func=ast.Name(id=name)) if hasattr(conditions, name):
            return _takes_news(_returned(getattr(conditions, name)))
    return False


def _returned(function):
    return ast.parse(inspect.getsource(function)).body[0].body[-1].value


def test_the_momentary_conditions_are_those_that_take_an_event_or_an_acknowledgement():
    taking = {n for n, holds in conditions.CONDITIONS.items() if _takes_news(_returned(holds))}
    assert taking == conditions.MOMENTARY
