"""Telling scenarios from the other YAML files of a project."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from hil.errors import InputError

_SUFFIXES = (".yaml", ".yml")
_REQUIRED = {"duration_s", "line", "trains"}
_SNIFFED_BYTES = 20_000_000
_FORMAT = re.compile(rb"""format["']?\s*:\s*["']?\d\b(?!\.)""")
_KEY = re.compile(r"""^["']?([\w-]+)["']? *:""", re.MULTILINE)


def is_surely_a_scenario(path: Path) -> bool:
    """Among strangers: it may lack only one of the four required keys, and need not be valid."""
    try:
        with path.open("rb") as file:
            data = file.read(_SNIFFED_BYTES).replace(b"\0", b"").lower()
    except OSError:
        return False
    if b"duration" not in data and b"trains" not in data:
        return False
    try:
        keys = _top_keys(path)
    except InputError:
        keys = set(_KEY.findall(data.decode("utf-8-sig", "ignore")))
    count = len(keys & _REQUIRED) + bool("format" in keys and _FORMAT.search(data))
    return count >= len(_REQUIRED) and "study" not in keys and not _is_a_result(path)


def _may_be_a_scenario(path: Path) -> bool:
    """In a folder of tests. What cannot be read may be one, and must not pass unseen."""
    try:
        keys = _top_keys(path)
    except InputError:
        return True
    return "study" not in keys and bool(
        keys & {"duration_s", "trains"} or {"format", "line"} <= keys
    )


def _top_keys(path: Path) -> set[str]:
    import yaml

    from hil.scenario.document import Document
    from hil.scenario.scalars import folded

    root = Document(path).root
    pairs = root.value if isinstance(root, yaml.MappingNode) else ()
    return {folded(key.value) for key, _ in pairs if isinstance(key, yaml.ScalarNode)}


def _is_a_result(path: Path) -> bool:
    """The bench page saves one beside its record."""
    return path.name == "replay.yaml" and path.with_name("record.jsonl").exists()


def _yaml_files(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: {(error.strerror or 'cannot be read').lower()}")

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = sorted(
            name
            for name in folders
            if not (name.startswith(".") or Path(parent, name, "pyvenv.cfg").exists())
        )
        for path in (Path(parent, name) for name in sorted(names) if not name.startswith(".")):
            if path.suffix.lower() in _SUFFIXES and not _is_a_result(path):
                yield path


def find(places: Iterable[Path]) -> tuple[list[Path], list[Path]]:
    """The scenarios, and the other YAML files. Each folder must hold a scenario."""
    scenarios: dict[Path, Path] = {}
    others = []
    for place in places:
        if not os.path.exists(place):  # noqa: PTH110, as it never raises
            raise InputError(f"{place}: no such file or folder")
        has_one = False
        for path in _yaml_files(place) if place.is_dir() else [place]:
            if _may_be_a_scenario(path):
                has_one = True
                scenarios.setdefault(Path(os.path.realpath(path)), path)
            else:
                others.append(path)
        if place.is_dir() and not has_one:
            raise InputError(f"{place}: there is no scenario (*.yaml or *.yml) in this folder")
    if not scenarios:
        raise InputError(f"{others[0]}: this is not a scenario")
    return list(scenarios.values()), others
