"""What the operator reads: the names of steps, what to press and what to see."""

from msgspec import structs

from etcs.dmi import Button, Display, DriverInput, Monitoring, Status, Window, WindowName
from etcs.dmi_windows import VALIDATED, WINDOWS, Kind
from etcs.terms import MODE_NAMES, Mode
from etcs.units import to_kmh

_ITEMS = {each.button: each for layout in WINDOWS.values() for each in layout.buttons}
_LABELS = {button: item.label for button, item in _ITEMS.items()} | {
    Button.OVERRIDE_MENU: "Override",
    Button.SPECIAL: "Spec",
}
# The areas are those of ERA_ERTMS_015560.
_GESTURES = {
    Button.ACKNOWLEDGE: "the area under the dial where a request would flash (C1)",
    Button.CLOSE: "Close (X)",
    Button.SETTINGS: "Settings (the spanner)",
    Button.TRACK_AHEAD_FREE: "Yes beside the track ahead free symbol",
    Button.GEOGRAPHICAL_POSITION: "the geographical position, left of the clock (G12)",
    Button.TUNNEL_STOPPING_AREAS: "the tunnel stopping area, under the dial (C2-C4)",
    Button.SPEED_INFORMATION: "the speed dial",
}
_ASKED_AT = {"brake": "brake symbol (C9)", "text": "text message (E5-E9)"}


def _words(name: str) -> str:
    return name.replace("_", " ").capitalize()


def mode(shown: Mode) -> str:
    return f"{MODE_NAMES[shown]} ({shown})"


def supervision(monitoring: Monitoring, status: Status) -> str:
    return f"{monitoring.name.capitalize()} speed monitoring: {status}"


def condition(shown: str) -> str:
    return _words(shown.replace(":", ": "))


def window(name: WindowName) -> str:
    return f"{WINDOWS[name].title if name in WINDOWS else 'Default'} window"


def button(pressed: Button) -> str:
    return _LABELS.get(pressed) or _words(pressed)


def gesture(pressed: Button) -> str:
    return _GESTURES.get(pressed) or button(pressed)


def press(display: Display, pressed: DriverInput) -> str:
    if pressed.button is Button.ACKNOWLEDGE:
        asked = display.acknowledgement
        return f"Acknowledge {mode(Mode(asked)) if asked in tuple(Mode) else asked}"
    is_refusal = pressed.fields.get(VALIDATED.name) == "no"
    return f"{window(display.window.name)}: {'No' if is_refusal else button(pressed.button)}"


def instruction(display: Display, wanted: DriverInput) -> str:
    if wanted.button is Button.ENTER:
        return _entry(display.window, wanted.fields)
    if wanted.button is Button.ACKNOWLEDGE:
        what = "the flashing " + _ASKED_AT.get(display.acknowledgement or "", "symbol (C1)")
        is_delayed = display.acknowledgement == Mode.SR
    else:
        what = gesture(wanted.button)
        is_delayed = wanted.button in _ITEMS and _ITEMS[wanted.button].is_delayed
    return f"Hold {what} for 2 s." if is_delayed else f"Press {what}."


def _entry(shown: Window, fields: dict[str, str]) -> str:
    layout, filled = WINDOWS[shown.name], structs.replace(shown, fields=shown.fields | fields)
    if layout.kind is Kind.VALIDATION:
        return f"Choose {VALIDATED.shown_in(filled)}, and press the input field."
    if layout.kind is Kind.ENTRY:
        return f"Enter {layout.fields[0].shown_in(filled)}, and press the input field."
    changes = ", ".join(
        f"{each.label} = {each.shown_in(filled)}"
        for each in layout.fields
        if each.shown_in(filled) != each.shown_in(shown)
    )
    start = f"Enter {changes}. " if changes else ""
    return f"{start}Accept every field, and press Yes."


def sight(display: Display | None) -> str:
    """The gist of what must be on the screen."""
    if display is None:
        return "no stale picture, but a dark screen or a sign that the EVC is lost"
    if display.mode is Mode.IS:
        return "a dark screen, or a sign that ETCS is isolated"
    if display.mode is Mode.NP or not display.desk_open:
        return "a dark screen"
    items = [str(display.mode), f"{to_kmh(display.speed_mps):.0f} km/h"]
    if display.level and display.level_valid:
        items.insert(1, f"level {display.level}")
    if (limits := display.supervision) and display.mode is Mode.FS:
        items.append(f"permitted {to_kmh(limits.permitted_mps):.0f} km/h")
        if limits.target_mps is not None and limits.target_distance_m is not None:
            speed = to_kmh(limits.target_mps)
            items.append(f"target {speed:.0f} km/h in {round(limits.target_distance_m, -1):.0f} m")
    items += display.condition_symbols
    texts = zip(display.texts, display.text_details, strict=True)
    items += (f'"{detail.wording or text}"' for text, detail in texts)
    if display.window.error:
        items.append("a sign that the entry was refused")
    if display.window.name is not WindowName.DEFAULT:
        items.append(window(display.window.name))
    return ", ".join(items)


def reply(given: DriverInput) -> str:
    return ", ".join([given.button, *(f"{name}={value}" for name, value in given.fields.items())])
