"""Reading the telegrams and radio messages of a record."""

from etcs.language import Decoded, DecodeError, decode

_VERSIONS = ("2.1", "2.0", "1.1")
SYSTEM_VERSION_MESSAGE = 32


def first_value(decoded: Decoded, name: str) -> int | None:
    return next((row.raw for row in decoded.rows if row.name == name), None)


class MessageReader:
    """A radio message does not carry its version: the RBC names it as the session begins."""

    def __init__(self) -> None:
        self._version = _VERSIONS[0]

    def read(self, direction: str, data: bytes) -> Decoded:
        """Around a handover two versions may be in use, so the others are tried too."""
        errors = []
        for version in dict.fromkeys((self._version, *_VERSIONS)):
            try:
                decoded = decode(direction, data, system_version=version)
            except DecodeError as error:
                errors.append(error)
                continue
            if data[0] == SYSTEM_VERSION_MESSAGE:
                x, y = divmod(first_value(decoded, "M_VERSION") or 0, 16)
                self._version = "1.1" if x < 2 else f"2.{y}" if x == 2 else self._version
            return decoded
        raise errors[0]
