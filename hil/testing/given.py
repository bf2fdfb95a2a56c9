"""Python values read as a file's would be, with the same leniency and the same errors."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import yaml
from msgspec import inspect, to_builtins

from hil.scenario.binding import Binder
from hil.scenario.document import Document
from trackside.line import Line

T = TypeVar("T")


class _Placed(Document):
    def __init__(self, path: Path, place: str) -> None:
        self.path, self._place = path, place

    def place(self, node: yaml.Node) -> str:
        return self._place


class Given(Binder):
    """Errors are placed at `place`. File names count from the folder of the path that is loaded."""

    def __init__(self, values: Mapping[str, Any], place: str) -> None:
        super().__init__(included=[Line])
        plain = to_builtins(dict(values), enc_hook=str)
        self._root = yaml.representer.SafeRepresenter(sort_keys=False).represent_data(plain)
        self._place = place

    def load(self, path: Path, struct: type[T]) -> T:
        self._folders[()] = path.parent
        bound: T = self._bind(_Placed(path, self._place), self._root, inspect.type_info(struct), ())
        return bound
