import codecs
import errno
import io
from pathlib import Path

import pytest
import yaml

from etcs.entries import Entry
from hil.record.kinds import KINDS
from hil.record.reader import RecordReader, open_record
from hil.web.playback import Playback
from tests.support.runs import Record, cli, scenario

STORED = Path(__file__).with_name("format-1.jsonl")  # never made anew: later releases must open it
DATA = STORED.read_bytes()
LINES = DATA.splitlines(keepends=True)


def read(data):
    reader = RecordReader(io.BytesIO(data), "r")
    return reader, [entry for _, entry in reader.entries()]


def test_a_stored_record_of_format_1_still_opens(tmp_path):
    reader, entries = read(DATA)
    assert (len(entries), reader.warnings) == (len(LINES) - 2, [])
    assert Playback(reader).display("T1", 1.5).mode == "SB"
    assert cli("diff", STORED, STORED).exit_code == 0
    replayed = cli("replay", STORED, "--out", tmp_path)  # a later kernel may answer otherwise
    assert replayed.exit_code in (0, 1) and not replayed.stderr
    assert len(Record(tmp_path / "record.jsonl").of("kernel")) == DATA.count(b'"kind":"kernel"')


def test_every_kind_that_is_written_can_be_read():
    def written(base):
        for kind in base.__subclasses__():
            if kind.__struct_config__.tag.islower() and not kind.__module__.startswith("test"):
                yield kind
            yield from written(kind)

    assert set(written(Entry)) <= set(KINDS.values())


def test_a_record_cut_anywhere_opens_up_to_its_last_whole_line():
    _, whole = read(DATA)
    for size in range(len(LINES[0]), len(DATA) - 60, 997):
        reader, entries = read(DATA[:size] + b"\0" * (size % 3))
        if DATA[size] != ord("\n"):
            assert entries == whole[: DATA.count(b"\n", 0, size) - 1]
        assert reader.warnings == [f"The record is cut short at {reader.last_s:.1f} s."]


def test_a_damaged_line_is_passed_over_with_a_warning_and_a_later_kind_without():
    odd = [b"\xff{\n", b'{"kind":"later","t":0}\n', b"\n", b'{"kind":"mode","t":0}\n', b"[" * 9999]
    reader, entries = read(b"".join([*LINES[:5], *odd, b"\n", *LINES[5:]]))
    assert entries == read(DATA)[1]
    assert reader.warnings == ["Line 6 and 2 more of the record cannot be read."]


def test_an_excerpt_without_a_header_is_read_from_its_first_line_where_that_is_allowed():
    reader = RecordReader(io.BytesIO(b"".join(LINES[1:4])), "r", may_be_excerpt=True)
    assert [(line.number, line.text) for line in reader.lines()] == list(enumerate(LINES[1:4], 1))


def test_a_second_record_in_the_file_is_left_out():
    reader, entries = read(DATA + DATA)
    assert len(entries) == len(LINES) - 2 and f"line {len(LINES) + 1}" in reader.warnings[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_record_that_windows_has_saved_reads_the_same(tmp_path, encoding):
    (tmp_path / "record.jsonl").write_bytes(
        codecs.encode(DATA.decode().replace("\n", "\r\n"), encoding)
    )
    with open_record(tmp_path) as reader:
        assert [entry for _, entry in reader.entries()] == read(DATA)[1]


@pytest.mark.parametrize("command", ["replay", "export", "diff"])
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "it cannot be read: No such file"),
        (b"", "not a run's record"),
        (b"\x89PNG\r\n", "not a run's record"),
        (LINES[1], "not a run's record"),
        (LINES[0][:200], "the header is cut short"),
        (b'{"kind":"header","format":2}\n', "reads format 1, not 2; use a later etcs-hil"),
    ],
    ids=range(6),
)
def test_what_is_no_record_is_refused(tmp_path, command, content, cause):
    if content is not None:
        (tmp_path / "record.jsonl").write_bytes(content)
    result = cli(command, tmp_path, *[STORED] * (command == "diff"))
    assert result.exit_code == 2 and cause in result.stderr


def test_a_run_whose_disk_fills_stops_and_keeps_what_it_wrote(tmp_path, monkeypatch):
    class Disk(io.FileIO):
        def write(self, data):
            if room := 30_000 - self.tell():
                return super().write(bytes(data)[:room])
            raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "s.yaml").write_text(yaml.safe_dump(scenario(100_000)))
    with monkeypatch.context() as patch:
        usual = Path.open
        patch.setattr(
            Path,
            "open",
            lambda path, mode="r", *args, **keys: (
                io.BufferedWriter(Disk(path, "w"))
                if mode == "wb"
                else usual(path, mode, *args, **keys)
            ),
        )
        patch.setattr("signal.signal", lambda *_: None)
        result = cli("run", tmp_path / "s.yaml", "--out", tmp_path)
    assert result.exit_code == 2
    assert "record.jsonl: the record cannot be written: No space left on device" in result.stderr
    assert (tmp_path / "record.jsonl").stat().st_size == 30_000
    replayed = cli("replay", tmp_path, "--out", tmp_path / "again")
    assert replayed.exit_code == 0 and "cut short" in replayed.stderr
