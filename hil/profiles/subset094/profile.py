"""The profile: a test adaptor at the bench's end, and a laboratory at the device's."""

from collections.abc import Iterator
from typing import Annotated, Literal
from urllib.parse import parse_qs

from msgspec import Meta, Struct

from etcs.component import Component, Signal, Tick
from hil.links.link import Chunk, Medium
from hil.profiles.profile import Connected, Port, Profile, SettingsError
from hil.profiles.subset094 import adaptor, laboratory, odometry
from hil.profiles.subset094.framing import Framing, SerialFraming, TcpFraming
from hil.profiles.subset094.messages import BY_NAME, INTERFACES, Message, encode

_ROLES = ("odometry", "tiu")
_FRAMINGS: dict[str, type[Framing]] = {"serial": SerialFraming, "tcp": TcpFraming}


class Subset094Settings(Struct, frozen=True):
    framing: Literal["serial", "tcp"] | None = None  # None: tcp on a tcp link, else serial
    jri: bool | None = None  # None: for a device with the role tiu
    engine: Annotated[int, Meta(ge=0, le=0xFFFFFF)] = 1  # NID_ENGINE in juridical records
    validate_train_data: bool = False


class Subset094Profile(Profile):
    Settings = Subset094Settings

    def __init__(self, port: Port, settings: Subset094Settings) -> None:
        super().__init__(port, settings)
        _check(port)
        is_on_tcp = port.url.casefold().startswith("tcp:")
        self._framing = _FRAMINGS[settings.framing or ("tcp" if is_on_tcp else "serial")]
        self._streams: dict[int | str, Framing] = {}
        self._parts = list(self._laboratory() if port.is_device_end else self._adaptor(settings))
        if port.is_device_end or "odometry" not in port.roles:
            self.longest_silence = None  # only ODO-1 is cyclic
        kinds = {kind for part in self._parts for kind in part.handlers}
        for kind in kinds - {Message, Connected, *port.incoming}:
            self.handlers[kind] = self._distribute

    def _adaptor(self, settings: Subset094Settings) -> Iterator[Component]:
        """In the order that they answer: a brake command leaves before its record."""
        has_tiu = "tiu" in self.port.roles
        yield adaptor.Simulation(self._run_time)
        if "odometry" in self.port.roles:
            yield adaptor.Odometer()
        if has_tiu:
            yield adaptor.Outputs()
            yield adaptor.Inputs(validate_train_data=settings.validate_train_data)
        if has_tiu if settings.jri is None else settings.jri:
            yield adaptor.Juridical(self._run_time, settings.engine)

    def _laboratory(self) -> Iterator[Component]:
        simulation = laboratory.Simulation(self._on_epoch)
        yield simulation
        if "odometry" in self.port.roles:
            yield laboratory.Odometer()
        if "tiu" in self.port.roles:
            yield laboratory.Train(simulation)

    def _run_time(self, now: int) -> int:
        return 0 if self.epoch is None else max(now - self.epoch, 0)

    def _on_epoch(self, epoch: int | None) -> None:
        self.epoch = epoch

    def on_connected(self, now: int, connected: Connected) -> None:
        self._streams.clear()
        self._distribute(now, connected)

    def on_chunk(self, now: int, chunk: Chunk) -> None:
        socket = chunk.channel if chunk.channel in range(len(INTERFACES)) else 0
        for result in self._streams.setdefault(socket, self._framing()).feed(chunk.data):
            if isinstance(result, str):
                self.reject(result)
            elif objection := self._objection(result):
                self.reject(f"{result.name} {objection}")
            else:
                self.accept(now)
                self._distribute(now, result)

    def _objection(self, message: Message) -> str:
        if message.name == "ODO-1":  # it goes both ways, for an odometer under test
            role = "odometry"
            if odometry.is_blank(message.values):
                return "gives neither a distance nor a speed"
        elif BY_NAME[message.name].is_input == self.port.is_device_end:
            return "goes the other way: is the line echoing, or do both ends play the same part?"
        elif message.name in ("SIM-1", "SIM-4", "JRI-1"):
            return ""
        else:
            role = "tiu"
        return "" if role in self.port.roles else f"needs a device with the role {role}"

    def _distribute(self, now: int, signal: Signal) -> None:
        for part in self._parts:
            if type(signal) in part.handlers and (type(signal) is not Tick or part.due <= now):
                for emitted in part.step(now, signal):
                    self._pass_on(now, emitted)
        self.due = min(part.due for part in self._parts)

    def _pass_on(self, now: int, signal: Signal) -> None:
        if isinstance(signal, Message):
            socket = BY_NAME[signal.name].socket if self.port.medium is Medium.STREAM else 0
            self.transmit(self._framing.wrap(encode(signal)), socket)
        else:
            self.emit(signal)
            self._distribute(now, signal)  # the train's inputs are juridical data too


def _check(port: Port) -> None:
    if others := [role for role in port.roles if role not in _ROLES]:
        raise SettingsError(
            f"subset094 cannot carry the role {others[0]}: the standard has messages for odometry "
            "and tiu only. Put that role on a link of its own, with the profile native"
        )
    if port.medium in (Medium.CAN, Medium.CAN_FD):
        raise SettingsError("subset094 is defined for serial lines and TCP, not for CAN")
    sockets = parse_qs(port.url.partition("?")[2]).get("sockets", ["1"])[-1]
    if sockets not in ("1", str(len(INTERFACES))):
        raise SettingsError(f"subset094 uses 1 socket or {len(INTERFACES)}, not {sockets}")
