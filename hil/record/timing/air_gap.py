"""The start event of a balise message: the antenna leaves the side lobe zone of the last balise."""

from collections import deque
from itertools import pairwise

from etcs.bits import Bits
from etcs.eurobalise.formats import ShapingError
from etcs.eurobalise.receiver import receive
from etcs.language.codec import decode_telegram
from etcs.language.content import Telegram
from etcs.language.wire import LanguageError
from etcs.signals import AirGap
from etcs.terms import etcs_identity
from etcs.units import SECOND
from hil.world.vehicle import TrueMotion

_SIDE_LOBE_M = 1.3
_MOTIONS_KEPT = 400


def identity_of(telegram: Telegram) -> int:
    return etcs_identity(telegram["NID_C"], telegram["NID_BG"])


class Passages:
    """Read from the air gap itself, so that a slow BTM counts."""

    def __init__(self, start_m: float) -> None:
        self.motions = deque([TrueMotion(0, start_m, 0.0)], maxlen=_MOTIONS_KEPT)
        self._group: dict[int, Telegram] = {}  # by N_PIG

    def add(self, gap: AirGap) -> list[Telegram]:
        """The group's telegrams, once all have come. A kernel has to wait for a missing one."""
        try:
            telegram = decode_telegram(receive(Bits.from_bytes(gap.bits)))
        except (ShapingError, LanguageError):
            return []
        if any(identity_of(each) != identity_of(telegram) for each in self._group.values()):
            self._group = {}
        self._group[telegram["N_PIG"]] = telegram
        if len(self._group) <= telegram["N_TOTAL"]:
            return []
        whole, self._group = self._group, {}
        return list(whole.values())

    def front_m(self, at: int) -> float:
        """The end with cab A."""
        known = next((each for each in reversed(self.motions) if each.at_us <= at), self.motions[0])
        return known.front_m + known.speed_mps * (at - known.at_us) / SECOND

    def left_side_lobe(self, passed: int, now: int) -> int:
        """Of the balise whose centre was passed then; `now` if the antenna is still in it."""
        centre_m = self.front_m(passed)
        times = [passed, *(each.at_us for each in self.motions if passed < each.at_us < now), now]
        run = ((at, abs(self.front_m(at) - centre_m)) for at in times)
        for (before, before_m), (after, after_m) in pairwise(run):
            if after_m >= _SIDE_LOBE_M:
                share = (_SIDE_LOBE_M - before_m) / (after_m - before_m)
                return round(before + share * (after - before))
        return now
