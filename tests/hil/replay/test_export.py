import csv
import json
from collections import Counter
from pathlib import Path

import jsonschema
import pytest
from mcap.reader import make_reader

from hil.record.reader import open_record
from hil.replay.difference import unequal
from hil.replay.export import outcome_of
from tests.support.records import save
from tests.support.runs import Record, cli, run

NAME = "=1+1"
STORED = Path(__file__).with_name("format-1.jsonl")


@pytest.fixture(scope="module")
def record():
    return run(10, train={"id": NAME, "start_m": 352.5}, name="@SUM(A1)", expect=[{"mode": "FS"}])


@pytest.fixture
def path(tmp_path, record):
    later = [{"kind": kind, "t": 1, "text": "-A1"} for kind in ("later", "../outside")]
    return save(tmp_path / "record.jsonl", [*record.lines[:-1], *later, record.lines[-1]])


def table(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_csv_has_a_table_for_each_kind_and_no_formula(tmp_path, path, record):
    assert cli("export", path).exit_code == 0
    tables = {each.stem: table(each) for each in (tmp_path / "record-csv").iterdir()}
    counts = Counter(line["kind"] for line in record.lines) + Counter(["later"])
    assert {kind: len(rows) for kind, rows in tables.items()} == counts
    for row, line in zip(tables["state"], record.of("state"), strict=True):
        assert (float(row["t"]), float(row["true_m"])) == (line["t"], line["true_m"])
        assert (row["train"], row["front"]) == (f"'{NAME}", "A")
    assert (tables["header"][0]["name"], tables["later"][0]["text"]) == ("'@SUM(A1)", "'-A1")
    assert json.loads(tables["display"][0]["changes"]) == record.of("display")[0]["changes"]


@pytest.mark.parametrize("is_stored", [False, True])
def test_mcap_holds_every_line_under_a_schema_that_fits_it(tmp_path, path, is_stored):
    source = STORED if is_stored else path
    assert cli("export", source, "--out", tmp_path / "run.mcap").exit_code == 0
    with (tmp_path / "run.mcap").open("rb") as file:
        messages = list(make_reader(file, validate_crcs=True).iter_messages(log_time_order=False))
    lines = Record(source).lines
    assert [json.loads(message.data) for *_, message in messages] == lines
    for (_, _, message), line in zip(messages, lines, strict=True):
        assert message.log_time == pytest.approx(line.get("t", 0) * 1e9, abs=1)
    last = {channel.topic: (schema, message) for schema, channel, message in messages}
    assert {"/header", "/end", "/T1/state" if is_stored else "/%3D1%2B1/state"} <= last.keys()
    for schema, message in last.values():
        assert schema.encoding == "jsonschema" and b"$ref" not in schema.data
        jsonschema.Draft202012Validator(json.loads(schema.data)).validate(json.loads(message.data))


def test_nothing_is_overwritten_unasked(tmp_path, path):
    (out := tmp_path / "tables").mkdir()
    (out / "state.csv").write_text("mine")
    refused = cli("export", path, "--out", out)
    assert refused.exit_code == 2 and "state.csv exists; give --force" in refused.stderr
    assert [(each.name, each.read_text()) for each in out.iterdir()] == [("state.csv", "mine")]
    assert cli("export", path, "--out", out, "--force").exit_code == 0
    assert len(table(out / "state.csv")) > 50
    before = path.read_bytes()
    assert cli("export", path, "--format", "mcap", "--out", path, "--force").exit_code == 2
    assert cli("export", path, "--out", path, "--force").exit_code == 2
    assert path.read_bytes() == before


def test_the_verdict_is_rebuilt_from_the_record(path, record):
    with open_record(path) as reader:
        rebuilt = outcome_of(reader).summary()
    differences = unequal(rebuilt, record.outcome.summary())
    assert [key for key, *_ in differences] == ["checks[0].place"]  # in the scenario's file


def test_a_report_is_rebuilt_from_a_cut_record(tmp_path):
    (tmp_path / "record.jsonl").write_bytes(STORED.read_bytes()[:-3000])
    result = cli("export", tmp_path, "--format", "html")
    assert result.exit_code == 0 and "cut short" in result.stderr
    page = (tmp_path / "record.html").read_text(encoding="utf-8")
    assert "the record is cut short" in page and "<svg" in page and "odometry" in page
