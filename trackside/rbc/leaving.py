"""When an RBC has no more use for its session with a train."""

from etcs.terms import modes
from trackside.description.view import View
from trackside.rbc.course import Course
from trackside.rbc.reports import ROUNDING_M, Reported, Whereabouts

_MODES_WITHOUT_SESSION = modes("SH PS SL")
_TERMINATION_M = 50  # run while a session ends, so that an order to call would be ignored


def is_finished(rbc: int, reported: Reported, course: Course, *, was_served: bool) -> bool:
    """`was_served`: the train has been in level 2 or 3 since the session began."""
    if reported.mode in _MODES_WITHOUT_SESSION:
        return True
    has_left_the_level = was_served and not reported.is_in_radio_level
    if (place := reported.place) is None:
        return has_left_the_level
    view = course.track(place.direction).view
    rear_m = place.min_safe_m - reported.length_m + ROUNDING_M
    front_m = place.max_safe_m + ROUNDING_M
    if has_left_the_level:  # 5.10.3.3.4, 5.10.3.15.3
        is_astride = view.levels.at(rear_m).has_radio and not view.levels.at(front_m).has_radio
        return not is_astride and not _would_return_without_session(view, place)
    concerned = (rear_m, front_m, view.rbcs.next_border(front_m))
    return was_served and rbc not in map(view.rbcs.at, concerned)  # 3.15.1.2.7, 3.15.1.4.4


def _would_return_without_session(view: View, place: Whereabouts) -> bool:
    """The radio begins again, and no group before that border is left to order a new call."""
    border = view.border_beyond(place.passed_m)
    if border is None or not border.entered.has_radio:
        return False
    last_order_m = max(map(view.place_of, view.announcers(border)), default=border.along_m)
    return last_order_m <= place.max_safe_m + _TERMINATION_M
