"""The movement authority that the RBC owes one train."""

import math

from etcs.language.content import Message
from etcs.terms import Mode, modes
from trackside.description.authority import AuthorityEnd, Origin
from trackside.description.ruler import directed, measure
from trackside.line import LineSignal
from trackside.rbc.course import Course
from trackside.rbc.holdings import Obstacle
from trackside.rbc.occupation import stopping_m
from trackside.rbc.reports import Reported, Whereabouts
from trackside.routing import END_OF_ROUTE

# In the last two, an authority waits on board for the level transition.
MODES_THAT_HOLD_ONE = modes("FS LS OS UN SN")
_USUAL_BRAKES = 0.5  # of the distance that the worst would need


class Authorities:
    def __init__(self, reported: Reported, course: Course) -> None:
        self.granted: AuthorityEnd | None = None
        self.is_in_doubt = False  # the train may hold less than was granted
        self.is_blocked = False  # by a train ahead, when an end was last looked for
        self._reported = reported
        self._course = course
        self._described: set[tuple[int, float]] = set()
        self._limit: LineSignal | None = None  # agreed by co-operative shortening
        self._is_overriding = False
        self._passing_m = -math.inf  # the stop that the driver has chosen to pass
        self._free_to_m = -math.inf

    def forget(self) -> None:
        """The train is in a mode that holds none."""
        self.granted, self._limit, self._free_to_m = None, None, -math.inf

    def note_override(self) -> None:
        """No authority ends at a stop that the override can reach (D_NVOVTRP)."""
        self._is_overriding, self._passing_m = False, -math.inf
        end, place = self.possible_end(), self._reported.place
        if end and end.stop and place:
            national = self._course.track(place.direction).view.national.at(place.estimated_m)
            if end.eoa_m - place.max_safe_m <= national.values.d_nvovtrp:
                self._passing_m = end.eoa_m
        self._is_overriding = True

    def limit_to(self, place_m: float | None) -> None:
        self._limit = None if place_m is None else LineSignal("agreed stop", place_m)

    def note_track_ahead_free(self) -> None:
        if place := self._reported.place:
            self._free_to_m, self.is_in_doubt = place.max_safe_m, True

    def possible_end(self) -> AuthorityEnd | None:
        place, course, self.is_blocked = self._reported.place, self._course, False
        if place is None or not self._reported.length_m:
            return None
        if (from_m := self._begins_at(place)) is None:
            return None
        self._is_overriding &= self._reported.mode is Mode.SR
        passing_m = self._passing_m if self._is_overriding else -math.inf
        granted_m = self.granted.eoa_m if self.granted else -math.inf
        wanted_m = max(max(place.estimated_m, from_m) + course.line.rbc.authority_m, granted_m)
        limits = course.limits(place, from_m, wanted_m, max(granted_m, passing_m + 1e-3))
        if limits is None:
            return None
        track = course.track(place.direction)
        stops, reach_m = [limits.stop, self._limit], track.reach(self._origin(place))
        if obstacle := limits.obstacle:
            if (stop := self._stop_before(obstacle, place, from_m)) is None:
                self.is_blocked = True
                return None
            stops.append(stop)
            reach_m = min(reach_m, max(obstacle.along_m, track.view.along(stop.at_m)))
        first = min(filter(None, stops), key=lambda each: track.view.along(each.at_m), default=None)
        end = track.end(wanted_m, reach_m, first)._replace(on_sight=limits.on_sight)
        is_off_route = end.stop is not None and end.stop.id == END_OF_ROUTE
        if self._is_overriding and (is_off_route or course.shares_a_block(place.direction)):
            return None
        return end if end.eoa_m >= from_m and end.eoa_m > passing_m else None

    def _stop_before(
        self, obstacle: Obstacle, place: Whereabouts, from_m: float
    ) -> LineSignal | None:
        """Its release speed is calculated on board, so that supervision guards the SvL.

        A train that is too near to stop there gets no first authority, and stays on sight.
        """
        eoa_m, margin_m = self._course.stop_before(obstacle, place.direction)
        if self.granted and self.granted.eoa_m <= obstacle.along_m:
            eoa_m = max(eoa_m, self.granted.eoa_m)
        must_stop = self.granted or (obstacle.is_oncoming and self._reported.mode is Mode.SR)
        needed_m = _USUAL_BRAKES * stopping_m(self._reported.speed_mps)
        if eoa_m < place.max_safe_m + needed_m and not must_stop:
            return None
        at_m = place.direction.sign * max(eoa_m, from_m)
        return LineSignal("train ahead", at_m, danger_point_m=margin_m, release_kmh="calculated")

    def release_surplus(self) -> None:
        """The train has acknowledged what it holds, so other trains may have the rest."""
        if self._reported.place:
            end = self.granted or AuthorityEnd(-math.inf, -math.inf)
            self._course.occupation.release_beyond(end.svl_m, end.eoa_m)

    def is_outdated(self) -> bool:
        end, granted, place = self.possible_end(), self.granted, self._reported.place
        if end is None or place is None:
            return False
        if granted is None or self.is_in_doubt:
            return True
        track = self._course.track(place.direction)
        if not track.upcoming(self._origin(place), granted) <= self._described:
            return True
        if end.stop or granted.stop or end.on_sight != granted.on_sight:
            return end != granted
        return end.eoa_m - granted.eoa_m > (end.eoa_m - place.estimated_m) / 4

    def message(self) -> Message | None:
        """Message 3, or 33 when the train has not yet reached its LRBG."""
        end, place = self.possible_end(), self._reported.place
        if end is None or place is None:
            return None
        track, origin = self._course.track(place.direction), self._origin(place)
        self.granted, self.is_in_doubt = end, False
        self._course.occupation.claim(end.svl_m, end.eoa_m)
        self._described = track.upcoming(origin, end)
        number = 3 if place.origin_m == place.lrbg_m else 33
        packets = directed(track.packets(origin, end), place.q_dir)
        return Message(number, measure(place.origin_m, place.shift), packets)

    def proposal(self, place_m: float) -> Message | None:
        """A request to shorten the authority (3.8.6), which keeps the mode profile."""
        place = self._reported.place
        if place is None or self.granted is None:
            return None
        track = self._course.track(place.direction)
        along_m = track.view.along(place_m)
        if not place.lrbg_m <= along_m < self.granted.eoa_m:
            return None
        stop = LineSignal("proposed stop", place_m)
        end = AuthorityEnd(along_m, along_m, stop, self.granted.on_sight)
        origin = place.lrbg_origin._replace(free_to_m=self._free_to_m)
        packets = [track.authority(place.lrbg_m, end), *track.mode_profile(origin, end)]
        return Message(9, {"NID_LRBG": place.lrbg}, directed(packets, place.q_dir))

    def _origin(self, place: Whereabouts) -> Origin:
        return place.lrbg_origin._replace(
            along_m=place.origin_m,
            cleared_m=place.min_safe_m - self._reported.length_m,
            free_to_m=self._free_to_m,
        )

    def _begins_at(self, place: Whereabouts) -> float | None:
        """The RBC answers for the signals from the train on, or from the border that it nears."""
        if self._reported.is_in_radio_level:
            return place.passed_m
        border = self._course.track(place.direction).view.border_beyond(place.passed_m)
        return border.along_m if border and border.entered.has_radio else None
