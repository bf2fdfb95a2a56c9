"""The parts of a link's URL. What is wrong with them raises ValueError."""

from collections.abc import Collection, Mapping
from typing import TypeVar
from urllib.parse import unquote, urlsplit

LAST_PORT = 65535
_T = TypeVar("_T")
_FLAGS = {"true": True, "false": False, "yes": True, "no": False, "1": True, "0": False}


def split(url: str) -> tuple[str, "Options"]:
    """What stands between the scheme and the options, and the options."""
    place, _, query = url.partition(":")[2].partition("?")
    return place.removeprefix("//"), Options(query)


def host_and_port(place: str, default_port: int | None = None) -> tuple[str, int]:
    """The host is empty if it is left out. No error repeats `place`, which may hold a secret."""
    try:
        parts = urlsplit(f"//{place}")
        host = parts.hostname or ""
        host.encode("idna")
    except ValueError:
        raise ValueError("the host is neither a name nor an address") from None
    try:
        port = default_port if parts.port is None else parts.port
    except ValueError:
        port = None
    if not port:
        raise ValueError(f"the host must be followed by a port, from :1 to :{LAST_PORT}")
    return host, port


def endpoint(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


class Options(dict[str, str]):
    def __init__(self, query: str) -> None:
        for pair in filter(None, query.split("&")):
            name, _, value = (unquote(part).strip() for part in pair.partition("="))
            if name in self:
                raise ValueError(f"the option {name[:40]!r} is given twice")
            self[name] = value

    def allow(self, names: Collection[str]) -> None:
        for name in self:
            if name not in names:
                good = ", ".join(names) or "there are none"
                raise ValueError(f"{name[:40]!r} is not among the options: {good}")

    def flag(self, name: str) -> bool:
        """The bare name means true."""
        return self.get(name) == "" or self.choice(name, _FLAGS, "false")

    def choice(self, name: str, choices: Mapping[str, _T], default: str) -> _T:
        value = self.get(name, default)
        if value.casefold() not in choices:
            raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value[:40]!r}")
        return choices[value.casefold()]

    def number(self, name: str, default: int, least: int, most: int) -> int:
        value = self.get(name, str(default))
        if not (value.isdecimal() and len(value) < 20 and least <= int(value) <= most):
            raise ValueError(
                f"{name} must be a whole number from {least} to {most}, not {value[:40]!r}"
            )
        return int(value)
