"""The driver as a component."""

from collections import deque
from typing import Annotated

from msgspec import UNSET, Meta, UnsetType, structs

from etcs.component import Component, Signal, Tick
from etcs.dmi import Button, Display, DriverInput, Monitoring, WindowName
from etcs.signals import Cab, Controller, DeskSwitches
from etcs.units import MILLISECOND, SECOND, from_kmh
from hil.world.driver.data_entry import DataEntry
from hil.world.driver.driving import Driving
from hil.world.train import Train
from hil.world.vehicle import Lever
from onboard.dmi import Screen, Touch

_GLANCE = 200 * MILLISECOND
_ACKNOWLEDGES_AFTER = 1 * SECOND
_WAITS_FOR_ANSWER = 1 * SECOND
_NOWHERE_TO_GO_MPS = from_kmh(10)


class DriverOrder(Signal, frozen=True):
    hold_kmh: Annotated[float, Meta(ge=0, le=700)] | UnsetType | None = UNSET
    acknowledge: bool | None = None
    press: Button | None = None
    powered: bool | None = None
    isolated: bool | None = None
    cab: Cab | None = None


class Driver(Component):
    def __init__(self, train: Train, data_entry: DataEntry) -> None:
        super().__init__()
        self._driving = Driving(train)
        self._data_entry = data_entry
        self._switches = DeskSwitches(powered=True, cab=Cab.A, direction=Controller.FORWARD)
        self._display: Display | None = None
        self._hold_mps: float | None = None
        self._was_braked = False
        self._acknowledges = True
        self._asked: tuple[str | None, int] = (None, 0)
        self._to_press: deque[Button] = deque()
        self._touched: tuple[object, int] = (None, 0)
        self._next_glance = self.due = 0
        self.handlers = {Tick: self._on_tick, Screen: self._on_screen, DriverOrder: self._on_order}

    def _on_order(self, now: int, order: DriverOrder) -> None:
        if order.hold_kmh is not UNSET:
            self._hold_mps = None if order.hold_kmh is None else from_kmh(order.hold_kmh)
            self._was_braked = False
        if order.acknowledge is not None:
            self._acknowledges = order.acknowledge
        if order.press:
            self._to_press.append(order.press)
        asked = {name: getattr(order, name, None) for name in DeskSwitches.__struct_fields__}
        if changes := {name: value for name, value in asked.items() if value is not None}:
            self._switches = structs.replace(self._switches, **changes)
            self.emit(self._switches)

    def _on_screen(self, now: int, screen: Screen) -> None:
        self._display = screen.display
        request = screen.display.acknowledgement if screen.display else None
        if request != self._asked[0]:
            self._asked = request, now + _ACKNOWLEDGES_AFTER
            self._book(now)

    def _on_tick(self, now: int, _: Tick) -> None:
        if self._next_glance == 0:
            self.emit(self._switches)
        request, due = self._asked
        if request and now >= due and self._acknowledges:
            self._asked = request, now + _ACKNOWLEDGES_AFTER
            self.emit(Touch(DriverInput(Button.ACKNOWLEDGE)))
        if now >= self._next_glance:
            self._next_glance = (now // _GLANCE + 1) * _GLANCE
            self._move_lever(now)
            if self._display:
                self._operate(now, self._display)
        self._book(now)

    def _book(self, now: int) -> None:
        request, due = self._asked
        self.due = min(self._next_glance, due) if request and due > now else self._next_glance

    def _move_lever(self, now: int) -> None:
        before = self._driving.lever
        self._driving.drive(now, self._display, self._held_speed())
        if self._driving.lever != before:
            self.emit(Lever(self._driving.lever))

    def _held_speed(self) -> float | None:
        """Even a driver who ignores the DMI stays put, once braked to a stand at the EOA."""
        display = self._display
        if self._hold_mps is None or display is None or display.supervision is None:
            return self._hold_mps
        shown = display.supervision
        is_at_end = shown.target_mps == 0 and (
            shown.monitoring is Monitoring.RELEASE or shown.permitted_mps < _NOWHERE_TO_GO_MPS
        )
        self._was_braked = is_at_end and (self._was_braked or display.brake_commanded)
        return 0.0 if self._was_braked and display.speed_mps == 0 else self._hold_mps

    def _operate(self, now: int, display: Display) -> None:
        """One touch, then wait for the window to answer it."""
        window, patience = self._touched
        if window == display.window and now < patience:
            return
        if touch := self._ordered_input(display) or self._data_entry.next_input(display):
            self._touched = display.window, now + _WAITS_FOR_ANSWER
            self.emit(Touch(touch))

    def _ordered_input(self, display: Display) -> DriverInput | None:
        """An ordered button is pressed as soon as it is offered."""
        if not self._to_press:
            return None
        window, button = display.window, self._to_press[0]
        if button in window.buttons or (button is Button.ACKNOWLEDGE and display.acknowledgement):
            return DriverInput(self._to_press.popleft())
        return DriverInput(Button.MAIN) if window.name is WindowName.DEFAULT else None
