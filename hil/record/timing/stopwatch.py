"""Times the on-board from the start event to the stop event, as both show on the bus.

A start counts only once it is known to have caused the stop: a trip names its condition, and the
EOA that is displayed must be the one that the MA gave.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from etcs.component import CYCLE, Component, Tick
from etcs.dmi import Display, WindowName
from etcs.entries import seconds
from etcs.language.codec import TRACK_TO_TRAIN, decode_message
from etcs.language.content import Packet
from etcs.language.quantities import signed_16
from etcs.language.wire import LanguageError
from etcs.signals import (
    AirGap,
    BrakeLines,
    Cab,
    FrameToTrain,
    KernelPosition,
    ModeChange,
    Primitive,
    RadioIndication,
    RadioRequest,
    TrainInputs,
)
from etcs.terms import RADIO_LEVELS, Level, Mode
from etcs.units import MILLISECOND, NEVER, SECOND
from hil.record.entries import Response, ResponseEntry
from hil.record.timing.air_gap import Passages, identity_of
from hil.world.train import Train
from hil.world.vehicle import TrueMotion
from onboard.dmi import Screen, Touch
from trackside.line import Line

_PATIENCE = 10 * SECOND  # a start that is older has caused nothing
_TRIPS_BY_BALISE = {18, 36, 49, 52, 54, 65, 66, 67}  # 17 may be for a group that never came
_TRIPS_AT_THE_EOA = {12, 16}
_TRIP_BY_MESSAGE, _UNCONDITIONAL_STOP = 20, 16
_MA_MESSAGES, _MA_PACKETS, _MODE_PROFILE = (3, 33), (12, 15), 80
_SAME_PLACE_M, _SAME_PLACE_SHARE = 15.0, 0.1
_KEPT = 20


class _Authority(NamedTuple):
    response: Response
    came: int  # by balise: when the centre of the last one was passed
    origin_m: float
    eoa_m: float


class Stopwatch(Component):
    def __init__(self, train: Train, line: Line) -> None:
        super().__init__()
        self._train = train
        self._groups = line.groups_by_identity()
        self._passages = Passages(train.start_m)
        self._shown, self._shown_at = Display(Mode.NP), 0
        self._facing = -1 if train.cab is Cab.B else 1
        self._is_desk_open = False
        self._frames: deque[tuple[int, bytes]] = deque(maxlen=_KEPT)
        self._connections: deque[int] = deque(maxlen=_KEPT)
        # Starts that may yet cause something.
        self._group_passed: int | None = None
        self._stop_came: int | None = None
        self._eoa_passed: int | None = None  # or when it will be, at the present speed
        self._desk_opened: int | None = None
        self._touches: dict[str, int] = {}
        self._authorities: deque[_Authority] = deque(maxlen=_KEPT)
        # A trip's starts, and its stops while they last: they may come in either order.
        self._awaited: dict[Response, int] = {}
        self._braking_since: int | None = None
        self._trip_shown_since: int | None = None
        self.handlers = {
            TrueMotion: lambda now, motion: self._passages.motions.append(motion),
            AirGap: self._on_air_gap,
            FrameToTrain: lambda now, frame: self._frames.append((now, frame.sapdu)),
            RadioRequest: self._on_connection,
            RadioIndication: self._on_indication,
            KernelPosition: self._on_position,
            TrainInputs: self._on_inputs,
            Touch: self._on_touch,
            ModeChange: self._on_mode,
            BrakeLines: self._on_brakes,
            Screen: self._on_screen,
            Tick: lambda now, _: self._settle(now),
        }

    def _on_air_gap(self, now: int, gap: AirGap) -> None:
        telegrams = self._passages.add(gap)
        self._group_passed = gap.passed_us if telegrams else None
        if self._shown.level is not Level.L1:
            return
        for telegram in telegrams:
            origin = identity_of(telegram)
            self._expect(Response.BALISE_MA_TO_DISPLAY, gap.passed_us, origin, telegram.packets)

    def _on_connection(self, now: int, signal: RadioRequest | RadioIndication) -> None:
        if signal.primitive is Primitive.DISCONNECT and signal.connection in self._connections:
            self._connections.remove(signal.connection)

    def _on_indication(self, now: int, indication: RadioIndication) -> None:
        self._on_connection(now, indication)
        if indication.primitive is Primitive.CONNECT:
            self._connections.append(indication.connection)
        # In a handover, the kernel rightly holds back what the accepting RBC sends.
        is_supervising = bool(self._connections) and indication.connection == self._connections[0]
        if not (data := indication.data) or not is_supervising:
            return
        came = next((at for at, sapdu in reversed(self._frames) if data in sapdu), now)
        if data[0] == _UNCONDITIONAL_STOP and not _is_recent(self._stop_came, now):
            self._stop_came = came
        elif data[0] in _MA_MESSAGES and self._shown.level in RADIO_LEVELS:
            with suppress(LanguageError):
                message = decode_message(data, TRACK_TO_TRAIN)
                shift_m = message.metres(signed_16(message["D_REF"])) if data[0] == 33 else 0
                origin = message["NID_LRBG"]
                self._expect(Response.RADIO_MA_TO_DISPLAY, came, origin, message.packets, shift_m)

    def _expect(
        self,
        response: Response,
        came: int,
        origin: int,
        packets: Iterable[Packet],
        shift_m: float = 0,
    ) -> None:
        if (group := self._groups.get(origin)) is None:
            return
        origin_m = group.at_m + (-shift_m if group.reversed else shift_m)
        for distance_m in _ends(packets):
            eoa_m = origin_m + self._facing * distance_m
            self._authorities.append(_Authority(response, came, group.at_m, eoa_m))

    def _on_position(self, now: int, position: KernelPosition) -> None:
        self._facing = 1 if position.faces_cab_a else -1
        if position.eoa_m is None:
            return
        ahead_m = position.eoa_m - position.min_safe_m
        if self._shown.level is Level.L1:
            antenna_m = self._train.antenna_m
            ahead_m += antenna_m if position.faces_cab_a else self._train.length_m - antenna_m
        speed_mps = self._facing * self._passages.motions[-1].speed_mps
        if ahead_m < 0:
            self._eoa_passed = min(self._eoa_passed or NEVER, position.at_us)
        elif ahead_m < speed_mps * seconds(_PATIENCE):
            self._eoa_passed = position.at_us + round(ahead_m / speed_mps * SECOND)
        else:
            self._eoa_passed = None

    def _on_inputs(self, now: int, inputs: TrainInputs) -> None:
        was_open, self._is_desk_open = self._is_desk_open, inputs.cab is not Cab.NONE
        if not (inputs.powered and self._is_desk_open):
            self._is_desk_open, self._desk_opened = False, None
        elif not was_open:
            self._desk_opened = now

    def _on_touch(self, now: int, touch: Touch) -> None:
        if not _is_recent(self._touches.get(touch.input.button), now):
            self._touches[touch.input.button] = now

    def _on_mode(self, now: int, change: ModeChange) -> None:
        self._awaited = dict(self._causes(now, change.condition)) if change.to is Mode.TR else {}
        self._stop_came = self._eoa_passed = None
        self._settle(now)

    def _causes(self, now: int, condition: int) -> Iterable[tuple[Response, int]]:
        passed, came, eoa = self._group_passed, self._stop_came, self._eoa_passed
        if condition in _TRIPS_BY_BALISE and passed is not None:
            yield Response.BALISE_TO_BRAKE, self._passages.left_side_lobe(passed, now)
        elif condition == _TRIP_BY_MESSAGE and came is not None:
            yield Response.EMERGENCY_TO_BRAKE, came
            yield Response.EMERGENCY_TO_DISPLAY, came
        elif condition in _TRIPS_AT_THE_EOA and eoa is not None and eoa <= now + CYCLE:
            yield Response.EOA_TO_BRAKE, min(eoa, now)

    def _on_brakes(self, now: int, lines: BrakeLines) -> None:
        self._braking_since = (self._braking_since or now) if lines.emergency else None
        self._settle(now)

    def _settle(self, now: int) -> None:
        for response, start in list(self._awaited.items()):
            is_shown = response is Response.EMERGENCY_TO_DISPLAY
            stop = self._trip_shown_since if is_shown else self._braking_since
            if stop is None and now < start + _PATIENCE:
                continue
            del self._awaited[response]
            if stop is None:
                self._write(now, response, start, answered=False)
            elif stop >= start - CYCLE:  # otherwise it was braking for something else
                self._write(stop, response, start)
        self.due = min((start + _PATIENCE for start in self._awaited.values()), default=NEVER)

    def _on_screen(self, now: int, screen: Screen) -> None:
        if (display := screen.display) is None:
            return
        self._trip_shown_since = self._trip_shown_since or now if display.mode is Mode.TR else None
        self._settle(now)
        self._time_windows(now, display)
        if display.level is not self._shown.level:
            self._authorities.clear()
        elif self._authorities:
            self._time_authority(now, display)
        self._shown, self._shown_at = display, now

    def _time_windows(self, now: int, display: Display) -> None:
        """The buttons that open a window at once have its name."""
        if display.mode not in (Mode.NP, Mode.SB):
            self._desk_opened = None
        if (name := display.window.name) is self._shown.window.name:
            return
        if (touched := self._touches.get(name)) is not None and _is_recent(touched, now):
            self._write(now, Response.TOUCH_TO_WINDOW, touched)
        self._touches.clear()
        if self._desk_opened is not None and name is not WindowName.DEFAULT:
            if name is WindowName.DRIVER_ID:
                self._write(now, Response.DESK_TO_DRIVER_ID, self._desk_opened)
            self._desk_opened = None

    def _time_authority(self, now: int, display: Display) -> None:
        """The newest MA whose EOA is displayed, and was not before."""
        if (distance_m := display.eoa_distance_m) is None:
            return
        before_m, front_m = self._shown.eoa_distance_m, self._front_m(now)
        speed_mps = abs(self._passages.motions[-1].speed_mps)
        for authority in reversed(self._authorities):
            if not _is_recent(authority.came, now):
                break
            # The kernel's estimate is off, and a late display is behind the train.
            slack_m = _SAME_PLACE_M + _SAME_PLACE_SHARE * abs(front_m - authority.origin_m)
            slack_m += speed_mps * seconds(now - authority.came)
            ahead_m = self._facing * (authority.eoa_m - front_m)
            is_new = before_m is None or (
                abs(distance_m - before_m)
                > _SAME_PLACE_M + speed_mps * seconds(now - self._shown_at)
                and abs(distance_m - ahead_m) < abs(before_m - ahead_m)
            )
            if is_new and abs(distance_m - ahead_m) <= slack_m:
                start = authority.came
                if authority.response is Response.BALISE_MA_TO_DISPLAY:
                    start = self._passages.left_side_lobe(start, now)
                self._write(now, authority.response, start)
                while self._authorities.popleft() is not authority:
                    pass
                return

    def _front_m(self, at: int) -> float:
        return self._train.front_m(self._passages.front_m(at), Cab.A if self._facing > 0 else Cab.B)

    def _write(self, stop: int, response: Response, start: int, *, answered: bool = True) -> None:
        delay_ms, place_m = max(stop - start, 0) / MILLISECOND, round(self._front_m(start), 1)
        self.emit(
            ResponseEntry(
                seconds(stop), self._train.id, response, seconds(start), place_m, delay_ms, answered
            )
        )


def _ends(packets: Iterable[Packet]) -> Iterator[float]:
    """From the origin. The start of a mode profile is displayed as an EOA too (5.9.3.5)."""
    for packet in packets:
        if packet.number in _MA_PACKETS:
            sections = sum(section["L_SECTION"] for section in packet["sections"])
            yield packet.metres(sections + packet["L_ENDSECTION"])
        elif packet.number == _MODE_PROFILE:
            yield packet.metres(packet["areas"][0]["D_MAMODE"])


def _is_recent(start: int | None, now: int) -> bool:
    return start is not None and now - start < _PATIENCE
