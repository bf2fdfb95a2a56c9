import pytest
from hypothesis import given
from hypothesis import strategies as st

from etcs.euroradio.connection import (
    Discarded,
    Established,
    Reason,
    Received,
    Released,
    SafeConnection,
    Transmit,
)
from etcs.euroradio.mac import cbc_mac, session_key
from tests.support import reference

unhex = bytes.fromhex
KEY = bytes(range(24))
TRAIN, RBC = 0x123456, 0x004001


def vectors(*kinds):
    rows = [row for row in reference.rows("euroradio.jsonl") if row["kind"] in kinds]
    assert rows
    return rows


def pair(rbc_key=KEY):
    train = SafeConnection(TRAIN, {RBC: KEY}.get, b"train rb")
    return train, SafeConnection(RBC, {TRAIN: rbc_key}.get, b"rbc's ra")


def handshake(train, rbc, spoil=lambda name, sapdu: sapdu):
    """The events at the step that ended it."""
    sapdu = train.initiate(RBC)
    for name, receiver in (("AU1", rbc), ("AU2", train), ("AU3", rbc), ("AR", train)):
        events = receiver.receive(spoil(name, sapdu))
        if not isinstance(events[0], Transmit):
            break
        sapdu = events[0].sapdu
    return events


def test_macs_and_session_keys_match_the_reference():
    for row in vectors("mac", "derive_and_mac"):
        key = unhex(row.get("key") or row["ksmac"])
        if "kmac" in row:
            assert session_key(unhex(row["kmac"]), unhex(row["ra"]), unhex(row["rb"])) == key
        assert cbc_mac(key, unhex(row["input"])) == unhex(row["mac"])


def test_whole_exchanges_match_the_reference():
    for row in vectors("exchange"):
        pdus = {pdu["name"]: unhex(pdu["sapdu"]) for pdu in row["pdus"]}
        train_id, rbc_id, kmac = (
            int(row["train_id"], 16),
            int(row["rbc_id"], 16),
            unhex(row["kmac"]),
        )
        train = SafeConnection(train_id, {rbc_id: kmac}.get, unhex(row["rb"]))
        rbc = SafeConnection(rbc_id, {train_id: kmac}.get, unhex(row["ra"]))
        assert train.initiate(rbc_id) == pdus["AU1"]
        assert rbc.receive(pdus["AU1"]) == [Transmit(pdus["AU2"])]
        assert train.receive(pdus["AU2"]) == [Transmit(pdus["AU3"])]
        assert rbc.receive(pdus["AU3"]) == [Transmit(pdus["AR"]), Established(train_id)]
        assert train.receive(pdus["AR"]) == [Established(rbc_id)]
        for name, sender, receiver in (
            ("DT_train_to_rbc", train, rbc),
            ("DT_rbc_to_train", rbc, train),
        ):
            assert sender.send(pdus[name][1:-8]) == pdus[name]
            assert receiver.receive(pdus[name]) == [Received(pdus[name][1:-8])]
        assert train.release().sapdu == pdus["DI_train"]
        assert rbc.receive(pdus["DI_train"]) == [Released(Reason.NORMAL_RELEASE, b"", by_peer=True)]


def flip_last_bit(sapdu):
    return sapdu[:-1] + bytes([sapdu[-1] ^ 1])


@pytest.mark.parametrize(
    ("spoilt", "how", "codes"),
    [
        ("AU2", flip_last_bit, (4, 2)),
        ("AU3", flip_last_bit, (4, 3)),
        ("AR", flip_last_bit, (4, 4)),
        ("AU1", lambda sapdu: sapdu[:-1], (10, 1)),
        ("AU2", lambda sapdu: sapdu[:-1], (10, 2)),
        ("AU3", lambda sapdu: sapdu[:-1], (10, 3)),
        ("AR", lambda sapdu: sapdu[:-1], (10, 8)),
        ("AU2", lambda sapdu: b"\x0b" + sapdu[1:], (9, 1)),
        ("AU3", lambda sapdu: b"\x0a" + sapdu[1:], (9, 2)),
        ("AR", lambda sapdu: b"\x0b" + sapdu[1:], (9, 3)),
        ("AU1", lambda sapdu: b"\x43" + sapdu[1:], (6, 2)),
        ("AU1", lambda sapdu: sapdu[:4] + b"\x02" + sapdu[5:], (3, 29)),
        ("AU1", lambda sapdu: sapdu[:1] + b"who" + sapdu[4:], (3, 2)),
        ("AU2", lambda sapdu: sapdu[:1] + b"who" + sapdu[4:], (8, 4)),
    ],
)
def test_a_spoilt_handshake_is_refused_with_the_codes_of_tables_25_to_32(spoilt, how, codes):
    (released,) = handshake(*pair(), lambda name, sapdu: how(sapdu) if name == spoilt else sapdu)
    assert released.reason.value == codes


def test_different_keys_never_connect():
    (released,) = handshake(*pair(rbc_key=bytes(range(2, 26))))
    assert released == Released(Reason.WRONG_MAC_IN_AU2, b"")


def test_a_changed_or_reflected_message_is_discarded_and_the_connection_stays():
    train, rbc = pair()
    handshake(train, rbc)
    sapdu = train.send(b"report")
    assert rbc.receive(sapdu.replace(b"report", b"resort")) == [Discarded(Reason.WRONG_MAC)]
    assert train.receive(sapdu) == [Discarded(Reason.WRONG_MAC)]
    assert rbc.receive(sapdu) == [Received(b"report")]


@given(st.binary(max_size=40))
def test_arbitrary_bytes_never_pass_as_data(sapdu):
    train, rbc = pair()
    handshake(train, rbc)
    (event,) = train.receive(sapdu)
    assert isinstance(event, Discarded | Released)
