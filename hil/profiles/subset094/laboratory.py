"""The laboratory, at the device's end. Each part takes and emits `Message`s and signals."""

from collections.abc import Callable

from msgspec import structs

from etcs.component import CYCLE, Component, Signal, Tick
from etcs.signals import BrakeCommand, EquipmentFault, TrainDataChange, TrainInputs
from etcs.units import MILLISECOND, NEVER, SECOND
from hil.devices.signals import OdometerReport, ReferenceMotion
from hil.profiles.profile import Connected
from hil.profiles.subset094 import odometry, switches, track_conditions, train_data
from hil.profiles.subset094.messages import Message
from hil.profiles.subset094.variables import NO, T_TEST_UNIT, YES, unknown
from onboard.kernel.dialogue.entries import EntryError
from onboard.kernel.dialogue.forms import train_with
from onboard.train_data import TrainData

_REPEAT = 400 * MILLISECOND


class Simulation(Component):
    """Repeats SIM-1, since the bench may start later, and learns the run's time from SIM-4."""

    def __init__(self, on_epoch: Callable[[int | None], None]) -> None:
        super().__init__()
        self._on_epoch = on_epoch
        self._epoch: int | None = None
        self._last_stamp = 0
        self.handlers = {Connected: self._start, Tick: self._start, Message: self._on_message}

    def time_stamp(self, now: int) -> int:
        return odometry.time_stamp(0 if self._epoch is None else now - self._epoch)

    def _start(self, now: int, _: Signal) -> None:
        self.emit(Message("SIM-1", {"T_TEST": self.time_stamp(now), "M_STARTTEST": YES}))
        self.due = now + (CYCLE if self._epoch is None else SECOND)

    def _on_message(self, now: int, message: Message) -> None:
        if message.name == "SIM-4" and (stamp := message.values["T_TEST"]) != unknown("T_TEST"):
            if stamp < self._last_stamp:  # another run
                self._epoch = None
            if stamp:  # the least delayed answer is the truest
                self._epoch = min(
                    now - stamp * T_TEST_UNIT, NEVER if self._epoch is None else self._epoch
                )
            self._last_stamp = stamp
            self._on_epoch(self._epoch)


class Odometer(Component):
    def __init__(self) -> None:
        super().__init__()
        self.handlers = {Message: self._on_message, OdometerReport: self._on_report}

    def _on_report(self, now: int, report: OdometerReport) -> None:
        self.emit(odometry.to_message(report))

    def _on_message(self, now: int, message: Message) -> None:
        if message.name == "ODO-1":
            truth = odometry.to_report(message.values)
            if not (truth.device_us is None or truth.distance_m is None or truth.speed_mps is None):
                self.emit(ReferenceMotion(truth.device_us, truth.distance_m, truth.speed_mps))


class Train(Component):
    """The adaptor speaks on a change, while a train interface expects its command repeated."""

    def __init__(self, simulation: Simulation) -> None:
        super().__init__()
        self._time_stamp = simulation.time_stamp
        self._inputs: TrainInputs | None = None
        self._train = TrainData()
        self._command = BrakeCommand(emergency=True)
        self.handlers = {
            TrainInputs: self._on_inputs,
            TrainDataChange: self._on_train_data,
            EquipmentFault: self._on_fault,
            Connected: self._on_connected,
            Message: self._on_message,
            Tick: self._repeat_command,
        }

    def _on_inputs(self, now: int, inputs: TrainInputs) -> None:
        stamp = self._time_stamp(now)
        said = switches.to_messages(self._inputs, stamp) if self._inputs else []
        self._inputs = inputs
        for message in switches.to_messages(inputs, stamp):
            if message not in said:
                self.emit(message)

    def _on_connected(self, now: int, _: Connected) -> None:
        inputs, self._inputs = self._inputs, None
        if inputs:
            self._on_inputs(now, inputs)

    def _on_train_data(self, now: int, change: TrainDataChange) -> None:
        try:
            self._train = train_with(self._train, change.fields)
        except EntryError:
            return  # as the kernel would
        self.emit(train_data.to_message(self._train))

    def _on_fault(self, now: int, _: EquipmentFault) -> None:
        """The signal is an event, so the failure is cleared again for the next power-up."""
        for order in (YES, NO):
            self.emit(Message("SIM-3", {"T_TEST": self._time_stamp(now), "M_SYSTEMFAILURE": order}))

    def _on_message(self, now: int, message: Message) -> None:
        values = message.values
        if message.name == "TIU-2-O-1":
            self._change_command(
                now,
                service=values["M_SERVICEBRAKE_CM"] != NO,
                emergency=values["M_EMERGENCYBRAKE_CM"] != NO,
            )
        elif message.name == "TIU-4-O-1":
            self._change_command(now, traction_cut_off=values["M_TRACTIONCUTOFF_CM"] != NO)
        elif order := track_conditions.to_order(message):
            self.emit(order)

    def _change_command(self, now: int, **lines: bool) -> None:
        self._command = structs.replace(self._command, **lines)
        self._repeat_command(now, self._command)

    def _repeat_command(self, now: int, _: Signal) -> None:
        self.emit(self._command)
        self.due = now + _REPEAT
