"""What a national profile holds. docs/rules.md explains each key."""

from typing import Annotated, Literal

from msgspec import Meta, Struct, field

from etcs.national_values import NationalValues
from etcs.terms import Level, Mode
from hil.safety.modes.table import listed

_Text = Annotated[str, Meta(max_length=500)]
_Condition = Annotated[int, Meta(ge=1, le=999)]
KINDS = ("never", "procedure", "speed", "acknowledge")


def several(value: object) -> tuple[object, ...]:
    """A key that takes one value or a list."""
    return value if isinstance(value, tuple) else () if value is None else (value,)


class Never(Struct, frozen=True, omit_defaults=True):
    """The transitions that match every key given."""

    source: Mode | tuple[Mode, ...] | None = field(default=None, name="from")
    to: Mode | tuple[Mode, ...] | None = None
    condition: _Condition | tuple[_Condition, ...] | None = None

    def matches(self, source: str, target: str, condition: int) -> bool:
        pairs = ((source, self.source), (target, self.to), (condition, self.condition))
        return all(value in several(given) or not several(given) for value, given in pairs)

    def __str__(self) -> str:
        keys = (("from", self.source), ("to", self.to), ("by condition", self.condition))
        return " ".join(["never", *(f"{word} {listed(several(v), 'or')}" for word, v in keys if v)])


class Procedure(Struct, frozen=True, omit_defaults=True):
    """The modes that an operating procedure leads through."""

    modes: Annotated[tuple[Mode, ...], Meta(min_length=2)]
    conditions: tuple[_Condition, ...] = ()
    level: Level | None = None

    def __str__(self) -> str:
        return f"the procedure {', '.join(self.modes)}"


class Speed(Struct, frozen=True):
    mode: Mode
    max_kmh: Annotated[float, Meta(ge=0, le=600)]

    def __str__(self) -> str:
        return f"up to {self.max_kmh:g} km/h in {self.mode}"


class Acknowledge(Struct, frozen=True):
    mode: Literal["OS", "LS", "SH"]
    within_s: Annotated[float, Meta(gt=0, le=3600)]

    def __str__(self) -> str:
        return f"acknowledge {self.mode} within {self.within_s:g} s"


class Rule(Struct, frozen=True, omit_defaults=True):
    name: _Text = ""
    never: Never | None = None
    procedure: Procedure | None = None
    speed: Speed | None = None
    acknowledge: Acknowledge | None = None

    def __str__(self) -> str:
        return f'"{self.name or self.never or self.procedure or self.speed or self.acknowledge}"'


class NationalProfile(Struct, frozen=True, omit_defaults=True):
    format: Literal[1]
    name: _Text = ""
    modes_not_used: tuple[Mode, ...] = ()
    levels_not_used: tuple[Level, ...] = ()
    national_values: NationalValues | None = None
    rules: tuple[Rule, ...] = ()

    def bar(self, source: str, target: str, condition: int) -> str | None:
        """Why that transition is not used, if it is not."""
        if target in self.modes_not_used:
            return f"{target} is not used"
        rules = (r for r in self.rules if r.never and r.never.matches(source, target, condition))
        return next((f"rule {rule} forbids it" for rule in rules), None)
