"""What a frame holds on every medium, and the number of each signal."""

from collections.abc import Iterator, Mapping
from typing import Annotated, NamedTuple, Protocol

from msgspec import Meta

from etcs import dmi, euroloop, signals, virtual_balises
from etcs.component import Signal
from hil.devices.signals import OdometerReport, ReferenceMotion
from hil.links.link import Chunk
from onboard.dmi import Touch
from trackside.rbc.rbc import SignalOrder

VERSION = 1
LONGEST_FRAME = 4095  # bytes: what ISO-TP can carry on classic CAN

U16 = Annotated[int, Meta(ge=0, lt=1 << 16)]
U32 = Annotated[int, Meta(ge=0, lt=1 << 32)]
I48 = Annotated[int, Meta(ge=-(1 << 47), lt=1 << 47)]


class Heartbeat(Signal, frozen=True, omit_defaults=True):
    """Either end to the other, five times a second."""

    echo_us: U32 | None = None  # the clock in the last heartbeat heard, plus the time since then
    run: U32 | None = None  # from the bench, once the run has a start
    run_us: I48 | None = None  # likewise: the time since that start


# A number is never changed or used again.
NUMBERS: Mapping[type[Signal], int] = {
    Heartbeat: 0,
    OdometerReport: 1,
    ReferenceMotion: 2,
    signals.BrakeCommand: 3,
    signals.TrainInputs: 4,
    signals.DeskSwitches: 5,
    signals.TrackConditionOrder: 6,
    signals.TrainDataChange: 7,
    signals.EquipmentFault: 8,
    dmi.Display: 9,
    dmi.DriverInput: 10,
    Touch: 11,
    signals.Odometry: 12,
    signals.AirGap: 13,
    signals.BaliseRead: 14,
    signals.RadioRequest: 15,
    signals.RadioIndication: 16,
    signals.FrameFromTrain: 17,
    signals.FrameToTrain: 18,
    signals.FrameToRbc: 19,
    signals.FrameFromRbc: 20,
    signals.BlockOccupancy: 21,
    SignalOrder: 22,
    signals.ModeChange: 23,
    signals.AcceptedMessage: 24,
    signals.Notice: 25,
    signals.KernelPosition: 26,
    virtual_balises.GnssFix: 27,
    virtual_balises.VirtualGroups: 28,
    virtual_balises.ReaderTolerance: 29,
    virtual_balises.ExpectationWindows: 30,
    euroloop.LoopAirGap: 31,
    euroloop.LoopTuning: 32,
    euroloop.LoopRead: 33,
    signals.AntennaAlarm: 34,
    dmi.SetSpeed: 35,
}


class Frame(NamedTuple):
    signal: Signal
    sequence: int
    session: int | None = None  # None: the frame has no room for it
    clock_us: int = 0  # the sender's, modulo 2**32; 0: not told
    train: int = 0


class BadFrame(ValueError):
    """It cannot be read, or cannot be written."""


class Numbering(NamedTuple):
    """Frames that share one count."""

    name: str
    modulus: int


ALL_FRAMES = Numbering("frames", 1 << 32)


class Wire(Protocol):
    """Frames as one medium carries them."""

    def numbering(self, kind: type[Signal]) -> Numbering:
        return ALL_FRAMES

    def write(self, frame: Frame) -> list[Chunk]:
        """Raises BadFrame."""

    def read(self, now: int, chunk: Chunk) -> Iterator[Frame | BadFrame]: ...

    def forget(self) -> None:
        """Drops half frames."""
        return


def check_version(version: int) -> None:
    if version != VERSION:
        raise BadFrame(f"the far end speaks version {version} of native, and this end {VERSION}")


def check_length(data: bytes) -> None:
    if len(data) > LONGEST_FRAME:
        raise BadFrame(f"a frame of {len(data)} bytes is longer than {LONGEST_FRAME}")
