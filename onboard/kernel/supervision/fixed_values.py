"""The fixed values of A.3.1 that speed and distance monitoring uses."""

from typing import Annotated

from msgspec import Meta, Struct

from etcs.units import GRAVITY_MPS2, from_kmh, to_kmh

_Value = Annotated[float, Meta(ge=0, le=1000)]


class Ceiling(Struct, frozen=True):
    """The ceiling supervision limits of one speed (3.13.9.2)."""

    permitted: float
    warning: float
    sbi: float
    ebi: float


def _margin(kmh: float, least: float, most: float, from_speed: float, to_speed: float) -> float:
    if kmh <= from_speed:
        return from_kmh(least)
    if kmh >= to_speed:
        return from_kmh(most)
    return from_kmh(least + (most - least) * (kmh - from_speed) / (to_speed - from_speed))


class FixedValues(Struct, frozen=True):
    dv_ebi_min_kmh: _Value = 7.5
    dv_ebi_max_kmh: _Value = 15
    v_ebi_min_kmh: _Value = 110
    v_ebi_max_kmh: _Value = 210
    dv_sbi_min_kmh: _Value = 5.5
    dv_sbi_max_kmh: _Value = 10
    v_sbi_min_kmh: _Value = 110
    v_sbi_max_kmh: _Value = 210
    dv_warning_min_kmh: _Value = 4
    dv_warning_max_kmh: _Value = 5
    v_warning_min_kmh: _Value = 110
    v_warning_max_kmh: _Value = 140
    t_warning_s: _Value = 2
    t_driver_s: _Value = 4
    m_rotating_max_pct: _Value = 15
    m_rotating_min_pct: _Value = 2
    g_mps2: _Value = GRAVITY_MPS2

    def ceiling(self, speed: float) -> Ceiling:
        kmh = to_kmh(speed)
        # fmt: off
        return Ceiling(
            speed,
            speed + _margin(kmh, self.dv_warning_min_kmh, self.dv_warning_max_kmh,
                            self.v_warning_min_kmh, self.v_warning_max_kmh),
            speed + _margin(kmh, self.dv_sbi_min_kmh, self.dv_sbi_max_kmh,
                            self.v_sbi_min_kmh, self.v_sbi_max_kmh),
            speed + _margin(kmh, self.dv_ebi_min_kmh, self.dv_ebi_max_kmh,
                            self.v_ebi_min_kmh, self.v_ebi_max_kmh),
        )
        # fmt: on


FIXED_VALUES = FixedValues()
