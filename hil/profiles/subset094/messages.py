"""The test messages (8.3.2). Each declaration both encodes and decodes."""

from typing import NamedTuple

from etcs.bits import Bits
from etcs.component import Signal
from etcs.language import layout
from etcs.language.layout import Part, Values, When
from etcs.language.variables import Variable
from etcs.language.wire import LanguageError, Reader, Writer
from hil.profiles.subset094.variables import VARIABLES

INTERFACES = ("SIM", "ODO", "CMD", "TDA", "JRI", "TIU-1", "TIU-2", "TIU-3", "TIU-4", "TIU-5")
_NID, _LENGTH = VARIABLES["NID_TEST_MESSAGE"], VARIABLES["L_TEST_MESSAGE"]
_HEADER_BITS = _NID.bits + _LENGTH.bits
HEADER_BYTES = 3
LONGEST_MESSAGE = (1 << _LENGTH.bits) - 1


class Message(Signal, frozen=True):
    """Raw values by variable name. It passes only between the parts of the profile."""

    name: str
    values: Values


class IncompleteError(LanguageError):
    """So far, the bytes are the start of a good message."""


class _Reader(Reader):
    """Fails at the first sign that this is no message, since TCP has no other framing."""

    def __init__(self, data: bytes, length: int) -> None:
        super().__init__(Bits.from_bytes(data[:length]))
        self.length = length

    def read(self, variable: Variable) -> int:
        end = self.offset + variable.bits
        if end > 8 * self.length:
            raise LanguageError(f"L_TEST_MESSAGE is {self.length}, which ends in {variable.name}")
        if end > 8 * self.byte_count:
            raise IncompleteError(f"it has {self.byte_count} of its {self.length} bytes")
        if variable.is_spare(raw := super().read(variable)):
            raise LanguageError(f"{variable.name} has the spare value {raw}")
        return raw

    def expect_length(self, needed: int) -> None:
        if needed != self.length:
            raise LanguageError(f"L_TEST_MESSAGE is {self.length}, not {needed}")


class _JuridicalRecord:
    """A whole SUBSET-027 message, which starts with NID_MESSAGE and its own L_MESSAGE."""

    _START, _LENGTH = Variable("NID_MESSAGE", 8), Variable("L_MESSAGE", 11)

    def read(self, reader: Reader, values: Values) -> None:
        assert isinstance(reader, _Reader)
        number, length = reader.read(self._START), reader.read(self._LENGTH)
        head = Bits(number, self._START.bits).then(Bits(length, self._LENGTH.bits))
        if length != reader.length - HEADER_BYTES or 8 * length < head.length:
            raise LanguageError(f"L_MESSAGE is {length}, but L_TEST_MESSAGE is {reader.length}")
        rest = Variable("the record", 8 * length - head.length)
        values["record"] = head.then(Bits(reader.read(rest), rest.bits)).to_bytes()

    def write(self, writer: Writer, values: Values) -> None:
        writer.append(Bits.from_bytes(values["record"]))


def _one(name: str, key: str | None = None) -> Part:
    return layout.One(VARIABLES[name], key)


def _fields(*parts: Part | str) -> layout.Sequence:
    """A string stands for the variables that it names."""
    return layout.Sequence(
        *(each for p in parts for each in (map(_one, p.split()) if isinstance(p, str) else [p]))
    )


def _repeat(key: str, count: str, *parts: Part | str) -> Part:
    repeat = layout.Repeat(key, _fields(*parts))
    repeat.count = VARIABLES[count]
    return repeat


class MessageType(NamedTuple):
    number: int
    name: str
    is_input: bool  # from the laboratory to the adaptor
    body: layout.Sequence

    @property
    def socket(self) -> int:
        return next(n for n, name in enumerate(INTERFACES) if self.name.startswith(name))

    @property
    def fixed_length(self) -> int | None:
        widths = [part.variable.bits for part in self.body.parts if isinstance(part, layout.One)]
        return (
            (_HEADER_BITS + sum(widths) + 7) // 8 if len(widths) == len(self.body.parts) else None
        )


def _in(number: int, name: str, *parts: Part | str) -> MessageType:
    return MessageType(number, name, True, _fields(*parts))


def _out(number: int, name: str, *parts: Part | str) -> MessageType:
    return MessageType(number, name, False, _fields(*parts))


# fmt: off
_TRACTION_SYSTEM = _fields("M_VOLTAGE", When("M_VOLTAGE", range(1, 16), "NID_CTRACTION"))
_TRAIN_DATA = _fields(
    """V_MAXTRAIN NC_CDTRAIN NC_TRAIN L_TRAIN T_TRACTION_CUT_OFF M_BRAKE_POSITION M_NOM_ROT_MASS
    Q_BRAKE_CAPT_TYPE""",
    When("Q_BRAKE_CAPT_TYPE", 0, _one("M_BRAKE_PERCENTAGE"), _repeat(
        "configurations", "N_BRAKE_CONF", "M_BRAKE_LAMBDA_CONF T_BRAKE_SERVICE",
        _one("T_BRAKE_SERVICE", "T_BRAKE_SERVICE_TO_SPEED"))),
    When("Q_BRAKE_CAPT_TYPE", 1, _repeat(
        "configurations", "N_BRAKE_CONF",
        "M_BRAKE_GAMMA_CONF T_BRAKE_EMERGENCY",
        _repeat("emergency", "N_BRAKE_SECTIONS",
                "V_BRAKE_EMERGENCY_COMP A_BRAKE_EMERGENCY_COMP",
                *(_one("M_KDRY_RST", f"M_KDRY_RST_{level}") for level in range(10)), "M_KWET_RST"),
        "T_BRAKE_SERVICE",
        _repeat("service", "N_BRAKE_SECTIONS", "V_BRAKE_SERVICE_COMP A_BRAKE_SERVICE_COMP"))),
    "M_LOADINGGAUGE N_AXLE M_AXLELOADCAT",
    _repeat("traction_systems", "N_ITER", _TRACTION_SYSTEM),
    _repeat("national_systems", "N_ITER", "NID_NTC"),
    "M_AIRTIGHT")
_BRAKE_INTERFACES = """
    M_REGENERATIVEBRAKE M_EDDYCURRENTBRAKE M_MAGNETICSHOEBRAKE M_ELECTROPNEUMATICBRAKE
    Q_SPECADDBRAKEINDADH Q_TRACTIONCUTOFFINTERFACE Q_SERVICEBRAKEINTERFACE Q_SERVICEBRAKEFEEDBACK"""

_DECLARED = [
    _in(1, "SIM-1", "T_TEST M_STARTTEST"),
    _in(2, "SIM-2", "T_TEST M_POWERUPEVC"),
    _in(3, "SIM-3", "T_TEST M_SYSTEMFAILURE"),
    _out(4, "SIM-4", "T_TEST NID_TEST_MESSAGE_ACK"),
    _in(5, "SIM-5", "T_TEST M_ISOLATION_CM"),
    _in(10, "TIU-1-I-1", """M_SLEEPING_ST M_PASSIVESHUNTING_ST M_NONLEADING_ST M_CAB_ST
        M_DIRECTIONCONTROLLER_ST M_TRAININTEGRITY_ST M_TRACTION_ST"""),
    _out(11, "TIU-1-O-1", "M_ISOLATION_ST"),
    _in(12, "TIU-1-I-2", "M_SETSPEED_ST V_SETSPEED"),
    _in(20, "TIU-2-I-1", """M_REGENERATIVEBRAKE_ST M_EDDYCURRENTBRAKE_ST M_MAGNETICSHOEBRAKE_ST
        M_ELECTROPNEUMATICBRAKE_ST M_ADDITIONALBRAKE_ST"""),
    _in(21, "TIU-2-I-2", "P_BRAKEPRESSURE"),
    _out(22, "TIU-2-O-1", "M_SERVICEBRAKE_CM M_EMERGENCYBRAKE_CM"),
    _out(23, "TIU-2-O-2", "M_REGENERATIVEBRAKE_CM M_EDDYCURRENTBRAKE_CM M_MAGNETICSHOEBRAKE_CM"),
    _out(24, "TIU-2-O-3", "M_SPECIALBRAKE_CM D_TEST_TO_START D_TEST_TO_END"),
    _in(30, "TIU-3-I-1", "M_TRAINDATAENTRYTYPE"),
    _in(31, "TIU-3-I-2", _TRAIN_DATA),
    _in(32, "TIU-3-I-3", _BRAKE_INTERFACES),
    _out(40, "TIU-4-O-1",
         "M_PANTOGRAPH_CM M_AIRTIGHTNESS_CM M_MAINPOWERSWITCH_CM M_TRACTIONCUTOFF_CM"),
    _out(41, "TIU-4-O-2", "M_TEST_TRACKCOND D_TEST_TO_START D_TEST_TO_END"),
    _out(50, "TIU-5-O-1", _TRACTION_SYSTEM, "D_TEST_TO_START"),
    _out(51, "TIU-5-O-2", "M_PLATFORM Q_PLATFORM D_TEST_TO_START D_TEST_TO_END"),
    _out(52, "TIU-5-O-3", "M_CURRENT D_TEST_TO_START"),
    _in(60, "ODO-1", "T_TEST Q_TEST_DIST D_TEST Q_TEST_VEL V_TEST Q_TEST_ACC A_TEST"),
    _in(70, "CMD-1", "M_COLDMOVEMENT"),
    _in(80, "TDA-1", "M_TRAINDATAENTRYTYPE"),
    _in(81, "TDA-2", _TRAIN_DATA),
    _in(82, "TDA-3", _BRAKE_INTERFACES),
    _out(90, "JRI-1", _JuridicalRecord()),
]
# fmt: on
BY_NAME = {kind.name: kind for kind in _DECLARED}
BY_NUMBER = {kind.number: kind for kind in _DECLARED}


def length_of(data: bytes) -> int:
    """L_TEST_MESSAGE."""
    return int.from_bytes(data[1:HEADER_BYTES]) >> 8 * HEADER_BYTES - _HEADER_BITS


def encode(message: Message) -> bytes:
    """Padded with ones (8.3.1.3)."""
    kind, body, whole = BY_NAME[message.name], Writer({}), Writer({})
    kind.body.write(body, message.values)
    length = (_HEADER_BITS + body.bits.length + 7) // 8
    whole.write(_NID, kind.number)
    whole.write(_LENGTH, length)
    whole.append(body.bits)
    padding = 8 * length - whole.bits.length
    return whole.bits.then(Bits((1 << padding) - 1, padding)).to_bytes()


def decode(data: bytes) -> Message:
    """The message that `data` starts with. Raises LanguageError."""
    if len(data) < HEADER_BYTES:
        raise IncompleteError("the message ends inside its header")
    if (kind := BY_NUMBER.get(data[0])) is None:
        raise LanguageError(f"there is no test message {data[0]}")
    reader = _Reader(data, length_of(data))
    reader.left -= _HEADER_BITS
    values: Values = {}
    try:
        reader.expect_length(kind.fixed_length or reader.length)
        kind.body.read(reader, values)
        reader.expect_length((reader.offset + 7) // 8)
    except LanguageError as error:
        raise type(error)(f"{kind.name}: {error}") from None
    return Message(kind.name, values)
