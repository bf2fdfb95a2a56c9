"""The response times that the bench can observe, from SUBSET-041 v4.0.0."""

from typing import NamedTuple

from hil.record.entries import Response


class Limit(NamedTuple):
    """A response must take less than `ms`."""

    clause: str
    title: str
    ms: int


LIMITS = {
    Response.BALISE_TO_BRAKE: Limit("5.2.1.1", "balise message to brake command", 1000),
    Response.BALISE_MA_TO_DISPLAY: Limit("5.2.1.3", "MA by balise to display", 1500),
    Response.RADIO_MA_TO_DISPLAY: Limit("5.2.1.4", "MA by radio to display", 1500),
    Response.EMERGENCY_TO_BRAKE: Limit("5.2.1.6", "emergency message to brake command", 1000),
    Response.EMERGENCY_TO_DISPLAY: Limit("5.2.1.6", "emergency message to display", 1500),
    Response.TOUCH_TO_WINDOW: Limit("5.2.1.10", "driver action to new window", 2000),
    Response.DESK_TO_DRIVER_ID: Limit("5.2.1.11", "desk open to Driver ID window", 3000),
    Response.EOA_TO_BRAKE: Limit("5.2.1.13", "passed EOA or LOA to brake command", 1000),
}
