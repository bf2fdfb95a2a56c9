"""The authentication keys that one end holds for the other."""

from collections.abc import Mapping
from typing import Literal

from etcs.component import Signal

Holder = Literal["train", "trackside"]
KeyState = Literal["valid", "wrong", "missing"]


class KeyOrder(Signal, frozen=True):
    """What the train holds for the trackside from now on, or the trackside for the train."""

    holder: Holder
    state: KeyState


class HeldKeys:
    """A call that is up has its session key, so an order counts from the next one."""

    def __init__(self, holder: Holder, issued: Mapping[int, bytes]) -> None:
        self._holder = holder
        self._issued = issued
        self._state: KeyState = "valid"

    def obey(self, order: KeyOrder) -> None:
        if order.holder == self._holder:
            self._state = order.state

    def get(self, peer: int) -> bytes | None:
        kmac = None if self._state == "missing" else self._issued.get(peer)
        if kmac and self._state == "wrong":  # each end's in its own way, with the parity kept
            mask = 0x06 if self._holder == "train" else 0x18
            return bytes(byte ^ mask for byte in kmac)
        return kmac
