"""A model as it is written. Each name is a token, which knows its line and column."""

import re
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedToken

from hil.errors import InputError

LONGEST_MODEL = 1_000_000  # characters
DEEPEST_NESTING = 30
_KEYWORDS = ("Scenario", "Action", "Transfer", "Test", "Script")
_WORDS = {
    "NAME": "a name",
    "NUMBER": "a number",
    "TEXT": "a text in quotes",
    "BASIC": "'Basic-Component'",
    "_THEN": "'->'",
    "_BESIDE": "'||'",
    "$END": "the end of the file",
}


class Reference(NamedTuple):
    """Names joined by dots."""

    names: tuple[Token, ...]

    def __str__(self) -> str:
        return ".".join(self.names)


class Operation(NamedTuple):
    operator: str
    operands: tuple["Operation | Reference", ...]
    depth: int
    start: Token


class Script(NamedTuple):
    expression: Operation | Reference
    start: Token


class Assignment(NamedTuple):
    port: Reference
    value: str


@dataclass
class ComponentText:
    name: Token
    is_basic: bool
    ports: list[tuple[str, Token]]  # each with its direction
    parts: list["ComponentText"]
    depth: int


@dataclass
class BlockText:
    name: Token
    instances: list[tuple[Reference, Token]]


@dataclass
class Declaration:
    """A requirement or a datum."""

    keyword: str
    name: Token
    marks: set[str]
    modes: list[Token]


@dataclass
class StepText:
    keyword: str
    name: Token
    text: str = ""
    is_safety: bool = False
    clauses: dict[str, list[Reference]] = field(default_factory=dict)
    members: list["StepText"] = field(default_factory=list)
    scripts: list[Script] = field(default_factory=list)
    assignments: list[Assignment] = field(default_factory=list)
    depth: int = 1


class SystemText(NamedTuple):
    name: Token
    declarations: list[ComponentText | BlockText | Declaration | StepText]


class _TooDeep(Exception):
    pass


def _deeper(start: Token, inner: list[int]) -> int:
    if (depth := 1 + max(inner, default=0)) > DEEPEST_NESTING:
        raise _TooDeep(start)
    return depth


def _unquoted(token: Token) -> str:
    text = re.sub(r'\\(["\\])', r"\1", token[1:-1]) if token.type == "TEXT" else str(token)
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())


def _start(expression: Operation | Reference) -> Token:
    return expression.start if isinstance(expression, Operation) else expression.names[0]


def _operation(operator: str, given: list[Operation | Reference]) -> Operation:
    """The operators are associative, so the paper's a -> (b -> (c -> d)) is not nested."""
    operands: list[Operation | Reference] = []
    depths = []
    for each in given:
        if isinstance(each, Operation):
            is_same = each.operator == operator
            operands += each.operands if is_same else [each]
            depths.append(each.depth - is_same)
        else:
            operands.append(each)
    start = _start(given[0])
    return Operation(operator, tuple(operands), _deeper(start, depths), start)


class _Builder(Transformer[Token, SystemText]):
    """It runs as the parser reduces, so no input makes it recurse."""

    def start(self, items: list[Any]) -> SystemText:
        return SystemText(items[0], items[1:])

    def architecture(self, items: list[Any]) -> ComponentText:
        return ComponentText(items[0], False, [], items[1:], 0)

    def component(self, items: list[Any]) -> ComponentText:
        keyword, name, *rest = items
        ports = next((each for each in rest if isinstance(each, list)), [])
        parts = [each for each in rest if isinstance(each, ComponentText)]
        depth = _deeper(name, [part.depth for part in parts])
        return ComponentText(name, keyword.type == "BASIC", ports, parts, depth)

    def ports(self, lists: list[list[Any]]) -> list[Any]:
        return [item for each in lists for item in each]

    def port_list(self, items: list[Token]) -> list[tuple[str, Token]]:
        return [(items[0].lower(), name) for name in items[1:]]

    def block(self, items: list[Any]) -> BlockText:
        return BlockText(items[0], self.ports(items[1:]))

    def instance(self, items: list[Any]) -> list[tuple[Reference, Token]]:
        return [(items[0], name) for name in items[1:]]

    def requirement(self, items: list[Any], keyword: str = "requirement") -> Declaration:
        marks = {each.type.lower() for each in items[1:] if isinstance(each, Token)}
        modes = self.ports([each for each in items if isinstance(each, list)])
        return Declaration(keyword, items[0], marks, modes)

    def data(self, items: list[Any]) -> Declaration:
        return self.requirement(items, "datum")

    def step(self, items: list[Any]) -> StepText:
        step = StepText(items[0].lower(), items[1])
        for item in items[2:]:
            if isinstance(item, Token) and item.type == "TEXT":
                step.text = _unquoted(item)
            elif isinstance(item, Token):
                step.is_safety = True
            elif isinstance(item, tuple):
                step.clauses.setdefault(item[0].lower(), []).extend(item[1:])
            else:
                step.members = [each for each in item if isinstance(each, StepText)]
                step.scripts = [each for each in item if isinstance(each, Script)]
                step.assignments = [each for each in item if isinstance(each, Assignment)]
        step.depth = _deeper(step.name, [member.depth for member in step.members])
        return step

    def body(self, items: list[Any]) -> list[Any]:
        return items

    modes = body

    def clause(self, items: list[Any]) -> tuple[Any, ...]:
        return tuple(items)

    def assignment(self, items: list[Any]) -> Assignment:
        return Assignment(items[0], _unquoted(items[1]))

    def script(self, items: list[Any]) -> Script:
        return Script(items[0], _start(items[0]))

    def choice(self, items: list[Any]) -> Operation:
        return _operation("+", items)

    def parallel(self, items: list[Any]) -> Operation:
        return _operation("||", items)

    def sequence(self, items: list[Any]) -> Operation:
        return _operation("->", items)

    def path(self, names: list[Token]) -> Reference:
        return Reference(tuple(names))


@cache
def _parser() -> Lark:
    grammar = Path(__file__).with_name("grammar.lark").read_text("utf-8")
    return Lark(grammar, parser="lalr", transformer=_Builder(), maybe_placeholders=False)


def parse(text: str, source: str) -> SystemText:
    if len(text) > LONGEST_MODEL:
        raise InputError(f"{source}: longer than the limit of {LONGEST_MODEL:,} characters")
    text = re.sub(r"\r\n?", "\n", text)
    try:
        system: Any = _parser().parse(text)
    except _TooDeep as error:
        (token,) = error.args
        line, column, cause = token.line, token.column, f"nested more than {DEEPEST_NESTING} deep"
    except UnexpectedCharacters as error:
        line, column, cause = error.line, error.column, _stray(text, error.pos_in_stream or 0)
    except UnexpectedToken as error:
        token, found = error.token, repr(error.token[:40])
        line, column = token.line, token.column
        if token.type == "$END":
            line, column, found = token.end_line or 1, token.end_column or 1, _WORDS["$END"]
        cause = f"expected {_either(error.accepts or error.expected)}, not {found}"
        if stray := _misspelt_keyword(text, error):
            line, column, cause = stray
    else:
        assert isinstance(system, SystemText)
        return system
    shown = text.split("\n")[line - 1].replace("\t", " ")
    cut = max(0, column - 80)
    excerpt = "".join(each if each.isprintable() else "?" for each in shown[cut : column + 40])
    pointer = f"\n  {excerpt}\n  {'^':>{column - cut}}" if excerpt.strip() else ""
    raise InputError(f"{source}:{line}:{column}: {cause}{pointer}")


def _misspelt_keyword(text: str, error: UnexpectedToken) -> tuple[int, int, str] | None:
    """The parser takes it for a port, and stumbles only over the name that follows."""
    before = text[: error.token.start_pos].rpartition("\n")[2]
    word = re.search(r"(\w+) *$", before)
    if not word or error.token.type != "NAME" or "EQUAL" not in error.expected:
        return None
    near = get_close_matches(word[1].title(), _KEYWORDS, 1)
    if not near or near[0] == word[1].title():
        return None
    return error.line, word.start() + 1, f"{word[1]!r} is not a keyword; did you mean {near[0]!r}?"


def _stray(text: str, index: int) -> str:
    if text[index] in '"“„':
        return "this text is not closed on its line"
    if text.startswith("/*", index):
        return "this comment is not closed"
    return f"unexpected {text[index]!r}"


def _either(terminals: set[str]) -> str:
    *others, last = sorted(
        _WORDS.get(name) or repr(_parser().get_terminal(name).pattern.value) for name in terminals
    )
    return f"{', '.join(others)} or {last}" if others else last
