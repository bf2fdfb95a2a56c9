"""Results as JUnit XML."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from xml.etree import ElementTree

from hil.testing.cases import Result

_TAGS = {"failed": "failure", "error": "error", "rig failed": "error", "skipped": "skipped"}
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """XML 1.0 cannot hold these characters in any form, and a terminal would obey some."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def _add(
    parent: ElementTree.Element, tag: str, text: str = "", **keys: object
) -> ElementTree.Element:
    child = ElementTree.SubElement(parent, tag, {k: printable(str(v)) for k, v in keys.items()})
    child.text = printable(text) or None
    return child


def render(
    results: Sequence[Result], began: datetime, wall_s: float, properties: Mapping[str, object]
) -> bytes:
    counts = Counter(_TAGS.get(result.status) for result in results)
    root = ElementTree.Element("testsuites")
    suite = _add(
        root,
        "testsuite",
        name="etcs-hil",
        tests=len(results),
        failures=counts["failure"],
        errors=counts["error"],
        skipped=counts["skipped"],
        time=f"{wall_s:.3f}",
        timestamp=began.isoformat(timespec="seconds"),
    )
    listed = _add(suite, "properties")
    for name, value in properties.items():
        _add(listed, "property", name=name, value=value)
    for result in results:
        time = f"{result.wall_s:.3f}"
        case = _add(suite, "testcase", classname=_dotted(result.path), name=result.name, time=time)
        if tag := _TAGS.get(result.status):
            message = re.sub(r"\n +", ": ", result.text).partition("\n")[0]
            kind = {} if tag == "skipped" else {"type": result.status}
            _add(case, tag, result.explanation, message=message, **kind)
        if lines := [*result.checks, *(f"warning: {each}" for each in result.warnings)]:
            _add(case, "system-out", "\n".join(lines))
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True)) + b"\n"


def _dotted(path: Path) -> str:
    """CI servers group by what stands before the last dot."""
    parts = (*path.parent.parts[bool(path.anchor) :], path.name)
    return ".".join(part.replace(".", "_") for part in parts)
