"""What the RBC does for one train: its session, its data and its authority."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from etcs import national_values
from etcs.language.content import BOTH_DIRECTIONS, Message, Packet
from etcs.language.variables import INFINITE_DISTANCE
from etcs.terms import (
    M_MODE,
    MODES_WITH_AUTHORITY,
    SYSTEM_VERSION,
    UNKNOWN_LRBG,
    Mode,
    split_identity,
)
from etcs.units import microseconds
from trackside.description import AuthorityEnd, Description
from trackside.line import Line
from trackside.rbc import reports
from trackside.rbc.emergency import EmergencyStops
from trackside.rbc.link import TrainLink
from trackside.signalling import Signalling

_START_SELECTED = 1  # in Q_MARQSTREASON
_VALID = 1  # Q_STATUS
_REQUEST_CYCLE_S = 10


@dataclass
class _Session:
    is_established: bool = False
    mode: Mode = Mode.SB
    place: reports.Whereabouts | None = None
    has_train_data: bool = False
    trip_exit_is_recognised: bool = False
    granted: AuthorityEnd | None = None
    was_stopped: bool = False  # so the train may hold less than was granted


class ServedTrain:
    def __init__(
        self, name: str, link: TrainLink, line: Line, track: Description, signalling: Signalling
    ) -> None:
        self.link = link
        self.emergency_stops = EmergencyStops(link)
        self._name = name
        self._line = line
        self._groups = line.groups_by_identity()
        self._track = track
        self._signalling = signalling
        self._session = _Session()
        contact_s = line.national_values.t_nvcontact
        self._life_sign = microseconds(line.rbc.life_sign_s or min(2, (contact_s or math.inf) / 3))
        self._handlers: dict[int, Callable[[Message], None]] = {
            129: self._on_train_data,
            132: self._on_request,
            147: self.emergency_stops.on_acknowledgement,
            150: self._on_end_of_mission,
            157: self._on_start_of_mission,
        }

    def on_message(self, message: Message) -> None:
        if message.number in (155, 156):  # 3.5.3.7 c, 3.5.5.2 b
            self._session = _Session()
            self.link.forget_session()
            self.link.send(
                Message(32 if message.number == 155 else 39, {"M_VERSION": SYSTEM_VERSION})
            )
            return
        if message.number == 154:
            return
        if not self._session.is_established:
            self._session.is_established = True
            self.link.deliver("parameters", self._parameters)
        if report := message.packet(0, 1):
            self._on_report(report)
        if handler := self._handlers.get(message.number):
            handler(message)
        self.review(is_new_report=report is not None)

    def on_tick(self) -> None:
        if self._session.is_established:
            self.link.repeat_unacknowledged()
            if self.link.now - self.link.last_sent_at >= self._life_sign:
                self.link.send(Message(24))  # 3.16.3.4.7

    def review(self, *, is_new_report: bool = False) -> None:
        """Something has changed: see whether the train is owed a stop or an authority."""
        session = self._session
        if not session.is_established:
            return
        session.was_stopped |= self.emergency_stops.hold_the_train
        trip_is_over = session.trip_exit_is_recognised and not self.link.is_delivering("trip exit")
        self.emergency_stops.serve(session.mode, session.place, trip_is_over=trip_is_over)
        if session.mode is Mode.SR:
            is_owed = is_new_report and not self.link.is_delivering("authority")
        else:
            is_owed = session.mode in MODES_WITH_AUTHORITY and self._authority_is_outdated()
        if is_owed:
            self.link.deliver("authority", self._authority)

    def _on_report(self, report: Packet) -> None:
        session = self._session
        session.mode, session.place = M_MODE[report["M_MODE"]], reports.locate(report, self._groups)
        self.link.lrbg = report["NID_LRBG"]
        if session.mode not in MODES_WITH_AUTHORITY and not self.link.is_delivering("authority"):
            session.granted = None
        if session.mode is not Mode.PT:
            session.trip_exit_is_recognised = False
        elif not session.trip_exit_is_recognised:
            session.trip_exit_is_recognised = True
            self.link.deliver("trip exit", lambda: Message(6))
        orientation = reports.orientation_of_single_balise(report, self._groups)
        if orientation is not None:
            self.link.send(Message(45, {"Q_ORIENTATION": orientation}))

    def _on_start_of_mission(self, message: Message) -> None:
        """5.4.3.2, D33: with no means to confirm an invalid position, accept the train without."""
        if message["Q_STATUS"] != _VALID:
            self._session.place, self.link.lrbg = None, UNKNOWN_LRBG
            self.link.send(Message(41))

    def _on_train_data(self, message: Message) -> None:
        data = message.packet(11)
        if data and data["L_TRAIN"] and data["V_MAXTRAIN"]:
            self._session.has_train_data = True
            self.link.send(Message(8, {"T_TRAIN_ANSWERED": message["T_TRAIN"]}))
        else:
            self._session.has_train_data = False
            self.link.note("train data refused: the length or the maximum speed is zero")

    def _on_request(self, message: Message) -> None:
        session = self._session
        if not session.has_train_data or self.emergency_stops.hold_the_train:
            return
        if session.place:
            self.link.deliver("authority", self._authority)
        elif message["Q_MARQSTREASON"] & _START_SELECTED:
            distance = self._line.rbc.sr_distance_m
            d_sr = INFINITE_DISTANCE if distance is None else distance
            self.link.send(Message(2, {"Q_SCALE": 1, "D_SR": d_sr}))

    def _on_end_of_mission(self, message: Message) -> None:
        country, rbc = split_identity(self._line.rbc_identity)
        order = {"Q_RBC": 0, "NID_C": country, "NID_RBC": rbc, "NID_RADIO": (1 << 64) - 1}
        packet = Packet(42, {"Q_DIR": BOTH_DIRECTIONS, **order, "Q_SLEEPSESSION": 0})
        self.link.send(Message(24, {}, [packet]))

    def _parameters(self) -> Message:
        line = self._line
        requests = {"T_MAR": 255, "T_TIMEOUTRQST": 1023, "T_CYCRQST": _REQUEST_CYCLE_S}
        reporting = {
            "Q_SCALE": 1,
            "T_CYCLOC": line.rbc.position_report_s,
            "D_CYCLOC": INFINITE_DISTANCE,
            "M_LOC": 1,
            "locations": [],
        }
        packets = [
            national_values.to_packet(line.national_values, [line.country]),
            Packet(57, {"Q_DIR": BOTH_DIRECTIONS, **requests}),
            Packet(58, {"Q_DIR": BOTH_DIRECTIONS, **reporting}),
        ]
        return Message(24, {}, packets)

    def _possible_end(self) -> AuthorityEnd | None:
        place, granted = self._session.place, self._session.granted
        if place is None or not self._session.has_train_data or self.emergency_stops.hold_the_train:
            return None
        granted_m = granted.eoa_m if granted else -math.inf
        stop = self._signalling.first_stop(
            self._name, max(place.min_safe_m, place.lrbg_m), granted_m
        )
        wanted_m = max(place.estimated_m + self._line.rbc.authority_m, granted_m)
        end = self._track.end(place.lrbg_m, wanted_m, stop)
        return end if end.eoa_m >= max(place.min_safe_m, place.lrbg_m) else None

    def _authority_is_outdated(self) -> bool:
        end, granted, place = self._possible_end(), self._session.granted, self._session.place
        if end is None or place is None:
            return False
        if granted is None or self._session.was_stopped:
            return True
        if end.is_stop or granted.is_stop:
            return end != granted
        return end.eoa_m - granted.eoa_m > (end.eoa_m - place.estimated_m) / 4

    def _authority(self) -> Message | None:
        end, place = self._possible_end(), self._session.place
        if end is None or place is None:
            return None
        self._session.granted, self._session.was_stopped = end, False
        return Message(3, {"NID_LRBG": place.lrbg}, self._track.packets(place.lrbg_m, end))
