"""The wheel holds all that the command needs, and nothing in it is bound to one system."""

import os
import re
import subprocess
import sys
import sysconfig
import tomllib
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parent.parent
PACKAGES = ("etcs", "onboard", "trackside", "hil")
IMPORT = re.compile(r"^ *(?:import |from (?=[\w.]+ import ))(\w+)", re.MULTILINE)
DISTRIBUTIONS = {
    "can": "python-can",
    "isotp": "can-isotp",
    "serial": "pyserial",
    "yaml": "pyyaml",
    "z3": "z3-solver",
}
# What Windows lacks, or has only on the loop that the MQTT client cannot use.
NOT_PORTABLE = re.compile(
    r"\b(asyncio\.run|create_subprocess_\w+|add_signal_handler|os\.fork|os\.killpg|pass_fds"
    r"|preexec_fn|SIGKILL|SIGHUP|SIGALRM|AF_UNIX)\b|^(import|from) (fcntl|termios|pty|resource)\b",
    re.MULTILINE,
)


def files(pattern):
    paths = (path for package in PACKAGES for path in (ROOT / package).rglob(pattern))
    return [path for path in paths if path.is_file() and "__pycache__" not in path.parts]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    (path,) = WheelBuilder(str(ROOT)).build(
        directory=str(tmp_path_factory.mktemp("dist")), versions=["standard"]
    )
    return path


def test_the_wheel_holds_the_packages_whole_and_nothing_else(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert names == {path.relative_to(ROOT).as_posix() for path in files("[!.]*")}
    assert {f"{package}/py.typed" for package in PACKAGES} <= names


def test_the_installed_wheel_runs_with_the_checkout_off_the_path(wheel, tmp_path):
    site = tmp_path / "site"
    install = ["install", "--quiet", "--no-deps", "--no-index", "--no-compile", "--target", site]
    subprocess.run([sys.executable, "-m", "pip", *install, wheel], check=True)
    # -S leaves .pth files unread, and with them the editable install.
    path = os.pathsep.join([str(site), sysconfig.get_path("purelib")])

    def etcs_hil(*args):
        command = [sys.executable, "-S", site / "bin" / "etcs-hil", *args]
        environment = os.environ | {"PYTHONPATH": path}
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    etcs_hil("init", "demo")
    assert "PASS" in etcs_hil("run", "demo.yaml", "--out", "out")
    assert "<svg" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_each_library_that_is_imported_is_declared_and_each_that_is_declared_is_imported():
    imported = {name for path in files("*.py") for name in IMPORT.findall(path.read_text("utf-8"))}
    of_extras = {"distributed", "pytest"}
    libraries = imported - sys.stdlib_module_names - {*PACKAGES, *of_extras}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert {DISTRIBUTIONS.get(name, name) for name in libraries} == {
        re.match(r"[\w-]+", each)[0] for each in project["dependencies"]
    }


def test_nothing_rules_out_windows():
    found = [
        f"{path.relative_to(ROOT)}: {match[0]}"
        for path in files("*.py")
        for match in NOT_PORTABLE.finditer(path.read_text("utf-8"))
    ]
    assert not found
