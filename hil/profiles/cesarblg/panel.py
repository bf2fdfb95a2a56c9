"""The device's end: a client that says what the DMI would."""

from typing import Any

import msgspec
from msgspec import Struct, structs

from etcs.dmi import Button, Display, DriverInput, TextDetail, Window, WindowName
from etcs.dmi_windows import WINDOWS
from etcs.terms import Mode
from hil.profiles.cesarblg import inputs, texts, windows
from hil.profiles.cesarblg.bus import DMI, EVC, FROM_HUB, Command, Frame, Type
from hil.profiles.cesarblg.inputs import Selection
from hil.profiles.cesarblg.status import Status, display_of
from hil.profiles.profile import Profile

_MOST_TEXTS = 256


class _Picture(Struct, frozen=True, rename="pascal"):
    status: Status | None = None
    active_window: dict[str, Any] | None = None


class Panel:
    reads = FROM_HUB

    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._evc: tuple[int, ...] | None = None
        self._shown: Display | None = None
        self._texts: dict[int, texts.Text] = {}
        profile.handlers[DriverInput] = self._on_input

    def on_connected(self) -> None:
        self._forget()
        self._profile.transmit(Frame(Type.HELLO, (DMI,)).encode())

    def on_frame(self, now: int, frame: Frame) -> None:
        """Raises ValueError."""
        if frame.type is Type.JOINED and frame.numbers[0] == EVC:
            self._evc = self._evc or frame.numbers
        elif frame.numbers == self._evc:
            if frame.type is Type.LEFT:
                self._forget()
            else:
                self._on_command(Command.parse(frame.payload or b""))

    def _forget(self) -> None:
        self._evc, self._shown, self._texts = None, None, {}

    def _on_command(self, command: Command) -> None:
        if command.name == "setMessage":
            identity, text = texts.parse(command.value)
            if identity in self._texts or len(self._texts) < _MOST_TEXTS:
                self._texts[identity] = text
        elif command.name == "setRevokeMessage":
            self._texts.pop(int(command.value), None)
        elif command.name == "json":
            picture = msgspec.json.decode(command.value, type=_Picture)
            if picture.status and picture.active_window:
                try:
                    self._shown = self._display(picture.status, picture.active_window)
                except (LookupError, TypeError, AttributeError) as error:
                    raise ValueError(f"the status or the window is amiss: {error!r}") from None
                self._profile.emit(self._shown)

    def _display(self, status: Status, active: windows.Json) -> Display:
        display = display_of(status)
        window = windows.window_of(active, is_shunting=display.mode is Mode.SH)
        if window.name is WindowName.DEFAULT:
            question = [Button.TRACK_AHEAD_FREE] * status.display_taf
            window = Window(buttons=(*inputs.NAVIGATION, *question))
        asks_about_text = status.allowed_ack and self._marked() is not None
        return structs.replace(
            display,
            window=window,
            acknowledgement=display.acknowledgement or ("text" if asks_about_text else None),
            texts=tuple(each.text for each in self._texts.values()),
            text_details=tuple(
                TextDetail(key, e.hour * 3600 + e.minute * 60, e.first_group, e.to_acknowledge)
                for key, e in self._texts.items()
            ),
        )

    def _marked(self) -> int | None:
        return next((key for key, text in self._texts.items() if text.to_acknowledge), None)

    def _on_input(self, now: int, pressed: DriverInput) -> None:
        if self._shown and (command := self._command(self._shown, pressed)):
            self._profile.transmit(Frame(Type.TO_ROLE, (EVC,), command.encode()).encode())

    def _command(self, shown: Display, pressed: DriverInput) -> Command | None:
        button, window = pressed.button, shown.window
        if choice := inputs.SELECTIONS.get(button):
            return Command.json(Selection(choice))
        if button is Button.ACKNOWLEDGE and (asked := shown.acknowledgement):
            identity = self._marked() if asked == "text" else None
            return Command.json(Selection(inputs.acknowledgement_of(asked), identity))
        if button is Button.ENTER and button in window.buttons:
            filled = structs.replace(window, fields=window.fields | pressed.fields)
            title, result = WINDOWS[window.name].title, dict(windows.result_of(filled))
            return Command.json(Selection("ValidateDataEntry", None, title, result))
        return inputs.COMMANDS.get(button)
