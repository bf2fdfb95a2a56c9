"""Big metal masses, and the alarms of the balise antenna that they excuse (3.15.7)."""

from dataclasses import dataclass, field

from onboard.kernel.position import Front
from onboard.kernel.profile import Profile

_IMMUNITY_M = 300  # D_Metal of A.3.1


@dataclass
class MetalMasses:
    announced: Profile = field(default_factory=Profile)
    has_alarm: bool = False
    _unexcused_from_m: float | None = None  # an odometer reading

    def is_failure(self, antenna: Front, odometer_m: float, *, is_immune: bool) -> bool:
        """3.12.1.2.1.2. Levels 0 and NTC are immune, for a distance."""
        is_over_metal = any(
            mass.start <= antenna.max_safe and antenna.min_safe <= mass.end
            for mass in self.announced.elements
        )
        if not self.has_alarm or is_over_metal:
            self._unexcused_from_m = None
            return False
        if self._unexcused_from_m is None:
            self._unexcused_from_m = odometer_m
        return not is_immune or abs(odometer_m - self._unexcused_from_m) > _IMMUNITY_M

    def on_alarm(self, *, is_raised: bool) -> None:
        self.has_alarm = is_raised
        if not is_raised:
            self._unexcused_from_m = None
