"""An alarm of the balise antenna, over a big metal mass and elsewhere."""

import pytest

from tests.support.runs import run


@pytest.mark.clause("3.15.7", "3.12.1")
@pytest.mark.parametrize(
    ("level", "from_m", "to_m", "fails_at_m"),
    [
        (2, 605, 700, None),
        (1, 500, 520, 500),
        (2, 605, 800, 733),  # the mass ends at 700 m, with 30 m of doubt and the antenna's 3 m
        (0, 750, 1040, None),
        (0, 750, 1100, 1050),
    ],
)
def test_an_alarm_is_a_failure_unless_it_is_excused(level, from_m, to_m, fails_at_m):
    line = {"level": level, "metal_masses": [{"from_m": 600, "to_m": 700}]}
    events = [{"at_m": from_m, "btm": {"alarm": True}}, {"at_m": to_m, "btm": {"alarm": False}}]
    record = run(65, line, events=events)
    failed_m = next((s["true_m"] for s in record.of("state") if s["mode"] == "SF"), None)
    assert failed_m == (fails_at_m and pytest.approx(fails_at_m, abs=8))
    assert fails_at_m or record.last["true_m"] > to_m
