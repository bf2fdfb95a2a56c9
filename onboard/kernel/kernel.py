"""The kernel as a component: every input is followed at once by a whole cycle."""

from collections.abc import Callable
from typing import Any

from etcs.component import CYCLE, Component, Signal, Tick
from etcs.dmi import DriverInput
from etcs.signals import BaliseRead, BrakeCommand, Cab, Odometry, RadioIndication, TrainInputs
from etcs.units import MILLISECOND
from onboard.kernel import brakes, outputs, speed_supervision
from onboard.kernel.balises import reception as balises
from onboard.kernel.dialogue import interaction
from onboard.kernel.modes import switching
from onboard.kernel.procedures import mission, mode_profile, trip
from onboard.kernel.radio import contact, reporting
from onboard.kernel.radio import reception as radio
from onboard.kernel.state import OnBoard
from onboard.train_data import TrainData

_ODOMETRY_GRACE = 20 * MILLISECOND  # so that a sample on time sets the pace, not the kernel's tick
_COMMAND_REPEAT = 400 * MILLISECOND

_SUPERVISORS = (
    balises.supervise,
    radio.supervise,
    contact.supervise,
    brakes.supervise,
    mission.supervise,
    mode_profile.supervise,
    trip.supervise,
)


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
            BaliseRead: self._in_service(balises.on_balise),
            RadioIndication: self._in_service(radio.on_indication),
            DriverInput: self._in_service(interaction.on_input),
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
        self._ob.inputs = inputs
        self._begin(now)
        self._finish()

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
        if ob.desk_is_open and ob.authority is None:  # 3.6.1.5
            ob.position.face(1 if ob.inputs.cab is Cab.A else -1)
        ob.locate()

    def _finish(self) -> None:
        ob = self._ob
        if ob.mode not in outputs.OUT_OF_SERVICE:
            for supervise in _SUPERVISORS:
                supervise(ob)
        switching.switch(ob)
        speed_supervision.supervise(ob)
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
