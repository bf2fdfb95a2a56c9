"""What an expectation can say about numbers, the DMI and telegrams."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from etcs.dmi import Monitoring, Status, WindowName

_SHOWN_TO = 0.5  # a plain speed is met by whatever rounds to it


class Bounds(Struct, frozen=True, omit_defaults=True):
    min: float | None = None
    max: float | None = None

    @classmethod
    def around(cls, value: float) -> "Bounds":
        return cls(value - _SHOWN_TO, value + _SHOWN_TO)

    def __contains__(self, value: float) -> bool:
        return (self.min is None or value >= self.min) and (self.max is None or value <= self.max)

    def __str__(self) -> str:
        if self.min is None:
            return f"at most {self.max:.10g}"
        if self.max is None:
            return f"at least {self.min:.10g}"
        return f"{self.min:.10g} to {self.max:.10g}"


Speed = Annotated[float, Meta(ge=0, le=1000)] | Bounds
ExpectedFields = Annotated[dict[str, Annotated[int, Meta(ge=0)] | Bounds], Meta(min_length=1)]
_Text = Annotated[str, Meta(min_length=1, max_length=255)]


class ExpectedDmi(Struct, frozen=True, omit_defaults=True):
    """All that is given must be shown together."""

    status: Status | None = None
    monitoring: Monitoring | None = None
    window: WindowName | None = None
    acknowledgement: _Text | None = None
    text: _Text | None = None
    speed_kmh: Speed | None = None
    permitted_kmh: Speed | Literal["none"] | None = None
    target_kmh: Speed | Literal["none"] | None = None
    release_kmh: Speed | Literal["none"] | None = None
    target_distance_m: Bounds | Literal["none"] | None = None


class ExpectedBalise(Struct, frozen=True, omit_defaults=True):
    group: int
    index: Annotated[int, Meta(ge=0, le=7)] | None = None
    country: Annotated[int, Meta(ge=0, le=1023)] | None = None
