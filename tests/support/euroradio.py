"""The captured session of an outside on-board, and rigs for Euroradio over TCP."""

from hil.profiles.euroradio.packets import Reader
from tests.support import reference

KMAC = "0123456789ABCDEF FEDCBA9876543210 89ABCDEF01234567"


def captured(sender):
    """The packets that `peer_evc` or `mock_rbc` sent."""
    rows = reference.rows("cesarblg_euroradio_capture.jsonl")
    return [bytes.fromhex(row["hex"]) for row in rows if row["dir"].startswith(sender)]


def sapdus(stream):
    return [packet.sapdu for packet in Reader().read(stream)]


def messages(stream):
    """NID_MESSAGE of each that an RBC has sent."""
    return [sapdu[1] for sapdu in sapdus(stream) if sapdu[0] == 0x0B]


def callers(port=7911, **keys):
    link = f"tcp://127.0.0.1:{port}?listen"
    return {"roles": ["onboard"], "link": link, "profile": "euroradio", **keys}


def outside_rbc(port=7911, **keys):
    return {"roles": ["rbc"], "link": f"tcp://127.0.0.1:{port}", "profile": "euroradio", **keys}
