"""A model as a place/transition net in PNML (ISO/IEC 15909-2).

Each value of a variable is a place, and the variable is its token.
"""

from itertools import count
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from hil.record.markup import printable
from hil.safety.export.model import Identifiers, Model, Value

_GRAMMAR = "http://www.pnml.org/version-2009/grammar"
_PITCH, _PER_ROW = 120, 16


def place_name(variable: str, value: Value) -> str:
    if isinstance(value, bool):
        return variable if value else f"not {variable}"
    return f"{variable} {value}"


def to_pnml(model: Model) -> str:
    root, ids = Element("pnml", xmlns=f"{_GRAMMAR}/pnml"), Identifiers()
    net = SubElement(root, "net", id="net", type=f"{_GRAMMAR}/ptnet")
    _label(net, "name", model.name)
    page, nodes, arcs = SubElement(net, "page", id="page"), count(), count()
    places = {}
    for variable, values in model.variables.items():
        for value in values:
            name = place_name(variable, value)
            places[variable, value] = ids.of((variable, value), f"p {name}")
            place = _node(page, "place", places[variable, value], name, next(nodes))
            _label(place, "initialMarking", str(int(model.initial[variable] == value)))
    ends = []
    for number, (name, guard, effect) in enumerate(model.transitions):
        _node(page, "transition", own := ids.of(number, f"t {name}"), name, next(nodes))
        ends += [(places[each], own) for each in guard.items()]
        ends += [(own, places[each]) for each in {**guard, **effect}.items()]
    for source, target in ends:
        arc = SubElement(page, "arc", id=f"a{next(arcs)}", source=source, target=target)
        _label(arc, "inscription", "1")
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _node(page: Element, tag: str, identifier: str, name: str, number: int) -> Element:
    """On a grid, for editors that do not lay a net out."""
    node = SubElement(page, tag, id=identifier)
    _label(node, "name", name)
    y, x = (str(_PITCH * (each + 1)) for each in divmod(number, _PER_ROW))
    SubElement(SubElement(node, "graphics"), "position", x=x, y=y)
    return node


def _label(parent: Element, tag: str, text: str) -> None:
    SubElement(SubElement(parent, tag), "text").text = printable(text)
