import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from hil.devices.signals import OdometerReport, ReferenceMotion
from hil.links.link import Medium
from hil.profiles.profile import Connected, SettingsError
from hil.profiles.text import TextProfile
from tests.support.foreign import End

COUNTER = ["time_ms", "pulses"]


def end(medium=Medium.STREAM, **settings):
    made = End.of(TextProfile, medium, **settings)
    made.hear(b"\n")
    return made


@pytest.mark.parametrize("ending", [b"\n", b"\r\n", b"\r"])
@pytest.mark.parametrize(
    "line",
    [b"1500,42", b"1500; 42;", b"1500\t42", b" 1500   42 # ok", b"t=1500 n=42", b"t: 1500, n: 42"],
)
def test_usual_lines_need_only_their_columns(line, ending):
    assert end(columns=COUNTER).hear(line + ending) == [OdometerReport(1_500_000, pulses=42)]


@pytest.mark.parametrize(
    "lines",
    [
        b"Time (s);Volts;Speed (km/h)\n1.5;12;36\n",
        b"# t[ms] speed[m/s]\n1500 10\n",
        b"millis=1500,speed_kmh=36,volts=12\n",
    ],
)
def test_a_header_or_labels_name_the_columns(lines):
    assert end().hear(lines) == [OdometerReport(1_500_000, speed_mps=approx(10))]


def test_scale_decimal_comma_prefix_and_a_column_passed_over():
    bench = end(columns="-,speed_kmh", scale={"speed": -0.1}, decimal_comma=True, prefix="ODO")
    assert bench.hear(b"TMP;1;20,5\nODO;ok;360,0\n") == [OdometerReport(speed_mps=approx(-10))]
    assert bench.counts.rejected == 0


def test_a_direction_column_signs_the_steps():
    reports = end(columns=["pulses", "backward"]).hear(b"10,0\n15,0\n18,1\n")
    assert [each.pulses for each in reports] == [10, 15, 12]


@pytest.mark.parametrize("columns", [COUNTER, []])
def test_banners_and_comments_are_passed_over(columns):
    bench = end(columns=columns)
    banner = b"Pulse counter v2\nrst:0x1 (POWERON_RESET),boot:0x13\n# 1,2\n\nBaud: 9600\nReady\n"
    assert len(bench.hear(banner + b"time_ms,pulses\n1,2\n" + banner + b"2,3\n")) == 2
    assert bench.counts.rejected == 0


@pytest.mark.parametrize(
    "line", [b"1,2,3", b"12", b"1,x", b"1,nan", b"1,1e999", b"\xff\x001,2", b"9" * 5000 + b",2"]
)
def test_a_bad_line_is_counted_and_the_next_is_read(line):
    bench = end(columns=COUNTER)
    reports = [each for byte in line + b"\n5,6\n" for each in bench.hear(bytes([byte]))]
    assert (reports, bench.counts.rejected) == ([OdometerReport(5000, pulses=6)], 1)


def test_a_line_that_began_before_the_link_opened_is_not_believed():
    bench = end(columns=["pulses"])
    bench.hear(b"99")
    bench.give(Connected())
    assert bench.hear(b"45\n12346\n") == [OdometerReport(pulses=12346)]


def test_a_message_needs_no_line_ending():
    assert end(Medium.MESSAGES, columns=["pulses"]).hear(b"7") == [OdometerReport(pulses=7)]


def test_numbers_without_columns_say_what_is_missing():
    bench = end()
    assert bench.hear(b"1,2\n") == []
    assert "set `columns`" in bench.counts.last_fault


def test_both_ends_exchange_the_reference_and_the_report():
    settings = {
        "columns": ["time_ms", "distance_mm"],
        "reference_columns": ["time_ms", "distance_m", "speed_kmh"],
        "line_ending": "crlf",
    }
    bench, device = end(**settings), end(**settings, is_device_end=True)
    bench.give(ReferenceMotion(1_500_000, 12.25, -10.0))
    device.give(OdometerReport(2_000_000, 1.5))
    assert [each.sent[0][1].data for each in (bench, device)] == [
        b"1500,12.25,-36\r\n",
        b"2000,1500\r\n",
    ]
    assert device.hear_from(bench) == [ReferenceMotion(1_500_000, 12.25, approx(-10))]
    assert bench.hear_from(device) == [OdometerReport(2_000_000, 1.5)]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"columns": ["puls"]}, "did you mean 'pulse'"),
        ({"columns": ["speed"]}, "needs its unit"),
        ({"columns": ["speed_rpm"]}, "not a unit"),
        ({"columns": ["time_ms"]}, "needs a speed"),
        ({"columns": ["pulses", "count"]}, "two columns"),
        ({"reference_columns": ["pulses"]}, "no pulses"),
        ({"delimiter": ",", "decimal_comma": True}, "both"),
        ({"roles": ("dmi",)}, "only the role odometry"),
        ({"medium": Medium.CAN}, "dbc can"),
    ],
)
def test_settings_that_cannot_work_are_refused(settings, cause):
    with pytest.raises(SettingsError, match=cause):
        end(**settings)


WORDS = ["speed", "_kmh", "t", "pulses", "device_us", "1", "e9", *"=:,; \t\n#([])-.\xff"]


@given(st.lists(st.sampled_from(WORDS), max_size=30), st.sampled_from([[], COUNTER]))
def test_no_bytes_raise(words, columns):
    end(columns=columns).hear("".join(words).encode("latin-1") + b"\n")
