"""A YAML or JSON file as a tree of nodes, each of which knows its file and line."""

from pathlib import Path
from typing import NoReturn

import yaml

from hil.errors import InputError
from hil.scenario.text import read_text

_DEEPEST_NESTING = 40
_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class Document:
    def __init__(self, path: Path) -> None:
        self.path = path
        text = read_text(path)
        try:
            self._check_nesting(text)
            root: yaml.Node | None = yaml.compose(text, _Loader)
        except yaml.MarkedYAMLError as error:
            mark, context = error.problem_mark, error.context_mark
            began = f", {error.context} from line {context.line + 1}" if context else ""
            line = min(mark.line + 1, len(text.splitlines())) if mark else 1
            cause = f"{error.problem}{began}"
            if mark and "cannot start any token" in cause:
                found = text.splitlines()[line - 1][mark.column : mark.column + 1]
                cause = "indent with spaces, not tabs" if found == "\t" else f"unexpected {found!r}"
            raise InputError(f"{path}:{line}: not valid YAML: {cause}") from None
        except yaml.reader.ReaderError as error:
            line = text.encode()[: error.position].count(b"\n") + 1
            raise InputError(f"{path}:{line}: a control character is not allowed here") from None
        if root is None:
            raise InputError(f"{path}:1: the file is empty")
        self.root = root

    def place(self, node: yaml.Node) -> str:
        return f"{self.path}:{node.start_mark.line + 1}"

    def fail(self, node: yaml.Node, cause: str) -> NoReturn:
        raise InputError(f"{self.place(node)}: {cause}")

    def _check_nesting(self, text: str) -> None:
        depth = 0
        for event in yaml.parse(text, _Loader):
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            if depth > _DEEPEST_NESTING:
                line = event.start_mark.line + 1 if event.start_mark else 1
                raise InputError(f"{self.path}:{line}: nested more than {_DEEPEST_NESTING} deep")
