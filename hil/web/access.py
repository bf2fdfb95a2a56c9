"""Where the server listens, and whom it answers."""

import errno
import ipaddress
import secrets
import socket
from urllib.parse import urlsplit

from hil.errors import InputError

_USUAL_HOST, _USUAL_PORT = "127.0.0.1", 8026
_PORTS_TRIED = 100
_OWN_HOST = frozenset({"127.0.0.1", "::1", "localhost"})
_EVERY_ADDRESS = frozenset({"0.0.0.0", "::"})


def listen(address: str | None) -> tuple[socket.socket, "Access"]:
    """On HOST, HOST:PORT or PORT. With no port given, on the first free one from the usual."""
    host, port = _host_and_port(address or _USUAL_HOST)
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for tried in range(_USUAL_PORT, _USUAL_PORT + _PORTS_TRIED) if port is None else [port]:
        try:
            listener = socket.create_server((host, tried), family=family)
        except (OSError, TypeError) as error:  # the second, for what cannot be a host's name
            cause = str(getattr(error, "strerror", None) or error).split(" (while")[0]
            if getattr(error, "errno", None) != errno.EADDRINUSE:
                break
        else:
            return listener, Access(host, listener.getsockname()[1])
    raise InputError(f"--listen: the page cannot be served on {host}, port {tried}: {cause}")


def _host_and_port(address: str) -> tuple[str, int | None]:
    if ":" in address and _is_numeric(address):
        return address, None
    try:
        parts = urlsplit(f"//:{address}" if address.isdigit() else f"//{address}")
        if not (parts.path or parts.query or parts.fragment or "@" in address):
            return parts.hostname or _USUAL_HOST, parts.port
    except ValueError:
        pass
    raise InputError(f"--listen takes HOST, HOST:PORT or PORT (up to 65535), not {address!r}")


def _is_numeric(host: str) -> bool:
    try:
        ipaddress.ip_address(host)
    except ValueError:
        return False
    return True


class Access:
    def __init__(self, host: str, port: int) -> None:
        self.token = None if host in _OWN_HOST else secrets.token_urlsafe(16)
        self.cookie = f"etcs-hil-{port}"  # a browser shares a host's cookies among its ports
        machine = socket.gethostname().lower()
        self._names = _OWN_HOST | ({host, machine, f"{machine}.local"} if self.token else set())
        shown = machine if host in _EVERY_ADDRESS else f"[{host}]" if ":" in host else host
        self._root = f"http://{shown}:{port}"

    def url(self, path: str = "/") -> str:
        return self._root + path + (f"?token={self.token}" if self.token else "")

    def refusal(self, host: str, origin: str | None, token: str) -> str | None:
        """Why a request with these headers gets no answer."""
        try:
            name = urlsplit(f"//{host}").hostname or ""
        except ValueError:
            name = ""
        # Another site can point its own name at this server, but not an address.
        if name not in self._names and not (self.token and _is_numeric(name)):
            return "This server does not answer to that host name."
        if origin is not None and origin.lower() != f"http://{host.lower()}":
            return "This server answers only its own page."
        given = token.encode(errors="replace")
        if self.token and not secrets.compare_digest(given, self.token.encode()):
            return "Open the address that etcs-hil printed, with its token."
        return None
