"""TIU-3-I-2 and TDA-2, to and from the fields of the train data window."""

from typing import get_args

from etcs.language.layout import Values
from etcs.language.quantities import KMH_PER_UNIT
from hil.profiles.subset094.messages import Message
from hil.profiles.subset094.variables import unknown
from onboard.train_data import AxleLoad, BrakePosition, CantDeficiency, LoadingGauge, TrainData

_LAMBDA = 0
_UNKNOWN_ROTATING_MASS = 16


def to_fields(values: Values) -> dict[str, str]:
    fields = {
        "length_m": values["L_TRAIN"],
        "max_kmh": values["V_MAXTRAIN"] * KMH_PER_UNIT,
        "cant_deficiency_mm": get_args(CantDeficiency)[values["NC_CDTRAIN"]],
        "axle_load_category": get_args(AxleLoad)[values["M_AXLELOADCAT"]],
        "loading_gauge": get_args(LoadingGauge)[values["M_LOADINGGAUGE"]],
        "airtight": "yes" if values["M_AIRTIGHT"] else "no",
    }
    if values["Q_BRAKE_CAPT_TYPE"] == _LAMBDA:
        fields["brake_percent"] = values["M_BRAKE_PERCENTAGE"]
    return {name: str(value) for name, value in fields.items()}


def to_message(train: TrainData) -> Message:
    """As a lambda train without special brakes."""
    values = {
        "V_MAXTRAIN": train.max_kmh // KMH_PER_UNIT,
        "NC_CDTRAIN": train.cant_deficiency_category,
        "NC_TRAIN": train.other_categories,
        "L_TRAIN": train.length_m,
        "T_TRACTION_CUT_OFF": round(train.traction_cut_off_s * 100),
        "M_BRAKE_POSITION": list(BrakePosition).index(train.brake_position),
        "M_NOM_ROT_MASS": _UNKNOWN_ROTATING_MASS,
        "Q_BRAKE_CAPT_TYPE": _LAMBDA,
        "M_BRAKE_PERCENTAGE": train.brake_percent,
        "configurations": [],
        "M_LOADINGGAUGE": train.loading_gauge_code,
        "N_AXLE": unknown("N_AXLE"),
        "M_AXLELOADCAT": train.axle_load_rank,
        "traction_systems": [],
        "national_systems": [{"NID_NTC": each} for each in train.national_systems],
        "M_AIRTIGHT": train.airtight,
    }
    return Message("TIU-3-I-2", values)
