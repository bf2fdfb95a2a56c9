import pytest
import yaml

from hil.errors import InputError
from hil.scenario.loading import load_scenario
from hil.world.radio.settings import TraceRow
from tests.support.runs import scenario


def load(folder, trace=None, encoding="utf-8", **keys):
    if trace is not None:
        (folder / "trace.csv").write_bytes(trace.encode(encoding))
        keys["radio"] = {"trace": "trace.csv"}
    (folder / "scenario.yaml").write_text(yaml.safe_dump(scenario(**keys)))
    return load_scenario(folder / "scenario.yaml")


def test_a_key_replaces_its_profiles_figure_and_zero_counts(tmp_path):
    network = load(tmp_path, radio={"profile": "poor", "loss": 0, "n2": 7}).radio.network
    assert (network.loss, network.n2, network.bit_rate_bps) == (0, 7, 4800)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Run 7\ntime_s,delay_ms,loss,coverage\n0,420,0,1.0\n2.5,,0.25,0\n", "utf-8"),
        (
            "# run 7\r\nTime (s);Delay [s];Loss %;RxLev;Coverage\r\n"
            "100;0,42;0;-80;yes\r\n\r\n102,5;N/A;25;-99;no\r\n;;;;",
            "utf-16",
        ),
        ('"time_ms"\t"delay_ms"\tloss\tcoverage\r0\t420\tfalse\r2500\t\t.25\t0', "utf-8-sig"),
    ],
)
def test_a_trace_is_read_as_it_was_saved(tmp_path, text, encoding):
    rows = load(tmp_path, text, encoding).radio.trace
    assert rows == (TraceRow(0, None, 420, 0), TraceRow(2.5, None, None, 0.25, False))


def test_a_trace_may_have_been_measured_down_the_line(tmp_path):
    rows = load(tmp_path, "position_km,lost\n2,1\n1.5,0\n").radio.trace
    assert [(row.position_m, row.loss) for row in rows] == [(1500, 0), (2000, 1)]


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("", "1: a line must name the columns"),
        ("time_s,delay_ms\n", "1: the trace has no rows"),
        ("time,delay_ms\n0,1", "1: head the column 'time' with its unit"),
        ("time_s,position_m,loss\n0,0,0", "1: a trace goes by time or by position"),
        ("time_s,loss,lost\n0,0,0", "1: two columns give loss"),
        ("time_s,loss\n0,0\n\n1,30", "4: loss must be a number from 0 up to 1, not 30"),
        ("time_s,delay_ms\n0,slow", "2: delay_ms must be a number, not 'slow'"),
        ("time_s,delay_ms\n0,1,5", "2: this row has 3 cells"),
        ("time_s,delay_ms\n5,1\n4,1", "3: the time goes backward"),
        ("time_s,delay_ms\n#DIV/0!,1", "2: time_s must be a number"),
        ("time_s,delay_ms\n,1", "2: this row has no time_s"),
    ],
)
def test_a_bad_trace_is_refused_with_its_line(tmp_path, text, error):
    with pytest.raises(InputError) as raised:
        load(tmp_path, text)
    assert f"trace.csv:{error}" in str(raised.value)


def event(**radio):
    return {"events": [{"at_s": 1, "radio": radio}]}


@pytest.mark.parametrize(
    ("keys", "error"),
    [
        ({"radio": {"trace": "none.csv"}}, "none.csv is not found"),
        ({"radio": {"trace": [{"time_s": 1}, {"position_m": 2}]}}, "either all rows"),
        ({"radio": {"trace": [{"time_s": 2}, {"time_s": 1}]}}, "rising order of time_s"),
        ({"radio": {"holes": [{"from_m": 9, "to_m": 5}]}}, "to_m must be beyond from_m"),
        ({"radio": {"cell_borders_m": [9000]}}, "is off the line"),
        ({"radio": {"registration_failure": 0.5}}, "give registration_s"),
        ({"events": [{"at_m": 9, "train": "caller 1", "radio": {"outage_s": 1}}]}, "at_m does not"),
        ({"expect": [{"mode": "SR", "train": "caller 1"}]}, "only by its messages"),
        (
            {"trains": [{"id": "A", "start_m": 9, "engine": 2}, {"id": "B", "start_m": 900}]},
            "engine 2 is used twice",
        ),
        (event(message=3), "message and count go with the faults"),
        (event(outage_s=3, direction="train_to_track"), "direction goes with a fault"),
        (event(fault="lost", message=77), "there is no radio message 77"),
        (event(fault="lost", message=3, direction="train_to_track"), "3 goes track_to_train"),
    ],
)
def test_a_bad_radio_key_is_refused_with_its_line(tmp_path, keys, error):
    with pytest.raises(InputError, match=rf"scenario.yaml:\d+: .*{error}"):
        load(tmp_path, **keys)
