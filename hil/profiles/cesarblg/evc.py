"""The bench's end: the hub, with the EVC as its only other member."""

import msgspec
from msgspec import structs

from etcs.component import Tick
from etcs.dmi import Button, Display, DriverInput, WindowName
from etcs.dmi_windows import WINDOWS, Kind
from etcs.terms import Mode
from etcs.units import NEVER, SECOND, to_kmh
from hil.profiles.cesarblg import inputs, windows
from hil.profiles.cesarblg.bus import DMI, EVC, FROM_CLIENT, Command, Frame, Type
from hil.profiles.cesarblg.inputs import Selection
from hil.profiles.cesarblg.status import status_of
from hil.profiles.cesarblg.texts import Text, texts_of
from hil.profiles.profile import Profile

_MEMBER = (EVC, 1)  # its role, and its number on the bus
_KERNEL_LOST_AFTER = 1 * SECOND
_BUTTONS = {command: button for button, command in inputs.COMMANDS.items()}
_SELECTED = {choice: button for button, choice in inputs.SELECTIONS.items()}
_OF_NO_CONCERN = ("ackButtonLight", "stmData")


class Evc:
    """It is on the bus only while there is something to show. Without it the screen is dark."""

    reads = FROM_CLIENT

    def __init__(self, profile: Profile, serie: str) -> None:
        self._profile, self._serie = profile, serie
        self._has_dmi = False
        self._shown: Display | None = None
        self._texts: dict[int, Text] = {}
        profile.handlers |= {Display: self._on_display, Tick: lambda now, _: self._leave()}

    def on_connected(self) -> None:
        self._has_dmi, self._shown = False, None

    def on_frame(self, now: int, frame: Frame) -> None:
        """Raises ValueError."""
        if frame.type is Type.HELLO:
            self._has_dmi, self._shown = frame.numbers == (DMI,), None
            if not self._has_dmi:
                role = frame.numbers[0].to_bytes(4, "big").decode("latin-1")
                raise ValueError(f"the client is {role!r}, not a DMI")
        elif not self._has_dmi:
            raise ValueError("a message came before a DMI's hello")
        elif frame.type is Type.TO_ALL or frame.numbers[0] in _MEMBER:
            self._on_command(Command.parse(frame.payload or b""))

    def _send(self, command: Command) -> None:
        self._profile.transmit(Frame(Type.DATA, _MEMBER, command.encode()).encode())

    def _leave(self) -> None:
        if self._shown:
            self._profile.transmit(Frame(Type.LEFT, _MEMBER).encode())
        self._shown, self._profile.due = None, NEVER

    def _on_display(self, now: int, display: Display) -> None:
        if not self._has_dmi or not display.desk_open or display.mode is Mode.NP:
            self._leave()
            return
        before, self._shown, self._profile.due = self._shown, display, now + _KERNEL_LOST_AFTER
        if before is None:
            self._texts = {}
            self._profile.transmit(Frame(Type.JOINED, _MEMBER).encode())
            self._send(Command("language"))
            self._send(Command("setSerie", self._serie))
        self._clear_the_way(before, display)
        self._tell_texts(display)
        self._show(display, windows.active_window(display.window))
        set_kmh = -1 if display.set_speed_mps is None else to_kmh(display.set_speed_mps)
        self._send(Command("setVset", f"{set_kmh:f}"))
        if before and display.info_sounds > before.info_sounds and not _sounds(before, display):
            self._send(Command("playSinfo"))

    def _show(self, display: Display, window: windows.Json) -> None:
        self._send(Command.json({"ActiveWindow": window, "Status": status_of(display)}))

    def _clear_the_way(self, before: Display | None, display: Display) -> None:
        """The DMI redraws a window or a request only after it has been taken away."""
        window, asked = display.window, display.acknowledgement
        is_old_request = before and asked and before.acknowledgement not in (None, asked)
        is_old_window = window.name is not WindowName.DEFAULT and (
            before is None
            or (window.name is WindowName.MAIN and before.mode is not display.mode)
            or (before.window.name is window.name and _content(before) != _content(display))
        )
        if is_old_request or is_old_window:
            self._show(
                structs.replace(display, acknowledgement=None) if is_old_request else display,
                {"active": "default"} if is_old_window else windows.active_window(window),
            )

    def _tell_texts(self, display: Display) -> None:
        told, self._texts = self._texts, texts_of(display, self._texts)
        for identity in sorted(told.keys() - self._texts.keys()):
            self._send(Command("setRevokeMessage", str(identity)))
        for identity, text in self._texts.items():
            if told.get(identity) != text:
                self._send(text.command(identity))

    def _on_command(self, command: Command) -> None:
        if command.name == "json":
            self._on_selection(msgspec.json.decode(command.value, type=Selection))
        elif button := _BUTTONS.get(command):
            if button is Button.SHUNTING and self._shown and self._shown.mode is Mode.SH:
                button = Button.EXIT_SHUNTING
            self._profile.emit(DriverInput(button))
        elif command.name not in _OF_NO_CONCERN:
            raise ValueError(f"{command.name[:40]}({command.value[:40]}) is no known input")

    def _on_selection(self, selection: Selection) -> None:
        choice = selection.driver_selection
        if button := _SELECTED.get(choice):
            self._profile.emit(DriverInput(button))
        elif choice.startswith("Validate"):
            self._on_entry(selection)
        elif self._answers_another_request(selection):
            self._profile.counts.stale += 1
        else:
            self._profile.emit(DriverInput(Button.ACKNOWLEDGE))
        identity = selection.message_id
        if identity is not None and (text := self._texts.get(identity)):
            # The DMI has taken the mark off, and must get it again if the kernel still asks.
            self._texts[identity] = text._replace(to_acknowledge=False)

    def _answers_another_request(self, selection: Selection) -> bool:
        """The kernel would take it for the one that is shown now."""
        asked = self._shown and self._shown.acknowledgement
        if not asked:
            return False
        marked = next((key for key, text in self._texts.items() if text.to_acknowledge), None)
        wanted = inputs.acknowledgement_of(asked), marked
        return (selection.driver_selection, selection.message_id) != wanted

    def _on_entry(self, selection: Selection) -> None:
        window = self._shown.window if self._shown else None
        layout = WINDOWS.get(window.name) if window else None
        if not (window and layout and layout.title == selection.window_title):
            self._profile.counts.stale += 1  # a verdict for another window can crash the DMI
        elif selection.driver_selection == "ValidateDataEntry":
            fields = windows.fields_of(window, selection.data_input_result)
            self._profile.emit(DriverInput(Button.ENTER, fields))
        elif (entry := selection.validate_entry_field) and layout.kind is Kind.FULL_ENTRY:
            verdict = msgspec.to_builtins(entry) | windows.check(window, entry.label, entry.value)
            self._send(Command.json({"ValidateEntryField": verdict}))
        else:
            raise ValueError(f"{layout.title}: ValidateEntryField names none of its fields")


def _content(display: Display) -> object:
    """What the DMI reads only when it builds the window."""
    active = windows.active_window(display.window)
    return active.get("WindowDefinition"), active.get("show_trn"), display.window.error


def _sounds(before: Display, display: Display) -> bool:
    """The DMI plays Sinfo by itself for a request, and for a text of the first group."""
    if display.acknowledgement not in (None, before.acknowledgement):
        return True
    known = {detail.id for detail in before.text_details}
    return any(each.first_group and each.id not in known for each in display.text_details)
