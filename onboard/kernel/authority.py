"""The movement authority (3.8) and its mode profile (3.12.4)."""

from dataclasses import dataclass, field

from msgspec import Struct

from etcs.terms import Mode
from onboard.kernel.supervision.plan import End


@dataclass
class Area:
    mode: Mode
    start: float
    end: float
    speed: float | None  # None: the national value
    acknowledgement_length: float
    start_is_svl: bool
    is_entered: bool = False  # never taken back, whatever the position does (A.3.5.1)


@dataclass
class Section:
    start: float
    end: float
    expires_at: int | None = None
    timer_stops_at: float = 0.0


@dataclass
class Timer:
    """It starts when the max safe front end passes a place."""

    starts_at: float
    duration: int | None
    started: int | None = None

    @property
    def deadline(self) -> int | None:
        return (
            None if self.started is None or self.duration is None else self.started + self.duration
        )


class Beyond(Struct, frozen=True):
    """A danger point or an overlap."""

    distance: float = 0.0
    release_speed: float = 0.0


@dataclass
class Authority:
    sections: list[Section]
    danger_point: Beyond | None = None
    overlap: Beyond | None = None
    speed: float = 0.0  # above zero: an LOA
    speed_expires_at: int | None = None
    end_timer: Timer | None = None
    overlap_timer: Timer | None = None
    areas: list[Area] = field(default_factory=list)
    has_had_time_left: bool = False  # before a timer called for an MA request

    @property
    def eoa(self) -> float:
        return self.sections[-1].end

    @property
    def beyond(self) -> Beyond:
        """3.8.4.5.1."""
        return self.overlap or self.danger_point or Beyond()

    @property
    def svl(self) -> float:
        return self.eoa + self.beyond.distance

    @property
    def end(self) -> End:
        if self.speed:
            return End(self.eoa, None, speed=self.speed)  # 3.8.4.5.2
        return End(self.eoa, self.svl, self.beyond.release_speed)

    def withdraw(self, eoa: float, svl: float, release_speed: float = 0.0) -> None:
        eoa, svl = min(self.eoa, eoa), min(self.svl, svl)
        self.sections = [each for each in self.sections if each.start < eoa] or [Section(eoa, eoa)]
        self.sections[-1].end = eoa
        self.danger_point = Beyond(svl - eoa, release_speed)
        self.overlap = self.overlap_timer = self.speed_expires_at = None
        if self.end_timer and self.end_timer.starts_at > svl:
            self.end_timer = None
        self.speed = 0.0
        self.areas = [area for area in self.areas if area.start <= svl]

    def reposition(self, front: float, section_end: float) -> None:
        """The section that holds the front end gets a new end; all beyond it moves (3.8.5.2)."""
        current = next((each for each in self.sections if front <= each.end), self.sections[-1])
        shift, former_end = section_end - current.end, current.end
        current.end = section_end
        for section in self.sections:
            if section is not current and section.start >= former_end:
                section.start += shift
                section.end += shift
                section.timer_stops_at += shift
        for timer in filter(None, (self.end_timer, self.overlap_timer)):
            timer.starts_at += shift
