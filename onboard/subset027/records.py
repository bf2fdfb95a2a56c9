"""The messages that are recorded (4.2), and their common header."""

import math
from enum import Enum
from typing import NamedTuple

from etcs.bits import Bits
from etcs.language.content import UNKNOWN_DIRECTION
from etcs.language.quantities import scale_for
from etcs.language.variables import INFINITE_DISTANCE, METRES_PER_UNIT
from etcs.signals import KernelPosition
from etcs.terms import M_LEVEL, M_MODE, SYSTEM_VERSION, UNKNOWN_LRBG, Level, Mode
from etcs.units import MILLISECOND, SECOND, to_kmh

DRIVER_ID_LENGTH = 16
LONGEST_PAYLOAD = 2000  # bytes: with the header, what L_MESSAGE can count
_NO_SPEED = 1023  # also V_TRAIN at standstill
_HIGHEST_KMH = 600
_TTS = 50 * MILLISECOND
_UNKNOWN_DATE = (127, 15, 0)
_NO_LRBG, _LRBG_IS_SOLR = 0, 1
_START = "NID_MESSAGE:8 L_MESSAGE:11"
_HEADER = """
    YEAR:7 MONTH:4 DAY:5 HOUR:5 MINUTES:6 SECONDS:6 TTS:5
    Q_SCALE_SOLR:2 NID_SOLR:24 D_SOLR:15 Q_DIRSOLR:2 Q_DSOLR:2 L_DOUBTOVER_SOLR:15
    L_DOUBTUNDER_SOLR:15 Q_LRBG:2
    V_TRAIN:10 DRIVER_ID:128 NID_ENGINE:24 M_VERSION:7 M_LEVEL:3 M_MODE:5"""


class Kind(Enum):
    """NID_MESSAGE and the complementary variables, as name:bits."""

    GENERAL = 1, ""
    EMERGENCY_BRAKE = 3, "M_BRAKE_COMMAND_STATE:1"
    SERVICE_BRAKE = 4, "M_BRAKE_COMMAND_STATE:1"
    TELEGRAM_FROM_BALISE = 6, ""
    MESSAGE_FROM_RBC = 9, "NID_C:10 NID_RBC:14"
    MESSAGE_TO_RBC = 10, "NID_C:10 NID_RBC:14"
    DRIVERS_ACTION = 11, "M_DRIVERACTIONS:8"
    MONITORING = (
        20,
        "M_SDMTYPE:2 M_SDMSUPSTAT:3 V_PERM:10 V_SBI:10 V_TARGET:10 D_TARGET:15 V_RELEASE:10 "
        "M_TTI:4",
    )
    RBC_SELECTED = 24, "Q_RBCENTRY:2"
    RBC_DATA_ENTERED = 24, "Q_RBCENTRY:2 NID_C:10 NID_RBC:14 NID_RADIO:64"
    SR_LIMITS = 25, "D_SR:17 V_SR:10"
    SLEEPING = 30, "M_SLEEPING:1"
    PASSIVE_SHUNTING = 31, "M_PASSIVE_SHUNTING:1"
    NON_LEADING = 32, "M_NON_LEADING:1"
    CAB = 38, "M_CAB_A_STATUS:1 Q_CAB_B:1 M_CAB_B_STATUS:1"
    DIRECTION_CONTROLLER = 39, "M_DIRECTION_CONTROLLER:2"
    TRACTION_CUT_OFF = 43, "M_TCO_COMMAND_STATE:1"
    LSSMA = 44, "V_LSSMA:10"
    RUNNING_NUMBER = 49, "NID_OPERATIONAL:32"
    TRAIN_INTEGRITY = 50, "M_TRAIN_INTEGRITY_INFO:2"


class Record(NamedTuple):
    kind: Kind
    values: tuple[int, ...] = ()
    payload: bytes = b""  # a telegram or a radio message


class Situation(NamedTuple):
    """What the header says."""

    engine: int
    mode: Mode = Mode.NP
    level: Level | None = None
    speed_mps: float = 0.0
    position: KernelPosition = KernelPosition(0)
    driver_id: str = "?" * DRIVER_ID_LENGTH


def kmh(speed_mps: float | None) -> int:
    return _NO_SPEED if speed_mps is None else round(min(abs(to_kmh(speed_mps)), _HIGHEST_KMH))


def encode(record: Record, situation: Situation, at_us: int) -> bytes:
    """The date is unknown, and the time of day counts from the start of the run."""
    number, complement = record.kind.value
    minutes, seconds = divmod(at_us // SECOND, 60)
    level = Level.L2 if situation.level is Level.L3 else situation.level or Level.L0
    header = (
        *_UNKNOWN_DATE,
        *(minutes // 60 % 24, minutes % 60, seconds, at_us % SECOND // _TTS),
        *_position(situation.position),
        kmh(situation.speed_mps or None),
        int.from_bytes(situation.driver_id.encode("latin-1").ljust(DRIVER_ID_LENGTH, b"\0")),
        situation.engine,
        SYSTEM_VERSION,
        M_LEVEL.index(level),  # version 4.0.0 has merged level 3 into level 2
        M_MODE.index(situation.mode),
    )
    body = _pack(f"{_HEADER} {complement}", (*header, *record.values))
    body = body.then(Bits.from_bytes(record.payload))
    length = (_pack(_START, (0, 0)).length + body.length + 7) // 8
    return _pack(_START, (number, length)).then(body).to_bytes()


def _position(position: KernelPosition) -> tuple[int, ...]:
    unoriented = (UNKNOWN_DIRECTION, UNKNOWN_DIRECTION)
    if position.lrbg is None:
        unknown = INFINITE_DISTANCE
        return 1, UNKNOWN_LRBG, unknown, *unoriented, unknown, unknown, _NO_LRBG
    estimated_m = position.estimated_m
    metres = abs(estimated_m), estimated_m - position.min_safe_m, position.max_safe_m - estimated_m
    scale = scale_for(metres, finest=0)
    distance, over, under = (
        min(max(each / METRES_PER_UNIT[scale], 0), INFINITE_DISTANCE) for each in metres
    )
    doubts = math.ceil(over), math.ceil(under)
    return scale, position.lrbg, round(distance), *unoriented, *doubts, _LRBG_IS_SOLR


def _pack(layout: str, values: tuple[int, ...]) -> Bits:
    packed = Bits(0, 0)
    for variable, value in zip(layout.split(), values, strict=True):
        packed = packed.then(Bits(int(value), int(variable.partition(":")[2])))
    return packed
