"""A YAML or JSON file as a tree of nodes, each of which knows its file and line."""

import re
from pathlib import Path
from typing import NoReturn

import yaml

from hil.errors import InputError
from hil.scenario.text import read_text

DEEPEST_NESTING = 40
MOST_VALUES = 2_000_000  # keys count too, and an alias as all that it stands for
_TAB_INDENT = re.compile(r"^\t+(-\t)?", re.MULTILINE)
_BLANK_START = re.compile(r"^[ \t]+(?=#|$)", re.MULTILINE)
_JSON_COMMENT = re.compile(r"^[ \t]*// .*", re.MULTILINE)
_SURROGATE_PAIR = re.compile(r"(?i)\\u(d[89ab][0-9a-f]{2})\\u(d[c-f][0-9a-f]{2})")
_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class Document:
    def __init__(self, path: Path) -> None:
        self.path = path
        text = _as_yaml(read_text(path))
        try:
            self._check_size(text)
            root: yaml.Node | None = yaml.compose(text, _Loader)
        except yaml.MarkedYAMLError as error:
            mark, context = error.problem_mark, error.context_mark
            began = f", {error.context} from line {context.line + 1}" if context else ""
            lines = text.removesuffix("\n").split("\n")
            line = min(mark.line + 1, len(lines)) if mark else 1
            cause = f"{error.problem}{began}"
            if mark and "cannot start any token" in cause:
                cause = f"unexpected {lines[line - 1][mark.column : mark.column + 1]!r}"
            if "escape" in cause or "hexdecimal" in cause:
                cause += "; write a path with / or in single quotes"
            if re.match(r"[ -]*\t", lines[line - 1]):
                cause = "indent with spaces, not tabs"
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

    def _check_size(self, text: str) -> None:
        """Before anything is built, and with aliases expanded."""
        count = 0
        anchors: dict[str | None, tuple[int, int] | None] = {}  # the count and height of each
        stack: list[tuple[str | None, int]] = []  # the anchor, and the count at its start
        deepest = [0]  # inside the file, and inside each collection that is open
        for event in yaml.parse(text, _Loader):
            if isinstance(event, yaml.ScalarEvent):
                count += 1
            elif isinstance(event, yaml.CollectionStartEvent):
                anchors[event.anchor] = None
                stack.append((event.anchor, count))
                deepest.append(len(stack))
                count += 1
            elif isinstance(event, yaml.CollectionEndEvent):
                (anchor, start), depth = stack.pop(), deepest.pop()
                anchors[anchor] = count - start, depth - len(stack)
                deepest[-1] = max(deepest[-1], depth)
            elif isinstance(event, yaml.AliasEvent):
                if (size := anchors.get(event.anchor, (1, 0))) is None:
                    self._refuse(event, f"the alias *{event.anchor} is inside itself")
                count += size[0]
                deepest[-1] = max(deepest[-1], len(stack) + size[1])
            if deepest[-1] > DEEPEST_NESTING:
                self._refuse(event, f"nested more than {DEEPEST_NESTING} deep")
            if count > MOST_VALUES:
                self._refuse(event, f"more than the limit of {MOST_VALUES:,} values")

    def _refuse(self, event: yaml.Event, cause: str) -> NoReturn:
        line = event.start_mark.line + 1 if event.start_mark else 1
        raise InputError(f"{self.path}:{line}: {cause}")


def _as_yaml(text: str) -> str:
    """Tabs indent unless spaces do too, which leaves their width open. JSON's ways are read."""
    text = _JSON_COMMENT.sub("", text) if "//" in text else text
    if "\t" in text:
        text = _BLANK_START.sub("", text)
        if not re.search(r"^ ", text, re.MULTILINE):
            text = _TAB_INDENT.sub(lambda tabs: tabs[0].expandtabs(2), text)
        text = re.sub(r"(?m)^( *-)\t", r"\1 ", text)
    return _SURROGATE_PAIR.sub(
        lambda pair: bytes.fromhex(pair[1] + pair[2]).decode("utf-16-be"), text
    )
