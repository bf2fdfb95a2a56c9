"""The driver as a component."""

from typing import Any

from msgspec import UNSET, structs

from etcs.component import Component, Tick
from etcs.dmi import Button, Display, DriverInput, WindowName
from etcs.signals import Cab, Controller, DeskSwitches, Notice
from etcs.terms import Mode
from etcs.units import MILLISECOND, NEVER, SECOND
from hil.world.driver.dialogue import Dialogue
from hil.world.driver.driving import Aim, Driving
from hil.world.driver.intention import Intention
from hil.world.driver.orders import DriverOrder, as_typed
from hil.world.driver.route import Route
from hil.world.train import Train
from hil.world.vehicle import Lever, TrueMotion, heading
from onboard.dmi import Screen, Touch
from trackside.line import Line

_GLANCE = 200 * MILLISECOND
_ACKNOWLEDGES_AFTER = 1 * SECOND
_WINDOW_OPENS_WITHIN = 1 * SECOND
_LEAVES_A_WINDOW_FOR = 30 * SECOND  # after someone else's touch


class Driver(Component):
    def __init__(self, train: Train, line: Line, engine: int) -> None:
        super().__init__()
        self._train = train
        self._route = Route(train, line)
        self._driving = Driving(train)
        self._intention = Intention(train, self._route, self._driving)
        self._dialogue = Dialogue(
            train, line, engine, lambda text: self.emit(Notice("driver", text))
        )
        self._switches = DeskSwitches(train.powered, train.cab, Controller.FORWARD)
        self._motion = TrueMotion(0, train.start_m, 0.0)
        self._display: Display | None = None
        self._mode = Mode.NP
        self._lever_by_hand: float | None = None
        self._is_manual = False
        self._touched_at = -NEVER
        self._acknowledges = True
        self._asked: tuple[Button | None, str | None] = (None, None)
        self._answers_at = 0
        self._next_glance = self.due = 0
        self.handlers = {
            Tick: self._on_tick,
            Screen: self._on_screen,
            TrueMotion: self._on_motion,
            **self._route.handlers,
            DriverOrder: self._on_order,
        }

    @property
    def _front_m(self) -> float:
        return self._train.front_m(self._motion.front_m, self._switches.cab)

    def _on_motion(self, now: int, motion: TrueMotion) -> None:
        self._motion = motion

    def _on_order(self, now: int, order: DriverOrder) -> None:
        asked = {name: getattr(order, name) for name in DeskSwitches.__struct_fields__}
        if order.auto_start is not None:
            self._dialogue.auto_start = self._dialogue.is_starting = order.auto_start
        if changes := {name: value for name, value in asked.items() if value is not None}:
            self._work_switches(changes)
        if order.manual is not None and order.manual != self._is_manual:
            self._is_manual, self._lever_by_hand = order.manual, None
        if order.lever is not UNSET:
            self._lever_by_hand = order.lever
        if order.touch:
            self._touched_at = now
            self.emit(Touch(order.touch))
        if order.acknowledge is not None:
            self._acknowledges = order.acknowledge
        if order.press or order.enter is not None:
            self._dialogue.order(order.press, as_typed(order.enter) if order.enter else None)
        self._intention.order(order, self._front_m, self._switches.cab)

    def _work_switches(self, changes: dict[str, Any]) -> None:
        before = self._switches
        opens_desk = changes.get("cab", before.cab) not in (before.cab, Cab.NONE)
        if opens_desk:
            changes = {"direction": Controller.FORWARD} | changes
            if before.cab is not Cab.NONE:  # the driver leaves one cab to reach the other
                self._set(structs.replace(before, cab=Cab.NONE))
        if opens_desk or (changes.get("powered") and not before.powered):
            self._dialogue.on_desk_opened()
        self._set(structs.replace(before, **changes))

    def _set(self, switches: DeskSwitches) -> None:
        self._switches = switches
        self._driving.head(heading(switches))
        self.emit(switches)

    def _on_screen(self, now: int, screen: Screen) -> None:
        self._display = display = screen.display
        asked: tuple[Button | None, str | None] = (None, None)
        if display:
            if display.mode is not self._mode:
                self._mode = display.mode
                self._dialogue.on_mode(display.mode)
                self._intention.on_mode(display.mode)
            if display.acknowledgement:
                asked = Button.ACKNOWLEDGE, display.acknowledgement
            elif Button.TRACK_AHEAD_FREE in display.window.buttons:
                asked = Button.TRACK_AHEAD_FREE, None
        if asked != self._asked:
            self._asked, self._answers_at = asked, now + _ACKNOWLEDGES_AFTER
            self._book(now)

    def _on_tick(self, now: int, _: Tick) -> None:
        if self._next_glance == 0:
            self._set(self._switches)
        answer = self._asked[0] if self._acknowledges and not self._is_manual else None
        if answer and now >= self._answers_at:
            self._answers_at = now + _ACKNOWLEDGES_AFTER
            self.emit(Touch(DriverInput(answer)))
        if now >= self._next_glance:
            self._next_glance = (now // _GLANCE + 1) * _GLANCE
            self._drive(now)
            is_busy = answer is Button.TRACK_AHEAD_FREE or self._leaves_the_dmi_alone(now)
            if not is_busy and (
                touch := self._dialogue.next_input(now, self._display, self._front_m)
            ):
                self.emit(Touch(touch))
        self._book(now)

    def _leaves_the_dmi_alone(self, now: int) -> bool:
        since = now - self._touched_at
        if self._is_manual or since < _WINDOW_OPENS_WITHIN:
            return True
        if since < _LEAVES_A_WINDOW_FOR and self._display:
            if self._display.window.name is not WindowName.DEFAULT:
                return True
            self._touched_at = -NEVER
        return False

    def _book(self, now: int) -> None:
        is_asked = self._asked[0] and self._answers_at > now
        self.due = min(self._next_glance, self._answers_at) if is_asked else self._next_glance

    def _drive(self, now: int) -> None:
        display, before = self._display, self._driving.lever
        aim: Aim | float | None = self._lever_by_hand
        if aim is None and self._is_manual:
            aim = before
        elif aim is None and display:
            controller = self._intention.controller(self._switches, self._motion)
            if controller is not self._switches.direction:
                self._set(structs.replace(self._switches, direction=controller))
            aim = self._intention.aim(display, self._switches, self._motion)
        if display and display.mode is not Mode.IS:
            self._driving.drive(now, display.speed_mps, aim, is_braked=display.brake_commanded)
        else:
            self._driving.drive(now, abs(self._motion.speed_mps), aim, is_braked=False)
        if self._driving.lever != before:
            self.emit(Lever(self._driving.lever))
