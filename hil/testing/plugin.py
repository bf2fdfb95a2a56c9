"""The pytest plugin. Every pytest of the environment loads it, so it imports nothing more."""

from collections.abc import Generator, Iterator
from fnmatch import fnmatch
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from hil.testing.bench import Bench
    from hil.testing.cases import Setup

_OPTIONS: dict[str, dict[str, Any]] = {
    "rig": {"dest": "etcs_rig", "metavar": "FILE", "help": "run live on this rig"},
    "realtime": {"dest": "etcs_realtime", "action": "store_true", "help": "run live on loopback"},
}
_SUFFIXES = (".yaml", ".yml")


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("etcs-hil")
    for name, option in _OPTIONS.items():
        words = f"{option['help']}; also --{name}, unless another plugin has that"
        group.addoption(f"--etcs-{name}", **option | {"help": words})
    group.addoption(
        "--etcs-out", default="runs", metavar="DIR", help="where the results of failures are kept"
    )
    parser.addini("etcs_scenarios", "names of the YAML files that may be scenarios", "args", ["*"])


@pytest.hookimpl(hookwrapper=True)
def pytest_load_initial_conftests(
    early_config: pytest.Config, parser: pytest.Parser, args: list[str]
) -> Generator[None, Any, None]:
    """A short name is taken only when it is typed, and no plugin or conftest.py has claimed it."""
    paths = early_config.known_args_namespace.file_or_dir
    for option, value in zip(args, args[1:], strict=False):  # noqa: RUF007
        if option == "--rig" and value in paths and value.lower().endswith(_SUFFIXES):
            paths.remove(value)  # or pytest would look for conftest.py there, and not in testpaths
    yield
    if any(arg.startswith(("--rig", "--realtime")) for arg in args):
        unknown = {arg.partition("=")[0] for arg in parser.parse_known_and_unknown_args(args)[1]}
        for name, keys in _OPTIONS.items():
            if f"--{name}" in unknown:
                parser.getgroup("etcs-hil").addoption(f"--{name}", **keys)


def pytest_sessionstart(session: pytest.Session) -> None:
    config = session.config
    if config.option.etcs_rig is None:
        return
    if len(getattr(config.option, "tx", None) or ()) > 1:
        raise pytest.UsageError("a rig serves one test at a time: leave out -n")
    from hil.errors import InputError

    try:
        _setup(config).check()
    except InputError as error:
        raise pytest.UsageError(str(error)) from None


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    if file_path.suffix.lower() not in _SUFFIXES:
        return None
    if not any(fnmatch(file_path.name, each) for each in parent.config.getini("etcs_scenarios")):
        return None
    from hil.testing.discovery import is_surely_a_scenario

    if not is_surely_a_scenario(file_path):
        return None
    from hil.testing.collection import ScenarioFile

    return ScenarioFile.from_parent(parent, path=file_path, get_setup=lambda: _setup(parent.config))


@pytest.fixture
def etcs_hil(request: pytest.FixtureRequest) -> Iterator["Bench"]:
    """Starts a scenario, whose time the test steps: `run = etcs_hil.start("line.yaml")`."""
    from hil.testing.bench import Bench
    from hil.testing.collection import Verdict

    bench = Bench(_setup(request.config), request.path.parent, request.node.name)
    request.config.pluginmanager.register(verdict := Verdict(bench))
    try:
        yield bench
    finally:
        request.config.pluginmanager.unregister(verdict)
        bench._close()


def _setup(config: pytest.Config) -> "Setup":
    from hil.testing.cases import Setup

    option, here = config.option, config.invocation_params.dir
    rig = None if option.etcs_rig is None else here / option.etcs_rig
    return Setup(here / option.etcs_out, rig, option.etcs_realtime)
