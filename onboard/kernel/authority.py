"""The movement authority (3.8) and its mode profile (3.12.4)."""

from dataclasses import dataclass, field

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
class Authority:
    eoa: float
    svl: float
    release_speed: float = 0.0
    speed: float = 0.0  # above zero: an LOA
    areas: list[Area] = field(default_factory=list)

    @property
    def end(self) -> End:
        if self.speed:
            return End(self.eoa, None, speed=self.speed)  # 3.8.4.5.2
        return End(self.eoa, self.svl, self.release_speed)

    def withdraw(self, eoa: float, svl: float) -> None:
        """With no release speed (A.3.4.1.3, note 11)."""
        self.eoa, self.svl = min(self.eoa, eoa), min(self.svl, svl)
        self.release_speed = self.speed = 0.0
        self.areas = [area for area in self.areas if area.start <= self.svl]
