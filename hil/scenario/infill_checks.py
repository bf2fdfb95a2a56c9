"""The checks of the signals' infill devices, and of the event that fails an LEU."""

from etcs.terms import Level, etcs_identity
from hil.scenario.binding import KeyPath
from hil.scenario.checks import Checks
from trackside.balises.messages import GroupMessage
from trackside.balises.packing import USER_BITS
from trackside.balises.switching import LeuFault
from trackside.description.authority import Description
from trackside.infill.loop import LoopMessage
from trackside.infill.model import Infill, Loop, RadioArea
from trackside.infill.sites import Site, sites_of


class InfillChecks(Checks):
    def names(self) -> None:
        """Against the whole line: on a layout, one way need not pass all that a signal names."""
        numbers, loops = [group.id for group in self._line.balise_groups], set()
        for index, signal in enumerate(self._line.signals):
            path, infill = ("line", "signals", index, "infill"), signal.infill or Infill()
            for place, number in enumerate(infill.groups):
                self._known((*path, "groups", place), "balise group", number, numbers)
            if infill.loop:
                if infill.loop.id in loops:
                    self._fail((*path, "loop", "id"), f"loop id {infill.loop.id} is used twice")
                loops.add(infill.loop.id)

    def devices(self, track: Description) -> None:
        """Those for trains that run one way."""
        sites = {site.signal.id: site for site in sites_of(track.view)}
        for index, signal in enumerate(self._line.signals):
            if signal.infill is None or signal.direction is not track.view.direction:
                continue
            path, site = ("line", "signals", index, "infill"), sites.get(signal.id)
            if signal.infill == Infill():
                self._fail(path, "infill needs one of groups, loop and radio")
            # Infill cannot end an authority before that group, so it would lead past a stop.
            is_beyond = site and track.view.along(site.main.at_m - signal.at_m) > 0
            if site is None or is_beyond or not site.main.linked:
                cause = "a linked balise group at the signal, or up to 3 m before it"
                self._fail(path, f"infill needs {cause}")
            if Level.L1 not in track.view.levels.at(track.view.place_of(site.main)).supported:
                self._fail(path, f"infill is for level 1, and {signal.id} leads into another")
            self._groups((*path, "groups"), site)
            if loop := site.infill.loop:
                self._loop((*path, "loop"), site, loop, track)
            if radio := site.infill.radio:
                self._radio((*path, "radio"), site, radio)

    def leu_fault(self, path: KeyPath, fault: LeuFault) -> None:
        line = self._line
        if (fault.signal is None) == (fault.group is None):
            self._fail(path, "an leu action needs either signal or group")
        self._known((*path, "signal"), "signal", fault.signal, [each.id for each in line.signals])
        groups = (g for g in line.balise_groups if fault.country in (None, line.country_of(g)))
        self._known((*path, "group"), "balise group", fault.group, [each.id for each in groups])

    def _groups(self, path: KeyPath, site: Site) -> None:
        for index, number in enumerate(site.infill.groups):
            named = self._line.groups_named(number)
            if named and not any(map(site.is_repeated_by, named)):
                cause = f"group {number} is not between {site.signal.id} and the signal before"
                self._fail((*path, index), cause)

    def _reach(self, path: KeyPath, site: Site, device: Loop | RadioArea) -> None:
        start_m = site.view.along(site.start_m(device))
        if site.start_m(device) < site.from_m:
            before = f"the signal before, or its group, at {site.view.along(site.from_m):.10g} m"
            self._fail((*path, "length_m"), f"this reaches back to {start_m:.10g} m, past {before}")
        if site.announcer(device) in (None, site.main):
            cause = f"a balise group at or before its start, {start_m:.10g} m, to announce it"
            self._fail((*path, "length_m"), f"this needs {cause}")

    def _loop(self, path: KeyPath, site: Site, loop: Loop, track: Description) -> None:
        self._reach(path, site, loop)
        holds = LoopMessage(site, loop, is_at_stop=True).holds
        if shortfall := GroupMessage(track, site.main).infill_shortfall(holds):
            self._fail(path, f"this loop cannot hold {shortfall} in {USER_BITS} bits; add a group")

    def _radio(self, path: KeyPath, site: Site, radio: RadioArea) -> None:
        self._reach(path, site, radio)
        if etcs_identity(self._line.country, radio.unit) in self._line.rbc_identities:
            cause = "is the id of an RBC, whose key and phone number it would share"
            self._fail((*path, "unit"), f"unit {radio.unit} {cause}; choose another")
