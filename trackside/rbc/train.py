"""What the RBCs do for one train: its sessions, its data and its authority.

Neighbouring RBCs share what they know of it, which stands in for the interface between them.
"""

import math
from collections.abc import Callable, Mapping

from etcs.language.content import BOTH_DIRECTIONS, Message, Packet
from etcs.language.variables import INFINITE_DISTANCE
from etcs.terms import MODES_WITH_AUTHORITY, UNKNOWN_LRBG, Mode, modes
from etcs.units import microseconds
from trackside.description import orders, table
from trackside.description.ruler import Ruler, measure
from trackside.features import TemporarySpeed
from trackside.layout.plain import lies_on
from trackside.places import Stretch
from trackside.rbc import leaving, notices, reports
from trackside.rbc.authorities import MODES_THAT_HOLD_ONE, Authorities
from trackside.rbc.course import Course
from trackside.rbc.emergency import EmergencyStops
from trackside.rbc.link import TrainLink

_START_SELECTED, _NEARS_BRAKING = 1, 2  # in Q_MARQSTREASON
_INVALID, _VALID = 0, 1  # Q_STATUS
_ANSWERS_TO_A_POSITION = {"accept": 41, "confirm": 43, "reject": 40}
_MODES_BEFORE_OVERRIDE = modes("FS LS OS SB PT")


class ServedTrain:
    """`links` has one for each RBC. `link` is that of the supervising one."""

    def __init__(self, links: Mapping[int, TrainLink], course: Course) -> None:
        self.links = links
        self.link = next(iter(links.values()))
        self.emergency_stops = EmergencyStops(lambda: self.link)
        self.course = course
        self._territory = territory = course.territory
        self._settings = settings = territory.line.rbc
        self._begin()
        areas = territory.line.national_areas
        national = (territory.line.national_values, *(area.values for area in areas))
        contact_s = min(values.t_nvcontact or math.inf for values in national)
        self._life_sign = microseconds(settings.life_sign_s or min(2, contact_s / 3))
        self._handlers: dict[int, Callable[[TrainLink, Message], None]] = {
            129: self._on_train_data,
            130: self._on_shunting_request,
            132: self._on_request,
            137: self._on_shortening_granted,
            147: lambda _, message: self.emergency_stops.on_acknowledgement(message),
            149: lambda *_: self._authorities.note_track_ahead_free(),
            157: self._on_start_of_mission,
        }

    def _begin(self) -> None:
        self._reported = reports.Reported()
        self._authorities = Authorities(self._reported, self.course)
        self._notices = notices.Notices(self._reported, self.course)
        self._handing_over: TrainLink | None = None
        self._was_served = False
        self._trip_exit_is_recognised = False
        self._sr_is_authorised = False
        self._proposed_m: float | None = None

    def on_message(self, link: TrainLink, message: Message) -> None:
        if message.number in (155, 156):  # 3.5.3.7 c, 3.5.5.2 b
            self._end_session(link)
            version = {"M_VERSION": self._territory.version}
            link.send(Message(32 if message.number == 155 else 39, version))
            return
        if message.number == 154:
            return
        if not link.has_session:
            link.has_session = True
            if link is self.link:
                self._send_parameters()
        if report := message.packet(0, 1):
            self._on_report(
                link, report, is_trusted=message.values.get("Q_STATUS", _VALID) == _VALID
            )
        if handler := self._handlers.get(message.number):
            handler(link, message)
        if message.number == 150 or (report and self._is_finished_with(link)):
            link.send(Message(24, {}, [orders.termination_order(link.rbc)]))
        self.review(is_new_report=report is not None)

    def on_tick(self) -> None:
        for link in self.links.values():
            if link.has_session:
                link.repeat_unacknowledged()
                if link.now - link.last_sent_at >= self._life_sign:
                    link.send(Message(24))  # 3.16.3.4.7

    def review(self, *, is_new_report: bool = False) -> None:
        """Something has changed: see what the train is owed."""
        link, authorities, mode = self.link, self._authorities, self._reported.mode
        if not link.has_session:
            return
        authorities.is_in_doubt |= self.emergency_stops.hold_the_train
        trip_is_over = self._trip_exit_is_recognised and not link.is_delivering("trip exit")
        self.emergency_stops.serve(mode, self._reported.place, trip_is_over=trip_is_over)
        if mode is Mode.SR:
            is_owed = is_new_report and not link.is_delivering("authority")
        else:
            is_owed = mode in MODES_THAT_HOLD_ONE and authorities.is_outdated()
        if is_owed:
            link.deliver("authority", self._authority)
        if not link.is_delivering("authority"):
            authorities.release_surplus()
        if is_new_report:
            # A train manages one handover at a time (5.15.1.5).
            granted = None if self._handing_over else authorities.granted
            granted_to_m = granted.eoa_m if granted else -math.inf
            for topic, compose in self._notices.new(granted_to_m):
                link.deliver(topic, compose)

    def propose_shortening(self, place_m: float | None) -> None:
        """None lifts the limit that the train has agreed to."""
        self._proposed_m = place_m
        if place_m is None:
            self._authorities.limit_to(None)
        elif self._authorities.proposal(place_m):
            self.link.deliver("shortening", lambda: self._authorities.proposal(place_m))
        else:
            self.link.note("no request to shorten: the place is not inside the train's authority")

    def ask_track_ahead_free(self, stretch: Stretch) -> None:
        def request() -> Message | None:
            if (place := self._reported.place) is None:
                return None
            start_m, end_m = sorted(place.direction.sign * each for each in stretch.ends_m)

            def fields(ruler: Ruler) -> dict[str, int]:
                shown = {"D_TAFDISPLAY": ruler.advance(start_m), "L_TAFDISPLAY": ruler.to(end_m)}
                return place.shift(ruler) | shown

            return Message(34, measure(place.origin_m, fields))

        if self._reported.place is None:
            self.link.note("no track ahead free request: the train's position is not known")
        self.link.deliver("track ahead free", request)

    def restrict(self, speed: TemporarySpeed) -> None:
        def order() -> Message | None:
            if (place := self._reported.place) is None:
                return None
            if self.course.line.layout and not lies_on(speed, self.course.way):
                return None
            track = self.course.track(place.direction)
            ahead = table.within(track.view.placed([speed]), place.lrbg_m, math.inf)
            row = table.TEMPORARY_SPEEDS
            packets = row.packets(ahead, place.lrbg_m, track.profiles, by_radio=True)
            return notices.general_message(place, packets) if packets else None

        if self.link.has_session:
            self.link.deliver(f"restriction {speed if speed.id is None else speed.id}", order)

    def revoke_restriction(self, number: int) -> None:
        """Under both of its identities, since the train may have it from a balise too."""
        identities = (table.restriction_identity(number, by_radio=each) for each in (True, False))
        packets = [Packet(66, {"Q_DIR": BOTH_DIRECTIONS, "NID_TSR": each}) for each in identities]
        if self.link.has_session:
            self.link.deliver(f"restriction {number}", lambda: Message(24, {}, packets))

    def _end_session(self, link: TrainLink) -> None:
        link.forget_session()
        other = next((each for each in self.links.values() if each.has_session), None)
        if other is None:
            self.link = link
            if not self._reported.is_in_radio_level:
                self.course.occupation.leave()
            self._begin()
        elif link is self.link:
            self._transfer_to(other)
        if link is self._handing_over:
            self._handing_over = None

    def _transfer_to(self, link: TrainLink) -> None:
        self._handing_over, self.link = self.link, link
        link.take_over_from(self._handing_over)
        self._authorities.is_in_doubt = True
        self._send_parameters()

    def _send_parameters(self) -> None:
        self.link.deliver("parameters", lambda: notices.parameters(self._territory))

    def _is_finished_with(self, link: TrainLink) -> bool:
        return leaving.is_finished(
            link.rbc, self._reported, self.course, was_served=self._was_served
        )

    def _on_report(self, link: TrainLink, report: Packet, *, is_trusted: bool) -> None:
        reported, authorities = self._reported, self._authorities
        mode, was_in_radio_level, lrbg = reported.mode, reported.is_in_radio_level, link.lrbg
        is_first = reported.level is None
        reported.update(report, self._territory.groups)
        place, link.lrbg = reported.place, report["NID_LRBG"]
        if is_trusted or self._settings.invalid_position == "confirm":
            self.course.on_report(link.now, reported)
        if place and link not in (self.link, self._handing_over):
            rbcs = self.course.track(place.direction).view.rbcs
            if rbcs.at(place.max_safe_m + reports.ROUNDING_M) == link.rbc:  # 3.15.1.4.2
                self._transfer_to(link)
        if not was_in_radio_level and (reported.is_in_radio_level or link.lrbg != lrbg):
            authorities.is_in_doubt = True  # outside these levels it may have been rejected (4.8.3)
        if reported.is_in_radio_level and not was_in_radio_level and self._was_served:
            self._send_parameters()  # 4.9.1.3
        self._was_served |= reported.is_in_radio_level
        if reported.mode not in MODES_THAT_HOLD_ONE and not self.link.is_delivering("authority"):
            authorities.forget()
        if reported.mode is not mode:
            self._on_mode_change(None if is_first else mode)
        orientation = reports.orientation_of_single_balise(report, self._territory.groups)
        if orientation is not None:
            link.send(Message(45, {"Q_ORIENTATION": orientation}))

    def _on_mode_change(self, before: Mode | None) -> None:
        """The RBC learns of an override only from an SR that it did not authorise (5.8.3.2)."""
        mode = self._reported.mode
        if mode is Mode.SR and before in _MODES_BEFORE_OVERRIDE and not self._sr_is_authorised:
            self._authorities.note_override()
        self._sr_is_authorised = False
        self._trip_exit_is_recognised = mode is Mode.PT
        if mode is Mode.PT:
            self.link.deliver("trip exit", lambda: Message(6))

    def _on_start_of_mission(self, link: TrainLink, message: Message) -> None:
        """5.4.3.2, D33 and D22."""
        for other in self.links.values():
            if other is not link:
                other.forget_session()
        if link is not self.link:
            self._transfer_to(link)
        if message["Q_STATUS"] == _VALID:
            return
        settings = self._settings
        is_invalid = message["Q_STATUS"] == _INVALID
        answer = settings.invalid_position if is_invalid else settings.unknown_position
        if answer == "confirm" and link.lrbg not in self._territory.groups:
            answer = settings.unknown_position
        if answer != "confirm":
            self._reported.place, link.lrbg = None, UNKNOWN_LRBG
        link.send(Message(_ANSWERS_TO_A_POSITION[answer]))

    def _on_train_data(self, link: TrainLink, message: Message) -> None:
        data = message.packet(11)
        self._reported.length_m = data["L_TRAIN"] if data and data["V_MAXTRAIN"] else 0
        if self._reported.length_m:
            link.send(Message(8, {"T_TRAIN_ANSWERED": message["T_TRAIN"]}))
            # New train data may have cost the train its authority (5.17).
            self._authorities.is_in_doubt |= link is self.link
        else:
            link.note("train data refused: the length or the maximum speed is zero")

    def _on_shunting_request(self, link: TrainLink, message: Message) -> None:
        answered = {"T_TRAIN_ANSWERED": message["T_TRAIN"]}
        if self._settings.shunting == "grant":
            groups = orders.balise_list(49, self._territory.line, self._settings.sh_balise_groups)
            link.send(Message(28, answered, groups))
        else:
            link.send(Message(27, answered))

    def _on_request(self, link: TrainLink, message: Message) -> None:
        reason = message.values.get("Q_MARQSTREASON", _START_SELECTED)  # version 1 gives none
        if link is not self.link or not self._reported.length_m:
            return
        if self.emergency_stops.hold_the_train:
            return
        if end := self._authorities.possible_end():
            if reason != _NEARS_BRAKING or end != self._authorities.granted:
                link.deliver("authority", self._authority)
        elif self._authorities.is_blocked:
            link.note("no authority yet: there is a train too near ahead")
        elif reason & _START_SELECTED and self._reported.mode not in MODES_WITH_AUTHORITY:
            distance = self._settings.sr_distance_m
            d_sr = INFINITE_DISTANCE if distance is None else distance
            groups = orders.balise_list(63, self._territory.line, self._settings.sr_balise_groups)
            link.send(Message(2, {"Q_SCALE": 1, "D_SR": d_sr}, groups))
            self._sr_is_authorised = True
            if self._reported.place is None:
                self.course.authorise_sr()

    def _on_shortening_granted(self, link: TrainLink, message: Message) -> None:
        if self._proposed_m is not None:
            self._authorities.limit_to(self._proposed_m)

    def _authority(self) -> Message | None:
        return None if self.emergency_stops.hold_the_train else self._authorities.message()
