"""What the driver knows of the DMI: where each button is, and which fields each form has."""

from collections.abc import Collection

from etcs.dmi import Button, WindowName

_BUTTONS = {
    WindowName.DEFAULT: "main override_menu data_view special settings track_ahead_free "
    "geographical_position tunnel_stopping_areas speed_information",
    WindowName.MAIN: "start driver_id train_data level train_running_number shunting "
    "exit_shunting non_leading maintain_shunting radio_data",
    WindowName.RBC_CONTACT: "contact_last_rbc use_short_number enter_rbc_data radio_network",
    WindowName.OVERRIDE: "override",
    WindowName.SPECIAL: "adhesion sr_limits train_integrity",
    WindowName.SETTINGS: "language volume brightness system_version set_vbc remove_vbc",
}
_MENU_OF = {Button(name): menu for menu, names in _BUTTONS.items() for name in names.split()}
_OPENER_OF = {
    WindowName.MAIN: Button.MAIN,
    WindowName.RBC_CONTACT: Button.RADIO_DATA,
    WindowName.OVERRIDE: Button.OVERRIDE_MENU,
    WindowName.DATA_VIEW: Button.DATA_VIEW,
    WindowName.SPECIAL: Button.SPECIAL,
    WindowName.SETTINGS: Button.SETTINGS,
    WindowName.SYSTEM_VERSION: Button.SYSTEM_VERSION,
}

# By the button that opens the form. Fields that fit two forms are meant for the first.
FORM_FIELDS = {
    Button.DRIVER_ID: ["driver_id"],
    Button.LEVEL: ["level", "ntc"],
    Button.ENTER_RBC_DATA: ["rbc_id", "phone_number"],
    Button.RADIO_NETWORK: ["network"],
    Button.TRAIN_RUNNING_NUMBER: ["number"],
    Button.TRAIN_DATA: "length_m brake_percent max_kmh cant_deficiency_mm axle_load_category "
    "loading_gauge airtight brake_position".split(),
    Button.ADHESION: ["slippery"],
    Button.SR_LIMITS: ["kmh", "distance_m"],
    Button.REMOVE_VBC: ["marker", "country"],
    Button.SET_VBC: ["marker", "country", "days"],
    Button.LANGUAGE: ["language"],
    Button.VOLUME: ["volume"],
    Button.BRIGHTNESS: ["brightness"],
}
_FORM_OF = {
    button: WindowName.RBC_DATA if button is Button.ENTER_RBC_DATA else WindowName(button.value)
    for button in FORM_FIELDS
}
_WINDOW_OF = _FORM_OF | {button: menu for menu, button in _OPENER_OF.items()}


def window_behind(button: Button) -> WindowName | None:
    return _WINDOW_OF.get(button)


def buttons_for(fields: Collection[str]) -> list[Button]:
    """Those that open a form with all of these fields."""
    return [button for button, names in FORM_FIELDS.items() if set(fields) <= set(names)]


def way_to(button: Button) -> dict[WindowName, Button]:
    """What to press in each menu on the way from the default window."""
    way = {}
    step: Button | None = button
    while step in _MENU_OF:
        way[_MENU_OF[step]] = step
        step = _OPENER_OF.get(_MENU_OF[step])
    return way
