import io
import json

import msgspec
import pytest

from etcs.dmi import Display
from hil.errors import InputError
from hil.record.displays import DisplayLog
from hil.record.reader import RecordReader
from hil.web.playback import Playback
from tests.support.bench import ask
from tests.support.runs import cli, run

LINE = {
    "speeds": [{"from_m": 0, "kmh": 120}, {"from_m": 1200, "kmh": 60}],
    "gradients": [{"from_m": 0, "permille": 0}, {"from_m": 900, "permille": -6}],
    "signals": [{"id": "S1", "at_m": 1900, "aspect": "stop"}],
    "track_conditions": [{"kind": "lower_pantograph", "from_m": 1300, "to_m": 1400}],
}
DOWN = {"signals": [{"id": "S1", "at_m": 200, "aspect": "stop", "direction": "down"}]}


def played(data):
    return Playback(RecordReader(io.BytesIO(data), "record.jsonl"))


@pytest.fixture(scope="module")
def record():
    return run(30)


def leaves(value, path=()):
    if not isinstance(value, dict | list | tuple):
        return {path: value}
    parts = value.items() if isinstance(value, dict) else enumerate(value)
    return {key: leaf for name, part in parts for key, leaf in leaves(part, (*path, name)).items()}


@pytest.mark.parametrize(
    ("line", "train", "duration_s"), [(LINE, {}, 110), (DOWN, {"cab": "B", "start_m": 1750}, 40)]
)
def test_a_record_gives_back_what_the_dmi_was_sent(monkeypatch, line, train, duration_s):
    sent, add = {}, DisplayLog.add

    def overhear(log, display, state):
        sent[state.t] = display
        add(log, display, state)

    monkeypatch.setattr(DisplayLog, "add", overhear)
    record = run(duration_s, line, train)
    playback = played(record.bytes)
    assert any(display.planning for display in sent.values())
    assert line is DOWN or any(d.planning and d.planning.announcements for d in sent.values())
    for t, display in list(sent.items())[::3]:
        wanted, shown = (
            leaves(msgspec.to_builtins(each)) for each in (display, playback.display("T1", t))
        )
        assert shown.keys() - wanted.keys() <= {("eoa_distance_m",)}  # none while it plans anew
        for path, value in wanted.items():
            tolerance = 1.1 if str(path[-1]).endswith("_m") else 0.06
            tolerance += 0.01 * value if path[-1] == "distance_m" else 0
            is_measure = isinstance(value, float)
            assert shown[path] == (pytest.approx(value, abs=tolerance) if is_measure else value)
    assert len(record.of("display")) < len(record.of("state")) / 10


def test_any_moment_is_shown_as_it_was(record):
    playback = played(record.bytes)
    (change,) = record.of("mode", to="FS")
    late, early = (ask(playback, "look", train="T1", t=t, listing="events") for t in (1e9, 10))
    assert (late["t"], late["state"]["true_m"]) == (30, record.last["true_m"])
    assert change["t"] > 10 and (early["display"]["mode"], late["display"]["mode"]) == ("SR", "FS")
    assert max(row["t"] for row in early["listing"]["rows"]) <= 10
    assert ask(playback, "look", train="T1", dmi_only=True)["t"] == 10
    assert playback.remark == ""
    with pytest.raises(InputError, match="cannot be changed"):
        ask(playback, "act", event={"driver": {"lever": 1}})


def test_a_record_that_is_cut_short_or_damaged_plays_as_far_as_it_can(record):
    lines = record.bytes.splitlines(keepends=True)
    cut = next(n for n, line in enumerate(record.lines) if line.get("t", 0) > 20)
    lines[5:5] = [b"\xff{\n", b'{"kind": "of_a_later_version", "t": 0}\n', b'{"kind": "state"}\n']
    playback = played(b"".join(lines[: cut + 3]) + lines[cut + 3][:25])
    assert playback.remark == (
        "The record is cut short at 20.0 s. Line 6 and 1 more of the record cannot be read."
    )
    assert ask(playback, "look", train="T1", t=20)["display"]["mode"] == "FS"


def test_the_dmi_is_lost_where_the_kernel_was_silent_and_old_records_play(record):
    kept = (e for e in record.lines if e["kind"] != "display" and not 10 < e.get("t", 0) < 15)
    playback = played(b"".join(json.dumps(line).encode() + b"\r\n" for line in kept))
    assert playback.display("T1", 12) is None
    assert isinstance(playback.display("T1", 16), Display)
    assert "no display lines" in playback.remark


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "record.jsonl: it cannot be read: No such file"),
        (b"", "record.jsonl:1: not a run's record"),
        (b"format: 1\n", "record.jsonl:1: not a run's record"),
        (b'{"kind": "header", "format": 2}\n', "reads format 1, not 2"),
        (b'{"kind": "header", "format": 1}\n', "record.jsonl:1: the header cannot be read"),
    ],
)
def test_view_names_what_is_wrong_with_a_record(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "record.jsonl").write_bytes(content)
    result = cli("view", tmp_path)
    assert (result.exit_code, cause in result.stderr) == (2, True)
