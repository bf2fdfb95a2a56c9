"""Where a broker is, and how to be let in."""

import re
from typing import NamedTuple
from urllib.parse import quote, unquote

from hil.links import urls

_DEFAULT_PORTS = {"mqtt": 1883, "mqtts": 8883}
_FILES = ("ca", "cert", "key")
_OPTIONS = (*_FILES, "password_env")
_START_OF_OPTIONS = re.compile(rf"\?(?:{'|'.join(_OPTIONS)})=")


class Address(NamedTuple):
    host: str
    port: int
    is_tls: bool = False
    user: str | None = None
    password: str | None = None
    password_env: str | None = None  # read on connecting
    ca: str | None = None  # None: the system's authorities
    cert: str | None = None
    key: str | None = None
    path: str = ""

    @classmethod
    def parse(cls, url: str) -> "Address":
        """Raises ValueError, whose text holds no secret."""
        scheme = url.partition("://")[0].strip().casefold()
        if scheme not in _DEFAULT_PORTS:
            raise ValueError("it begins with neither mqtt:// nor mqtts://")
        login = _START_OF_OPTIONS.split(url.partition("://")[2])[0].rpartition("@")[0]
        if "/" in login or "?" in login:
            raise ValueError("write / as %2F and ? as %3F in a password, and @ as %40 in a prefix")
        place, options = urls.split(url.strip())
        options.allow(_OPTIONS)
        server, _, path = place.rpartition("@")[2].partition("/")
        host, port = urls.host_and_port(server, _DEFAULT_PORTS[scheme])
        user, has_password, password = (unquote(part) for part in login.partition(":"))
        is_tls = scheme == "mqtts"
        faults = {
            "the broker's host is missing": not host,
            "an option has no value": not all(options.values()),
            "ca, cert and key need mqtts://": not is_tls and any(map(options.get, _FILES)),
            "key needs cert": "key" in options and "cert" not in options,
            "a password needs a user name, as in USER@HOST": (
                not user and (has_password or "password_env" in options)
            ),
            "give a password or password_env, not both": has_password and "password_env" in options,
        }
        for fault, is_present in faults.items():
            if is_present:
                raise ValueError(fault)
        prefix = unquote(path).strip("/")
        return cls(host, port, is_tls, user or None, password or None, path=prefix, **options)

    @property
    def public_url(self) -> str:
        user = f"{quote(self.user, safe='')}@" if self.user else ""
        return f"{'mqtts' if self.is_tls else 'mqtt'}://{user}{self}/{self.path}".rstrip("/")

    def __str__(self) -> str:
        return urls.endpoint(self.host, self.port)

    def __repr__(self) -> str:
        return f"Address({self.public_url})"
