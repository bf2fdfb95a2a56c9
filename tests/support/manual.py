"""The README and the docs, as links and commands."""

import re
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
    for pattern in ("README.md", "docs/*.md", "examples/*/README.md")
    for path in sorted(ROOT.glob(pattern))
}
_BLOCK = r"^```(?P<language>[\w ]*)\n(?P<block>.*?)^```"
_CODE = re.compile(rf"{_BLOCK}|`(?P<span>[^`]+)`", re.MULTILINE | re.DOTALL)
_COMMAND = re.compile(
    r"(?:^\s*|\$ |&& |script: )(?:echo '(?P<stdin>.*)' \|\s+)?"
    r"(?:etcs-hil|scripts/run)(?P<arguments>(?: +[^\s#&]\S*)*)(?= *(?:$|#|&&))",
    re.MULTILINE,
)


class Command(NamedTuple):
    arguments: str
    is_in_prose: bool
    stdin: str | None
    output: list[str]  # the lines that a console block shows after it


def commands(text):
    for code in _CODE.finditer(text):
        is_in_prose = code["span"] is not None
        lines = " ".join(code["span"].split()) if is_in_prose else code["block"]
        for found in _COMMAND.finditer(lines):
            arguments = " ".join(found["arguments"].split())
            after = lines[found.end() :].partition("\n$ ")[0].splitlines()[1:]
            if arguments or not is_in_prose:
                shown = after if code["language"] == "console" else []
                yield Command(arguments or "demo", is_in_prose, found["stdin"], shown)


def block(page, start):
    """The code that starts so."""
    blocks = (code["block"] or "" for code in _CODE.finditer(PAGES[page]))
    (found,) = (each for each in blocks if each.startswith(start))
    return found


def links(text):
    return re.findall(r"\]\((?!https?:)([^)]*)\)", _CODE.sub("code", text))


def anchors(text):
    """As GitHub makes them from the headings."""
    prose = re.sub(_BLOCK, "", text, flags=re.MULTILINE | re.DOTALL)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}
