"""The KMACs that a rig gives for outside equipment. No error repeats one."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Literal

from msgspec import Meta, Struct

from etcs.euroradio.mac import KEY_BYTES
from etcs.terms import etcs_identity
from hil.errors import InputError
from hil.scenario.binding import Binder, KeyPath
from hil.scenario.text import find_file, parse_hex
from trackside.kmc import GivenKey
from trackside.places import Country, Identity

_MAY_BE_A_KEY = re.compile(r"(?i)(?:(?:0x)?[0-9a-f]{2}[ :,_-]{0,2}){8,}[0-9a-f]?")
_PLACE = re.compile(r".*?:\d+: ")


class Key(Struct, frozen=True):
    kmac: str
    engine: Annotated[int, Meta(ge=0, le=0xFFFFFF)] | None = None
    country: Country | None = None
    rbc: Identity | None = None


class KeyFile(Struct, frozen=True):
    format: Literal[1]
    keys: tuple[Key, ...]


@contextmanager
def keys_hidden() -> Iterator[None]:
    """An error may quote a key that stands in the wrong place."""
    try:
        yield
    except InputError as error:
        place = match[0] if (match := _PLACE.match(str(error))) else ""
        raise InputError(place + _MAY_BE_A_KEY.sub("...", str(error)[len(place) :])) from None


def given_keys(
    binder: Binder, path: KeyPath, keys: tuple[Key, ...] | str, folder: Path
) -> tuple[GivenKey, ...]:
    if isinstance(keys, str):
        file = find_file(folder, keys)
        if not file or not file.is_file():
            binder.fail(path, "keys must be a list, or the name of a file that exists")
        binder, path = Binder(), ("keys",)
        keys = binder.load(file, KeyFile).keys
    given: dict[tuple[int | None, int | None], GivenKey] = {}
    for index, key in enumerate(keys):
        try:
            kmac = parse_hex(key.kmac)
        except ValueError:
            kmac = b""
        digits = len(re.findall(r"(?i)[0-9a-f]", re.sub(r"(?i)\b0x", "", key.kmac)))
        if len(kmac) != KEY_BYTES or digits % 2:
            binder.fail((*path, index, "kmac"), f"kmac must be {2 * KEY_BYTES} hex digits")
        if (key.country is None) != (key.rbc is None):
            binder.fail((*path, index), "country and rbc go together")
        rbc = None if key.rbc is None else etcs_identity(key.country or 0, key.rbc)
        if (key.engine, rbc) in given:
            binder.fail((*path, index), "this engine and RBC have a key already")
        given[key.engine, rbc] = GivenKey(kmac, key.engine, rbc)
    return tuple(given.values())
