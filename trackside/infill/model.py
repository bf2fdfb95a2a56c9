"""The infill devices of a signal. docs/level-1.md explains each key."""

from typing import Annotated

from msgspec import Meta, Struct

from trackside.places import GroupList, Identity

_Reach = Annotated[float, Meta(gt=0, le=30_000)]  # back from the signal


class Loop(Struct, frozen=True):
    id: Identity
    length_m: _Reach
    code: Annotated[int, Meta(ge=0, le=14)] = 0  # Q_SSCODE
    sr_distance: bool = False


class RadioArea(Struct, frozen=True):
    unit: Identity
    length_m: _Reach


class Infill(Struct, frozen=True, omit_defaults=True):
    groups: GroupList = ()
    loop: Loop | None = None
    radio: RadioArea | None = None
