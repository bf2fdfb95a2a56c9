"""The setting that says how slow a device may be."""

from typing import Annotated

from msgspec import Meta

SilenceSeconds = Annotated[float, Meta(ge=0.01, le=3600)]
