"""Files as people save and type them."""

import re

import pytest

from hil.errors import InputError
from hil.profiles.foreign import speed_log
from hil.scenario.loading import load_scenario
from hil.scenario.measured_levels import read_levels
from hil.scenario.radio_trace import read_trace
from hil.scenario.rig import load_rig
from hil.world.radio.settings import TraceRow
from tests.support import samples
from tests.support.runs import cli


def _decimal_commas(text):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text.replace(",", ";"))


def _other_case(text):
    keys = re.sub(r"\b\w+_(m|s|kmh)(?=: )", lambda key: key[0].upper(), text)
    return re.sub(r"\b(mode|aspect|roles|profile): \[?\w+", lambda pair: pair[0].swapcase(), keys)


def _tabs(text):
    is_even = not re.search(r"(?m)^(  )* [^ ]", text)
    return re.sub(r"(?m)^(  )+", lambda m: "\t" * (len(m[0]) // 2), text) if is_even else text


# Each is several changes at once, as one program makes them.
ANY_FILE = (
    lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    lambda text: f"```\n{text}\n\n```".replace(" ", "\xa0").encode("utf-8-sig"),
    lambda text: f"{text}\x1a".replace("\n", "\r").encode("cp1252"),
)
BY_SUFFIX = {
    ".yaml": (lambda text: f"---\n{_tabs(_other_case(text))}\t\n".encode("utf-16-be"),),
    ".csv": (
        lambda text: f"sep=;\nMessfahrt Köln;;\n;;\n{_decimal_commas(text)};;\n".encode("cp1252"),
        lambda text: f"Run 4, up\n\n{text.upper().replace(',', chr(9))}".encode("utf-16"),
        lambda text: re.sub(r"(?m)(^|(?<=,))([^,\n]*)(?=[,\n])", r'"\2"', text).encode(),
    ),
}


def test_every_sample_loads_the_same_however_it_is_saved(tmp_path):
    kinds = samples.copied_to(tmp_path)
    assert set(kinds.values()) == samples.LOADERS.keys()
    for path, kind in kinds.items():
        text, load = path.read_text("utf-8"), samples.LOADERS[kind]
        plain = load(path)
        for number, saved in enumerate((*ANY_FILE, *BY_SUFFIX.get(path.suffix, ()))):
            path.write_bytes(saved(text))
            assert load(path) == plain, (path.name, number)


def test_standard_input_is_read_however_it_is_saved():
    fields = '{"fields": [["NID_MESSAGE", 32], ["T_TRAIN", 1], ["M_ACK", 0], ["NID_LRBG", 2], '
    fields += '["M_VERSION", 33]]}\n'
    digits = cli("encode", "track-to-train", stdin=fields).stdout
    decoded = cli("decode", "track-to-train", "--json", stdin=digits).stdout
    assert digits.startswith("20") and '["M_VERSION", 33]' in decoded
    for saved in ANY_FILE[::2]:
        assert cli("encode", "track-to-train", stdin=saved(f"# Köln\n{fields}")).stdout == digits
        given = saved(digits.lower() * 2)
        assert cli("decode", "track-to-train", "--json", stdin=given).stdout == decoded * 2


SCENARIO = """\
format: 1
duration_s: 2.5
line:
  level: 2
  length_m: 12000
  speeds: [{from_m: 0, kmh: 100}]
  signals: [{id: Süd, at_m: 900.5}]
  gnss: {environment: urban, environments: {own: {measured_m: [1.5, 2.5]}}}
trains: [{id: T1, start_m: 300}]
events: [{at_s: 1, train: T1, signal: {id: Süd, aspect: stop}}]
"""


def _loaded(tmp_path, text):
    (tmp_path / "a.yaml").write_text(text, "utf-8")
    return load_scenario(tmp_path / "a.yaml")


@pytest.mark.parametrize(
    ("plain", "typed"),
    [
        ("2.5\n", "2,5\n"),
        ("900.5", "900,5"),
        ("12000", "12 000"),
        ("12000", "12,000.0"),
        ("level: 2", "level:\t2.0"),
        ("urban", "Urban"),
        ("train: T1", "train: t1"),
        ("train: T1", "train: \u201cT1\u201d"),
        ("{id: Süd, aspect", "{id: SU\u0308D, aspect"),
    ],
)
def test_other_ways_of_typing_mean_the_same(tmp_path, plain, typed):
    assert plain in SCENARIO
    assert _loaded(tmp_path, SCENARIO.replace(plain, typed)) == _loaded(tmp_path, SCENARIO)


@pytest.mark.parametrize(
    ("plain", "typed", "cause"),
    [
        ("12000", "12,000", ":5: length_m .* two ways; write 12000 or 12.000"),
        ("900.5", "1,900", ":7: at_m .* two ways"),
        ("1.5, 2.5", "1,5, 2,5", ":8: 1,5 can be read in two ways"),
        ("  length_m", "\tlength_m", ":5: .* spaces, not tabs"),
        ("id: T1", "id:T1", ":9: .* a colon and a space"),
        ("id: T1", 'id: "C:\\users"', ":9: .* write a path with /"),
    ],
)
def test_what_is_ambiguous_is_named(tmp_path, plain, typed, cause):
    with pytest.raises(InputError, match=cause):
        _loaded(tmp_path, SCENARIO.replace(plain, typed))


def test_ids_that_differ_only_in_case_stay_apart(tmp_path):
    two = SCENARIO.replace("300}]", "300}, {id: t1, start_m: 3000}]")
    assert _loaded(tmp_path, two.replace("train: T1", "train: t1")).events[0].train == "t1"


def test_a_layout_may_be_referred_to_in_another_case(tmp_path):
    text = (samples.ROOT / "hil/examples/station.yaml").read_text("utf-8")
    references = r"\b(toe|normal|reverse|itinerary): (\[.*?\]|\w+)"
    other, count = re.subn(references, lambda m: m[0].swapcase(), text)
    assert count > 5
    assert _loaded(tmp_path, other) == _loaded(tmp_path, text)


def test_other_files_and_their_trains_are_found_in_any_case(tmp_path):
    (tmp_path / "Traces").mkdir()
    (tmp_path / "Traces/Up.CSV").write_text("time_s,delay_ms\n0,40\n")
    scenario = _loaded(tmp_path, f"{SCENARIO}radio: {{trace: traces\\up.csv}}\n")
    assert scenario.radio.trace == (TraceRow(time_s=0, delay_ms=40),)
    rig = "format: 1\ndevices: [{roles: [dmi], link: 'loopback:a', train: t1}]\n"
    (tmp_path / "rig.yaml").write_text(rig)
    assert load_rig(tmp_path / "rig.yaml", scenario).devices[0].trains == ("T1",)


@pytest.mark.parametrize(
    "text",
    [
        "position_m;delay_ms;loss\n1.250,5;1.200;0,25\n",
        "position_km;delay_s;loss\nkm;sec;-\n1,2505;1,200;0,250\n",
        'position_m,delay_ms,loss\n"1,250.5","1,200",25%\n',
        "position|delay|loss\n[km]|s|%\n1.2505|1.2|25\n",
        '"Position\n(m)"\t"Delay\n(ms)"\tLoss\n1 250,5 m\t1200 ms\t0,25\n',
        "# position, delay and loss\nposition_m  delay_ms  loss\n1250.5  1.2e3  0.25\n",
    ],
)
def test_a_table_is_read_in_the_notation_that_it_shows(tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    assert read_trace(tmp_path / "t.csv") == (
        TraceRow(position_m=1250.5, delay_ms=1200, loss=0.25),
    )


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("950;40\n1.200;50\n", ":3: 1.200 can be read in two ways"),
        ("0,5;40\n1.5;50\n", ":3: '1.5' is not a number with the decimal mark ','"),
        ('0;40\n1;"50\n2;60\n', ":3: a quote is not closed"),
        ("0;40 s\n", ":2: delay_ms must be a number, not '40 s'"),
        ("m;s\n0;40\n", ":1: the column 'delay_ms .s.' has two units"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(tmp_path, rows, cause):
    (tmp_path / "t.csv").write_text(f"position_m;delay_ms\n{rows}")
    with pytest.raises(InputError, match=cause):
        read_trace(tmp_path / "t.csv")


def test_a_title_is_not_the_header_and_a_bad_value_is_no_unit(tmp_path):
    (path := tmp_path / "t.csv").write_text("Protection level (m)\nt,protection_level_m\n0,5\n")
    assert read_levels(path) == [5]
    path.write_text("protection_level_m\ninf\n5\n")
    with pytest.raises(InputError, match=r":2: protection_level_m must be .*, not 'inf'"):
        read_levels(path)


def test_logs_in_different_units_cannot_be_joined(tmp_path):
    (path := tmp_path / "t.csv").write_text("time_s,speed_kmh\n0,36\ntime_ms,speed_mps\n100,1\n")
    with pytest.raises(ValueError, match=":3: this header differs from the first"):
        list(speed_log.rows(path, (), None))
