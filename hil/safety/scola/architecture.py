"""Components, their ports, and their instances in blocks."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from lark import Token

from hil.safety.scola.model import Actor
from hil.safety.scola.problems import Problems
from hil.safety.scola.syntax import BlockText, ComponentText, Reference

Block = dict[str, Actor | None]  # None: its component is unknown, which has been told


@dataclass
class _Component:
    path: tuple[str, ...]
    parts: dict[str, "_Component"] = field(default_factory=dict)
    ports: dict[str, dict[str, Token]] = field(default_factory=lambda: {"in": {}, "out": {}})


class Architecture:
    def __init__(
        self, roots: Iterable[ComponentText], blocks: Iterable[BlockText], problems: Problems
    ) -> None:
        self._problems = problems
        self._top = _Component(())
        self._components: dict[tuple[str, ...], _Component] = {}
        self.blocks: dict[str, Block] = {}
        for root in roots:
            self._add(root, self._top)
        for direction, other in (("in", "out"), ("out", "in")):
            for name, port in self._top.ports[direction].items():
                if name not in self._top.ports[other]:
                    problems.warn(port, f"no component has '{name}' as an {other} port")
        for block in blocks:
            problems.declare(block.name, self.blocks, self._block(block), "block")

    def _add(self, text: ComponentText, parent: _Component) -> None:
        """A component has the ports of its parts as well."""
        component = _Component((*parent.path, str(text.name)))
        self._problems.declare(text.name, parent.parts, component, "component")
        self._components.setdefault(component.path, component)
        if text.is_basic and text.parts:
            self._problems.error(text.name, f"'{text.name}' is basic, so it cannot have parts")
        for direction, name in text.ports:
            self._problems.declare(name, component.ports[direction], name, f"{direction} port")
        for part in text.parts:
            self._add(part, component)
        for direction, ports in component.ports.items():
            parent.ports[direction].update(ports)

    def _descend(self, start: _Component, names: Iterable[Token]) -> _Component | None:
        component = start
        for name in names:
            what = f"a part of {'.'.join(component.path)}" if component.path else "an architecture"
            if (part := self._problems.find(name, component.parts, what)) is None:
                return None
            component = part
        return component

    def _block(self, text: BlockText) -> Block:
        block: Block = {}
        copies = Counter[tuple[str, ...]]()
        for reference, name in text.instances:
            first, actor = reference.names[0], None
            holders = (root for root in self._top.parts.values() if first in root.parts)
            start = self._top if first in self._top.parts else next(holders, self._top)
            if component := self._descend(start, reference.names):
                actor = Actor(str(name), component.path, component.path, copies[component.path])
                copies[component.path] += 1
            self._problems.declare(name, block, actor, "instance")
        return block

    def actor(self, reference: Reference, scope: list[str]) -> Actor | None:
        """`scope` has the blocks after `with`. The block's name may be left out."""
        first, *rest = reference.names
        if first in self.blocks and rest:
            if first not in scope:
                self._problems.error(first, f"the block '{first}' is not named after 'with'")
            scope, (first, *rest) = [first], rest
        holders = [name for name in scope if first in self.blocks[name]]
        if not holders:
            known = (each for name in scope for each in self.blocks[name])
            where = " or ".join(scope) or "a block"
            self._problems.unknown(first, f"'{first}' is not an instance in {where}", known)
            return None
        if len({self.blocks[name][first] for name in holders}) > 1:
            self._problems.error(first, f"'{first}' is in {' and '.join(holders)}: name its block")
        if (actor := self.blocks[holders[0]][first]) is None:
            return None
        if (part := self._descend(self._components[actor.path], rest)) is None:
            return None
        return Actor(".".join([first, *rest]), part.path, actor.declared, actor.copy)

    def ports(self, actor: Actor, direction: str) -> dict[str, Token]:
        return self._components[actor.path].ports[direction]

    def has_ports(self, actor: Actor) -> bool:
        return any(self._components[actor.path].ports.values())
