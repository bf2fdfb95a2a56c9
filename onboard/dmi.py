"""The emulated DMI: it shows what the kernel sends, and passes on touches of what it shows."""

from etcs.component import Component, Signal, Tick
from etcs.dmi import Button, Display, DriverInput
from etcs.units import NEVER, SECOND

_KERNEL_LOST_AFTER = 1 * SECOND


class Screen(Signal, frozen=True):
    """DMI to driver. Nothing is shown once the kernel is lost."""

    display: Display | None


class Touch(Signal, frozen=True):
    """Driver to DMI."""

    input: DriverInput


class Dmi(Component):
    def __init__(self) -> None:
        super().__init__()
        self._shown: Display | None = None
        self._heard_at = 0
        self.handlers = {Display: self._on_display, Touch: self._on_touch, Tick: self._on_tick}

    def _on_display(self, now: int, display: Display) -> None:
        self._shown, self._heard_at = display, now
        self.due = min(self.due, now + _KERNEL_LOST_AFTER)
        self.emit(Screen(display))

    def _on_tick(self, now: int, _: Tick) -> None:
        self.due = self._heard_at + _KERNEL_LOST_AFTER
        if self.due <= now:
            self._shown, self.due = None, NEVER
            self.emit(Screen(None))

    def _on_touch(self, now: int, touch: Touch) -> None:
        shown, button = self._shown, touch.input.button
        if shown is None:
            return
        if (
            shown.acknowledgement
            if button is Button.ACKNOWLEDGE
            else button in shown.window.buttons
        ):
            self.emit(touch.input)
