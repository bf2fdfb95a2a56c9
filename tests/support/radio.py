"""A kernel among several RBCs, each of its own system version."""

from collections import defaultdict

from etcs.language import codec
from etcs.language.content import Message
from etcs.signals import Primitive, RadioIndication, RadioRequest
from etcs.terms import UNKNOWN_LRBG
from tests.support import packets
from tests.support.kernel import RBC, KernelBench

NEXT_RBC, THIRD_RBC = RBC + 1, RBC + 2


def contact(rbc):
    return {"NID_C": rbc >> 14, "NID_RBC": rbc & 0x3FFF, "NID_RADIO": 0x123F_FFFF_FFFF_FFFF}


def session_order(rbc, *, establish, **values):
    given = {"Q_DIR": 2, "Q_RBC": establish, "Q_SLEEPSESSION": 0} | contact(rbc) | values
    return packets.packet(42, **given)


def transition_order(distance, rbc=NEXT_RBC, **values):
    return packets.packet(131, **{"D_RBCTR": distance, "Q_SLEEPSESSION": 0} | contact(rbc) | values)


def level_order(m_level):
    levels = [{"M_LEVELTR": m_level, "L_ACKLEVELTR": 0}]
    return packets.packet(41, D_LEVELTR=32767, levels=levels)


def _called(call):
    return RBC if call.rbc is None else call.rbc


class RadioBench(KernelBench):
    """`heard` holds what each RBC has received. The short number leads to the first."""

    def __init__(self, version=0x21, **train):
        super().__init__(**train)
        self.versions = defaultdict(lambda: 0x21, {RBC: version})
        self.heard = defaultdict(list)
        self._last_stamp = -1

    @property
    def errors(self):
        return [packet["M_ERROR"] for message in self.sent if (packet := message.packet(4))]

    @property
    def reports(self):
        return [report for message in self.sent if (report := message.packet(0, 1))]

    @property
    def released(self):
        requests = self.outputs[RadioRequest]
        return [each.connection for each in requests if each.primitive is Primitive.DISCONNECT]

    def numbers(self, rbc=RBC):
        return [message.number for message in self.heard[rbc]]

    def call_to(self, rbc):
        return [call for call in self.calls if _called(call) == rbc][-1].connection

    def give(self, signal):
        for output in self.kernel.step(self.now, signal):
            self.outputs[type(output)].append(output)
            if isinstance(output, RadioRequest) and output.primitive is Primitive.DATA:
                rbc = next(_called(c) for c in self.calls if c.connection == output.connection)
                spoken = codec.train_to_track(self.versions[rbc])
                self.sent.append(codec.decode_message(output.data, spoken))
                self.heard[rbc].append(self.sent[-1])

    def idle(self, seconds):
        """Like `wait`, in the longest steps that the odometry may take."""
        for _ in range(round(seconds * 2)):
            self.step(500_000)

    def next_stamp(self):
        self._last_stamp = max(self._last_stamp + 1, self.now // 10_000)
        return self._last_stamp

    def rbc(self, number, *content, sender=RBC, **values):
        header = {
            "T_TRAIN": self.next_stamp(),
            "M_ACK": 0,
            "NID_LRBG": self.reports[-1]["NID_LRBG"] if self.reports else UNKNOWN_LRBG,
        }
        version = self.versions[sender]
        message = Message(number, header | values | {"M_VERSION": version}, content)
        self.deliver(codec.encode_message(message, codec.track_to_train(version)), sender)

    def deliver(self, data, sender=RBC):
        self.give(RadioIndication(Primitive.DATA, self.call_to(sender), data))
        self.step(1)

    def answer(self, rbc):
        """It takes the call, opens the session, and acknowledges any train data."""
        self.give(RadioIndication(Primitive.CONNECT, self.call_to(rbc), rbc=rbc))
        self.rbc(32, sender=rbc)
        if data := [message for message in self.heard[rbc] if message.number == 129]:
            self.rbc(8, sender=rbc, T_TRAIN_ANSWERED=data[-1]["T_TRAIN"])

    def drop(self, rbc=RBC):
        self.give(RadioIndication(Primitive.DISCONNECT, self.call_to(rbc)))

    def in_level(self, level):
        """In SR or UN, with no session."""
        self.power_up()
        self.press("enter", driver_id="7")
        self.press("enter", level=level)
        self.enter_train_data()
        self.press("start")
        self.acknowledge()
        return self

    def in_level_1_fs(self, *content, length=1000):
        """Just past group 1, where the odometer reads 10 m."""
        self.in_level("1")
        authority = packets.authority(length, number=12, V_MAIN=32)
        self.group(1, 10, authority, *packets.plain_track(), *content)
        return self

    def in_sh(self, *content):
        self.ready_to_start()
        self.press("shunting")
        self.rbc(28, *content, T_TRAIN_ANSWERED=self.messages(130)[-1]["T_TRAIN"])
        return self
