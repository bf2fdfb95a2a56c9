"""What the trackside says in the explored procedures. Distances are in metres."""

from etcs.language.content import Packet
from etcs.language.variables import INFINITE_DISTANCE
from etcs.terms import M_MAMODE, Mode

_NO_TIME_OUT, _NATIONAL_SPEED, _ANY_MODE, _ANY_LEVEL = 1023, 127, 15, 5
_LINE_SPEED = 100 // 5


def _packet(number: int, **values: object) -> Packet:
    return Packet(number, {"Q_DIR": 1, "Q_SCALE": 1, **values})


def authority(*, by_radio: bool = False, is_at_stop: bool = False) -> list[Packet]:
    nothing_more = dict.fromkeys(("Q_SECTIONTIMER", "Q_ENDTIMER", "Q_DANGERPOINT", "Q_OVERLAP"), 0)
    end = {"V_EMA": 0, "T_EMA": _NO_TIME_OUT, "sections": [], "L_ENDSECTION": 5000}
    speed = {"D_STATIC": 0, "V_STATIC": _LINE_SPEED, "Q_FRONT": 0, "categories": []}
    return [
        _packet(15, **end, **nothing_more)
        if by_radio
        else _packet(12, V_MAIN=0 if is_at_stop else _LINE_SPEED, **end, **nothing_more),
        _packet(27, elements=[speed]),
        _packet(21, elements=[{"D_GRADIENT": 0, "Q_GDIR": 1, "G_A": 0}]),
    ]


def stop_if_in_shunting() -> Packet:
    return _packet(132, Q_ASPECT=0)


def mode_area(mode: Mode, start: int) -> Packet:
    area = {"D_MAMODE": start, "M_MAMODE": M_MAMODE.index(mode), "V_MAMODE": _NATIONAL_SPEED}
    return _packet(80, areas=[area | {"L_MAMODE": 1000, "L_ACKMAMODE": 300, "Q_MAMODE": 0}])


def reversing_area(start: int) -> list[Packet]:
    return [
        _packet(138, D_STARTREVERSE=start, L_REVERSEAREA=500),
        _packet(139, D_REVERSE=1000, V_REVERSE=30 // 5),
    ]


def text_to_acknowledge() -> Packet:
    events = {"M_MODETEXTDISPLAY": _ANY_MODE, "M_LEVELTEXTDISPLAY": _ANY_LEVEL}
    return _packet(
        76,
        start=events | {"D_TEXTDISPLAY": INFINITE_DISTANCE},
        end=events | {"L_TEXTDISPLAY": INFINITE_DISTANCE, "T_TEXTDISPLAY": _NO_TIME_OUT},
        Q_TEXTCONFIRM=1,
        **dict.fromkeys(
            "Q_TEXTCLASS Q_TEXTDISPLAY Q_CONFTEXTDISPLAY Q_TEXTREPORT Q_TEXT".split(), 0
        ),
    )
