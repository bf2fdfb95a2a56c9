"""The CBC-MAC (6.2.2) and the derivation of session keys (6.2.3.2.3)."""

from cryptography.hazmat.decrepit.ciphers.algorithms import TripleDES
from cryptography.hazmat.primitives.ciphers import Cipher, modes

KEY_BYTES = 24
BLOCK_BYTES = 8
_ZERO_BLOCK = bytes(BLOCK_BYTES)


def _encrypt(triple_key: bytes, chained_to: bytes, blocks: bytes) -> bytes:
    return Cipher(TripleDES(triple_key), modes.CBC(chained_to)).encryptor().update(blocks)


def cbc_mac(key: bytes, message: bytes) -> bytes:
    """Single DES with K1 over all blocks but the last, which gets triple DES."""
    padded = message + bytes(-len(message) % BLOCK_BYTES)
    chain = _encrypt(key[:8] * 3, _ZERO_BLOCK, padded[:-BLOCK_BYTES])
    return _encrypt(key, chain[-BLOCK_BYTES:] or _ZERO_BLOCK, padded[-BLOCK_BYTES:])


def session_key(kmac: bytes, ra: bytes, rb: bytes) -> bytes:
    left, right = ra[:4] + rb[:4], ra[4:] + rb[4:]
    reversed_kmac = kmac[16:] + kmac[8:16] + kmac[:8]
    return with_odd_parity(
        cbc_mac(kmac, left) + cbc_mac(kmac, right) + cbc_mac(reversed_kmac, left)
    )


def with_odd_parity(key: bytes) -> bytes:
    return bytes(byte if byte.bit_count() % 2 else byte ^ 1 for byte in key)
