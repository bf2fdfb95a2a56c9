"""The settings of the dbc profile."""

from typing import Annotated

from msgspec import Meta, Struct

from hil.profiles.foreign.silence import SilenceSeconds


class Mapped(Struct, frozen=True):
    """field = (the signal's value by the DBC file * scale + offset), converted from `unit`."""

    field: str
    scale: float = 1.0
    offset: float = 0.0
    unit: str | None = None  # by default the DBC file's, or else the field's own
    values: dict[str, str | tuple[str, ...]] = {}  # a raw number or its name in the file: ours
    otherwise: str | None = None  # the raw value for none, and for those that `values` lacks


class DbcSettings(Struct, frozen=True):
    file: str
    from_device: dict[str, str | Mapped] = {}
    to_device: dict[str, str | Mapped] = {}
    assume: dict[str, str] = {}  # fields that the device does not send
    constants: dict[str, str] = {}  # signals that carry no field
    cycle_ms: dict[str, Annotated[float, Meta(ge=0, le=3_600_000)]] = {}  # 0: on a change
    j1939: bool | None = None  # by default as the file says of each message
    source_address: str | None = None  # the device's
    longest_silence_s: SilenceSeconds | None = None
