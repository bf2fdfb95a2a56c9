from functools import reduce
from operator import xor

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from hil.devices.signals import OdometerReport
from hil.links.link import Medium
from hil.profiles.nmea import NmeaProfile
from tests.support.foreign import End

KNOT = 1852 / 3600


def end(**settings):
    return End.of(NmeaProfile, Medium.STREAM, **settings)


def sentence(body):
    return f"${body}*{reduce(xor, body.encode(), 0):02X}\r\n".encode()


def rmc(time="120000.00", knots="10.0", status="A", mode=",A", talker="GP"):
    return sentence(f"{talker}RMC,{time},{status},4807.0,N,01131.0,E,{knots},84.4,230394,,{mode}")


def vtg(mode=",A"):
    return sentence(f"GPVTG,84.4,T,,M,19.4,N,36.0,K{mode}")


@pytest.mark.parametrize("talker", ["GP", "GN", "GA", "II"])
@pytest.mark.parametrize("mode", ["", ",A", ",D,S"])
def test_rmc_gives_the_speed_and_the_time(talker, mode):
    (report,) = end().hear(rmc("123519.5", "022.4", talker=talker, mode=mode))
    assert report == OdometerReport(45_319_500_000, speed_mps=approx(22.4 * KNOT))


def test_vtg_serves_only_without_rmc():
    bench = end()
    assert bench.hear(vtg()) == [OdometerReport(speed_mps=approx(10))]
    assert len(bench.hear(rmc() + vtg())) == 1
    assert bench.hear(rmc("120001", status="V") + vtg(mode="")) == []


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (rmc(status="V"), "no fix"),
        (rmc(mode=",N"), "no fix"),
        (vtg(mode=",N"), "no fix"),
        (sentence("GPRMC,,V"), "no fix"),
        (rmc(knots=""), "not a number"),
        (rmc(knots="nan"), "not a number"),
        (rmc().replace(b"10.0", b"19.0"), "checksum"),
        (rmc()[:-5] + b"\n", "checksum"),
    ],
)
def test_what_is_not_valid_is_not_a_speed(line, cause):
    bench = end()
    assert bench.hear(line) == []
    assert cause in bench.counts.last_fault
    assert bench.profile.heard_at is None


def test_the_checksum_may_be_waived_and_the_direction_set():
    (report,) = end(needs_checksum=False, backward=True).hear(rmc()[:-5] + b"\n")
    assert report.speed_mps == approx(-10 * KNOT)


def test_noise_at_a_standstill_is_zero():
    assert end().hear(rmc(knots="0.1"))[0].speed_mps == 0


def test_the_clock_runs_through_midnight_and_a_fix_counts_once():
    bench = end()
    before, after = bench.hear(rmc("235959.90") + rmc("235959.90", talker="GN") + rmc("000000.00"))
    assert (after.device_us - before.device_us, bench.counts.stale) == (100_000, 1)


def test_gst_widens_the_interval_and_never_narrows_it():
    bench, amounts = end(drift_percent=2), []
    for second, sigma in enumerate((1.0, 4.0, 2.0)):
        bench.hear(sentence(f"GPGST,12000{second},0.5,{sigma},0.5,10.0,0.7,0.7,2.0"))
        (report,) = bench.hear(rmc(f"12000{second}", knots=f"{10 / KNOT:.6f}"))
        amounts += [report.over_reading_m, report.under_reading_m]
        bench.wait(1000)
    assert amounts == approx([3, 3, 12.2, 12.2, 12.4, 12.4])


def test_garbage_split_sentences_and_endless_lines_are_survived():
    bench = end()
    stream = b"\xb5b\x01" + rmc("120001") + b"x" * 5000 + b"\n" + rmc("120002")[:20] + rmc("120003")
    stream += sentence("GPGSV,1,1,00") + sentence("PUBX,00")
    reports = [each for byte in stream for each in bench.hear(bytes([byte]))]
    assert [each.device_us // 1_000_000 for each in reports] == [43201, 43203]
    assert bench.counts.rejected == 3


def test_the_devices_end_sends_rmc():
    device = end(is_device_end=True)
    device.give(OdometerReport(3_723_400_000, speed_mps=10 * KNOT))
    assert device.sent[0][1].data == sentence("GNRMC,010203.400,A,,,,,10.000,,,,,A")


CELLS = st.lists(st.sampled_from(["", "A", "1", "-1", "1e999", "120000", "x", "*"]), max_size=14)


@given(st.binary(max_size=40), st.sampled_from(["RMC", "VTG", "GST"]), CELLS)
def test_no_bytes_raise(noise, kind, cells):
    end().hear(noise + sentence(",".join([f"GP{kind}", *cells])) + noise + b"\n")
