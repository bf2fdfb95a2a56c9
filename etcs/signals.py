"""The signals between pieces of equipment. A real device takes over those of its role.

Positive distance and speed point towards cab A. Times are on the run's clock.
"""

from enum import StrEnum

from etcs.component import Signal
from etcs.terms import Mode


class WheelReading(Signal, frozen=True, omit_defaults=True):
    """Sensors to odometry. The radar's values are None while it has no echo."""

    measured_us: int
    distance_m: float
    speed_mps: float
    radar_m: float | None = None
    radar_mps: float | None = None
    # Since the last reading the wheel has been driven, or braked, on a rail that may not hold it.
    may_slip: bool = False
    may_slide: bool = False


class Odometry(Signal, frozen=True):
    """Odometry to kernel and BTM.

    The two amounts only grow. Between two readings, the change of `distance_m` exceeds the true
    one by at most the growth of the first, and falls short by at most that of the second.
    """

    measured_us: int
    distance_m: float
    over_reading_m: float
    under_reading_m: float
    speed_mps: float
    speed_error_mps: float
    acceleration_mps2: float


class AirGap(Signal, frozen=True):
    """Balise to BTM: the bits received over one balise, and when the antenna passed its centre."""

    passed_us: int
    bits: bytes


class BaliseRead(Signal, frozen=True):
    """BTM to kernel. `user_bits` is empty when a balise was detected but not decoded."""

    odometry: Odometry  # at the centre of the balise
    location_error_m: float
    user_bits: bytes
    error: str = ""


class AntennaAlarm(Signal, frozen=True):
    """BTM to kernel, on each change: its integrity check fails, as it may over a metal mass."""

    alarm: bool


class Primitive(StrEnum):
    CONNECT = "connect"
    DATA = "data"
    DISCONNECT = "disconnect"


class RadioRequest(Signal, frozen=True):
    """Kernel to radio module. Each attempt to connect has a new `connection` number."""

    primitive: Primitive
    connection: int
    data: bytes = b""
    rbc: int | None = None
    phone_number: str = ""  # empty: the short number


class RadioIndication(Signal, frozen=True):
    """Radio module to kernel."""

    primitive: Primitive
    connection: int
    data: bytes = b""
    rbc: int | None = None
    reason: str = ""


class Frame(Signal, frozen=True):
    """A transport primitive on the radio network, with its SaPDU."""

    primitive: Primitive
    call: int
    sapdu: bytes = b""
    phone_number: str = ""


class FrameFromTrain(Frame, frozen=True):
    pass


class FrameToRbc(Frame, frozen=True):
    pass


class FrameFromRbc(Frame, frozen=True):
    pass


class FrameToTrain(Frame, frozen=True):
    pass


class Cab(StrEnum):
    NONE = "none"
    A = "A"
    B = "B"


class Controller(StrEnum):
    NEUTRAL = "neutral"
    FORWARD = "forward"
    BACKWARD = "backward"


class Integrity(StrEnum):
    UNKNOWN = "unknown"
    CONFIRMED = "confirmed"
    LOST = "lost"


class Switches(Signal, frozen=True):
    powered: bool = False
    cab: Cab = Cab.NONE
    direction: Controller = Controller.NEUTRAL
    isolated: bool = False
    sleeping: bool = False
    non_leading: bool = False
    passive_shunting: bool = False
    national_trip: bool = False  # a national system is running its trip procedure
    integrity: Integrity = Integrity.UNKNOWN


class DeskSwitches(Switches, frozen=True):
    """Vehicle to train interface."""


class TrainInputs(Switches, frozen=True):
    """Train interface to kernel."""


class BrakeCommand(Signal, frozen=True):
    """Kernel to train interface: on each change, and at least twice a second."""

    service: bool = False
    emergency: bool = False
    traction_cut_off: bool = False
    reason: str = ""


class BrakeLines(Signal, frozen=True):
    """Train interface to vehicle, on each change."""

    service: bool = False
    emergency: bool = False
    traction_cut_off: bool = False
    reason: str = ""


class TrainDataChange(Signal, frozen=True):
    """Vehicle to kernel: train data from a source other than the driver (5.17).

    `fields` has the names and the forms of the train data window.
    """

    fields: dict[str, str]
    needs_validation: bool = False


class ColdMovement(Signal, frozen=True):
    """Cold movement detector to kernel: the train has moved while unpowered (3.15.8)."""


class EquipmentFault(Signal, frozen=True):
    """To the kernel: a fault that affects safety, such as a lost DMI."""

    cause: str


class TrackConditionOrder(Signal, frozen=True):
    """Kernel to vehicle, every cycle while one is announced or under the train (5.20)."""

    kind: str
    to_start_m: float
    to_end_m: float | None
    value: int | None = None  # M_VOLTAGE, M_CURRENT or M_PLATFORM


class BlockOccupancy(Signal, frozen=True):
    """Train detection to RBC: the blocks under one train. Block n lies beyond n signals."""

    blocks: tuple[int, ...]


class ModeChange(Signal, frozen=True):
    """Kernel to recorder."""

    previous: Mode
    to: Mode
    condition: int


class AcceptedMessage(Signal, frozen=True):
    """Kernel to recorder: a radio message that passed the consistency checks."""

    data: bytes


class Notice(Signal, frozen=True):
    """Any on-board equipment to recorder: something refused, lost or shown, and why."""

    source: str
    text: str


class KernelPosition(Signal, frozen=True, omit_defaults=True):
    """Kernel to bench, every cycle. Distances count from the LRBG, the way that the train faces."""

    at_us: int
    lrbg: int | None = None
    faces_cab_a: bool = True
    estimated_m: float = 0.0
    min_safe_m: float = 0.0
    max_safe_m: float = 0.0
    eoa_m: float | None = None
    svl_m: float | None = None
    has_fixed_release_speed: bool = False
