"""What a scenario can tell the driver to do."""

from typing import Annotated

from msgspec import UNSET, Meta, Struct, UnsetType, structs

from etcs.component import Signal
from etcs.dmi import Button, DriverInput
from etcs.signals import Cab, Controller, Integrity
from etcs.terms import Level
from trackside.line import Place

_Typed = Annotated[str, Meta(max_length=64)] | None


class FormFields(Struct, frozen=True, omit_defaults=True):
    """The fields of all forms. Most are text, so that the driver can also type what is refused."""

    driver_id: _Typed = None
    level: Level | None = None
    ntc: _Typed = None
    rbc_id: _Typed = None
    phone_number: _Typed = None
    network: _Typed = None
    number: _Typed = None
    length_m: _Typed = None
    brake_percent: _Typed = None
    max_kmh: _Typed = None
    cant_deficiency_mm: _Typed = None
    axle_load_category: _Typed = None
    loading_gauge: _Typed = None
    airtight: bool | None = None
    slippery: bool | None = None
    kmh: _Typed = None
    distance_m: _Typed = None
    marker: _Typed = None
    country: _Typed = None
    days: _Typed = None
    brake_position: _Typed = None
    language: _Typed = None
    volume: _Typed = None
    brightness: _Typed = None


def as_typed(values: Struct) -> dict[str, str]:
    """The values that are given, as a form takes them."""
    return {
        name: ("yes" if value else "no") if isinstance(value, bool) else str(value)
        for name, value in structs.asdict(values).items()
        if value is not None
    }


class DriverOrder(Signal, frozen=True, omit_defaults=True):
    hold_kmh: Annotated[float, Meta(ge=0, le=700)] | UnsetType | None = UNSET
    drive: bool | None = None
    drive_to_m: Place | None = None
    drive_m: Place | None = None  # negative: backward
    lever: Annotated[float, Meta(ge=-1, le=1)] | UnsetType | None = UNSET

    manual: bool | None = None  # the driver does nothing but what is ordered
    touch: DriverInput | None = None  # at once, on whatever the DMI shows
    acknowledge: bool | None = None
    auto_start: bool | None = None
    press: Button | None = None
    enter: FormFields | None = None

    powered: bool | None = None
    cab: Cab | None = None
    direction: Controller | None = None
    isolated: bool | None = None
    sleeping: bool | None = None
    non_leading: bool | None = None
    passive_shunting: bool | None = None
    national_trip: bool | None = None
    integrity: Integrity | None = None
