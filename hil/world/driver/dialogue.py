"""The driver at the DMI: ordered presses and entries, and the start of mission."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from etcs.dmi import Button, Display, DriverInput, RadioStatus, Window, WindowName
from etcs.terms import RADIO_LEVELS, Mode
from etcs.units import SECOND
from hil.world.driver import menus
from hil.world.train import Train
from trackside.line import Line

_RBC_PHONE_NUMBER = "7911"
_WAITS_FOR_ANSWER = 1 * SECOND
_WAITS_IN_A_MENU = 3 * SECOND  # then looks at the default window, which may ask something
_COMPLAINS_AFTER = 5 * SECOND
_PATIENCE_AT_STANDSTILL = 20 * SECOND
_PATIENCE = 120 * SECOND
_CLOSE = DriverInput(Button.CLOSE)


@dataclass
class _Task:
    """Press the button. With `fields`, fill in the form behind it."""

    button: Button
    fields: dict[str, str] | None
    began: int | None = None
    stands_since: int = 0
    is_noted: bool = False
    was_missed: bool = False  # the driver has looked for it in vain


class Dialogue:
    def __init__(self, train: Train, line: Line, engine: int, note: Callable[[str], None]) -> None:
        self.auto_start = train.auto_start
        self.is_starting = train.auto_start
        self._line = line
        self._level = train.level
        self._running_number = str(engine)
        self._note = note
        self._tasks: deque[_Task] = deque()
        self._touched: tuple[Window | None, int] = (None, 0)
        self._leaves_open = False  # the window that an order opened
        self._has_entered = False
        self._leaves_menu_at: int | None = None

    def order(self, button: Button | None, fields: dict[str, str] | None) -> None:
        if button is None or button is Button.ENTER:
            button = menus.buttons_for(fields)[0] if fields else Button.ENTER
        self._tasks.append(_Task(button, fields))

    def on_desk_opened(self) -> None:
        self.is_starting = self.auto_start

    def on_mode(self, mode: Mode) -> None:
        self._leaves_open = False
        if mode not in (Mode.NP, Mode.SB):
            self.is_starting = False

    def next_input(self, now: int, display: Display | None, front_m: float) -> DriverInput | None:
        """One touch, then wait for the window to answer it."""
        if self._tasks:
            self._lose_patience(now, self._tasks[0], display)
        if display is None:
            return None
        window, patience = self._touched
        if window == display.window and now < patience:
            return None
        if touch := self._choose(now, display, front_m):
            self._touched = display.window, now + _WAITS_FOR_ANSWER
            self._leaves_menu_at = None
        return touch

    def _lose_patience(self, now: int, task: _Task, display: Display | None) -> None:
        """An order waits for its button, but in the end gives way to the next."""
        if task.began is None:
            task.began = task.stands_since = now
        if display and display.speed_mps:
            task.stands_since = now
        if now - task.began >= _COMPLAINS_AFTER and not task.is_noted:
            task.is_noted = True
            self._note(f"waits for {task.button}, which is not offered")
        if len(self._tasks) > 1 and (
            now - task.stands_since >= _PATIENCE_AT_STANDSTILL or now - task.began >= _PATIENCE
        ):
            self._note(f"gave up on {self._tasks.popleft().button}, which was never offered")

    def _choose(self, now: int, display: Display, front_m: float) -> DriverInput | None:
        window = display.window
        has_entered, self._has_entered = self._has_entered, False
        if has_entered and window.error:
            self._note(f"the entry was refused: {window.error}")
            if Button.CLOSE in window.buttons:
                return _CLOSE
        if window.name is WindowName.DEFAULT:
            self._leaves_open = False
        if self._tasks:
            return self._work_on(now, self._tasks[0], display, front_m)
        if self._leaves_open or not window.buttons:
            return None
        if display.mode is not Mode.SB or window.name is WindowName.TRAIN_DATA_VALIDATION:
            return self._tidy(display, front_m)
        return self._start_mission(display, front_m) if self.is_starting else None

    def _work_on(
        self, now: int, task: _Task, display: Display, front_m: float
    ) -> DriverInput | None:
        window, behind = display.window, menus.window_behind(task.button)
        if window.name is behind:
            if task.fields is None:
                shown = "".join(f", {name}: {value}" for name, value in window.fields.items())
                self._finish(f"opened {behind}{shown}", leaves_open=True)
                return None
            if Button.ENTER in window.buttons:
                self._finish(f"entered {behind}")
                self._has_entered = True
                return DriverInput(Button.ENTER, self._answers(window, front_m) | task.fields)
        if task.button in window.buttons or (
            task.button is Button.ACKNOWLEDGE and display.acknowledgement
        ):
            if behind is None:
                self._finish(f"pressed {task.button}")
                self._has_entered = task.button is Button.ENTER
            return DriverInput(task.button)
        return self._find(now, task, display, front_m)

    def _finish(self, what: str, *, leaves_open: bool = False) -> None:
        self._tasks.popleft()
        self._leaves_open = leaves_open
        self._note(what)

    def _find(self, now: int, task: _Task, display: Display, front_m: float) -> DriverInput | None:
        window, way = display.window, menus.way_to(task.button)
        step = way.get(window.name)
        if not way or (step and window.buttons and step not in window.buttons):
            task.was_missed = True
        is_starting = display.mode is Mode.SB and (self.is_starting or task.button is Button.START)
        if is_starting and task.was_missed:  # a later step of the procedure may offer it
            return self._start_mission(display, front_m)
        if step and step in window.buttons:
            return DriverInput(step)
        if step and window.name is not WindowName.DEFAULT:
            self._leaves_menu_at = self._leaves_menu_at or now + _WAITS_IN_A_MENU
            if now < self._leaves_menu_at:
                return None
        if (step or self._leaves_open) and Button.CLOSE in window.buttons:
            self._leaves_open = False
            return _CLOSE
        return self._tidy(display, front_m)

    def _tidy(self, display: Display, front_m: float) -> DriverInput | None:
        """Answer what the on-board asks, and close the menus."""
        window = display.window
        if Button.ENTER in window.buttons and not (window.error and Button.CLOSE in window.buttons):
            return DriverInput(Button.ENTER, self._answers(window, front_m))
        if Button.ENTER_RBC_DATA in window.buttons and display.radio is not RadioStatus.UP:
            return DriverInput(Button.ENTER_RBC_DATA)
        return _CLOSE if Button.CLOSE in window.buttons else None

    def _start_mission(self, display: Display, front_m: float) -> DriverInput | None:
        window = display.window
        if display.acknowledgement or not window.buttons:
            return None
        if window.name is WindowName.DEFAULT:
            wanted = Button.MAIN
        elif Button.ENTER_RBC_DATA in window.buttons:
            wanted = Button.ENTER_RBC_DATA
        elif window.name is not WindowName.MAIN:
            return self._tidy(display, front_m)
        elif display.level in RADIO_LEVELS and display.radio is not RadioStatus.UP:
            wanted = Button.RADIO_DATA
        else:
            wanted = Button.START if Button.START in window.buttons else Button.TRAIN_DATA
        return DriverInput(wanted)

    def _answers(self, window: Window, front_m: float) -> dict[str, str]:
        """What the driver enters when no order says otherwise."""
        match window.name:
            case WindowName.DRIVER_ID:
                return {"driver_id": window.fields.get("driver_id") or "1"}
            case WindowName.TRAIN_RUNNING_NUMBER:
                return {"number": window.fields.get("number") or self._running_number}
            case WindowName.RBC_DATA:
                rbc = self._line.rbc_at(front_m)
                return {"rbc_id": str(rbc), "phone_number": _RBC_PHONE_NUMBER}
            case WindowName.LEVEL:
                level = self._level or self._line.level_at(front_m)
                return {"level": str(level), "ntc": str(self._line.ntc_at(front_m))}
        return window.fields
