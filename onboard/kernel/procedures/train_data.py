"""Taking on new train data: from the driver (3.18.3), or from elsewhere (5.17)."""

from etcs.dmi import WindowName
from etcs.terms import MODES_WITH_AUTHORITY, Mode, modes
from onboard.kernel.radio import reporting
from onboard.kernel.state import OnBoard
from onboard.train_data import TrainData

_MODES = MODES_WITH_AUTHORITY | modes("SR SB SN UN TR PT")


def _affects_the_route(former: TrainData, new: TrainData) -> bool:
    """3.18.3.7."""
    keys = ("cant_deficiency_mm", "axle_load_category", "loading_gauge", "traction_systems")
    return any(getattr(former, key) != getattr(new, key) for key in keys)


def adopt(ob: OnBoard, train: TrainData) -> None:
    former = ob.train
    ob.train_data.set(train)
    ob.changed_train = None
    ob.replan()
    if ob.running_number.is_valid:  # otherwise S13 comes first
        reporting.send_train_data(ob)
    if _affects_the_route(former, train):
        ob.shorten_to_train()
        if ob.level_order:
            ob.level_order.buffer.clear()


def on_external_change(ob: OnBoard, train: TrainData, *, needs_validation: bool) -> None:
    if ob.mode not in _MODES or not ob.train_data.is_valid:  # S0
        ob.configured_train = train
        return
    ob.changed_train = train, needs_validation
    if needs_validation:  # D2, D9
        must_stop = ob.mode not in (Mode.TR, Mode.PT)
    else:  # D1, D3, D5
        has_authority = ob.mode in MODES_WITH_AUTHORITY or bool(
            ob.level_order and ob.level_order.buffer
        )
        must_stop = has_authority and _affects_the_route(ob.train, train)
    if must_stop and not ob.at_standstill:
        ob.hold_brake("train data changed")


def supervise(ob: OnBoard) -> None:
    if ob.changed_train is None or ob.held_brake:
        return
    train, needs_validation = ob.changed_train
    if not needs_validation:  # A1, A7
        ob.tell_driver("Train data changed")
        adopt(ob, train)
    elif ob.mode not in (Mode.TR, Mode.PT) and ob.dialogue.unconfirmed is None:  # S1, S6
        ob.dialogue.window, ob.dialogue.unconfirmed = WindowName.TRAIN_DATA, train
