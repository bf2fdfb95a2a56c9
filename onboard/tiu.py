"""The train interface: the desk's switches in, the brake lines out. It fails safe."""

from msgspec import structs

from etcs.component import Component, Tick
from etcs.signals import BrakeCommand, BrakeLines, DeskSwitches, TrainInputs
from etcs.units import NEVER, microseconds

_WATCHDOG = microseconds(1.5)
_RELEASED = BrakeLines()


class TrainInterface(Component):
    def __init__(self) -> None:
        super().__init__()
        self._isolated = False
        self._demanded = self._lines = _RELEASED
        self.due = _WATCHDOG
        self.handlers = {
            DeskSwitches: self._on_switches,
            BrakeCommand: self._on_command,
            Tick: self._on_kernel_silent,
        }

    def _on_switches(self, now: int, switches: DeskSwitches) -> None:
        self._isolated = switches.isolated
        self.emit(TrainInputs(*structs.astuple(switches)))
        self._drive_lines()

    def _on_command(self, now: int, command: BrakeCommand) -> None:
        self._demanded, self.due = BrakeLines(*structs.astuple(command)), now + _WATCHDOG
        self._drive_lines()

    def _on_kernel_silent(self, now: int, _: Tick) -> None:
        self._demanded, self.due = BrakeLines(emergency=True, reason="kernel silent"), NEVER
        self._drive_lines()

    def _drive_lines(self) -> None:
        lines = _RELEASED if self._isolated else self._demanded  # 4.4.3.1.1
        if lines != self._lines:
            self._lines = lines
            self.emit(lines)
