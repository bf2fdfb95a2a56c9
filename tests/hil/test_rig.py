import json
import shutil
from pathlib import Path
from random import Random

import pytest
import yaml

from hil.devices.impairment import Impairment, LinkFault
from hil.devices.signals import OdometerReport
from hil.links.link import Chunk
from hil.profiles.profile import Received
from hil.scenario.rig import device_from_options, load_rig
from tests.support.runs import cli, scenario
from tests.support.traffic import station

ODOMETER = '{roles: [odometry], link: "loopback://a"}'
ACME = """
from hil.devices.signals import OdometerReport
from hil.profiles.profile import Profile

class Acme(Profile):
    def on_chunk(self, now, chunk):
        self.accept(now)
        self.emit(OdometerReport(speed_mps=chunk.data[0]))
"""


def refusal(folder, devices, events=(), line=None):
    (folder / "s.yaml").write_text(yaml.safe_dump(scenario(5, line, events=list(events))))
    (folder / "rig.yaml").write_text("format: 1\ndevices:\n" + "".join(f"- {d}\n" for d in devices))
    result = cli("run", folder / "s.yaml", "--rig", folder / "rig.yaml", "--out", folder / "out")
    assert result.exit_code == 2
    return result.stderr


@pytest.mark.parametrize(
    ("device", "cause"),
    [
        ("{roles: [tacho], link: 'loopback:'}", "an entry of roles must be"),
        ("{roles: [odometry], link: 'loopback:'}", "odometry has the role odometry already"),
        ("{roles: dmi, link: 'usb://1'}", "link: 'usb' is not among the links: can,"),
        ("{roles: dmi, link: 'loopback:', profile: morse}", "'morse' is not among the profiles"),
        ("{roles: dmi, link: 'loopback:', settings: {baud: 1}}", "unknown key 'baud' in settings"),
        ("{roles: dmi, link: 'loopback:', train: T9}", "the scenario's trains are T1"),
        ("{roles: dmi, link: 'loopback:', name: bus}", "the name bus is taken"),
        ("{roles: dmi, link: 'loopback:', odometer: {}}", "only a device in the role odometry"),
        ("{roles: [rbc, dmi], link: 'loopback:'}", "an RBC can have no other role"),
    ],
)
def test_a_bad_device_is_refused_with_its_line(tmp_path, device, cause):
    error = refusal(tmp_path, [ODOMETER, device])
    assert "rig.yaml:4" in error
    assert cause in error


@pytest.mark.parametrize(
    ("link", "moves"), [("loopback://a", False), ("serial:///dev/ttyS9", True)]
)
def test_only_a_real_odometer_can_move_the_train(tmp_path, link, moves):
    (tmp_path / "rig.yaml").write_text(f"format: 1\ndevices: [{{roles: odometry, link: '{link}'}}]")
    (device,) = load_rig(tmp_path / "rig.yaml").devices
    assert device.moves_the_train is moves


def test_a_device_cannot_be_an_rbc_that_needs_what_no_link_carries(tmp_path):
    rbc = ["{roles: rbc, link: 'loopback:'}"]
    signal = {"id": "S", "at_m": 1500, "infill": {"radio": {"unit": 7, "length_m": 500}}}
    assert "it has a layout" in refusal(tmp_path, rbc, line=station({"level": 2}))
    assert "radio infill" in refusal(tmp_path, rbc, line={"level": 1, "signals": [signal]})


def test_a_password_is_not_repeated_in_an_error(tmp_path):
    for link in ("mqqt://me:sesame@127.0.0.1", "mqtt://me:sesame@127.0.0.1:port", "me:sesame@x"):
        assert "sesame" not in refusal(tmp_path, [f"{{roles: dmi, link: '{link}'}}"])


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        ({"link": {"device": "dmi", "drop": 1}}, "needs a rig with the device dmi"),
        ({"odometry": {"scale": 1.1}}, "acts on the emulated odometry, but a device has that role"),
    ],
)
def test_an_event_that_could_do_nothing_is_refused(tmp_path, action, cause):
    assert cause in refusal(tmp_path, [ODOMETER], [{"at_s": 1, **action}])


@pytest.mark.parametrize("name", ["pulse-counter", "canopen-encoder"])
def test_pulses_need_their_length(tmp_path, name):
    folder = shutil.copytree(Path(__file__).parents[2] / "examples" / "devices", tmp_path / "rigs")
    (device,) = yaml.safe_load((folder / f"{name}.yaml").read_text())["devices"]
    del device["odometer"]
    assert "add odometer: {metres_per_pulse" in refusal(folder, [json.dumps(device)])


def test_a_radar_outage_needs_a_radar(tmp_path):
    event = {"at_s": 1, "odometry": {"radar_outage_s": 5}}
    assert "the train has no radar" in refusal(tmp_path, [], [event])


def test_a_node_says_what_it_lacks(tmp_path):
    (tmp_path / "rig.yaml").write_text(f"format: 1\ndevices: [{ODOMETER}]")
    assert "no device has the role dmi" in cli("node", "dmi", "--rig", tmp_path / "rig.yaml").stderr
    assert "the kernel needs --scenario" in cli("node", "kernel", "--link", "loopback:").stderr
    assert "not among the roles" in cli("node", "tacho", "--link", "loopback:").stderr
    assert "KEY=VALUE" in cli("node", "dmi", "--link", "loopback:", "--set", "x=1").stderr


def passed_through(fault, count=2000):
    """One numbered chunk every millisecond."""
    impairment, arrived = Impairment(Random(1)), []
    impairment.begin(0, fault)
    for number in range(count + 1000):
        if number < count:
            impairment.put(number * 1000, Chunk(number.to_bytes(2)))
        arrived += [(number, int.from_bytes(c.data)) for c in impairment.arrived(number * 1000)]
    return arrived


@pytest.mark.parametrize(("key", "count"), [("drop", 1600), ("duplicate", 2400), ("reorder", 2000)])
def test_a_share_of_the_chunks_is_hit(key, count):
    numbers = [number for _, number in passed_through(LinkFault(**{key: 0.2}))]
    assert len(numbers) == pytest.approx(count, abs=60)  # 3.4 standard deviations
    assert (numbers != sorted(numbers)) == (key == "reorder")


def test_corruption_flips_one_bit():
    assert {(at ^ got).bit_count() for at, got in passed_through(LinkFault(corrupt=1))} == {1}


def test_a_delay_holds_for_its_time_only():
    delays = {got: at - got for at, got in passed_through(LinkFault(delay_ms=40, for_s=1))}
    assert (delays[0], delays[999], delays[1000]) == (40, 40, 0)


def test_another_package_adds_a_profile_through_an_entry_point(tmp_path, monkeypatch):
    (tmp_path / "acme_profile.py").write_text(ACME)
    (package := tmp_path / "acme-1.dist-info").mkdir()
    (package / "METADATA").write_text("Name: acme\nVersion: 1\n")
    (package / "entry_points.txt").write_text("[etcs_hil.profiles]\nacme = acme_profile:Acme\n")
    monkeypatch.syspath_prepend(tmp_path)
    _, profile = device_from_options("loopback:", "acme", ["odometry"]).open_parts()
    assert profile.step(7, Received(Chunk(b"\x05"))) == [OdometerReport(speed_mps=5)]
    assert profile.heard_at == 7
