"""A kernel alone, driven only through its inputs and watched only through its outputs."""

from collections import defaultdict

from msgspec import structs

from etcs.component import Tick
from etcs.dmi import Button, Display, DriverInput
from etcs.language import codec
from etcs.language.content import Message, Telegram
from etcs.signals import (
    BaliseRead,
    BrakeCommand,
    Cab,
    Controller,
    KernelPosition,
    ModeChange,
    Notice,
    Odometry,
    Primitive,
    RadioIndication,
    RadioRequest,
    TrainInputs,
)
from etcs.terms import UNKNOWN_LRBG
from onboard.kernel.kernel import Kernel
from onboard.train_data import TrainData
from tests.support import packets

RBC = packets.COUNTRY << 14 | 1
STEP_US = 100_000


class KernelBench:
    """The odometer is exact and claims 5 %. The antenna is at the front end unless told."""

    def __init__(self, **train):
        self.kernel = Kernel(1, TrainData(**{"antenna_m": 0} | train))
        self.now = 0
        self.metres = self.doubt = self.speed = 0.0
        self.outputs = defaultdict(list)
        self.sent = []
        self.inputs = TrainInputs()
        self.connection = None
        self._stamp = -1

    # What it shows

    @property
    def display(self):
        return self.outputs[Display][-1]

    @property
    def mode(self):
        return self.display.mode

    @property
    def shown(self):
        return self.display.supervision

    @property
    def command(self):
        return self.outputs[BrakeCommand][-1]

    @property
    def brakes(self):
        command = self.command
        return "emergency" if command.emergency else "service" if command.service else None

    @property
    def position(self):
        return self.outputs[KernelPosition][-1]

    @property
    def last_change(self):
        change = self.outputs[ModeChange][-1]
        return change.previous, change.to, change.condition

    @property
    def notes(self):
        return "\n".join(notice.text for notice in self.outputs[Notice])

    @property
    def calls(self):
        return [r for r in self.outputs[RadioRequest] if r.primitive is Primitive.CONNECT]

    def messages(self, number):
        return [message for message in self.sent if message.number == number]

    # Time and motion

    def give(self, signal):
        for output in self.kernel.step(self.now, signal):
            self.outputs[type(output)].append(output)
            if isinstance(output, RadioRequest) and output.primitive is Primitive.DATA:
                self.sent.append(codec.decode_message(output.data, codec.TRAIN_TO_TRACK))

    def odometry(self):
        return Odometry(self.now, self.metres, self.doubt, self.doubt, self.speed, 0, 0)

    def pass_time(self, microseconds):
        """With no odometry."""
        end = self.now + microseconds
        while self.kernel.due < end:
            self.now = max(self.kernel.due, self.now)
            self.give(Tick())
        self.now = end

    def step(self, microseconds=STEP_US):
        self.pass_time(microseconds)
        travel = self.speed * microseconds / 1e6
        self.metres += travel
        self.doubt += abs(travel) * 0.05
        self.give(self.odometry())

    def wait(self, seconds):
        for _ in range(round(seconds * 1e6 / STEP_US)):
            self.step()

    def at_speed(self, kmh):
        """Negative towards cab B."""
        self.speed = kmh / 3.6
        self.step(1)

    def run_to(self, metres, kmh=36):
        self.at_speed(kmh if metres >= self.metres else -kmh)
        while (remaining := round((metres - self.metres) / self.speed * 1e6)) > 0:
            self.step(min(remaining, STEP_US))

    def stop(self):
        self.at_speed(0)

    # The driver

    def switch(self, **switches):
        self.inputs = structs.replace(self.inputs, **switches)
        self.give(self.inputs)
        self.step()

    def press(self, button, **fields):
        self.give(DriverInput(Button(button), fields))

    def acknowledge(self):
        self.press("acknowledge")

    # The trackside

    def balise(self, group, index=0, total=2, content=(), **header):
        values = {
            "Q_UPDOWN": 1,
            "M_VERSION": 0x21,
            "Q_MEDIA": 0,
            "N_PIG": index,
            "N_TOTAL": total - 1,
            "M_DUP": 0,
            "M_MCOUNT": 255,
            "NID_C": packets.COUNTRY,
            "NID_BG": group,
            "Q_LINK": 1,
        }
        bits = codec.encode_telegram(Telegram(values | header, content))
        self.give(BaliseRead(self.odometry(), 0, bits.to_bytes()))

    def group(self, number, at, *content, kmh=36, order=(0, 1), **header):
        """Run over a group whose first balise lies at `at`."""
        spacing = 3 if at >= self.metres else -3
        for place, index in enumerate(order):
            self.run_to(at + spacing * place, kmh)
            self.balise(number, index, content=content if index == 0 else (), **header)
        self.step(1)

    def connect(self):
        call = self.calls[-1]
        self.connection = call.connection
        self.give(RadioIndication(Primitive.CONNECT, call.connection, rbc=call.rbc or RBC))

    def rbc(self, number, *content, **values):
        """It refers to the LRBG last reported."""
        reports = [report for message in self.sent if (report := message.packet(0, 1))]
        self._stamp = max(self._stamp + 1, self.now // 10_000)
        header = {
            "T_TRAIN": self._stamp,
            "M_ACK": 0,
            "NID_LRBG": reports[-1]["NID_LRBG"] if reports else UNKNOWN_LRBG,
        }
        data = codec.encode_message(Message(number, header | values, content), codec.TRACK_TO_TRAIN)
        self.give(RadioIndication(Primitive.DATA, self.connection, data))
        self.step(1)

    # Ways into a mode

    def power_up(self):
        self.switch(powered=True, cab=Cab.A, direction=Controller.FORWARD)
        return self

    def open_session(self):
        self.power_up()
        self.press("enter", driver_id="7")
        self.press("enter", level="2")
        self.press("use_short_number")
        self.connect()
        self.rbc(32, M_VERSION=0x21)
        self.rbc(41)
        return self

    def enter_train_data(self):
        self.press("train_data")
        self.press("enter")
        self.press("enter")
        self.press("enter", number="42")

    def ready_to_start(self):
        self.open_session()
        self.enter_train_data()
        self.rbc(8, T_TRAIN_ANSWERED=self.messages(129)[-1]["T_TRAIN"])
        return self

    def in_sr(self, distance=32767):
        self.ready_to_start()
        self.press("start")
        self.rbc(2, Q_SCALE=1, D_SR=distance)
        self.acknowledge()
        return self

    def in_fs(self, *content, length=5000):
        """Just past group 1, where the odometer reads 100 m. `content` replaces the defaults."""
        self.in_sr()
        self.group(1, 100)
        self.give_authority(*content, length=length)
        return self

    def give_authority(self, *content, length=5000):
        given = {each.number for each in content}
        defaults = [packets.authority(length), *packets.plain_track()]
        self.rbc(3, *(each for each in defaults if each.number not in given), *content)
