"""The binary frames as a C header."""

import struct
from pathlib import Path

import jinja2

from hil.profiles.native import binary, can, compact, frames, layouts
from hil.profiles.native.export import declarations
from hil.runtime.topics import signal_name

HEADER_BLOCK = layouts.Block(
    "header",
    tuple(
        layouts.Slot(name, 8 * struct.calcsize(f"<{code}"))
        for name, code in binary.HEADER_FIELDS.items()
    ),
)


def _c_type(slot: layouts.Slot) -> str:
    bits = next(bits for bits in (8, 16, 32, 64) if slot.bits <= bits)
    return f"{'' if slot.is_signed else 'u'}int{bits}_t"


def header_text(base_id: int) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"snake": signal_name, "c_type": _c_type}
    return environment.get_template("header.h.jinja").render(
        base_id=base_id,
        header=HEADER_BLOCK,
        can=can,
        frames=frames,
        layouts=layouts,
        declarations=declarations,
        fields_of=compact.fields_of,
    )
