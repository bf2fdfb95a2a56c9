"""The signals that a device in each role gets and sends."""

from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

from etcs.component import Signal
from etcs.dmi import Display, DriverInput, SetSpeed
from etcs.euroloop import LoopAirGap, LoopRead, LoopTuning
from etcs.signals import (
    AcceptedMessage,
    AirGap,
    AntennaAlarm,
    BaliseRead,
    BlockOccupancy,
    BrakeCommand,
    DeskSwitches,
    EquipmentFault,
    FrameFromRbc,
    FrameFromTrain,
    FrameToRbc,
    FrameToTrain,
    KernelPosition,
    ModeChange,
    Notice,
    Odometry,
    RadioIndication,
    RadioRequest,
    TrackConditionOrder,
    TrainDataChange,
    TrainInputs,
)
from etcs.virtual_balises import ExpectationWindows, GnssFix, ReaderTolerance, VirtualGroups
from hil.devices.signals import OdometerReport, ReferenceMotion
from onboard.dmi import Touch
from trackside.rbc.rbc import SignalOrder

Role = Literal["odometry", "dmi", "tiu", "btm", "vbr", "ltm", "rtm", "rbc", "kernel", "onboard"]
Kinds = frozenset[type[Signal]]


class Interface(NamedTuple):
    gets: Kinds
    sends: Kinds


def _interface(gets: Iterable[type[Signal]], sends: Iterable[type[Signal]]) -> Interface:
    return Interface(frozenset(gets), frozenset(sends))


# fmt: off
INTERFACES: Mapping[Role, Interface] = {
    "odometry": _interface([ReferenceMotion], [OdometerReport]),
    "dmi": _interface([Display, Touch], [DriverInput]),
    "tiu": _interface(
        [BrakeCommand, DeskSwitches, TrackConditionOrder],
        [TrainInputs, TrainDataChange, EquipmentFault, SetSpeed]),
    "btm": _interface([AirGap, Odometry], [BaliseRead, AntennaAlarm]),
    "vbr": _interface(
        [GnssFix, VirtualGroups, ExpectationWindows, Odometry],
        [BaliseRead, ReaderTolerance, Notice]),
    "ltm": _interface([LoopAirGap, LoopTuning], [LoopRead]),
    "rtm": _interface([RadioRequest, FrameToTrain], [RadioIndication, FrameFromTrain, Notice]),
    "rbc": _interface([FrameToRbc, BlockOccupancy, SignalOrder], [FrameFromRbc]),
    "kernel": _interface(
        [Odometry, TrainInputs, BaliseRead, RadioIndication, DriverInput, TrainDataChange,
         SetSpeed, EquipmentFault, ReaderTolerance, LoopRead, AntennaAlarm],
        [BrakeCommand, Display, RadioRequest, ModeChange, AcceptedMessage, Notice, KernelPosition,
         TrackConditionOrder, ExpectationWindows, LoopTuning]),
    "onboard": _interface([FrameToTrain], [FrameFromTrain]),
}
# fmt: on


def interface_of(roles: Iterable[Role]) -> Interface:
    """Of one device in all of these roles."""
    each = [INTERFACES[role] for role in roles]
    sends = frozenset(kind for interface in each for kind in interface.sends)
    return Interface(frozenset(kind for i in each for kind in i.gets) - sends, sends)
