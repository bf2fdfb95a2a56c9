from hypothesis import given, settings
from hypothesis import strategies as st

from etcs.terms import Level
from trackside.line import Blocks, Line, LineSignal

SIGNALS = tuple(LineSignal(f"S{at_m}", at_m) for at_m in (500, 560, 1500))


@settings(derandomize=True, deadline=None)
@given(st.floats(0, 2500), st.floats(5, 900), st.floats(0, 1))
def test_a_train_covers_the_same_blocks_between_the_places_given(front_m, length_m, share):
    blocks = Blocks(Line(Level.L2, 3000, (), signals=SIGNALS))
    low_m, high_m = blocks.same_between(front_m, length_m)
    low_m, high_m = max(low_m, -100), min(high_m, 3000)
    assert low_m - 0.02 < front_m < high_m + 0.02
    if low_m < high_m:
        elsewhere_m = low_m + share * (high_m - low_m)
        assert blocks.under(elsewhere_m, length_m) == blocks.under(front_m, length_m)
