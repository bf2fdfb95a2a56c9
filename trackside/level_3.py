"""How trains are kept apart in level 3, as engineering data. docs/level-3.md explains each key."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

MARGIN_M = 50.0


class Level3(Struct, frozen=True):
    blocks: Literal["moving", "virtual"] = "moving"
    block_m: Annotated[float, Meta(ge=10, le=30_000)] = 250  # the longest virtual block
    detection: bool = True
    margin_m: Annotated[float, Meta(ge=0, le=2000)] = MARGIN_M
