"""National values (A.3.2) under the standard's names, in its units: s, m, km/h and m/s2."""

import math
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct, field, structs

from etcs.language.content import BOTH_DIRECTIONS, Packet
from etcs.language.layout import Values
from etcs.language.quantities import scale_for
from etcs.language.variables import (
    INFINITE_DISTANCE,
    KR_LENGTHS_M,
    METRES_PER_UNIT,
    SCALED,
    VARIABLES,
)
from etcs.language.wire import LanguageError
from etcs.terms import M_REACTION, Reaction

Kmh = Annotated[int, Meta(ge=0, le=600, multiple_of=5)]
_Metres = Annotated[float, Meta(ge=0, le=327_000)]
_Seconds = Annotated[int, Meta(ge=0, le=254)]
_Deceleration = Annotated[float, Meta(ge=0, le=3.15)]
_Kv = Annotated[float, Meta(gt=0, le=2.54)]
_Factor = Annotated[float, Meta(gt=0, le=1.55)]
_SomeSteps = Meta(min_length=1, max_length=5)


class KvSet(Struct, frozen=True):
    """Kv_int as steps of km/h. Passenger trains that brake harder than A_NVP23 use `steps_b`."""

    trains: Literal["freight", "passenger"]
    steps: Annotated[tuple[tuple[Kmh, _Kv], ...], _SomeSteps]
    steps_b: tuple[tuple[Kmh, _Kv], ...] = ()
    a_nvp12: _Deceleration = field(default=0, name="A_NVP12")
    a_nvp23: _Deceleration = field(default=0, name="A_NVP23")


class NationalValues(Struct, frozen=True, rename="upper"):
    """None stands for infinity."""

    v_nvshunt: Kmh = 30
    v_nvstff: Kmh = 40
    v_nvonsight: Kmh = 30
    v_nvlimsuperv: Kmh = 100
    v_nvunfit: Kmh = 100
    v_nvrel: Kmh = 40
    d_nvroll: _Metres | None = 2
    q_nvsbtsmperm: bool = True
    q_nvemrrls: bool = False
    q_nvguiperm: bool = False
    q_nvsbfbperm: bool = False
    q_nvinhsmicperm: bool = False
    v_nvallowovtrp: Kmh = 0
    v_nvsupovtrp: Kmh = 30
    d_nvovtrp: _Metres = 200
    t_nvovtrp: Annotated[int, Meta(ge=0, le=255)] = 60
    d_nvpotrp: _Metres = 200
    m_nvcontact: Reaction = Reaction.NONE
    t_nvcontact: _Seconds | None = None
    m_nvderun: bool = True
    d_nvstff: _Metres | None = None
    q_nvdriver_adhes: bool = False
    # 3.05, 3.1 and 3.15 are the special values 61 to 63: no maximum.
    a_nvmaxredadh1: _Deceleration = 1.0
    a_nvmaxredadh2: _Deceleration = 0.7
    a_nvmaxredadh3: _Deceleration = 0.7
    q_nvlocacc: Annotated[int, Meta(ge=0, le=63)] = 12
    m_nvavadh: Annotated[float, Meta(ge=0, le=1)] = 0
    m_nvebcl: Annotated[int, Meta(ge=0, le=9)] = 9  # the number of nines in the confidence level
    m_nvkvint: _Kv | Annotated[tuple[KvSet, ...], Meta(min_length=1, max_length=2)] = 0.7
    m_nvkrint: _Factor | Annotated[tuple[tuple[int, _Factor], ...], _SomeSteps] = 0.9
    m_nvktint: _Factor = 1.1

    @property
    def kv_sets(self) -> tuple[KvSet, ...]:
        if isinstance(self.m_nvkvint, tuple):
            return self.m_nvkvint
        steps = ((0, self.m_nvkvint),)
        return KvSet("freight", steps), KvSet("passenger", steps)

    @property
    def kr_steps(self) -> tuple[tuple[int, float], ...]:
        return self.m_nvkrint if isinstance(self.m_nvkrint, tuple) else ((0, self.m_nvkrint),)


DEFAULT_VALUES = NationalValues()

_FACTORS = ("m_nvkvint", "m_nvkrint", "m_nvktint")
_PLAIN = [each.name for each in structs.fields(NationalValues) if each.name not in _FACTORS]


class UnrepresentableValue(LanguageError):
    def __init__(self, name: str, cause: str) -> None:
        super().__init__(f"{name} {cause}")
        self.name = name


def _resolution(name: str, scale: int) -> float:
    variable = VARIABLES[name]
    return METRES_PER_UNIT[scale] if variable.unit == SCALED else variable.resolution


def _raw(name: str, value: Any, scale: int = 1) -> int:
    if value is None:
        return (1 << VARIABLES[name].bits) - 1
    if isinstance(value, Reaction):
        return M_REACTION.index(value)
    units = value / (resolution := _resolution(name, scale))
    if not math.isclose(units, round(units), abs_tol=1e-6):
        raise UnrepresentableValue(name, f"is sent in steps of {resolution:g}, so not {value:g}")
    return int(round(units))  # noqa: RUF046 (`units` is untyped)


def _physical(name: str, raw: int, scale: int = 1) -> Any:
    meaning = VARIABLES[name].meanings.get(raw)
    if meaning == "infinite":
        return None
    if name == "M_NVCONTACT":
        return M_REACTION[raw]
    return bool(raw) if VARIABLES[name].bits == 1 else round(raw * _resolution(name, scale), 6)


def to_packet(national: NationalValues, countries: list[int]) -> Packet:
    """Packet 3, valid at once and in both directions."""
    distances = [getattr(national, name) or 0 for name in _PLAIN if name.startswith("d_")]
    scale = scale_for(distances, finest=0)
    values: Values = {
        "Q_DIR": BOTH_DIRECTIONS,
        "Q_SCALE": scale,
        "D_VALIDNV": INFINITE_DISTANCE,
        "countries": [{"NID_C": country} for country in countries],
        **{name.upper(): _raw(name.upper(), getattr(national, name), scale) for name in _PLAIN},
        "Q_NVKINT": any(getattr(national, k) != getattr(DEFAULT_VALUES, k) for k in _FACTORS),
        "kv_sets": [_kv_values(kv_set) for kv_set in national.kv_sets],
        "kr_steps": [_kr_values(length_m, factor) for length_m, factor in national.kr_steps],
        "M_NVKTINT": _raw("M_NVKTINT", national.m_nvktint),
    }
    return Packet(3, values)


def _kv_values(kv_set: KvSet) -> Values:
    steps_b = kv_set.steps_b or kv_set.steps
    if [kmh for kmh, _ in steps_b] != [kmh for kmh, _ in kv_set.steps]:
        raise UnrepresentableValue("M_NVKVINT", "needs the same speeds in steps and steps_b")
    return {
        "Q_NVKVINTSET": kv_set.trains == "passenger",
        "A_NVP12": _raw("A_NVP12", kv_set.a_nvp12),
        "A_NVP23": _raw("A_NVP23", kv_set.a_nvp23),
        "steps": [
            {
                "V_NVKVINT": _raw("V_NVKVINT", kmh),
                "M_NVKVINT": _raw("M_NVKVINT", a),
                "M_NVKVINT_B": _raw("M_NVKVINT", b),
            }
            for (kmh, a), (_, b) in zip(kv_set.steps, steps_b, strict=True)
        ],
    }


def _kr_values(length_m: int, factor: float) -> Values:
    if length_m not in KR_LENGTHS_M:
        raise UnrepresentableValue("M_NVKRINT", f"cannot have a step at {length_m} m (L_NVKRINT)")
    return {"L_NVKRINT": KR_LENGTHS_M.index(length_m), "M_NVKRINT": _raw("M_NVKRINT", factor)}


def from_packet(packet: Packet, held: NationalValues = DEFAULT_VALUES) -> NationalValues:
    """A packet of version 1 lacks some values, and those that are `held` stay (6.6.3.2)."""
    scale, given = packet["Q_SCALE"], [name for name in _PLAIN if name.upper() in packet.values]
    values = {name: _physical(name.upper(), packet[name.upper()], scale) for name in given}
    if packet.values.get("Q_NVKINT") == 0:
        values |= {name: getattr(DEFAULT_VALUES, name) for name in _FACTORS}
    elif "Q_NVKINT" in packet.values:
        values["m_nvkvint"] = tuple(_kv_set(each) for each in packet["kv_sets"])
        values["m_nvkrint"] = tuple(
            (KR_LENGTHS_M[step["L_NVKRINT"]], _physical("M_NVKRINT", step["M_NVKRINT"]))
            for step in packet["kr_steps"]
        )
        values["m_nvktint"] = _physical("M_NVKTINT", packet["M_NVKTINT"])
    return structs.replace(held, **values)


def _kv_set(values: Values) -> KvSet:
    def steps(key: str) -> tuple[tuple[int, float], ...]:
        return tuple(
            (_physical("V_NVKVINT", step["V_NVKVINT"]), _physical("M_NVKVINT", step[key]))
            for step in values["steps"]
        )

    if not values["Q_NVKVINTSET"]:
        return KvSet("freight", steps("M_NVKVINT"))
    pivots = (_physical(name, values[name]) for name in ("A_NVP12", "A_NVP23"))
    return KvSet("passenger", steps("M_NVKVINT"), steps("M_NVKVINT_B"), *pivots)
