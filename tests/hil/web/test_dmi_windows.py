"""The browser's copy of etcs.dmi_windows. Run this module to write it anew."""

from pathlib import Path

import msgspec

import hil
from etcs.dmi import Display
from etcs.dmi_windows import VALIDATED, WINDOWS

COPY = Path(hil.__file__).parent / "web/static/dmi/windows.js"


def json(value):
    return msgspec.json.encode(value).decode()


def field_json(field):
    allowed = field.allowed and [field.allowed[0], field.allowed[-1], field.allowed.step]
    values = field._asdict() | {"allowed": allowed}
    return json({name: value for name, value in values.items() if value})


def window_lines(name, layout):
    head = {"title": layout.title, "kind": layout.kind, "echoes": layout.echoes}
    yield f"  {name}: {json(head)[:-1]}, {'buttons' if layout.buttons else 'fields'}: ["
    yield from (f"    {json(each._asdict())}," for each in layout.buttons)
    yield from (f"    {field_json(each)}," for each in layout.fields)
    yield "  ]},"


def fresh_copy():
    fields = msgspec.structs.fields(Display)
    defaults = {f.name: f.default for f in fields if not f.required and f.default is not None}
    lines = [
        "// Generated from etcs/dmi.py and dmi_windows.py by tests/hil/web/test_dmi_windows.py.",
        f"export const DISPLAY_DEFAULTS = {json(defaults)};",
        f"export const VALIDATED = {field_json(VALIDATED)};",
        "export const WINDOWS = {",
        *(line for name, layout in WINDOWS.items() for line in window_lines(name, layout)),
        "};",
    ]
    return "\n".join(lines) + "\n"


def test_the_copy_is_fresh():
    assert COPY.read_text("utf-8") == fresh_copy(), __doc__


if __name__ == "__main__":
    COPY.write_text(fresh_copy(), "utf-8")
