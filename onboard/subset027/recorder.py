"""Which events are recorded (4.3)."""

import re

from etcs.component import Component, Signal
from etcs.dmi import Display, DriverInput, Monitoring, Status, Supervision, WindowName
from etcs.signals import (
    BaliseRead,
    BrakeCommand,
    Cab,
    Controller,
    Integrity,
    KernelPosition,
    ModeChange,
    Primitive,
    RadioIndication,
    RadioRequest,
    TrainInputs,
)
from etcs.terms import Mode, split_identity
from etcs.units import SECOND
from onboard.subset027 import driver_actions, records
from onboard.subset027.records import Kind, Record, Situation, kmh

_GENERAL_EVERY = 5 * SECOND
_UNKNOWN_RBC = 0xFFFFFF
_CONNECTIONS_KEPT = 8
_NO_DISTANCE = 32767
_T_DISP_TTI_S, _TTI_SIZES = 14, 10
_CONTROLLER = (Controller.NEUTRAL, Controller.BACKWARD, Controller.FORWARD)
_INTEGRITY = (Integrity.CONFIRMED, Integrity.LOST, Integrity.UNKNOWN)
_AT_START_UP = (
    Kind.SLEEPING,
    Kind.PASSIVE_SHUNTING,
    Kind.NON_LEADING,
    Kind.CAB,
    Kind.DIRECTION_CONTROLLER,
    Kind.TRAIN_INTEGRITY,
)


class JuridicalData(Signal, frozen=True):
    """One whole message."""

    data: bytes


class JuridicalRecorder(Component):
    """Nothing is recorded without power. A state is recorded at start-up and on each change."""

    def __init__(self, engine: int) -> None:
        super().__init__()
        self._situation = Situation(engine)
        self._shown = Display(Mode.NP)
        self._states: dict[Kind, tuple[int, ...]] = {Kind.LSSMA: (kmh(None),)}
        self._rbcs: dict[int, int] = {}  # by connection
        self._general_at = 0
        self.handlers = {
            ModeChange: self._on_mode,
            Display: self._on_display,
            KernelPosition: self._on_position,
            BrakeCommand: self._on_brakes,
            TrainInputs: self._on_inputs,
            BaliseRead: self._on_balise,
            RadioIndication: self._on_indication,
            RadioRequest: self._on_request,
            DriverInput: self._on_driver,
        }

    def _on_mode(self, now: int, change: ModeChange) -> None:
        self._situation = self._situation._replace(mode=change.to)
        self._record_general(now)
        if change.to is Mode.IS:
            self._record(now, Record(Kind.DRIVERS_ACTION, (driver_actions.ISOLATION_SELECTED,)))
        if change.previous is Mode.NP:
            for kind in _AT_START_UP:
                if kind in self._states:
                    self._record(now, Record(kind, self._states[kind]))

    def _on_display(self, now: int, shown: Display) -> None:
        has_new_level, self._shown = shown.level is not self._situation.level, shown
        self._situation = self._situation._replace(
            mode=shown.mode, level=shown.level, speed_mps=shown.speed_mps
        )
        if has_new_level or now >= self._general_at + _GENERAL_EVERY:
            self._record_general(now)
        if shown.supervision:
            self._record_state(now, Kind.MONITORING, *_monitoring(shown.supervision))
        self._record_state(now, Kind.LSSMA, kmh(shown.lssma_mps))

    def _on_position(self, now: int, position: KernelPosition) -> None:
        self._situation = self._situation._replace(position=position)

    def _on_brakes(self, now: int, command: BrakeCommand) -> None:
        self._record_state(now, Kind.EMERGENCY_BRAKE, command.emergency)
        self._record_state(now, Kind.SERVICE_BRAKE, command.service)
        self._record_state(now, Kind.TRACTION_CUT_OFF, command.traction_cut_off)

    def _on_inputs(self, now: int, inputs: TrainInputs) -> None:
        self._record_state(now, Kind.SLEEPING, inputs.sleeping)
        self._record_state(now, Kind.PASSIVE_SHUNTING, inputs.passive_shunting)
        self._record_state(now, Kind.NON_LEADING, inputs.non_leading)
        self._record_state(now, Kind.CAB, inputs.cab is Cab.A, True, inputs.cab is Cab.B)
        self._record_state(now, Kind.DIRECTION_CONTROLLER, _CONTROLLER.index(inputs.direction))
        self._record_state(now, Kind.TRAIN_INTEGRITY, _INTEGRITY.index(inputs.integrity))

    def _on_balise(self, now: int, read: BaliseRead) -> None:
        if read.user_bits:
            self._record(now, Record(Kind.TELEGRAM_FROM_BALISE, payload=read.user_bits))

    def _on_indication(self, now: int, indication: RadioIndication) -> None:
        if indication.primitive is Primitive.CONNECT and indication.rbc is not None:
            latest = list(self._rbcs.items())[-_CONNECTIONS_KEPT:]
            self._rbcs = dict(latest) | {indication.connection: indication.rbc}
        self._record_radio(now, Kind.MESSAGE_FROM_RBC, indication)

    def _on_request(self, now: int, request: RadioRequest) -> None:
        self._record_radio(now, Kind.MESSAGE_TO_RBC, request)

    def _on_driver(self, now: int, pressed: DriverInput) -> None:
        fields = driver_actions.entered(pressed, self._shown, WindowName.DRIVER_ID)
        if re.fullmatch("[0-9A-Za-z]{1,16}", driver_id := fields.get("driver_id", "")):
            self._situation = self._situation._replace(driver_id=driver_id)
        for record in driver_actions.records_of(pressed, self._shown):
            self._record(now, record)

    def _record_radio(self, now: int, kind: Kind, each: RadioIndication | RadioRequest) -> None:
        if each.primitive is Primitive.DATA:
            rbc = self._rbcs.get(each.connection, _UNKNOWN_RBC)
            self._record(now, Record(kind, split_identity(rbc & _UNKNOWN_RBC), each.data))

    def _record_general(self, now: int) -> None:
        self._general_at = now
        self._record(now, Record(Kind.GENERAL))

    def _record_state(self, now: int, kind: Kind, *values: int) -> None:
        if values != self._states.get(kind):
            self._states[kind] = values
            self._record(now, Record(kind, values))

    def _record(self, now: int, record: Record) -> None:
        if self._situation.mode is not Mode.NP and len(record.payload) <= records.LONGEST_PAYLOAD:
            self.emit(JuridicalData(records.encode(record, self._situation, now)))


def _monitoring(supervision: Supervision) -> tuple[int, ...]:
    distance_m, seconds = supervision.target_distance_m, supervision.time_to_indication_s
    is_soon = seconds is not None and seconds < _T_DISP_TTI_S
    return (
        list(Monitoring).index(supervision.monitoring),
        list(Status).index(supervision.status),
        kmh(supervision.permitted_mps),
        kmh(supervision.sbi_mps),
        kmh(supervision.target_mps),
        _NO_DISTANCE if distance_m is None else round(min(max(distance_m, 0), _NO_DISTANCE - 1)),
        kmh(supervision.release_mps),
        _TTI_SIZES - int(max(seconds or 0, 0) / _T_DISP_TTI_S * _TTI_SIZES) if is_soon else 0,
    )
