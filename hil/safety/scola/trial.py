"""One run of the bound scenario, with or without faults, and what is kept of it."""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from msgspec import structs

from etcs.component import Component
from etcs.entries import Entry, seconds
from etcs.signals import Cab, DeskSwitches
from etcs.units import microseconds, to_kmh
from hil.record.entries import End, Ending
from hil.record.expectations import Finding
from hil.record.history import Moment
from hil.record.outcome import Outcome
from hil.record.writer import RecordWriter, header_for
from hil.runtime import wiring
from hil.runtime.virtual import Scheduler
from hil.safety.scola.bindings import Bindings, Hazard
from hil.safety.scola.injection import Injection, with_faults
from hil.scenario.scalars import folded
from hil.world.train import Train
from hil.world.vehicle import TrueMotion


class Witness(Component):
    """It follows the true motion, which the record lacks while the kernel is silent."""

    def __init__(self, train: Train, hazards: list[Hazard]) -> None:
        super().__init__()
        self.motions: list[TrueMotion] = []
        self._train, self._cab = train, train.cab
        self._met: dict[Hazard, str] = dict.fromkeys(hazards, "")
        self.handlers = {TrueMotion: self._on_motion, DeskSwitches: self._on_switches}

    def _on_switches(self, now: int, switches: DeskSwitches) -> None:
        self._cab = self._cab if switches.cab is Cab.NONE else switches.cab

    def _on_motion(self, now: int, motion: TrueMotion) -> None:
        before = self.motions[-1] if self.motions else motion
        self.motions.append(motion)
        ends_m = [self._train.front_m(each.front_m, self._cab) for each in (before, motion)]
        kmh = to_kmh(abs(motion.speed_mps))
        for hazard, met in self._met.items():
            if (
                not met
                and (hazard.from_m is None or max(ends_m) >= hazard.from_m)
                and (hazard.to_m is None or min(ends_m) <= hazard.to_m)
                and (hazard.above_kmh is None or kmh > hazard.above_kmh)
                and seconds(now) >= (hazard.after_s or 0)
            ):
                self._met[hazard] = f"at {Moment(seconds(now), ends_m[1])}, {kmh:.0f} km/h"

    @property
    def findings(self) -> Iterator[Finding]:
        for hazard, met in self._met.items():
            yield Finding(self._train.id, f"never: {hazard.name}", not met, met or "it did not")


class Trial(Outcome):
    """The scenario's expectations describe the fault-free run, so only that is held to them."""

    def __init__(self, bindings: Bindings, injections: list[Injection], name: str = "") -> None:
        scenario = bindings.scenario
        if injections:
            scenario = structs.replace(scenario, expect=(), name=name or scenario.name)
        super().__init__(scenario, "virtual")
        self.injections = injections
        first = scenario.trains[0].id
        self.witnesses = {
            train.id: Witness(
                train, [h for h in bindings.hazards if folded(h.train or first) == folded(train.id)]
            )
            for train in scenario.trains
        }

    @property
    def findings(self) -> list[Finding]:
        own = [each for witness in self.witnesses.values() for each in witness.findings]
        return super().findings + own

    def run(self, record_path: Path | None = None) -> "Trial":
        scenario, trains = self.scenario, list(self.witnesses)
        parts = with_faults(wiring.build(scenario), self.injections, trains[0])
        parts += [wiring.Part(witness, train) for train, witness in self.witnesses.items()]
        with ExitStack() as stack:
            writer = None
            if record_path:
                # A replay cannot regenerate this run, because the header lacks the faults.
                header = structs.replace(header_for(scenario, self.runtime), inputs="injected")
                writer = stack.enter_context(RecordWriter(record_path, header))

            def record(entry: Entry) -> None:
                self.add(entry)
                if writer:
                    writer.write(entry)

            scheduler = Scheduler(parts, trains, record)
            ending, cause = Ending.COMPLETED, ""
            try:
                scheduler.run_until(microseconds(scenario.duration_s))
            except (ArithmeticError, AssertionError, LookupError, TypeError, ValueError) as error:
                # A wrong signal can be one that no real equipment could send.
                if all(each.struck_at is None for each in self.injections):
                    raise
                ending, cause = Ending.INTERRUPTED, f"the emulator could not go on: {error!r}"
            self.end = End(seconds(scheduler.now), ending, cause)
            if writer:
                writer.write(self.end)
        return self
