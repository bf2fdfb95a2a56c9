"""The actions of an event that are not already a signal of the component that they affect."""

from typing import Annotated, Any, get_type_hints

from msgspec import Meta, defstruct

from etcs.component import Signal
from etcs.dmi import Button
from etcs.signals import TrainDataChange
from hil.world.driver.menus import FORM_FIELDS
from hil.world.driver.orders import as_typed
from onboard.train_data import TrainData


class GnssChange(Signal, frozen=True):
    protection_level_m: Annotated[float, Meta(ge=0, le=1e4)]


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
