"""The CBC-MAC (6.2.2) and the derivation of session keys (6.2.3.2.3)."""

import struct

from cryptography.hazmat.decrepit.ciphers.algorithms import TripleDES
from cryptography.hazmat.primitives.ciphers import Cipher, modes

KEY_BYTES = 24
BLOCK_BYTES = 8


class Mac:
    """Single DES with K1 over all blocks but the last, which gets triple DES.

    Setting up a cipher takes longer than a message does, so the blocks are chained here.
    """

    def __init__(self, key: bytes) -> None:
        self._single, self._triple = (
            Cipher(TripleDES(each), modes.ECB()).encryptor() for each in (key[:8] * 3, key)
        )

    def of(self, message: bytes) -> bytes:
        padded = message + bytes(-len(message) % BLOCK_BYTES)
        *blocks, last = struct.unpack(f">{len(padded) // BLOCK_BYTES}Q", padded)
        chain = 0
        for block in blocks:
            chain = int.from_bytes(self._single.update((chain ^ block).to_bytes(BLOCK_BYTES)))
        return self._triple.update((chain ^ last).to_bytes(BLOCK_BYTES))


def cbc_mac(key: bytes, message: bytes) -> bytes:
    return Mac(key).of(message)


def session_key(kmac: bytes, ra: bytes, rb: bytes) -> bytes:
    left, right = ra[:4] + rb[:4], ra[4:] + rb[4:]
    reversed_kmac = kmac[16:] + kmac[8:16] + kmac[:8]
    return with_odd_parity(
        cbc_mac(kmac, left) + cbc_mac(kmac, right) + cbc_mac(reversed_kmac, left)
    )


def with_odd_parity(key: bytes) -> bytes:
    return bytes(byte if byte.bit_count() % 2 else byte ^ 1 for byte in key)
