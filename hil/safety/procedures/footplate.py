"""A real kernel in level 1 or 2, reached only through its signals. It can be saved and forked."""

import copyreg
import io
import pickle
from typing import Any

from msgspec import structs

from etcs.component import Signal, Tick
from etcs.dmi import Button, Display, DriverInput
from etcs.language.codec import (
    TRACK_TO_TRAIN,
    TRAIN_TO_TRACK,
    decode_message,
    encode_message,
    encode_telegram,
)
from etcs.language.content import Message, Packet, Telegram
from etcs.signals import (
    BaliseRead,
    BrakeCommand,
    Cab,
    Controller,
    Odometry,
    Primitive,
    RadioIndication,
    RadioRequest,
    TrainInputs,
)
from etcs.terms import SYSTEM_VERSION, UNKNOWN_LRBG, Mode
from etcs.units import SECOND
from onboard.kernel.kernel import Kernel
from onboard.train_data import TrainData

ENGINE, TRAIN = 1, TrainData(antenna_m=0)
_SAMPLE_EVERY = SECOND * 9 // 10  # the kernel allows a second
_HEADER = {"Q_UPDOWN": 1, "M_VERSION": SYSTEM_VERSION, "Q_MEDIA": 0, "N_TOTAL": 1, "M_DUP": 0}
_HEADER |= {"M_MCOUNT": 255, "NID_C": 1, "Q_LINK": 1}
_BALISE_SPACING_M = 3
_RBC = 1 << 14 | 1
_T_TRAIN_US = 10_000
_NO_SR_LIMIT = 32767


class Witness:
    """Judges the kernel by what it shows and commands."""

    def after(self, train: "Footplate", given: Signal, before: Display) -> None:
        """A cycle has run. Raises Violation."""

    def before_time_passes(self, train: "Footplate", until: int) -> None:
        """Nothing will happen before then. Raises Violation."""

    def outcome(self, train: "Footplate") -> str:
        """How a run has ended."""
        return f"in {train.display.mode}"


class Violation(Exception):
    """Its arguments are the property, and what was seen."""


class Footplate:
    def __init__(self, kernel: Kernel) -> None:
        self.kernel, self.witness = kernel, Witness()
        self.now = self._sampled_at = 0
        self.metres = self.speed = 0.0
        self.inputs = TrainInputs()
        self.display, self.command = Display(Mode.NP), BrakeCommand()
        self._connection = self._train_data_stamp = 0
        self._stamp, self._lrbg = -1, UNKNOWN_LRBG

    def give(self, signal: Signal) -> None:
        before = self.display
        for output in self.kernel.step(self.now, signal):
            if isinstance(output, Display):
                self.display = output
            elif isinstance(output, BrakeCommand):
                self.command = output
            elif isinstance(output, RadioRequest):
                self._hear(output)
        self.witness.after(self, signal, before)

    def _hear(self, request: RadioRequest) -> None:
        self._connection = request.connection
        if request.primitive is Primitive.DATA:
            message = decode_message(request.data, TRAIN_TO_TRACK)
            if report := message.packet(0, 1):
                self._lrbg = report["NID_LRBG"]
            if message.number == 129:
                self._train_data_stamp = message["T_TRAIN"]

    def receive(self, number: int, *packets: Packet, **values: int) -> None:
        """From the RBC. Distances count from the group last reported."""
        self._stamp = max(self._stamp + 1, self.now // _T_TRAIN_US)
        values |= {"T_TRAIN": self._stamp, "M_ACK": 0, "NID_LRBG": self._lrbg}
        data = encode_message(Message(number, values, packets), TRACK_TO_TRAIN)
        self.give(RadioIndication(Primitive.DATA, self._connection, data))

    def pass_time(self, until: int) -> None:
        """A timer that is due just then is left to fire, before or after other inputs."""
        while self.now < until:
            if self.kernel.due <= self.now:
                self.give(Tick())
            sample_at = self._sampled_at + _SAMPLE_EVERY
            then = max(min(until, self.kernel.due, sample_at), self.now)
            self.witness.before_time_passes(self, then)
            self.metres += self.speed * (then - self.now) / SECOND
            self.now = then
            if then >= sample_at:
                self.sample()

    def _odometry(self, behind_m: float = 0.0) -> Odometry:
        return Odometry(self.now, round(self.metres, 3) - behind_m, 0.0, 0.0, self.speed, 0.0, 0.0)

    def sample(self, *, speed: float | None = None, metres: float | None = None) -> None:
        self.speed = self.speed if speed is None else speed
        self.metres = round(self.metres, 3) if metres is None else metres
        self._sampled_at = self.now
        self.give(self._odometry())

    def switch(self, **switches: Any) -> None:
        self.inputs = structs.replace(self.inputs, **switches)
        self.give(self.inputs)

    def press(self, button: Button, **fields: str) -> None:
        self.give(DriverInput(button, fields))

    def read_group(self, number: int, *packets: Packet) -> None:
        """Its second balise is under the antenna now. Distances count from the first."""
        for index, content in enumerate((packets, ())):
            telegram = Telegram(_HEADER | {"N_PIG": index, "NID_BG": number}, content)
            place = self._odometry(_BALISE_SPACING_M * (1 - index))
            self.give(BaliseRead(place, 0, encode_telegram(telegram).to_bytes()))

    def start_mission(self, speed: float, *, by_radio: bool = False) -> None:
        """To SR, under way."""
        self.switch(powered=True, cab=Cab.A, direction=Controller.FORWARD)
        self.sample()
        self.press(Button.ENTER, driver_id="1")
        self.press(Button.ENTER, level="2" if by_radio else "1")
        if by_radio:
            self.press(Button.USE_SHORT_NUMBER)
            self.give(RadioIndication(Primitive.CONNECT, self._connection, rbc=_RBC))
            self.receive(32, M_VERSION=SYSTEM_VERSION)
            self.receive(41)
        for button in (Button.TRAIN_DATA, Button.ENTER, Button.ENTER):
            self.press(button)
        self.press(Button.ENTER, number="1")
        if by_radio:
            self.receive(8, T_TRAIN_ANSWERED=self._train_data_stamp)
        self.press(Button.START)
        if by_radio:
            self.receive(2, Q_SCALE=1, D_SR=_NO_SR_LIMIT)
        self.press(Button.ACKNOWLEDGE)
        self.sample(speed=speed, metres=10.0)

    def saved(self) -> bytes:
        """`pickle.loads` gives one that goes on from here."""
        pickler = pickle.Pickler(file := io.BytesIO())
        pickler.dispatch_table = {**copyreg.dispatch_table, type(self.kernel): _rebuilt}
        pickler.dump(self)
        return file.getvalue()


def _rebuilt(kernel: Kernel) -> tuple[Any, ...]:
    """Its handlers are bound to it, so a copy makes its own."""
    state = {name: value for name, value in vars(kernel).items() if name != "handlers"}
    return type(kernel), (ENGINE, TRAIN), state
