"""The actions of an event that are not already a signal of the component that they affect."""

from typing import Annotated, Any, Literal, get_type_hints

from msgspec import Meta, Struct, defstruct

from etcs.dmi import Button
from etcs.signals import TrainDataChange
from hil.world.driver.menus import FORM_FIELDS
from hil.world.driver.orders import as_typed
from onboard.train_data import TrainData
from trackside.rbc.rbc import RbcOrder

# In wire order: one mapping, or a list of mappings and of [name, raw value] pairs.
_Named = dict[str, int | str]
Fields = _Named | tuple[_Named | tuple[str, int | str], ...]


class BaliseAction(Struct, frozen=True, omit_defaults=True):
    group: int
    country: Annotated[int, Meta(ge=0, le=1023)] | None = None
    index: Annotated[int, Meta(ge=0, le=7)] | None = None
    fault: Literal["missing", "corrupt", "none"] | None = None
    hex: str | None = None
    fields: Fields | None = None

    @property
    def is_by_hand(self) -> bool:
        return self.hex is not None or self.fields is not None


class RbcAction(RbcOrder, frozen=True, omit_defaults=True):
    hex: str | None = None
    fields: Fields | None = None
    system_version: Literal["1.0", "1.1", "2.0", "2.1"] = "2.1"

    @property
    def is_by_hand(self) -> bool:
        return self.hex is not None or self.fields is not None

    @property
    def order(self) -> RbcOrder:
        return RbcOrder(**{name: getattr(self, name) for name in RbcOrder.__struct_fields__})


# The items of the train data window, each optional, with the ranges of the train's own keys.
_TRAIN_DATA_TYPES = get_type_hints(TrainData, include_extras=True)
_TrainDataItems: Any = defstruct(
    "_TrainDataItems",
    [(name, _TRAIN_DATA_TYPES[name] | None, None) for name in FORM_FIELDS[Button.TRAIN_DATA]],
    frozen=True,
    omit_defaults=True,
)


class TrainDataAction(_TrainDataItems):  # type: ignore[misc]
    needs_validation: bool = False

    def change(self) -> TrainDataChange:
        fields = as_typed(self)
        del fields["needs_validation"]
        return TrainDataChange(fields, self.needs_validation)
