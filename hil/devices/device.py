"""A device, as a rig describes it."""

from pathlib import Path
from typing import Any

import msgspec
from msgspec import Struct

from hil.devices.odometer.settings import OdometerSettings
from hil.devices.roles import Role
from hil.links.link import Link
from hil.links.registry import link_for
from hil.profiles.profile import Port, Profile, profile_named
from trackside.kmc import GivenKey


class Device(Struct, frozen=True):
    name: str
    roles: tuple[Role, ...]
    link: str  # it may hold a password
    profile: str
    settings: dict[str, Any] = {}  # of the profile
    odometer: OdometerSettings = OdometerSettings()
    trains: tuple[str, ...] = ("T1",)  # its own; for an RBC, all; for on-boards, their names
    folder: str = "."  # what file names count from
    keys: tuple[GivenKey, ...] = ()  # secrets
    zero_macs: bool = False

    @property
    def serves_many(self) -> bool:
        """Its signals come and go with the name of their train."""
        return "rbc" in self.roles or "onboard" in self.roles

    def replaces(self, role: str, train: str) -> bool:
        return role in self.roles and train in self.trains

    def is_called(self, name: str | None) -> bool:
        """By its name or one of its roles. None calls every device."""
        return name is None or name.casefold() in (self.name.casefold(), *self.roles)

    @property
    def is_emulated(self) -> bool:
        """A stand-in plays it, within its gateway."""
        return self.link.casefold().startswith("loopback")

    @property
    def moves_the_train(self) -> bool:
        return "odometry" in self.roles and not self.odometer.under_test

    def open_parts(self, *, is_device_end: bool = False) -> tuple[Link, Profile]:
        """Neither is connected yet. Raises ValueError."""
        link = link_for(self.link, is_device_end=is_device_end)
        link.folder = Path(self.folder)
        kind = profile_named(self.profile)
        port = Port(
            self.roles, link.medium, is_device_end, self.trains, Path(self.folder), str(link)
        )
        profile = kind(port, msgspec.convert(self.settings, kind.Settings))
        if (dials := kind.dials(self.roles, is_device_end=is_device_end)) is not None:
            link.carry_calls(dials=dials)
        return link, profile
