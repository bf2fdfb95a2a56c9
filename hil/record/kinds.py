"""Every kind of line that this version writes after the header."""

from collections.abc import Mapping
from importlib import import_module

from etcs.entries import Entry
from hil.record.entries import End

_DECLARED_IN = (
    "etcs.entries",
    "hil.devices.entries",
    "hil.devices.odometer.entries",
    "hil.record.displays",
    "hil.record.entries",
    "hil.record.virtual_balises",
    "hil.replay.entries",
    "hil.world.radio.entries",
    "hil.world.traffic.entries",
    "trackside.interlocking.entries",
)

# A base class has no tag of its own, so it goes by its name.
KINDS: Mapping[str, type[Entry | End]] = {
    tag: kind
    for module in _DECLARED_IN
    for kind in vars(import_module(module)).values()
    if isinstance(kind, type) and issubclass(kind, Entry | End)
    if (tag := str(kind.__struct_config__.tag)) != kind.__name__
}
