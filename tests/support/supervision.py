"""A train with round figures, and where its ends are while group 1 is its LRBG.

That group lies where the odometer reads 100 m. The doubt is 12 m and 5 % of the way from it.
"""

from onboard.train_data import GammaBrakes
from tests.support import packets
from tests.support.kernel import KernelBench

# 1 m/s2 at any speed, 3 s and 4 s to build up. At 20 m/s the EBI lies 260 m before an SvL.
GAMMA = GammaBrakes(((0, 1),), ((0, 1),), 3, 4, ((0, 1),), ((0, 1),))
_LONG_STEP_US = 400_000


def estimated_at(metres):
    """The odometer reading when that end of the train is so far beyond group 1."""
    return 100 + metres


def max_safe_at(metres):
    return 100 + (metres - 12) / 1.05


def min_safe_at(metres):
    return 100 + (metres + 12) / 0.95


class SupervisionBench(KernelBench):
    def __init__(self, **train):
        super().__init__(**{"gamma": GAMMA, "length_m": 100} | train)

    def in_level_1(self, *content):
        self.power_up()
        self.press("enter", driver_id="7")
        self.press("enter", level="1")
        self.enter_train_data()
        self.press("start")
        self.acknowledge()
        self.group(1, 100, *packets.plain_track(), *content)
        return self

    @property
    def permitted_kmh(self):
        return round(self.shown.permitted_mps * 3.6, 3)

    @property
    def ends(self):
        """The EOA and the SvL, from the LRBG."""
        self.step(1)
        places = self.position.eoa_m, self.position.svl_m
        return tuple(metres if metres is None else round(metres, 2) for metres in places)

    def run_to(self, metres, kmh=36):
        self.at_speed(kmh if metres >= self.metres else -kmh)
        while (metres - self.metres) / self.speed * 1e6 > _LONG_STEP_US:
            self.step(_LONG_STEP_US)
        super().run_to(metres, kmh)

    def around(self, metres, read, kmh=36):
        """What `read` gives 10 cm before an odometer reading, and 10 cm after it."""
        self.run_to(metres - 0.1, kmh)
        before = read(self)
        self.run_to(metres + 0.1, kmh)
        return before, read(self)

    def around_time(self, microseconds, read):
        """What `read` gives 20 ms before a time, and 20 ms after it."""
        while self.now < microseconds - 20_000:
            self.step(min(microseconds - 20_000 - self.now, _LONG_STEP_US))
        before = read(self)
        self.step(40_000)
        return before, read(self)


def permitted(bench):
    return bench.permitted_kmh


def brakes(bench):
    return bench.brakes


def mode(bench):
    return bench.mode


def monitoring(bench):
    return bench.shown.monitoring


def ends(bench):
    return bench.ends
