"""One safe connection, as the state table of 6.2.6: SaPDUs in, events and SaPDUs out."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, IntEnum, auto

from etcs.euroradio.mac import BLOCK_BYTES, Mac, session_key
from etcs.signals import Frame, Primitive
from etcs.units import SECOND

ESTABLISHMENT_TIMEOUT = 40 * SECOND  # T_estab, table 22

KeyStore = Callable[[int], bytes | None]  # the KMAC shared with an ETCS identity


class Pdu(IntEnum):
    AU1 = 0b0001
    AU2 = 0b0010
    AU3 = 0b0011
    AR = 0b1001
    DT = 0b0101
    DI = 0b1000


class Reason(Enum):
    """Reason and sub-reason codes (tables 23 to 32)."""

    NORMAL_RELEASE = (0, 0)
    NETWORK_ERROR = (1, 1)
    MISSING_KEY = (3, 2)
    UNSUPPORTED_SAFETY_FEATURE = (3, 29)
    WRONG_MAC = (4, 1)
    WRONG_MAC_IN_AU2 = (4, 2)
    WRONG_MAC_IN_AU3 = (4, 3)
    WRONG_MAC_IN_AR = (4, 4)
    REPLAYED_AUTHENTICATION = (5, 1)
    DIRECTION_FLAG_0 = (6, 1)
    DIRECTION_FLAG_1 = (6, 2)
    ESTABLISHMENT_TIMED_OUT = (7, 3)
    INVALID_FIELD = (8, 1)
    WRONG_RESPONDER = (8, 4)
    INVALID_AU1 = (8, 5)
    EXPECTED_AU2 = (9, 1)
    EXPECTED_AU3 = (9, 2)
    EXPECTED_AR = (9, 3)
    LENGTH_OF_AU1 = (10, 1)
    LENGTH_OF_AU2 = (10, 2)
    LENGTH_OF_AU3 = (10, 3)
    LENGTH_OF_DT = (10, 5)
    LENGTH_OF_AR = (10, 8)
    UNKNOWN = (127, 127)

    def __str__(self) -> str:
        return f"{self.name.lower().replace('_', ' ')} ({self.value[0]}/{self.value[1]})"


@dataclass(frozen=True)
class Transmit:
    sapdu: bytes


@dataclass(frozen=True)
class Established:
    peer: int


@dataclass(frozen=True)
class Received:
    data: bytes


@dataclass(frozen=True)
class Discarded:
    """Sa-REPORT.indication: the connection stays up."""

    reason: Reason


@dataclass(frozen=True)
class Released:
    """The transport connection is to be released too, with `sapdu` (a DI, or nothing)."""

    reason: Reason
    sapdu: bytes
    by_peer: bool = False


Event = Transmit | Established | Received | Discarded | Released


class _State(Enum):
    IDLE = auto()
    WFTC = auto()
    WFAR = auto()
    WFAU3 = auto()
    DATA = auto()
    RELEASED = auto()


class _Refusal(Exception):
    def __init__(self, reason: Reason) -> None:
        self.reason = reason


_ETY_INFILL_UNIT, _ETY_RBC, _ETY_ENGINE = 0b000, 0b001, 0b010
_SINGLE_DES_MAC_3 = 1
_REASONS = {reason.value: reason for reason in Reason}

# What each state waits for: the SaPDU, its length, and the errors for another type or length.
_AWAITED = {
    _State.IDLE: (Pdu.AU1, 13, Reason.INVALID_AU1, Reason.LENGTH_OF_AU1),
    _State.WFTC: (Pdu.AU2, 21, Reason.EXPECTED_AU2, Reason.LENGTH_OF_AU2),
    _State.WFAU3: (Pdu.AU3, 9, Reason.EXPECTED_AU3, Reason.LENGTH_OF_AU3),
    _State.WFAR: (Pdu.AR, 9, Reason.EXPECTED_AR, Reason.LENGTH_OF_AR),
}


def type_of(sapdu: bytes) -> int | None:
    return sapdu[0] >> 1 & 0xF if sapdu else None


def is_normal_release(sapdu: bytes) -> bool:
    return type_of(sapdu) == Pdu.DI and sapdu[1:2] == b"\0"


def user_data(sapdu: bytes) -> bytes:
    return sapdu[1:-BLOCK_BYTES] if type_of(sapdu) == Pdu.DT else b""


def message_number(sapdu: bytes) -> int | None:
    """NID_MESSAGE, if the SaPDU holds a message."""
    return data[0] if (data := user_data(sapdu)) else None


class SafeConnection:
    """The responder, until `initiate` makes it the initiator. `nonce` is its RA or RB.

    With `zero_macs` it sends zeros for MACs and checks none, which the standard does not allow.
    """

    def __init__(
        self,
        identity: int,
        keys: KeyStore,
        nonce: bytes,
        *,
        zero_macs: bool = False,
        is_infill_unit: bool = False,
    ) -> None:
        self._has_zero_macs = zero_macs
        self._own_type = _ETY_INFILL_UNIT if is_infill_unit else _ETY_RBC
        self._identity = identity
        self._keys = keys
        self._nonce = nonce
        self._state = _State.IDLE
        self._direction = 1
        self._called: int | None = None
        self._peer = 0
        self._peer_nonce = b""
        self._session_mac: Mac | None = None

    @property
    def is_open(self) -> bool:
        return self._state is _State.DATA

    def initiate(self, called: int | None) -> bytes:
        """AU1. With no identity (a short number), any RBC with a key may answer."""
        self._state, self._direction, self._called = _State.WFTC, 0, called
        return self._introduction(_ETY_ENGINE, Pdu.AU1)

    def send(self, data: bytes) -> bytes:
        return self._signed(self._header(Pdu.DT) + data)

    def release(self, reason: Reason = Reason.NORMAL_RELEASE) -> Released:
        has_transport = self._state is not _State.WFTC  # table 20, note 1
        self._state = _State.RELEASED
        return Released(
            reason, self._header(Pdu.DI) + bytes(reason.value) if has_transport else b""
        )

    def on_frame(self, frame: Frame) -> list[Event]:
        if frame.primitive is Primitive.DISCONNECT:
            return [self._transport_released(frame.sapdu)]
        return self.receive(frame.sapdu)

    def _transport_released(self, sapdu: bytes) -> Released:
        self._state = _State.RELEASED
        reason = Reason.NETWORK_ERROR
        if type_of(sapdu) == Pdu.DI and len(sapdu) == 3:
            reason = _REASONS.get((sapdu[1], sapdu[2] if sapdu[1] else 0), Reason.UNKNOWN)
        return Released(reason, b"", by_peer=True)

    def receive(self, sapdu: bytes) -> list[Event]:
        if self._state is _State.RELEASED:
            return []
        if type_of(sapdu) == Pdu.DI and len(sapdu) == 3:
            return [self._transport_released(sapdu)]
        try:
            return [self._on_data(sapdu)] if self.is_open else self._on_authentication(sapdu)
        except _Refusal as refusal:
            return [self.release(refusal.reason)]

    def _on_authentication(self, sapdu: bytes) -> list[Event]:
        awaited, length, wrong_type, wrong_length = _AWAITED[self._state]
        if type_of(sapdu) != awaited:
            raise _Refusal(wrong_type)
        if len(sapdu) != length:
            raise _Refusal(wrong_length)
        steps = {
            Pdu.AU1: self._on_au1,
            Pdu.AU2: self._on_au2,
            Pdu.AU3: self._on_au3,
            Pdu.AR: self._on_ar,
        }
        events = steps[awaited](sapdu)
        self._check_direction(sapdu)  # after the MAC (6.3.3.5.6)
        return events

    def _on_au1(self, sapdu: bytes) -> list[Event]:
        kmac = self._meet_peer(sapdu, _ETY_ENGINE)
        self._session_mac = Mac(session_key(kmac, ra=self._nonce, rb=self._peer_nonce))
        self._state = _State.WFAU3
        unsent = self._peer_nonce + self._peer.to_bytes(3)
        return [Transmit(self._signed(self._introduction(self._own_type, Pdu.AU2), unsent))]

    def _on_au2(self, sapdu: bytes) -> list[Event]:
        kmac = self._meet_peer(sapdu, _ETY_RBC, _ETY_INFILL_UNIT)
        self._session_mac = Mac(session_key(kmac, ra=self._peer_nonce, rb=self._nonce))
        if not self._is_authentic(sapdu, self._nonce + self._identity.to_bytes(3)):
            raise _Refusal(Reason.WRONG_MAC_IN_AU2)
        self._state = _State.WFAR
        return [Transmit(self._signed(self._header(Pdu.AU3), self._nonce + self._peer_nonce))]

    def _on_au3(self, sapdu: bytes) -> list[Event]:
        if not self._is_authentic(sapdu, self._peer_nonce + self._nonce):
            raise _Refusal(Reason.WRONG_MAC_IN_AU3)
        self._state = _State.DATA
        return [Transmit(self._signed(self._header(Pdu.AR))), Established(self._peer)]

    def _on_ar(self, sapdu: bytes) -> list[Event]:
        if not self._is_authentic(sapdu):
            raise _Refusal(Reason.WRONG_MAC_IN_AR)
        self._state = _State.DATA
        return [Established(self._peer)]

    def _on_data(self, sapdu: bytes) -> Event:
        if type_of(sapdu) in (Pdu.AU1, Pdu.AU2, Pdu.AU3, Pdu.AR):
            raise _Refusal(Reason.REPLAYED_AUTHENTICATION)
        if type_of(sapdu) != Pdu.DT:
            raise _Refusal(Reason.INVALID_FIELD)
        if not 2 + BLOCK_BYTES <= len(sapdu) < 0xFFFF:
            raise _Refusal(Reason.LENGTH_OF_DT)
        if not self._is_authentic(sapdu):
            return Discarded(Reason.WRONG_MAC)
        self._check_direction(sapdu)
        return Received(user_data(sapdu))

    def _meet_peer(self, sapdu: bytes, *expected_types: int) -> bytes:
        """Take the peer's identity and nonce from AU1 or AU2, and return the KMAC."""
        self._peer, self._peer_nonce = int.from_bytes(sapdu[1:4]), sapdu[5:13]
        if sapdu[0] >> 5 not in expected_types:
            raise _Refusal(Reason.INVALID_FIELD)
        if sapdu[4] != _SINGLE_DES_MAC_3:
            raise _Refusal(Reason.UNSUPPORTED_SAFETY_FEATURE)
        if self._called not in (None, self._peer):
            raise _Refusal(Reason.WRONG_RESPONDER)
        kmac = self._keys(self._peer)
        if kmac is None:
            raise _Refusal(Reason.MISSING_KEY)
        return kmac

    def _check_direction(self, sapdu: bytes) -> None:
        if sapdu[0] & 1 == self._direction:
            raise _Refusal(Reason.DIRECTION_FLAG_1 if self._direction else Reason.DIRECTION_FLAG_0)

    def _header(self, pdu: Pdu, identity_type: int = 0) -> bytes:
        return bytes([identity_type << 5 | pdu << 1 | self._direction])

    def _introduction(self, identity_type: int, pdu: Pdu) -> bytes:
        sender = self._identity.to_bytes(3) + bytes([_SINGLE_DES_MAC_3])
        return self._header(pdu, identity_type) + sender + self._nonce

    def _mac(self, destination: int, message: bytes) -> bytes:
        if self._has_zero_macs:
            return bytes(BLOCK_BYTES)
        addressed = destination.to_bytes(3) + message
        assert self._session_mac
        return self._session_mac.of(len(addressed).to_bytes(2) + addressed)

    def _signed(self, sent: bytes, unsent: bytes = b"") -> bytes:
        """`unsent` is covered by the MAC, but the peer knows it already."""
        return sent + self._mac(self._peer, sent + unsent)

    def _is_authentic(self, sapdu: bytes, unsent: bytes = b"") -> bool:
        expected = self._mac(self._identity, sapdu[:-BLOCK_BYTES] + unsent)
        return self._has_zero_macs or sapdu[-BLOCK_BYTES:] == expected
