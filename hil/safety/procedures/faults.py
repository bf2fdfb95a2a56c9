"""Kernels with a planted fault, to show that the exploration finds one."""

from collections.abc import Mapping

from etcs.component import Signal
from etcs.dmi import Button, DriverInput
from etcs.terms import Mode
from onboard.kernel.acknowledgements import T_ACK, Acknowledgements
from onboard.kernel.kernel import Kernel
from onboard.train_data import TrainData


class _LateAcknowledgements(Acknowledgements):
    def demand(self, subject: str) -> None:
        self._deadlines[subject] = self._clock.now + T_ACK + 1


class _LateBrake(Kernel):
    """It brakes after the deadline, not on it."""

    def __init__(self, engine: int, train: TrainData) -> None:
        super().__init__(engine, train)
        self._ob.acknowledgements = _LateAcknowledgements(self._ob.clock)


class _KeptAcknowledgement(Kernel):
    """It keeps a press that answers nothing, and uses it when RV is offered."""

    _kept: Signal | None = None

    def step(self, now: int, signal: Signal) -> list[Signal]:
        asked = self._ob.acknowledgements
        if signal == DriverInput(Button.ACKNOWLEDGE) and asked.shown is None:
            self._kept = signal
        outputs = super().step(now, signal)
        if self._kept and asked.shown == Mode.RV:
            outputs += super().step(now, self._kept)
        return outputs


FAULTS: Mapping[str, type[Kernel]] = {
    "late-brake": _LateBrake,
    "kept-acknowledgement": _KeptAcknowledgement,
}
