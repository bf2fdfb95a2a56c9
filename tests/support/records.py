"""Records on disk, and changes to them."""

import json

from msgspec import structs

from etcs.units import microseconds
from hil.record.entries import Ending
from hil.record.writer import RecordWriter, header_for
from hil.replay.tape import Taped
from hil.runtime import wiring
from hil.runtime.virtual import Scheduler
from onboard.kernel.kernel import Kernel


def save(path, lines):
    path.write_text("".join(json.dumps(line) + "\n" for line in lines))
    return path


def taped(path, scenario):
    """The record of a live run, made without the wall clock."""
    with RecordWriter(path, header_for(scenario, "live")) as writer:
        parts = wiring.build(scenario)
        for part in parts:
            if isinstance(part.component, Kernel):
                part.component = Taped(part.component, part.train, writer.write)

        def late(entry):
            writer.write(structs.replace(entry, t=round(entry.t + 0.003, 6)))

        trains = [train.id for train in scenario.trains]
        Scheduler(parts, trains, late).run_until(microseconds(scenario.duration_s - 0.01))
        writer.end(scenario.duration_s, Ending.COMPLETED, "")
    return path
