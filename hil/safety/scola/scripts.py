"""From scripts to flows: each test goes before the alternatives that it chooses between."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from lark import Token

from hil.safety.scola.model import (
    NOTHING,
    Choice,
    Flow,
    Kind,
    Parallel,
    Refinement,
    Sequence,
    Step,
)
from hil.safety.scola.problems import Problems
from hil.safety.scola.syntax import Operation, Reference, StepText

MOST_STEPS = 2000  # of one scenario, with each use of a refinement counted
DEEPEST_FLOW = 100


class _Use(NamedTuple):
    step: Step
    tests: tuple[Step, ...]  # those that it was reached through


class _Group(NamedTuple):
    operator: str
    operands: list["_Group | _Use"]


_Node = _Group | _Use
_Decided = frozenset[Step]


def _uses(node: _Node) -> Iterator[_Use]:
    if isinstance(node, _Use):
        yield node
    else:
        for operand in node.operands:
            yield from _uses(operand)


def _open_test(node: _Node, decided: _Decided) -> Step | None:
    """The outermost test that must decide before the node can begin."""
    tests = next((use.tests for use in _uses(node)), ())
    return next((test for test in tests if test not in decided), None)


def _is_choice(node: _Node) -> bool:
    return isinstance(node, _Group) and node.operator == "+"


def _reachable(step: Step) -> Iterator[_Use]:
    """A test's alternatives are of its own level, so the script around it can name them."""
    for member in step.members:
        yield _Use(member, ())
        if member.kind is Kind.TEST:
            yield from (_Use(use.step, (member, *use.tests)) for use in _reachable(member))


class Scripts:
    def __init__(self, texts: dict[Step, StepText], problems: Problems) -> None:
        self._texts = texts
        self._problems = problems
        self._used: set[Step] = set()
        self._sizes: dict[Flow, tuple[int, int]] = {}
        self._names: dict[Step, dict[str, list[_Use]]] = {}
        self.flows: dict[Step, Flow] = {}

    def add(self, scenario: Step) -> None:
        """Members come first, so that a script finds their flows ready."""
        for step in reversed(family := list(scenario.family())):
            if step.members or self._texts[step].scripts:
                self.flows[step] = self._within_limits(step, self._flow_of(step))
        self.flows.setdefault(scenario, scenario)
        for step in family[1:]:
            if step not in self._used:
                self._problems.warn(self._token(step), f"no script uses '{step.name}'")

    def _token(self, step: Step) -> Token:
        return self._texts[step].name

    def _flow_of(self, step: Step) -> Flow:
        scripts, is_test = self._texts[step].scripts, step.kind is Kind.TEST
        for script in scripts[1:]:
            self._problems.error(script.start, f"'{step.name}' has a script already")
        node: _Node = _Group("+" if is_test else "->", [_Use(each, ()) for each in step.members])
        if scripts:
            node = self._resolve(scripts[0].expression, step)
        elif len(step.members) > 1 and not is_test:
            cause = f"'{step.name}' has no script, so its steps follow one another as written"
            self._problems.warn(self._token(step), cause)
        if scripts or not is_test:
            self._used.update(each for use in _uses(node) for each in (use.step, *use.tests))
        node = self._without_bare_tests(node, {t for use in _uses(node) for t in use.tests})
        if not is_test:
            return self._place(node, frozenset())
        branches = node.operands if isinstance(node, _Group) and _is_choice(node) else [node]
        return self._choice(branches, frozenset(), step)

    def _resolve(self, expression: Operation | Reference, owner: Step) -> _Node:
        if isinstance(expression, Operation):
            operands = [self._resolve(each, owner) for each in expression.operands]
            return _Group(expression.operator, operands)
        if owner not in self._names:
            self._names[owner] = {}
            for use in _reachable(owner):
                names = [self._token(each) for each in (owner, *use.tests, use.step)]
                for start in range(len(names) - 1, -1, -1):
                    self._names[owner].setdefault(".".join(names[start:]), []).append(use)
        known, at = self._names[owner], expression.names[0]
        found = known.get(str(expression), [])
        found = [use for use in found if not use.tests and len(expression.names) == 1] or found
        if len({(use.tests, self._token(use.step)) for use in found}) > 1:
            self._problems.error(at, f"several tests have a step '{expression}': name its test")
        if found:
            return found[0]
        last = expression.names[-1]
        deeper = (each for each in owner.family() if each.level > owner.members[0].level)
        if owner.members and (inner := next((s for s in deeper if self._token(s) == last), None)):
            cause = f"'{expression}' is of level {inner.level}, and this script of level"
            self._problems.error(at, f"{cause} {owner.members[0].level}: name what it refines")
        else:
            whole = Token.new_borrow_pos("NAME", str(expression), at)
            names_known = (name for name in known if not name.startswith(f"{self._token(owner)}."))
            self._problems.unknown(whole, f"'{whole}' is not a step of {owner.name}", names_known)
        return _Group("->", [])

    def _without_bare_tests(self, node: _Node, opened: set[Step]) -> _Node:
        """In t -> (t.a + t.b), the first t says nothing more."""
        if isinstance(node, _Use):
            return _Group("->", []) if node.step in opened else node
        operands = [self._without_bare_tests(each, opened) for each in node.operands]
        return _Group(node.operator, operands)

    def _place(self, node: _Node, decided: _Decided) -> Flow:
        if isinstance(node, _Group) and node.operator == "+":
            return self._choice(node.operands, decided, None)
        if isinstance(node, _Group) and node.operator == "->":
            return self._sequence(node.operands, decided)
        if _open_test(node, decided):
            return self._sequence([node], decided)
        if isinstance(node, _Group):
            return Parallel(tuple(self._place(each, decided) for each in node.operands))
        step = node.step
        if step.kind is not Kind.TEST:
            return Refinement(step, self.flows[step]) if step in self.flows else step
        if step not in self.flows:
            self._problems.warn(self._token(step), f"no alternatives follow the test '{step.name}'")
        if not self._texts[step].scripts:
            self._used.update(step.members)
        return self.flows.get(step, Choice((NOTHING,), step))

    def _sequence(self, nodes: list[_Node], decided: _Decided) -> Flow:
        parts: list[Flow] = []
        index = 0
        while index < len(nodes):
            node, end = nodes[index], index + 1
            after = nodes[end] if end < len(nodes) else node
            if not _is_choice(node) and (test := _open_test(node, decided)):
                end = 1 + max(
                    n for n, each in enumerate(nodes) if any(test in u.tests for u in _uses(each))
                )
                run = nodes[index:end]
                if any(_is_choice(each) and _open_test(each, decided) is test for each in run):
                    parts.append(Choice((self._sequence(run, decided | {test}),), test))
                else:
                    parts.append(self._choice([_Group("->", run)], decided, test))
            elif (
                isinstance(node, _Use)
                and node.step.kind is Kind.TEST
                and not node.step.members
                and isinstance(after, _Group)
                and _is_choice(after)
            ):
                parts.append(self._choice(after.operands, decided, node.step))
                end += 1
            else:
                parts.append(self._place(node, decided))
            index = end
        parts = [part for part in parts if part is not NOTHING]
        return NOTHING if not parts else parts[0] if len(parts) == 1 else Sequence(tuple(parts))

    def _choice(self, branches: list[_Node], decided: _Decided, test: Step | None) -> Flow:
        """A test with one alternative has a second, in which nothing happens."""
        owners = {_open_test(branch, decided) for branch in branches} - {None}
        if test is None and len(owners) == 1:
            (test,) = owners
        decided |= {test} if test else set()
        parts: list[Flow] = []
        for owner, group in groupby(branches, lambda branch: _open_test(branch, decided)):
            if owner:
                parts.append(self._choice(list(group), decided, owner))
            else:
                parts += (self._place(branch, decided) for branch in group)
        return Choice((*parts, NOTHING) if len(parts) == 1 else tuple(parts), test)

    def _within_limits(self, step: Step, flow: Flow) -> Flow:
        count, depth = self._size(flow)
        if count > MOST_STEPS:
            cause = f"has more than the limit of {MOST_STEPS:,} steps"
        elif depth > DEEPEST_FLOW:
            cause = f"has scripts and refinements more than {DEEPEST_FLOW} deep"
        else:
            return flow
        self._problems.error(self._token(step), f"'{step.name}' {cause}")
        return NOTHING

    def _size(self, flow: Flow) -> tuple[int, int]:
        """Its steps, and its depth."""
        if isinstance(flow, Step):
            return 1, 1
        if flow not in self._sizes:
            parts = (flow.inner,) if isinstance(flow, Refinement) else flow.parts
            counts, depths = zip((0, 0), *map(self._size, parts), strict=True)
            self._sizes[flow] = max(1, sum(counts)), 1 + max(depths)
        return self._sizes[flow]
