"""What happens to stored information on entering a mode (4.10)."""

import math
from collections.abc import Callable

from etcs.terms import Mode, modes
from onboard.kernel.state import AuthorityRequests, OnBoard, ReportParameters

_ALL = frozenset(Mode)
_KEEP_TRACK = modes("FS LS OS PT")


def _track_description(ob: OnBoard) -> None:
    ob.authority = None
    ob.delete_beyond(-math.inf)


def _sr_limits(ob: OnBoard) -> None:
    ob.sr_end = None


def _radio_parameters(ob: OnBoard) -> None:
    ob.reports, ob.requests = ReportParameters(), AuthorityRequests()


def _position(ob: OnBoard) -> None:
    ob.position.is_valid = False


# What is deleted or made invalid, and on entering which modes.
_TABLE: tuple[tuple[Callable[[OnBoard], None], frozenset[Mode]], ...] = (
    (_track_description, _ALL - _KEEP_TRACK),
    (_sr_limits, _ALL - modes("SR PT")),
    (_radio_parameters, modes("NP")),
    (lambda ob: ob.emergency_stops.clear(), _ALL - _KEEP_TRACK - modes("TR")),
    (_position, modes("NP")),
    (lambda ob: ob.train_data.delete(), modes("NP")),
    (lambda ob: ob.train_data.invalidate(), modes("SB SH")),
    (lambda ob: ob.level.invalidate(), modes("NP")),
    (lambda ob: ob.rbc.invalidate(), modes("NP")),
    (lambda ob: ob.driver_id.delete(), modes("NP SL")),
    (lambda ob: ob.driver_id.invalidate(), modes("SB")),
    (lambda ob: ob.running_number.delete(), modes("NP SL")),
    (lambda ob: ob.running_number.invalidate(), modes("SB")),
)


def apply(ob: OnBoard) -> None:
    for action, entered in _TABLE:
        if ob.mode in entered:
            action(ob)
