"""The transitions table (4.6.2)."""

from collections.abc import Mapping
from typing import NamedTuple

from etcs.terms import Mode


class Transition(NamedTuple):
    to: Mode
    priority: int  # 1 wins
    conditions: tuple[int, ...]  # any one of them (4.6.3)


def _to(**cells: tuple[int, ...]) -> tuple[Transition, ...]:
    transitions = (Transition(Mode(to), cell[0], cell[1:]) for to, cell in cells.items())
    return tuple(sorted(transitions, key=lambda transition: transition.priority))


# From each mode: TO=(priority, condition, ...).
# fmt: off
TRANSITIONS: Mapping[Mode, tuple[Transition, ...]] = {
    Mode.NP: _to(IS=(1, 1), SB=(2, 4)),
    Mode.SB: _to(IS=(1, 1), NP=(2, 29), SF=(3, 13), TR=(4, 20), SL=(5, 14), NL=(6, 46),
                 SH=(7, 5, 6, 50), FS=(7, 10), LS=(7, 70), SR=(7, 8, 37), OS=(7, 15), UN=(7, 60),
                 SN=(7, 58)),
    Mode.PS: _to(IS=(1, 1), NP=(2, 29), SF=(3, 13), SB=(4, 22), SH=(4, 23), SL=(4, 14)),
    Mode.SH: _to(IS=(1, 1), NP=(2, 29), SF=(3, 13), TR=(4, 49, 52, 65), SB=(5, 19, 27, 30),
                 PS=(5, 26), NL=(5, 46)),
    Mode.FS: _to(IS=(1, 1), NP=(2, 29), SF=(3, 13), TR=(4, 12, 16, 17, 18, 20, 41, 65, 66, 69),
                 SB=(5, 28), SH=(6, 5, 6, 50, 51), LS=(6, 70, 72), SR=(6, 37), OS=(6, 15, 40),
                 NL=(6, 46), UN=(6, 21), SN=(6, 56), RV=(6, 59)),
    Mode.LS: _to(IS=(1, 1), NP=(2, 29), SF=(3, 13), TR=(4, 12, 16, 17, 18, 20, 41, 65, 66, 69),
                 SB=(5, 28), SH=(6, 5, 6, 50, 51), FS=(6, 31, 32), SR=(6, 37), OS=(6, 15, 73),
                 NL=(6, 46), UN=(6, 21), SN=(6, 56), RV=(6, 59)),
    Mode.SR: _to(IS=(1, 1), NP=(2, 29), SF=(3, 13), TR=(4, 18, 20, 36, 42, 43, 54, 65),
                 SB=(5, 28), SH=(6, 5, 6, 51), FS=(6, 31, 32), LS=(6, 72), OS=(6, 40), NL=(6, 46),
                 UN=(6, 21), SN=(6, 56)),
    Mode.OS: _to(IS=(1, 1), NP=(2, 29), SF=(3, 13), TR=(4, 12, 16, 17, 18, 20, 41, 65, 66, 69),
                 SB=(5, 28), SH=(6, 5, 6, 50, 51), FS=(6, 31, 32), LS=(6, 70, 74), SR=(6, 37),
                 NL=(6, 46), UN=(6, 21), SN=(6, 56), RV=(6, 59)),
    Mode.SL: _to(IS=(1, 1), NP=(2, 29), SB=(3, 2, 3)),
    Mode.NL: _to(IS=(1, 1), NP=(2, 29), SB=(3, 28, 47)),
    Mode.UN: _to(IS=(1, 1), NP=(2, 29), SF=(3, 13), SR=(4, 44, 45), TR=(5, 20, 39, 67),
                 SB=(6, 28), SH=(7, 5, 61), FS=(7, 25), LS=(7, 71), OS=(7, 34), SN=(7, 56)),
    Mode.TR: _to(IS=(1, 1), NP=(2, 29), SF=(3, 13), SH=(4, 68), UN=(4, 62), PT=(4, 7), SN=(4, 63)),
    Mode.PT: _to(IS=(1, 1), NP=(2, 29), SF=(3, 13), SB=(4, 28), SH=(5, 5, 6, 50), FS=(5, 31),
                 LS=(5, 70), SR=(5, 8, 37), OS=(5, 15)),
    Mode.SF: _to(IS=(1, 1), NP=(2, 29)),
    Mode.SN: _to(IS=(1, 1), NP=(2, 29), SF=(3, 13), SR=(4, 44, 45), TR=(5, 20, 35, 38, 39, 67),
                 SB=(6, 28), SH=(7, 5, 61), FS=(7, 25), LS=(7, 71), OS=(7, 34), UN=(7, 21)),
    Mode.RV: _to(IS=(1, 1), NP=(2, 29), SF=(3, 13), SB=(4, 28)),
    Mode.IS: _to(),
}
# fmt: on
