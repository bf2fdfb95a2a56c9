"""Decoding, unshaping and shaping, each on distinct random telegrams and beside a baseline."""

import time
from collections.abc import Callable, Sequence
from random import Random
from typing import Any

from etcs.bits import Bits
from etcs.eurobalise.conditions import broken_condition
from etcs.eurobalise.formats import LONG, remainder
from etcs.eurobalise.receiver import unshape
from etcs.eurobalise.shaping import shape
from etcs.language import decode, encode

_REPEATS = 7
# A level 1 authority with its linking, gradients and speeds. A name alone gets a random value.
_LINK = "D_LINK Q_NEWCOUNTRY=1 NID_C NID_BG Q_LINKORIENTATION=1 Q_LINKREACTION=1 Q_LOCACC"
_GRADIENT = "D_GRADIENT Q_GDIR=1 G_A "
_SPEED = "D_STATIC V_STATIC Q_FRONT=1 N_ITER=0"
_TELEGRAM = f"""
    Q_UPDOWN=1 M_VERSION=33 Q_MEDIA=0 N_PIG=0 N_TOTAL=1 M_DUP=0 M_MCOUNT NID_C NID_BG Q_LINK=1
    NID_PACKET=12 Q_DIR=1 Q_SCALE=1 V_MAIN V_EMA T_EMA N_ITER=0 L_ENDSECTION Q_SECTIONTIMER=0
    Q_ENDTIMER=0 Q_DANGERPOINT=1 D_DP V_RELEASEDP Q_OVERLAP=0
    NID_PACKET=5 Q_DIR=1 Q_SCALE=1 {_LINK} N_ITER=1 {_LINK}
    NID_PACKET=21 Q_DIR=1 Q_SCALE=1 {_GRADIENT} N_ITER=3 {_GRADIENT * 3}
    NID_PACKET=27 Q_DIR=1 Q_SCALE=1 {_SPEED} N_ITER=1 {_SPEED}
    NID_PACKET=255"""


def _telegram(random: Random) -> bytes:
    fields = [field.partition("=") for field in _TELEGRAM.split()]
    return encode("balise", [(name, int(raw or random.randrange(64))) for name, _, raw in fields])


def _show(name: str, work: Callable[[Any], object], cases: Sequence[object], note: str) -> None:
    """The best of several passes, in CPU time."""
    spent_s = []
    for _ in range(_REPEATS):
        start = time.process_time()
        for case in cases:
            work(case)
        spent_s.append(time.process_time() - start)
    print(f"  {name:34}{len(cases) / min(spent_s):8,.0f} a second  {note}".rstrip())


def decoding() -> None:
    random = Random(1)
    telegrams = [_telegram(random) for _ in range(2000)]
    rows = decode("balise", telegrams[0]).rows
    ends = [row.offset for row in rows[1:]] + [rows[-1].offset + 8]
    cuts = [
        (row.name, 8 * len(telegrams[0]) - end, (1 << end - row.offset) - 1)
        for row, end in zip(rows, ends, strict=True)
    ]

    def cut(data: bytes) -> list[tuple[str, int]]:
        bits = int.from_bytes(data)
        return [(name, bits >> shift & mask) for name, shift, mask in cuts]

    assert cut(telegrams[1]) == decode("balise", telegrams[1]).fields
    print(f"Decoding a telegram of {len(rows)} fields (target: 40,000; cesarBLG/ETCS, C++: 84,000)")
    _show("decode, fields", lambda data: decode("balise", data).fields, telegrams, "")
    _show("decode, warnings", lambda data: decode("balise", data).warnings, telegrams, "")
    _show("decode, rows", lambda data: decode("balise", data).rows, telegrams[:300], "")
    _show("baseline", cut, telegrams, "the same fields, cut out at known places")


def shaping() -> None:
    random = Random(1)
    users = [Bits(random.getrandbits(LONG.user_bits), LONG.user_bits) for _ in range(200)]
    shaped = [shape(user) for user in users]
    assert [unshape(telegram) for telegram in shaped] == users

    def strictly(telegram: Bits) -> object:
        return unshape(telegram), broken_condition(telegram.value, LONG)

    print("Long telegrams (targets: unshape 3,700, shape 230)")
    _show("unshape, with a receiver's checks", unshape, shaped, "")
    _show("unshape, with all checks", strictly, shaped, "FokkeB/subset36, C++: 370")
    _show("shape", shape, users, "FokkeB/subset36, C++: 230")
    _show(
        "baseline", lambda bits: remainder(bits.value, LONG.g), shaped, "one division, bit by bit"
    )
