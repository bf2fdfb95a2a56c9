"""The ETCS language of chapters 6 to 8. The names exported here are the public API."""

from etcs.language.api import Decoded, DecodeError, decode, encode
from etcs.language.wire import LanguageError

__all__ = ["DecodeError", "Decoded", "LanguageError", "decode", "encode"]
