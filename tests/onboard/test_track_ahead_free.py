import pytest

from tests.support.supervision import SupervisionBench, estimated_at

pytestmark = pytest.mark.clause("3.15.5")


def request(bench, start, length=50):
    bench.rbc(34, Q_SCALE=1, D_REF=0, Q_DIR=1, D_TAFDISPLAY=start, L_TAFDISPLAY=length)
    return bench


def asked_from(start):
    bench = SupervisionBench().in_sr()
    bench.group(1, 100)
    return request(bench, start)


def is_asked(bench):
    return "track_ahead_free" in bench.display.window.buttons


def test_the_request_is_shown_along_its_stretch_and_may_go_unanswered():
    bench = asked_from(50)
    assert bench.around(estimated_at(50), is_asked) == (False, True)
    assert bench.around(estimated_at(100), is_asked) == (True, False)
    assert (bench.brakes, bench.messages(149)) == (None, [])


def test_the_drivers_confirmation_ends_it_and_goes_to_the_rbc_once():
    bench = asked_from(0)
    for _ in range(2):
        bench.press("track_ahead_free")
        assert (is_asked(bench), len(bench.messages(149))) == (False, 1)


def test_a_new_request_replaces_the_stored_one():
    bench = request(asked_from(0), 30)
    assert bench.around(estimated_at(30), is_asked) == (False, True)


@pytest.mark.clause("A.3.5")
@pytest.mark.parametrize(("limit", "expected"), [(50, True), (100, False)])
def test_rolling_back_over_its_start_or_its_end_changes_nothing(limit, expected):
    bench = asked_from(50)
    bench.run_to(estimated_at(limit + 0.5))
    bench.run_to(estimated_at(limit - 0.5), kmh=5)
    assert is_asked(bench) is expected
