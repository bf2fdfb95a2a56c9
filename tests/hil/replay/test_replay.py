import copy
import io

import pytest

from etcs.component import Tick
from etcs.signals import Cab, TrainInputs
from hil.record.reader import RecordReader
from hil.replay import tape
from hil.replay.tape import Taped, TapeSender
from onboard.kernel.kernel import Kernel
from onboard.train_data import TrainData
from tests.support.bench import Sitting, loaded
from tests.support.records import save, taped
from tests.support.runs import Record, cli, run, scenario

TWO = [{"id": "T1", "start_m": 352.5}, {"id": "T2", "start_m": 2802.5}]
LINE = {"signals": [{"id": "S1", "at_m": 2000}]}
STOP = [{"at_s": 11, "rbc": {"emergency_stop": "unconditional"}}]


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    folder = tmp_path_factory.mktemp("live")
    document = scenario(13, LINE, trains=TWO, events=STOP)
    return Record(taped(folder / "record.jsonl", loaded(folder, document)))


@pytest.fixture(scope="module")
def virtual():
    return run(12, LINE, trains=TWO, seed=7, radio={"jitter_ms": 300, "loss": 0.1})


def replay(folder, lines):
    path = folder / "given.jsonl"
    path.write_bytes(lines) if isinstance(lines, bytes) else save(path, lines)
    return cli("replay", path, "--out", folder / "out")


def test_a_virtual_run_replays_from_its_record_alone(tmp_path, virtual):
    result = replay(tmp_path, virtual.bytes)
    assert result.stdout.startswith(f"IDENTICAL: {len(virtual.lines) - 1} lines")
    assert (result.exit_code, (tmp_path / "out/record.jsonl").read_bytes()) == (0, virtual.bytes)
    assert not virtual.of("kernel")


def test_what_a_person_did_is_done_again(tmp_path):
    sitting = Sitting(tmp_path, loaded(tmp_path, scenario(9)))
    done = sitting.run({5: {"driver": {"manual": True, "lever": 1}}, 7: {"tow": {"kmh": 9}}})
    assert len(done.of("cue")) == 2
    assert replay(tmp_path, done.bytes).exit_code == 0
    header = {k: v for k, v in done.lines[0].items() if k not in ("inputs", "devices")}
    older = replay(tmp_path, [header, *(e for e in done.lines[1:] if e["kind"] != "cue")])
    assert older.exit_code == 2 and "run the replay.yaml beside it" in older.stderr


def test_a_virtual_replay_names_the_first_line_that_differs(tmp_path, virtual):
    lines = copy.deepcopy(virtual.lines)
    state = next(e for e in lines if e["kind"] == "state" and e["t"] == 8 and e["train"] == "T2")
    was, state["true_kmh"] = state["true_kmh"], 41.5
    result = replay(tmp_path, lines)
    assert result.exit_code == 1
    assert result.stdout.splitlines()[:3] == [
        f"DIFFERENT at 8.00 s, {state['true_m']:.1f} m: T2 state true_kmh",
        "  recorded: 41.5",
        f"  replayed: {was:g}",
    ]


def test_a_cut_or_damaged_virtual_record_replays_as_far_as_it_goes(tmp_path, virtual):
    lines = virtual.bytes.splitlines(keepends=True)
    lines[50:53] = [b"\0\0\0\n", b'{"kind":"later","t":1}\n']
    result = replay(tmp_path, b"".join(lines[:150]) + lines[150][:20])
    assert result.exit_code == 0
    assert "cut short" in result.stderr and "Line 51 of the record" in result.stderr


def test_recorded_inputs_give_the_recorded_outputs_and_a_record_of_their_own(tmp_path, live):
    result = replay(tmp_path, live.bytes)
    assert (result.exit_code, result.stderr) == (0, "")
    assert f"for {len(live.of('kernel'))} recorded inputs" in result.stdout
    again = Record(tmp_path / "out/record.jsonl")
    assert again.of("kernel") == live.of("kernel")
    assert again.of("state") == live.of("state")
    assert again.modes == live.modes and again.modes[-1] == "TR"
    times = [line["t"] for line in again.lines[1:]]
    assert times == sorted(times)
    assert cli("diff", tmp_path / "given.jsonl", tmp_path / "out").exit_code == 0
    assert cli("replay", tmp_path / "out", "--out", tmp_path / "third").exit_code == 0


def test_a_kernel_that_answers_otherwise_is_named_with_both_values(tmp_path, live):
    lines = copy.deepcopy(live.lines)
    lines[0]["scenario"]["trains"][1]["max_kmh"] = 30
    result = replay(tmp_path, lines)
    assert result.exit_code == 1
    first, recorded, replayed = result.stdout.splitlines()[:3]
    assert "T2 kernel display.dial_kmh, after input 1" in first
    assert (recorded.split()[1], replayed.split()[1]) == ("null", "140")


@pytest.mark.parametrize(
    ("is_lost", "cause"),
    [
        (lambda step: step == 60, "input 60 is missing from the record"),
        (lambda step: step >= 60, "the record goes on to 12.9 s without its inputs"),
    ],
)
def test_it_says_where_inputs_are_missing(tmp_path, live, is_lost, cause):
    kept = (e for e in live.lines if not (e.get("train") == "T2" and is_lost(e.get("step", 0))))
    result = replay(tmp_path, kept)
    (last,) = live.of("kernel", train="T2", step=59)
    assert result.exit_code == 2 and "IDENTICAL" not in result.stdout
    assert f"the replay of T2 stops at {last['t']:.2f} s" in result.stderr
    assert cause in result.stderr


def test_what_cannot_be_replayed_is_refused_with_the_reason(tmp_path, live):
    header, *rest = live.lines
    older = {key: value for key, value in header.items() if key not in ("inputs", "devices")}
    assert "before the kernel's inputs were recorded" in replay(tmp_path, [older, *rest]).stderr
    assert "were injected" in replay(tmp_path, [header | {"inputs": "injected"}, *rest]).stderr
    evc = {"name": "evc", "roles": ["kernel"], "profile": "native", "zero_macs": False}
    both = replay(tmp_path, [header | {"devices": [evc | {"trains": ["T1", "T2"]}]}, *rest])
    assert both.exit_code == 2 and "its kernel was a device" in both.stderr
    assert not (tmp_path / "out").exists()
    one = replay(tmp_path, [header | {"devices": [evc | {"trains": ["T2"]}]}, *rest])
    assert one.exit_code == 0 and "The kernel of T2 was a device" in one.stdout
    itself = cli("replay", tmp_path / "out", "--out", tmp_path / "out")
    assert itself.exit_code == 2 and "holds the record itself" in itself.stderr


def test_steps_that_nobody_reads_do_not_pile_up_and_the_numbers_show_the_loss(monkeypatch):
    monkeypatch.setattr(tape, "_MOST_WAITING", 10)
    sender = TapeSender(pipe := io.BytesIO())
    kernel = Taped(Kernel(1, TrainData()), "T1", sender.add)
    for step in range(25):
        kernel.step(step, Tick())
    with sender:
        pass
    record = RecordReader(io.BytesIO(b'{"kind":"header","format":1}\n' + pipe.getvalue()), "")
    assert [entry.step for _, entry in record.entries()] == list(range(16, 26))


def test_the_input_that_a_kernel_fails_on_is_taken_down():
    steps, kernel = [], Kernel(1, TrainData())
    kernel.handlers[TrainInputs] = lambda now, inputs: 1 / 0
    with pytest.raises(ZeroDivisionError):
        Taped(kernel, "T1", steps.append).step(5, TrainInputs(cab=Cab.A))
    (step,) = steps
    assert (step.at_us, step.input.signal) == (5, "train_inputs") and "Zero" in step.error
