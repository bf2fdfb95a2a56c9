"""Between older system versions and the one that the kernel speaks (6.6.3, 6.6.4)."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from etcs.language.codec import VERSION_2_0
from etcs.language.content import BOTH_DIRECTIONS, NOMINAL, REVERSE, Message, Packet, Telegram
from etcs.language.layout import Values
from etcs.language.quantities import to_bcd
from etcs.language.variables import (
    AXLE_LOAD_CATEGORIES,
    CANT_DEFICIENCIES,
    INFINITE_DISTANCE,
    OTHER_CATEGORIES,
)
from etcs.language.version_1 import TRACTION_SYSTEMS, TRAIN_CATEGORIES
from etcs.terms import M_MODE, SYSTEM_VERSION, UNKNOWN_LRBG, Mode

_Content = TypeVar("_Content", Telegram, Message)

UNKNOWN_RUNNING_NUMBER = 0xFFFFFFFF

_AXLE_LOADS_T = (16, 17, 18, 18, 20, 20, 20, 22.5, 22.5, 22.5, 22.5, 25, 25)  # by M_AXLELOADCAT
_DEFAULTS_NEW_IN_VERSION_2 = {"Q_NVLOCACC": 12, "V_NVLIMSUPERV": 20}  # A.3.2: 12 m, 100 km/h
_SUPERSEDED_BY = {39: 239, 68: 206, 70: 207}
_TRACTION_SYSTEM = 2  # Q_SUITABILITY


def to_version_2(
    content: _Content,
    version: int,
    *,
    group: Iterable[Packet] = (),
    operated: int = SYSTEM_VERSION,
) -> _Content:
    """What was received in `version`, as version 2 would have said it (6.6.3.2, 6.6.3.3).

    Packets 203, 206, 207 and 239 act on a whole balise group message, so `group` takes the
    untranslated packets of all its telegrams. `operated` is the version that the on-board operates.
    Packet 3 lacks the keys of the national values that stay as stored. Content with a spare value
    cannot be translated, and comes back as it is.
    """
    if version >= VERSION_2_0 or content.spare_field():
        return content
    message = [*content.packets, *group]
    packets = [new for old in content.packets for new in _translated(old, message)]
    if operated < VERSION_2_0:  # [1a]
        packets = [
            Packet(3, each.values | _DEFAULTS_NEW_IN_VERSION_2) if each.number == 3 else each
            for each in packets
        ]
    values = content.values
    if isinstance(content, Message) and content.number in (15, 34):
        values = values | {"D_REF": 0}
    elif isinstance(content, Message) and content.number in (40, 41):
        values = values | {"NID_LRBG": UNKNOWN_LRBG}
    return replace(content, values=values, packets=packets)


def _translated(packet: Packet, message: Sequence[Packet]) -> list[Packet]:
    """A packet counts as "in the same message" only for the directions that it is valid in."""

    def towards(direction: int) -> Packet | None:
        valid = (direction, BOTH_DIRECTIONS)
        beside = {each.number: each for each in message if each.values.get("Q_DIR") in valid}
        if packet["Q_DIR"] not in valid or _SUPERSEDED_BY.get(packet.number) in beside:
            return None
        if packet.number == 3:
            return _national_values(packet, beside.get(203))
        return _RECEIVED.get(packet.number, lambda same: same)(packet)

    if packet.number == 200:  # packet 0 has no direction
        return [Packet(0, {"NID_VBCMK": packet["NID_VBCMK"]})]
    found = {direction: towards(direction) for direction in (REVERSE, NOMINAL)}
    if (both := found[NOMINAL]) and both == found[REVERSE]:
        return [both]
    return [_with(each, Q_DIR=direction) for direction, each in found.items() if each]


def _with(packet: Packet, **values: object) -> Packet:
    return Packet(packet.number, packet.values | values)


def _without(values: Values, *keys: str) -> Values:
    return {key: value for key, value in values.items() if key not in keys}


def _with_each(packet: Packet, key: str, change: Callable[[Values], Values]) -> Packet:
    if key not in packet.values:  # Q_TRACKINIT is set
        return packet
    return _with(packet, **{key: [each | change(each) for each in packet[key]]})


def _national_values(packet: Packet, braking: Packet | None) -> Packet:
    """The highest D_VALIDNV is a distance in version 1, and must not come to mean "now"."""
    start = min(packet["D_VALIDNV"], INFINITE_DISTANCE - 1)
    return Packet(3, (braking.values if braking else {}) | packet.values | {"D_VALIDNV": start})


def _speed_profile(packet: Packet) -> Packet:
    def category(old: Values) -> Values:
        name = TRAIN_CATEGORIES[old["NC_DIFF"]]
        if name in OTHER_CATEGORIES:
            return old | {"Q_DIFF": 1, "NC_DIFF": OTHER_CATEGORIES.index(name)}
        return {"Q_DIFF": 0, "NC_CDDIFF": CANT_DEFICIENCIES.index(name), "V_DIFF": old["V_DIFF"]}

    return _with_each(
        packet, "elements", lambda each: {"categories": list(map(category, each["categories"]))}
    )


def _with_traction(values: Values) -> Values | None:
    if values["M_TRACTION"] not in TRACTION_SYSTEMS:
        return None
    voltage, country = TRACTION_SYSTEMS[values["M_TRACTION"]]
    system = {"M_VOLTAGE": voltage} | ({"NID_CTRACTION": country} if voltage else {})
    return _without(values, "M_TRACTION") | system


def _traction_change(packet: Packet) -> Packet | None:
    values = _with_traction(packet.values)
    return Packet(39, values) if values else None


def _axle_load_profile(packet: Packet) -> Packet:
    def category(old: Values) -> Values:
        fitting = (n for n, tonnes in enumerate(_AXLE_LOADS_T) if old["M_AXLELOAD"] <= 2 * tonnes)
        lowest = next(fitting, AXLE_LOAD_CATEGORIES.index("E4"))
        return {"M_AXLELOADCAT": lowest, "V_AXLELOAD": old["V_AXLELOAD"]}

    if packet["Q_TRACKINIT"]:
        return _with(packet, D_TRACKINIT=0)
    return _with_each(
        packet, "elements", lambda each: {"categories": list(map(category, each["categories"]))}
    )


def _track_conditions(packet: Packet) -> Packet:
    """Tunnels and bridges become plain non stopping areas."""
    return _with_each(
        packet, "elements", lambda each: {"M_TRACKCOND": 0} if each["M_TRACKCOND"] < 3 else {}
    )


def _route_suitability(packet: Packet) -> Packet | None:
    """Only known traction systems remain. The distances to the others add to the next one."""
    if packet["Q_TRACKINIT"]:
        return packet
    elements, distance = [], 0
    for old in packet["elements"]:
        distance += old["D_SUITABILITY"]
        if old["Q_SUITABILITY"] == _TRACTION_SYSTEM and (new := _with_traction(old)):
            elements.append(new | {"D_SUITABILITY": distance})
            distance = 0
    return _with(packet, elements=elements) if elements else None


def _plain_text(packet: Packet) -> Packet:
    return _with(packet, Q_CONFTEXTDISPLAY=0, Q_TEXTREPORT=0) if packet["Q_TEXTCONFIRM"] else packet


def _geographical_position(packet: Packet) -> Packet:
    def widened(reference: Values) -> Values:
        return {"M_POSITION": 0xFFFFFF} if reference["M_POSITION"] == 0xFFFFF else {}

    return _with_each(packet, "references", widened)


def _running_number(packet: Packet) -> Packet:
    digits = f"{packet['NID_OPERATIONAL']:08X}".replace("F", "")
    return _with(packet, NID_OPERATIONAL=to_bcd(digits, 8))


_RECEIVED: Mapping[int, Callable[[Packet], Packet | None]] = {
    27: _speed_profile,
    39: _traction_change,
    51: _axle_load_profile,
    68: _track_conditions,
    70: _route_suitability,
    72: _plain_text,
    76: lambda packet: None,
    79: _geographical_position,
    80: lambda packet: _with_each(packet, "areas", lambda area: {"Q_MAMODE": 1}),
    140: _running_number,
    203: lambda packet: None,  # it has joined packet 3
    206: lambda packet: Packet(68, packet.values),
    207: lambda packet: Packet(70, packet.values),
    239: lambda packet: Packet(39, packet.values),
}


def to_version_2_0(message: Message, phone_numbers: Iterable[int] = ()) -> Message:
    """For an RBC of version 2.0, which wants NID_RADIO values in place of versions (6.6.4.1)."""
    numbers = Packet(3, {"numbers": [{"NID_RADIO": number} for number in phone_numbers]})
    return replace(
        message, packets=[numbers if each.number == 2 else each for each in message.packets]
    )


def to_version_1(
    message: Message,
    running_number: int = UNKNOWN_RUNNING_NUMBER,
    phone_numbers: Iterable[int] = (),
) -> Message:
    """For an RBC of version 1 (6.6.3.4). It gets NID_OPERATIONAL with the train data.

    Message 158 has no such form, and is not to be sent (6.6.3.4.1.2).
    """
    values = message.values
    if message.number == 132:
        deleted = values["Q_MARQSTREASON"] >> 3 & 1
        values = _without(values, "Q_MARQSTREASON") | {"Q_TRACKDEL": deleted}
    elif message.number == 147:
        values = values | {"Q_EMERGENCYSTOP": (0, 0, 2, 1)[values["Q_EMERGENCYSTOP"]]}
    packets = to_version_2_0(message, phone_numbers).packets
    sent = (_for_version_1(packet, running_number) for packet in packets)
    return Message(message.number, values, [packet for packet in sent if packet])


def _for_version_1(packet: Packet, running_number: int) -> Packet | None:
    if packet.number in (0, 1) and M_MODE[packet["M_MODE"]] is Mode.PS:
        return _with(packet, M_MODE=M_MODE.index(Mode.SH))
    if packet.number == 4 and packet["M_ERROR"] >= 6:
        return _with(packet, M_ERROR=7) if packet["M_ERROR"] == 6 else None
    if packet.number == 11:
        return _train_data(packet, running_number)
    return None if packet.number == 5 else packet


def _train_data(packet: Packet, running_number: int) -> Packet:
    categories = [
        name for bit, name in enumerate(OTHER_CATEGORIES) if packet["NC_TRAIN"] >> bit & 1
    ]
    categories.append(CANT_DEFICIENCIES[packet["NC_CDTRAIN"]])
    return _with(
        Packet(11, _without(packet.values, "NC_CDTRAIN", "M_AXLELOADCAT", "N_AXLE")),
        NID_OPERATIONAL=running_number,
        NC_TRAIN=sum(1 << TRAIN_CATEGORIES.index(name) for name in categories),
        M_LOADINGGAUGE=0,
        M_AXLELOAD=int(2 * _AXLE_LOADS_T[packet["M_AXLELOADCAT"]]),
        traction_systems=[],
    )
