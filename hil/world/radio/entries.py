"""The lines that the channel adds to the record."""

from enum import StrEnum
from typing import Literal

from etcs.entries import Entry


class Direction(StrEnum):
    TRACK_TO_TRAIN = "track_to_train"
    TRAIN_TO_TRACK = "train_to_track"


class Cause(StrEnum):
    LOSS = "loss"
    INTERFERENCE = "interference"
    HANDOVER = "handover"
    RADIO_HOLE = "radio_hole"
    OUTAGE = "outage"
    DROPPED_CALL = "dropped_call"
    NO_CALL = "no_call"
    SETUP_FAILURE = "setup_failure"
    DISCONNECTED = "disconnected"  # by one end, for an error
    FAULT = "fault"  # the scenario asked for it


CallState = Literal["dialled", "connected", "failed", "lost", "released"]
Tampering = Literal["corrupt", "forged_mac", "replayed"]


class TransmissionEntry(Entry, frozen=True, tag="transmission", omit_defaults=True):
    """One message, as it arrives or is given up. The receiver may still refuse it."""

    direction: Direction
    call: int
    message: int
    octets: int
    sent_s: float
    arrived_s: float | None  # None: it was lost
    attempts: int
    cause: Cause | None = None  # of its loss, or of its last repetition
    fault: Tampering | None = None


class CallEntry(Entry, frozen=True, tag="call", omit_defaults=True):
    call: int
    state: CallState
    cause: Cause | None = None
