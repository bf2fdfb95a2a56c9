"""Numbers as people write them: 1234.5, 1234,5, 1 234,5, 1.234,5 and 1,234.5."""

import re
import unicodedata

NUMBER = re.compile(r"[-+]?(\d+(_\d+)*\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_GROUPING = re.compile(r"(?<=\d)['\s\N{RIGHT SINGLE QUOTATION MARK}](?=\d{3}(?!\d))")
_MAY_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,]\d{3})+")


def _plain(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-")
    return _GROUPING.sub("", text.strip())


def decimal_mark(text: str) -> str | None:
    """The one that this number shows to be in use. 1,250 shows none."""
    marks: list[str] = re.findall("[.,]", text := _plain(text))
    if not marks or not re.fullmatch(r"[-+]?[\d.,]+([eE][-+]?\d+)?", text):
        return None
    if len(set(marks)) > 1 or not _MAY_BE_THOUSANDS.fullmatch(text):
        return marks[-1]
    return None if len(marks) == 1 else "," if marks[0] == "." else "."


def is_doubtful(text: str, marks: str) -> bool:
    """Whether its one mark, which is among these, may part thousands or decimals."""
    match = _MAY_BE_THOUSANDS.fullmatch(text := _plain(text))
    return bool(match and match[1][0] in marks and not decimal_mark(text))


def with_point(text: str, decimal: str) -> str | None:
    """As Python reads it, or None if it is no number with this decimal mark."""
    thousands = "." if decimal == "," else ","
    whole, mark, fraction = _plain(text).partition(decimal)
    if thousands in fraction or (thousands in whole and not _MAY_BE_THOUSANDS.fullmatch(whole)):
        return None
    plain = whole.replace(thousands, "") + (mark and ".") + fraction
    return plain if NUMBER.fullmatch(plain) else None
