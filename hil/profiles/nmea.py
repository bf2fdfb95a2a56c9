"""A GNSS receiver or a speed log that speaks NMEA 0183."""

import math
import re
from typing import Annotated

from msgspec import Meta, Struct
from pynmea2 import parse
from pynmea2.nmea import ChecksumError, ParseError
from pynmea2.types.talker import RMC, VTG

from etcs.units import SECOND, from_kmh, microseconds
from hil.devices.signals import OdometerReport
from hil.profiles.foreign.columns import number
from hil.profiles.foreign.lines import LineProfile, shown
from hil.profiles.foreign.silence import SilenceSeconds
from hil.profiles.foreign.units import KNOT_MPS
from hil.profiles.profile import Port
from onboard.accuracy import DISTANCE_PERCENT

_DAY = 86_400 * SECOND
_RMC_PRECEDENCE = 3 * SECOND  # VTG repeats the speed of RMC, without the time
_SENTENCE = re.compile(rb"[$!][^$!]*$")
_TIME_OF_DAY = re.compile(r"([01]\d|2[0-3])([0-5]\d)([0-6]\d(?:\.\d*)?)")
_NOT_MEASURED = {"N": "no fix", "M": "a position entered by hand"}


class NmeaSettings(Struct, frozen=True):
    needs_checksum: bool = True
    backward: bool = False  # the sentences give no direction
    standstill_kmh: Annotated[float, Meta(ge=0, le=10)] = 0.5
    sigmas: Annotated[float, Meta(gt=0, le=100)] = 3.0
    drift_percent: Annotated[float, Meta(ge=0, le=100)] = DISTANCE_PERCENT
    longest_silence_s: SilenceSeconds = 1.5


class NmeaProfile(LineProfile):
    Settings = NmeaSettings

    def __init__(self, port: Port, settings: NmeaSettings) -> None:
        super().__init__("nmea", port, settings)
        self._settings = settings
        self._rmc_at: int | None = None
        self._time_of_day: int | None = None
        self._midnight = 0
        self._travelled_m = 0.0
        self._largest_error_m: float | None = None
        if port.is_device_end:
            self.longest_silence = None
            self.handlers[OdometerReport] = self._send
        else:
            self.longest_silence = microseconds(settings.longest_silence_s)

    def on_line(self, now: int, line: bytes) -> None:
        if not line.strip() or self.port.is_device_end:
            return
        found = _SENTENCE.search(line)
        if not found or found.start():
            self.reject(f"not an NMEA sentence: {shown(line)}")
        if found:
            try:
                self._on_sentence(now, found[0].decode("latin-1"))
            except ChecksumError:
                self.reject(f"the checksum is wrong or missing: {shown(found[0])}")
            except ParseError:
                self.reject(f"not an NMEA sentence: {shown(found[0])}")
            except ValueError as error:
                self.reject(f"{error}: {shown(found[0])}")

    def _on_sentence(self, now: int, text: str) -> None:
        if not re.match(r"\$[^P].(RMC|VTG|GST),", text):
            if not re.fullmatch(r"[$!]\w{3,}(,[ -~]*|\*\w\w)", text):
                raise ValueError("not an NMEA sentence")
            self.counts.frames += 1
            return
        sentence = parse(text, check=self._settings.needs_checksum)  # type: ignore[no-untyped-call]
        names = (field[1] for field in sentence.fields)
        cells = dict.fromkeys(sentence.name_to_idx, "") | dict(
            zip(names, sentence.data, strict=False)
        )
        if isinstance(sentence, RMC):
            self._on_rmc(now, cells)
        elif isinstance(sentence, VTG):
            self._on_vtg(now, cells)
        else:
            self._on_gst(cells)

    def _on_rmc(self, now: int, cells: dict[str, str]) -> None:
        self._rmc_at = now
        _check_mode(cells["mode_indicator"] if cells["status"] == "A" else "N")
        speed = number(cells["spd_over_grnd"]) * KNOT_MPS
        time_of_day = _time_of_day(cells["timestamp"])
        if time_of_day is not None and self._time_of_day is not None:
            if time_of_day == self._time_of_day:
                self.counts.stale += 1
                return
            if self._time_of_day - time_of_day > _DAY // 2:
                self._midnight += _DAY
        self._time_of_day = time_of_day
        self._report(now, speed, None if time_of_day is None else self._midnight + time_of_day)

    def _on_vtg(self, now: int, cells: dict[str, str]) -> None:
        if self._rmc_at is not None and now - self._rmc_at < _RMC_PRECEDENCE:
            self.counts.frames += 1
            return
        kmh, knots = cells["spd_over_grnd_kmph"], cells["spd_over_grnd_kts"]
        _check_mode(cells["faa_mode"] if kmh or knots else "N")
        self._report(now, from_kmh(number(kmh)) if kmh else number(knots) * KNOT_MPS, None)

    def _on_gst(self, cells: dict[str, str]) -> None:
        """The track may run along the error ellipse's major axis."""
        names = ["std_dev_major"]
        if not cells["std_dev_major"]:
            names = ["std_dev_latitude", "std_dev_longitude"]
        if all(cells[name] for name in names):
            error = self._settings.sigmas * math.hypot(*(number(cells[name]) for name in names))
            self._largest_error_m = max(self._largest_error_m or 0, error)
        self.counts.frames += 1

    def _report(self, now: int, speed: float, device_us: int | None) -> None:
        if speed < 0:
            raise ValueError("the speed is negative")
        if speed < from_kmh(self._settings.standstill_kmh):
            speed = 0.0
        self._travelled_m += (
            speed * (now - (now if self.heard_at is None else self.heard_at)) / SECOND
        )
        doubt = self._largest_error_m
        if doubt is not None:
            doubt += self._travelled_m * self._settings.drift_percent / 100
        self.accept(now)
        self.emit(
            OdometerReport(
                device_us,
                speed_mps=-speed if speed and self._settings.backward else speed,
                over_reading_m=doubt,
                under_reading_m=doubt,
            )
        )

    def _send(self, now: int, report: OdometerReport) -> None:
        if report.speed_mps is None:
            return
        at = now if report.device_us is None else report.device_us
        minutes, milliseconds = divmod(at % _DAY // 1000, 60_000)
        clock = f"{minutes // 60:02}{minutes % 60:02}{milliseconds / 1000:06.3f}"
        knots = f"{abs(report.speed_mps) / KNOT_MPS:.3f}"
        cells = (clock, "A", "", "", "", "", knots, "", "", "", "", "A")
        sentence = RMC("GN", "RMC", cells)  # type: ignore[no-untyped-call]
        self.transmit(f"{sentence}\r\n".encode())


def _check_mode(mode: str) -> None:
    if mode in _NOT_MEASURED:
        raise ValueError(f"the receiver reports {_NOT_MEASURED[mode]}")


def _time_of_day(text: str) -> int | None:
    if not text:
        return None
    if not (match := _TIME_OF_DAY.fullmatch(text)):
        raise ValueError("the time is not hhmmss")
    return microseconds(int(match[1]) * 3600 + int(match[2]) * 60 + float(match[3]))
