"""Input beyond the limits of docs/files.md, and what mutating the samples has found."""

import os
import re

import pytest

from hil.errors import InputError
from hil.scenario.loading import load_scenario
from tests.support import samples
from tests.support.runs import cli

SCENARIO = """\
format: 1
duration_s: 1
line: {level: 2, length_m: 9000, speeds: [{from_m: 0, kmh: 100}]}
trains: [{id: T1, start_m: 300}]
"""
BOMB = "".join(f"x{n + 1}: &x{n + 1} [{f'*x{n}, ' * 9}]\n" for n in range(9))
TOWER = "".join(f"x{n + 1}: &x{n + 1} [*x{n}]\n" for n in range(50))
BEYOND = {
    "aliases": ("format", f"x0: &x0 1\n{BOMB}format", "limit of 2,000,000 values"),
    "nesting": ("T1", "[" * 100_000, "nest"),
    "nested aliases": ("format", f"x0: &x0 1\n{TOWER}format", "nested more than 40 deep"),
    "alias in itself": ("trains: [", "trains: &t [*t, ", r"alias \*t is inside itself"),
    "file in itself": (SCENARIO.splitlines()[2], "line: a.yaml", "names this file itself"),
    "trains": ("[{id: T1, start_m: 300}", f"[&t {{id: T1}}{', *t' * 1000}", "at most 1000"),
    "list": ("format", f"events: [{'1,' * 200_001}]\nformat", "at most 200000"),
    "text": ("format", f"name: {'a' * 10_001}\nformat", "limit of 10,000 characters"),
    "null": ("T1", r'"T\0"', "no character"),
    "duration": ("duration_s: 1", "duration_s: 1000001", "up to 1000000"),
    "infinity": ("300", ".inf", "must be a number"),
    "overflow": ("300", "1e999", "must be a number"),
    "digits": ("format", f"seed: {'9' * 5000}\nformat", "must be a whole number"),
    "64 bits": ("format", f"seed: {2**64}\nformat", "too large"),
    "underflow": ("300}", "300, acceleration_mps2: 1e-320}", "too close to 0"),
    "balises": (
        "length_m: 9000",
        "length_m: 1e7, balise_patterns: [{from_m: 100, every_m: 30}]",
        "ids beyond 16382",
    ),
}


@pytest.mark.parametrize(("plain", "beyond", "cause"), BEYOND.values(), ids=BEYOND)
def test_input_beyond_a_limit_is_refused_with_its_place(tmp_path, plain, beyond, cause):
    (tmp_path / "a.yaml").write_text(SCENARIO.replace(plain, beyond))
    with pytest.raises(InputError, match=rf"a\.yaml:\d+: .*{cause}"):
        load_scenario(tmp_path / "a.yaml")


def _large(path):
    with path.open("wb") as file:
        file.write(b"a" * 5000)
        file.truncate(20_000_001)


NO_TEXT = {
    "a directory": lambda path: path.mkdir(),
    "nothing is written to it": lambda path: os.mkfifo(path),
    "a device": lambda path: path.symlink_to(os.devnull),
    "a workbook": lambda path: path.write_bytes(b"PK\3\4\x14\0"),
    "not a text file": lambda path: path.write_bytes(b"\x7fELF\2\1\1\0\0\0"),
    "than the limit of": _large,
}


@pytest.mark.parametrize(("cause", "make"), NO_TEXT.items(), ids=NO_TEXT)
def test_what_is_no_text_file_is_refused_as_every_kind(tmp_path, cause, make):
    make(path := tmp_path / "given")
    for kind in samples.LOADERS.keys() - {"keys", "modes", "scola"}:
        with pytest.raises(ValueError if kind in ("dbc", "speed-log") else InputError) as refusal:
            samples.LOADERS[kind](path)
        assert re.match(rf"{re.escape(str(path))}:.*{cause}", str(refusal.value)), kind


def test_a_pipe_with_a_writer_is_read():
    out, into = os.pipe()
    os.write(into, samples.OTHERS["case.yaml"].encode())
    os.close(into)
    result = cli("curves", f"/dev/fd/{out}", "--speeds", "80", "--json")
    os.close(out)
    assert '"ebd_m"' in result.stdout


def test_an_endless_line_on_standard_input_is_refused():
    result = cli("decode", "balise", stdin="F" * 1_000_001)
    assert (result.exit_code, result.stdout) == (2, "")
    assert "standard input:1: this line is longer than the limit" in result.stderr


def test_check_does_not_lay_a_pattern_that_is_off_the_line(tmp_path):
    pattern = "balise_patterns: [{from_m: -1e7, every_m: 25}]\n"
    (tmp_path / "line.yaml").write_text(samples.OTHERS["line.yaml"] + pattern)
    result = cli("check", tmp_path / "line.yaml")
    assert "line.yaml:8: an end of this pattern at -10000000 m is off the line" in result.stdout
    assert ": 1 error" in result.stdout
