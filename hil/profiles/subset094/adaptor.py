"""The test adaptor, at the bench's end. Each part takes and emits `Message`s and bus signals."""

from collections.abc import Callable
from typing import Any

from msgspec import structs

from etcs.component import Component, Signal, Tick
from etcs.signals import (
    BrakeCommand,
    ColdMovement,
    DeskSwitches,
    EquipmentFault,
    ModeChange,
    Notice,
    TrackConditionOrder,
    TrainDataChange,
    TrainInputs,
)
from etcs.terms import Mode
from etcs.units import MILLISECOND, NEVER
from hil.devices.signals import OdometerReport, ReferenceMotion
from hil.profiles.profile import Connected
from hil.profiles.subset094 import odometry, track_conditions, train_data
from hil.profiles.subset094.messages import BY_NAME, Message
from hil.profiles.subset094.switches import SWITCHES
from hil.profiles.subset094.variables import NO, NOT_AVAILABLE, YES, code
from onboard.kernel.track import ConditionKind as Is
from onboard.subset027.recorder import JuridicalData, JuridicalRecorder

_KERNEL_WATCHDOG = 1500 * MILLISECOND
_ORDER_LASTS = 500 * MILLISECOND  # the kernel repeats it every cycle
# M_EDDYCURRENTBRAKE_CM, by whether it is inhibited for (service, emergency) braking
_EDDY_CURRENT = {(True, False): 1, (False, True): 2, (True, True): 3, (False, False): 6}


class Simulation(Component):
    """Acknowledges the SIM messages, with the time of the run: 0 until it starts."""

    def __init__(self, run_time: Callable[[int], int]) -> None:
        super().__init__()
        self._run_time = run_time
        self.handlers = {Message: self._on_message}

    def _on_message(self, now: int, message: Message) -> None:
        if message.name.startswith("SIM"):
            number, stamp = BY_NAME[message.name].number, odometry.time_stamp(self._run_time(now))
            self.emit(Message("SIM-4", {"T_TEST": stamp, "NID_TEST_MESSAGE_ACK": number}))


class Odometer(Component):
    def __init__(self) -> None:
        super().__init__()
        self.handlers = {Message: self._on_message, ReferenceMotion: self._on_reference}

    def _on_message(self, now: int, message: Message) -> None:
        if message.name == "ODO-1":
            self.emit(odometry.to_report(message.values))

    def _on_reference(self, now: int, truth: ReferenceMotion) -> None:
        report = OdometerReport(truth.at_us, truth.distance_m, speed_mps=truth.speed_mps)
        self.emit(odometry.to_message(report))


class Inputs(Component):
    """What the laboratory has said, and the driver's desk for the rest."""

    def __init__(self, *, validate_train_data: bool) -> None:
        super().__init__()
        self._validate_train_data = validate_train_data
        self._desk: DeskSwitches | None = None  # until the run starts
        self._said: dict[str, Any] = {}
        self._told: TrainInputs | None = None
        self._is_powered = self._is_failed = self._has_moved_cold = False
        self._train_data: TrainDataChange | None = None
        self.handlers = {
            Message: self._on_message,
            DeskSwitches: self._on_desk,
            ModeChange: self._on_mode,
        }

    def _on_message(self, now: int, message: Message) -> None:
        values = message.values
        if message.name in SWITCHES:
            for field, variable, states in SWITCHES[message.name]:
                if values[variable] == NOT_AVAILABLE:
                    self._said.pop(field, None)
                else:
                    self._said[field] = states[values[variable]]
            self._tell_inputs()
        elif message.name == "SIM-3" and values["M_SYSTEMFAILURE"] in (YES, NO):
            was_failed, self._is_failed = self._is_failed, values["M_SYSTEMFAILURE"] == YES
            if not was_failed:
                self._tell_failure()
        elif message.name == "CMD-1":  # a detector that cannot tell vouches for nothing
            self._has_moved_cold = values["M_COLDMOVEMENT"] != NO
            self._tell_cold_movement()
        elif message.name in ("TIU-3-I-2", "TDA-2"):
            change = TrainDataChange(train_data.to_fields(values), self._validate_train_data)
            if change != self._train_data:
                self._train_data = change
                self._tell_train_data()

    def _on_desk(self, now: int, desk: DeskSwitches) -> None:
        self._desk = desk
        self._tell_inputs()

    def _on_mode(self, now: int, change: ModeChange) -> None:
        """A kernel without power hears nothing, so it is told when it wakes."""
        self._is_powered = change.to is not Mode.NP
        if change.previous is Mode.NP:
            self._tell_train_data()
            self._tell_failure()
        self._tell_cold_movement()

    def _tell_inputs(self) -> None:
        if self._desk is not None:
            inputs = TrainInputs(**structs.asdict(self._desk) | self._said)
            if inputs != self._told:
                self._told = inputs
                self.emit(inputs)

    def _tell_failure(self) -> None:
        if self._is_powered and self._is_failed:
            self.emit(EquipmentFault("ordered by SIM-3"))

    def _tell_cold_movement(self) -> None:
        if self._has_moved_cold and not self._is_powered:
            self.emit(ColdMovement())

    def _tell_train_data(self) -> None:
        if self._is_powered and self._train_data:
            self.emit(self._train_data)


class Outputs(Component):
    """The commands to the train: each at once, on a change, and again on a new connection."""

    def __init__(self) -> None:
        super().__init__()
        self._command: BrakeCommand | None = None  # until the run starts
        self._command_expires = NEVER
        self._is_isolated = False
        self._orders: dict[TrackConditionOrder, int] = {}  # with when each expires
        self._in_force: dict[str, int] = {}  # the same, by kind
        self._sent: dict[str, Message] = {}
        self.handlers = {
            BrakeCommand: self._on_command,
            TrackConditionOrder: self._on_order,
            ModeChange: self._on_mode,
            Connected: self._on_connected,
            Tick: self._update,
        }

    def _on_command(self, now: int, command: BrakeCommand) -> None:
        self._command, self._command_expires = command, now + _KERNEL_WATCHDOG
        self._update(now, command)

    def _on_order(self, now: int, order: TrackConditionOrder) -> None:
        if order not in self._orders:
            self.emit(track_conditions.to_message(order))
        self._orders[order] = now + _ORDER_LASTS
        if order.to_end_m is None or order.to_end_m > 0:
            self._in_force[order.kind] = now + _ORDER_LASTS
        self._update(now, order)

    def _on_mode(self, now: int, change: ModeChange) -> None:
        self._is_isolated = change.to is Mode.IS
        self._update(now, change)

    def _on_connected(self, now: int, connected: Connected) -> None:
        self._sent, self._orders = {}, {}
        self._update(now, connected)

    def _update(self, now: int, _: Signal) -> None:
        if now >= self._command_expires:
            self._command_expires = NEVER
            if not self._is_isolated:  # 4.4.3.1.1 of SUBSET-026
                self._command = BrakeCommand(emergency=True)
                self.emit(Notice("tiu", "kernel silent: TIU-2-O-1 commands the emergency brake"))
        self._orders = {order: end for order, end in self._orders.items() if now < end}
        self._in_force = {kind: end for kind, end in self._in_force.items() if now < end}
        self.due = min([self._command_expires, *self._in_force.values()])
        for message in self._messages(self._command) if self._command else ():
            if message != self._sent.get(message.name):
                self._sent[message.name] = message
                self.emit(message)

    def _messages(self, command: BrakeCommand) -> list[Message]:
        has = self._in_force.__contains__
        brakes = {
            "M_SERVICEBRAKE_CM": code(command.service),
            "M_EMERGENCYBRAKE_CM": code(command.emergency),
        }
        functions = {
            "M_PANTOGRAPH_CM": code(has(Is.LOWER_PANTOGRAPH)),
            "M_AIRTIGHTNESS_CM": code(has(Is.AIR_TIGHTNESS)),
            "M_MAINPOWERSWITCH_CM": code(has(Is.NEUTRAL_SECTION)),
            "M_TRACTIONCUTOFF_CM": code(command.traction_cut_off),
        }
        special_brakes = {
            "M_REGENERATIVEBRAKE_CM": code(has(Is.NO_REGENERATIVE_BRAKE)),
            "M_EDDYCURRENTBRAKE_CM": _EDDY_CURRENT[
                has(Is.NO_EDDY_CURRENT_SERVICE_BRAKE), has(Is.NO_EDDY_CURRENT_EMERGENCY_BRAKE)
            ],
            "M_MAGNETICSHOEBRAKE_CM": code(has(Is.NO_MAGNETIC_SHOE_BRAKE)),
        }
        return [
            Message("TIU-2-O-1", brakes),
            Message("TIU-4-O-1", functions),
            Message("TIU-2-O-2", special_brakes),
            Message("TIU-1-O-1", {"M_ISOLATION_ST": code(self._is_isolated)}),
        ]


class Juridical(Component):
    def __init__(self, run_time: Callable[[int], int], engine: int) -> None:
        super().__init__()
        self._run_time = run_time
        self._recorder = JuridicalRecorder(engine)
        self.handlers = dict.fromkeys(self._recorder.handlers, self._on_event)

    def _on_event(self, now: int, event: Signal) -> None:
        for record in self._recorder.step(self._run_time(now), event):
            assert isinstance(record, JuridicalData)
            self.emit(Message("JRI-1", {"record": record.data}))
