"""A kernel bench that knows the way into every mode, in every level that has it."""

from etcs.signals import Cab, Controller
from tests.support import packets
from tests.support.kernel import KernelBench

SLOW_KMH = 25  # under the default speed of every mode
REVERSING = (
    packets.packet(138, D_STARTREVERSE=0, L_REVERSEAREA=100),
    packets.packet(139, D_REVERSE=300, V_REVERSE=6),
)


class ModeBench(KernelBench):
    def __init__(self, **train):
        super().__init__(**train)
        self.last_group = 0

    @property
    def level(self):
        return self.display.level

    @property
    def has_radio(self):
        return self.level in ("2", "3")

    @property
    def asked(self):
        return self.display.acknowledgement

    def open_menu(self, menu="main"):
        while "close" in self.display.window.buttons:
            self.press("close")
        self.press(menu)
        return self.display.window.buttons

    def select(self, button, menu="main"):
        self.open_menu(menu)
        self.press(button)

    def override(self):
        self.select("override", "override_menu")

    def run(self, metres, kmh=SLOW_KMH):
        self.run_to(self.metres + metres, kmh)

    def pass_group(self, *content, **header):
        """The next by number, 5 m ahead. The train stops over its second balise, 3 m on."""
        self.last_group += 1
        self.group(self.last_group, self.metres + 5, *content, kmh=SLOW_KMH, **header)
        self.stop()

    def authorise(self, *content, length=1000):
        """By the medium of the level."""
        if self.has_radio:
            self.give_authority(*content, length=length)
        else:
            self.pass_group(packets.level_1_authority(length), *packets.plain_track(), *content)

    def answer_call(self):
        self.connect()
        self.rbc(32, M_VERSION=0x21)

    def acknowledge_train_data(self):
        self.rbc(8, T_TRAIN_ANSWERED=self.messages(129)[-1]["T_TRAIN"])

    def open_session_from_balise(self):
        self.pass_group(packets.session_order())
        self.answer_call()
        self.acknowledge_train_data()

    def end_session(self):
        self.rbc(24, packets.session_order(establish=False))
        self.rbc(39)

    def answer_shunting_request(self, *content, number=28):
        self.rbc(number, *content, T_TRAIN_ANSWERED=self.messages(130)[-1]["T_TRAIN"])

    def shunt(self):
        self.select("shunting")
        if self.has_radio:
            self.answer_shunting_request()

    def start_of_mission(self, level):
        """Up to Start. A group is read first, so that the RBC can give an MA in SB."""
        self.switch(powered=True)
        self.last_group = 1
        self.balise(1, 0)
        self.run(1)
        self.balise(1, 1)
        self.stop()
        self.power_up()
        self.press("enter", driver_id="7")
        self.press("enter", level=level)
        if self.has_radio:
            self.press("use_short_number")
            self.answer_call()
        self.enter_train_data()
        if self.has_radio:
            self.acknowledge_train_data()

    def start(self):
        self.select("start")
        if self.has_radio:
            self.rbc(2, Q_SCALE=1, D_SR=32767)
        self.acknowledge()


def in_mode(mode, level=None, **train):
    """At standstill, with nothing left to acknowledge but a trip."""
    level = level or {"UN": "0", "SN": "NTC"}.get(mode, "2")
    bench = _reach(mode, level, train)
    assert bench.mode == mode
    return bench


def _reach(mode, level, train):
    if mode in ("NP", "SB"):
        bench = ModeBench(**train)
        bench.step()
        if mode == "SB":
            bench.start_of_mission(level)
        return bench
    previous, action = _WAYS_IN[mode]
    bench = _reach(previous, level, train)
    action(bench)
    return bench


def _enter_area(mode):
    def enter(bench):
        bench.authorise(packets.mode_profile(0, 500, mode))
        bench.acknowledge()

    return enter


def _trip(bench):
    if bench.has_radio:
        bench.rbc(16, NID_EM=1)
    elif bench.level == "1":
        bench.pass_group(packets.level_1_authority(0, signalled_kmh=0))
    else:  # a border that is crossed without an MA, and a way back to the former level
        former = 0 if bench.level == "NTC" else bench.level
        bench.pass_group(packets.level_order("2"))
        bench.pass_group(packets.level_order(former))
        if bench.asked != "TR":
            bench.acknowledge()


def _leave_trip(bench):
    bench.acknowledge()
    if bench.has_radio:
        bench.rbc(6)
        bench.rbc(18, NID_EM=1)


def _shunt_passively(bench):
    bench.select("maintain_shunting")
    bench.switch(passive_shunting=True, cab=Cab.NONE)


def _sleep(bench):
    bench.switch(cab=Cab.NONE)
    if bench.has_radio:
        bench.rbc(39)
    bench.switch(sleeping=True)


def _stop_leading(bench):
    bench.switch(non_leading=True)
    bench.select("non_leading")


def _reverse(bench):
    bench.authorise(*REVERSING)
    bench.switch(direction=Controller.BACKWARD)
    bench.acknowledge()


def _shunt(bench):
    bench.shunt()
    if bench.has_radio:
        bench.end_session()


_WAYS_IN = {
    "SR": ("SB", ModeBench.start),
    "UN": ("SB", ModeBench.start),
    "SN": ("SB", ModeBench.start),
    "SH": ("SB", _shunt),
    "SL": ("SB", _sleep),
    "NL": ("SB", _stop_leading),
    "SF": ("SB", lambda bench: bench.pass_time(1_100_000)),
    "IS": ("SB", lambda bench: bench.switch(isolated=True)),
    "PS": ("SH", _shunt_passively),
    "FS": ("SR", ModeBench.authorise),
    "OS": ("SR", _enter_area("OS")),
    "LS": ("SR", _enter_area("LS")),
    "TR": ("SR", _trip),
    "PT": ("TR", _leave_trip),
    "RV": ("FS", _reverse),
}
