"""The kernel as a component: every input is followed at once by a whole cycle."""

from collections.abc import Callable
from typing import Any

from msgspec import structs

from etcs.component import CYCLE, Component, Signal, Tick
from etcs.dmi import DriverInput, SetSpeed
from etcs.euroloop import LoopRead
from etcs.signals import (
    AntennaAlarm,
    BaliseRead,
    BrakeCommand,
    Cab,
    ColdMovement,
    EquipmentFault,
    Integrity,
    Odometry,
    RadioIndication,
    TrainDataChange,
    TrainInputs,
)
from etcs.terms import Mode
from etcs.units import MILLISECOND
from etcs.virtual_balises import ReaderTolerance
from onboard.kernel import brakes, outputs, protection, speed_supervision
from onboard.kernel.balises import reception as balises
from onboard.kernel.balises import windows
from onboard.kernel.dialogue import interaction
from onboard.kernel.infill import devices as infill_devices
from onboard.kernel.infill import reception as infill
from onboard.kernel.information import geography, national, orders, routing
from onboard.kernel.modes import switching
from onboard.kernel.odometer import LONGEST_SILENCE
from onboard.kernel.procedures import (
    authority_timers,
    level_crossings,
    mission,
    mode_profile,
    override,
    reversing,
    shunting,
    texts,
    track_conditions,
    train_data,
    trip,
)
from onboard.kernel.radio import contact, reporting, sessions
from onboard.kernel.radio import reception as radio
from onboard.kernel.state import OnBoard
from onboard.kernel.stored import Event, Fault
from onboard.kernel.track import TrackData
from onboard.train_data import TrainData

_ODOMETRY_GRACE = 20 * MILLISECOND  # so that a sample on time sets the pace, not the kernel's tick
_COMMAND_REPEAT = 400 * MILLISECOND


def _fail(ob: OnBoard, fault: EquipmentFault) -> None:
    """The fault is remembered, because SL and NL have no transition to SF (4.4.6.1.6)."""
    if not ob.safety_fault:
        ob.safety_fault = fault.cause or "equipment fault"
        ob.errors.append(Fault.SAFETY_CRITICAL)


def _watch_odometry(ob: OnBoard) -> None:
    if not ob.safety_fault and ob.clock.has_reached(ob.odometer.heard_at + LONGEST_SILENCE + 1):
        _fail(ob, EquipmentFault("odometry silent"))


def _watch_antenna(ob: OnBoard) -> None:
    if ob.metal.has_alarm:
        antenna, odometer_m = ob.position.place(ob.odometry), ob.odometry.distance_m
        if ob.metal.is_failure(antenna, odometer_m, is_immune=not ob.in_etcs_level):
            _fail(ob, EquipmentFault("balise antenna alarm"))


def _turn_round(ob: OnBoard) -> None:
    """3.6.1.5 and 5.12. All that was stored for the other direction goes."""
    ob.position.face(-ob.position.orientation)
    ob.track = TrackData()
    ob.next_national = ob.confirmed_rear = ob.track_ahead_free = None
    ob.track_texts, ob.reports.places = [], []
    geography.turn_round(ob)


def _before_the_mode(ob: OnBoard) -> None:
    _watch_odometry(ob)
    _watch_antenna(ob)
    balises.supervise(ob)
    routing.release_buffers(ob)
    national.supervise(ob)
    sessions.supervise(ob)
    infill_devices.supervise(ob)
    contact.supervise(ob)
    authority_timers.supervise(ob)
    brakes.supervise(ob)
    protection.supervise(ob)
    mission.supervise(ob)
    train_data.supervise(ob)
    mode_profile.supervise(ob)
    shunting.supervise(ob)
    override.supervise(ob)
    reversing.supervise(ob)
    level_crossings.supervise(ob)
    orders.supervise_track_ahead_free(ob)
    trip.supervise(ob)


def _after_the_mode(ob: OnBoard) -> None:
    override.end_if_used_up(ob)
    orders.tell_of_default_information(ob)
    speed_supervision.supervise(ob)
    texts.supervise(ob)
    track_conditions.supervise(ob)
    geography.supervise(ob)


class Kernel(Component):
    def __init__(self, engine: int, train: TrainData) -> None:
        super().__init__()
        self._ob = OnBoard(engine, train, self.emit)
        self._command: BrakeCommand | None = None
        self._commanded_at = 0
        self._next_cycle = self.due = CYCLE + _ODOMETRY_GRACE
        self.handlers = {
            Tick: self._on_tick,
            Odometry: self._on_odometry,
            TrainInputs: self._on_train_inputs,
            ColdMovement: self._on_cold_movement,
            BaliseRead: self._in_service(balises.on_balise),
            ReaderTolerance: lambda now, reader: windows.on_tolerance(self._ob, reader),
            AntennaAlarm: lambda now, told: self._ob.metal.on_alarm(is_raised=told.alarm),
            LoopRead: self._in_service(infill.on_loop),
            RadioIndication: self._in_service(radio.on_indication),
            DriverInput: self._in_service(interaction.on_input),
            EquipmentFault: self._in_service(_fail),
            SetSpeed: lambda now, setting: interaction.on_set_speed(self._ob, setting),
            TrainDataChange: self._in_service(interaction.on_train_data_change),
        }

    def _on_tick(self, now: int, _: Tick) -> None:
        self._begin(now)
        self._finish()
        if now >= self._next_cycle:
            self._show_position(now + CYCLE)

    def _on_odometry(self, now: int, sample: Odometry) -> None:
        self._ob.odometer.add(now, sample)
        self._begin(now)
        self._finish()
        self._show_position(now + CYCLE + _ODOMETRY_GRACE)

    def _on_train_inputs(self, now: int, inputs: TrainInputs) -> None:
        ob = self._ob
        if {ob.inputs.cab, inputs.cab} == {Cab.A, Cab.B}:  # one desk closes before the other opens
            self._on_train_inputs(now, structs.replace(inputs, cab=Cab.NONE))
        if inputs.integrity is Integrity.LOST and ob.inputs.integrity is not Integrity.LOST:
            ob.confirmed_rear = None
            ob.events.add(Event.REPORT_DUE)  # 3.6.5.1.4 d
        ob.inputs, ob.has_inputs = inputs, True
        if ob.desk_is_open and (inputs.cab is Cab.A) != (ob.position.orientation > 0):
            _turn_round(ob)
        self._begin(now)
        self._finish()

    def _on_cold_movement(self, now: int, _: ColdMovement) -> None:
        self._ob.has_moved_cold |= self._ob.mode is Mode.NP

    def _in_service(self, handle: Callable[[OnBoard, Any], None]) -> Callable[[int, Signal], None]:
        def handler(now: int, signal: Signal) -> None:
            if self._ob.mode not in outputs.OUT_OF_SERVICE:
                self._begin(now)
                handle(self._ob, signal)
                self._finish()

        return handler

    def _begin(self, now: int) -> None:
        ob = self._ob
        ob.clock.advance(now)
        ob.locate()

    def _finish(self) -> None:
        ob = self._ob
        if ob.mode not in outputs.OUT_OF_SERVICE:
            _before_the_mode(ob)
        elif ob.mode is Mode.NP:
            mission.watch_cold_movement(ob)
        switching.switch(ob)
        _after_the_mode(ob)
        command, now = brakes.command(ob), ob.clock.now
        if command != self._command or now >= self._commanded_at + _COMMAND_REPEAT:
            self._command, self._commanded_at = command, now
            self.emit(command)
        reporting.supervise(ob)
        self.emit(outputs.display(ob, brake_commanded=command.service or command.emergency))
        ob.events.clear()
        ob.acknowledged, ob.has_just_stopped = None, False
        self.due = min(self._next_cycle, ob.clock.next_deadline)

    def _show_position(self, next_cycle: int) -> None:
        self.emit(outputs.position(self._ob))
        self._next_cycle = next_cycle
        self.due = min(next_cycle, self._ob.clock.next_deadline)
