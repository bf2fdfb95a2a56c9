"""The line's features as a table: one row for each packet that is made of stretches or places."""

from collections.abc import Callable, Iterable
from enum import Enum, auto
from typing import Any, NamedTuple, get_args

from etcs.language.content import Packet
from etcs.language.layout import Values
from etcs.language.quantities import KMH_PER_UNIT
from etcs.language.variables import INFINITE_DISTANCE
from etcs.terms import M_MAMODE, Mode, split_identity
from trackside import features
from trackside.description.profiles import Profiles
from trackside.description.ruler import Ruler, measured
from trackside.description.view import Placed, View
from trackside.places import Direction

NO_TIME_OUT = 1023
NATIONAL_SPEED = 127
_FIRST_RADIO_IDENTITY = 127  # NID_TSR and NID_LX below it are for balises
_NOT_REVOCABLE = 255
_ANY_CURRENT = 1023
_ANY_MODE_OR_LEVEL = {"M_MODETEXTDISPLAY": 15, "M_LEVELTEXTDISPLAY": 5}


class Form(Enum):
    LIST = auto()  # one packet holds them all
    EACH = auto()  # a packet each
    NEXT = auto()  # a message can hold only one (8.4.1.4)


class Context(NamedTuple):
    """What a row's fields may depend on, beside the item."""

    view: View
    profiles: Profiles
    by_radio: bool
    ruler: Ruler
    placed: Placed[Any]


class Row(NamedTuple):
    packet: int
    key: str  # of the line
    form: Form
    start: str  # the variable for the distance to it
    length: str
    fields: Callable[[Any, Context], Values] = lambda item, context: {}
    list_name: str = "elements"

    def items(self, view: View) -> list[Placed[Any]]:
        """A key that holds steps gives the places where they change."""
        given = getattr(view.line, self.key)
        if not given or hasattr(given[0], "ends_m"):
            return view.placed(given)
        changes = view.zones(None, ((step.from_m, step) for step in given)).changes()
        return [Placed(at_m, at_m, step) for at_m, step in changes if step]

    def packets(
        self, items: list[Placed[Any]], origin_m: float, profiles: Profiles, *, by_radio: bool
    ) -> list[Packet]:
        def element(ruler: Ruler, placed: Placed[Any]) -> Values:
            extent = {
                self.start: ruler.advance(placed.start_m),
                self.length: ruler.to(placed.end_m),
            }
            context = Context(profiles.view, profiles, by_radio, ruler, placed)
            return extent | self.fields(placed.item, context)

        def whole_list(ruler: Ruler) -> Values:
            return {"Q_TRACKINIT": 0, self.list_name: [element(ruler, each) for each in items]}

        def alone(placed: Placed[Any]) -> Packet:
            return measured(self.packet, origin_m, lambda ruler: element(ruler, placed))

        if self.form is Form.LIST:
            return [measured(self.packet, origin_m, whole_list)] if items else []
        return list(map(alone, items if self.form is Form.EACH else items[:1]))


def within(items: Iterable[Placed[Any]], from_m: float, to_m: float) -> list[Placed[Any]]:
    return [each for each in items if each.end_m > from_m and each.start_m < to_m]


def restriction_identity(number: int | None, *, by_radio: bool) -> int:
    return _NOT_REVOCABLE if number is None else number + by_radio * _FIRST_RADIO_IDENTITY


def time_out(seconds: int | None) -> int:
    return NO_TIME_OUT if seconds is None else seconds


def _code(choices: Any, choice: object) -> int:
    return get_args(choices).index(choice)


def _mode_area(area: features.ModeArea, context: Context) -> Values:
    return {
        "M_MAMODE": M_MAMODE.index(Mode(area.mode)),
        "V_MAMODE": NATIONAL_SPEED if area.kmh is None else area.kmh // KMH_PER_UNIT,
        "L_ACKMAMODE": context.ruler.length(area.acknowledgement_m, round),
        "Q_MAMODE": area.svl_at_start,
    }


def _temporary_speed(speed: features.TemporarySpeed, context: Context) -> Values:
    return {
        "NID_TSR": restriction_identity(speed.id, by_radio=context.by_radio),
        "Q_FRONT": not speed.train_length_delay,
        "V_TSR": speed.kmh // KMH_PER_UNIT,
    }


def _axle_load_speed(speed: features.AxleLoadSpeed, _: Context) -> Values:
    limits = sorted((_code(features.AxleLoad, load), kmh) for load, kmh in speed.kmh.items())
    return {
        "Q_FRONT": not speed.train_length_delay,
        "categories": [{"M_AXLELOADCAT": c, "V_AXLELOAD": v // KMH_PER_UNIT} for c, v in limits],
    }


def _braking_distance(area: features.BrakingDistance, context: Context) -> Values:
    """The gradient is the worst on which a train that brakes inside the area may run."""
    start_m, end_m, _ = context.placed
    slope = context.profiles.lowest_gradient(start_m, end_m + area.distance_m)
    return {
        "D_PBD": context.ruler.length(area.distance_m),
        "Q_GDIR": slope >= 0,
        "G_PBDSR": abs(slope),
        "Q_PBDSR": area.brake == "service",
    }


def _level_crossing(crossing: features.LevelCrossing, context: Context) -> Values:
    number = context.view.line.level_crossings.index(crossing) % _FIRST_RADIO_IDENTITY
    return {
        "NID_LX": restriction_identity(number, by_radio=context.by_radio),
        "Q_LXSTATUS": not crossing.protected,
        "V_LX": crossing.kmh // KMH_PER_UNIT,
        "Q_STOPLX": crossing.stop_within_m is not None,
        "L_STOPLX": context.ruler.length(crossing.stop_within_m or 0),
    }


def _condition(condition: features.TrackCondition, _: Context) -> Values:
    return {"M_TRACKCOND": _code(features.Condition, condition.kind)}


def _platform(platform: features.Platform, context: Context) -> Values:
    side = _code(features.Side, platform.side)
    if platform.side != "both" and context.view.direction is Direction.DOWN:
        side = 1 - side
    return {"M_PLATFORM": _code(features.PlatformHeight, platform.height_mm), "Q_PLATFORM": side}


def _traction(traction: features.TractionStep | features.Suitability, _: Context) -> Values:
    voltage = _code(features.Voltage, traction.voltage)
    return {"M_VOLTAGE": voltage, "NID_CTRACTION": traction.system}


def _current(step: features.CurrentStep, _: Context) -> Values:
    return {"M_CURRENT": _ANY_CURRENT if step.amperes is None else step.amperes // 10}


def _suitability(route: features.Suitability, context: Context) -> Values:
    if route.gauges:
        gauges = sum(1 << _code(features.Gauge, gauge) for gauge in set(route.gauges))
        return {"Q_SUITABILITY": 0, "M_LINEGAUGE": gauges}
    if route.axle_load:
        return {"Q_SUITABILITY": 1, "M_AXLELOADCAT": _code(features.AxleLoad, route.axle_load)}
    return {"Q_SUITABILITY": 2, **_traction(route, context)}


def _reversing(area: features.ReversingArea, context: Context) -> Values:
    metres = area.distance_m
    distance = INFINITE_DISTANCE if metres is None else context.ruler.length(metres)
    return {"D_REVERSE": distance, "V_REVERSE": area.kmh // KMH_PER_UNIT}


# fmt: off
MODE_PROFILE = Row(80, "areas", Form.LIST, "D_MAMODE", "L_MAMODE", _mode_area, "areas")
TEMPORARY_SPEEDS = Row(65, "temporary_speeds", Form.EACH, "D_TSR", "L_TSR", _temporary_speed)
METAL_MASSES = Row(67, "metal_masses", Form.LIST, "D_TRACKCOND", "L_TRACKCOND")
WITH_AUTHORITY = (
    TEMPORARY_SPEEDS,
    Row(51, "axle_load_speeds", Form.LIST, "D_AXLELOAD", "L_AXLELOAD", _axle_load_speed),
    Row(52, "braking_distances", Form.LIST, "D_PBDSR", "L_PBDSR", _braking_distance),
    Row(88, "level_crossings", Form.EACH, "D_LX", "L_LX", _level_crossing),
    Row(68, "track_conditions", Form.LIST, "D_TRACKCOND", "L_TRACKCOND", _condition),
    Row(69, "platforms", Form.LIST, "D_TRACKCOND", "L_TRACKCOND", _platform),
    Row(39, "traction", Form.NEXT, "D_TRACTION", "", _traction),
    Row(40, "currents", Form.NEXT, "D_CURRENT", "", _current),
    Row(70, "suitability", Form.LIST, "D_SUITABILITY", "", _suitability),
    Row(71, "slippery_rail", Form.NEXT, "D_ADHESION", "L_ADHESION", lambda *_: {"M_ADHESION": 0}),
    Row(138, "reversing_areas", Form.NEXT, "D_STARTREVERSE", "L_REVERSEAREA"),
    Row(139, "reversing_areas", Form.NEXT, "", "", _reversing),
)
# fmt: on


def text_packet(placed: Placed[features.Text], origin_m: float, view: View) -> Packet:
    """Packet 72 or 76. The text ends with its stretch or its time, whichever is first."""
    text = placed.item
    country, rbc = split_identity(view.rbcs.at(placed.start_m))

    def fields(ruler: Ruler) -> Values:
        start = {"D_TEXTDISPLAY": ruler.advance(placed.start_m)}
        end = {"L_TEXTDISPLAY": ruler.to(placed.end_m), "T_TEXTDISPLAY": time_out(text.duration_s)}
        return {
            "Q_TEXTCLASS": text.important,
            "Q_TEXTDISPLAY": 0,
            "start": start | _ANY_MODE_OR_LEVEL,
            "end": end | _ANY_MODE_OR_LEVEL,
            "Q_TEXTCONFIRM": _code(features.Confirmation, text.confirmation),
            "Q_CONFTEXTDISPLAY": 0,
            "Q_TEXTREPORT": text.report_id is not None,
            "NID_TEXTMESSAGE": text.report_id,
            "NID_C": country,
            "NID_RBC": rbc,
            "text": [{"X_TEXT": code} for code in (text.text or "").encode("latin-1")],
            "Q_TEXT": text.fixed and _code(features.FixedText, text.fixed),
        }

    return measured(76 if text.fixed else 72, origin_m, fields)
