"""One replay, from a record to a new record and a finding."""

from pathlib import Path
from typing import NamedTuple

from msgspec import structs

from hil.errors import InputError
from hil.record.reader import RecordReader, open_record
from hil.record.writer import RecordWriter, header_for
from hil.replay import feeding, regeneration
from hil.replay.difference import Difference


class Replayed(NamedTuple):
    compared: str  # how much, in words
    difference: Difference | None
    gaps: tuple[str, ...] = ()  # what could not be replayed
    remarks: tuple[str, ...] = ()


def check_replayable(record: RecordReader) -> None:
    """Raises InputError."""
    header, trains = record.header, {train.id for train in record.scenario.trains}
    if header.inputs == "injected":
        cause = "failures were injected into its run, and the record does not hold them"
    elif header.runtime != "virtual" and header.inputs != "recorded":
        cause = "it is of a live run from before the kernel's inputs were recorded"
    elif trains <= _with_outside_kernels(record):
        cause = "its kernel was a device, whose inputs and timers the bench cannot see"
    else:
        return
    raise InputError(f"{record.name} cannot be replayed: {cause}. `view`, `diff` and `export` work")


def replay(record: RecordReader, path: Path) -> Replayed:
    """Raises InputError."""
    is_virtual = record.header.runtime == "virtual"
    header = header_for(record.scenario, "virtual" if is_virtual else "replay")
    header = structs.replace(header, scenario=record.header.scenario, devices=record.header.devices)
    with RecordWriter(path, header) as writer:
        try:
            if is_virtual:
                regeneration.regenerate(record, writer)
            else:
                kernels = feeding.feed(record, writer.write)
        except (ArithmeticError, LookupError, ValueError) as error:  # as after an edit by hand
            raise InputError(f"{record.name}: its scenario cannot be run: {error!r}") from None
        if record.end:
            writer.write(record.end)
    if not is_virtual:
        return _of_kernels(record, list(kernels.values()))
    with open_record(path) as replayed:
        count, difference = regeneration.compare(record, replayed)
    gaps = () if count or difference else ("the record holds nothing to compare",)
    return Replayed(f"{count} lines of the record", difference, gaps)


def _of_kernels(record: RecordReader, kernels: list[feeding.FedKernel]) -> Replayed:
    steps, outputs = sum(k.steps for k in kernels), sum(k.outputs for k in kernels)
    first = min((k.first for k in kernels if k.first), key=lambda each: each.t, default=None)
    gaps = [kernel.gap for kernel in kernels if kernel.gap]
    if not (steps or gaps):
        gaps = ["the record holds no input of a kernel"]
    remarks = [
        f"The kernel of {train} was a device, and is not replayed."
        for train in sorted(_with_outside_kernels(record))
    ]
    if first:
        counts = sum((kernel.unequal_steps for kernel in kernels[1:]), kernels[0].unequal_steps)
        told = ", ".join(f"{count} in {name}" for name, count in counts.most_common())
        remarks.append(f"The answers to {counts.total()} of {steps} inputs differ: {told}.")
    compared = f"{outputs} outputs of the kernel, for {steps} recorded inputs"
    return Replayed(compared, first, tuple(gaps), tuple(remarks))


def _with_outside_kernels(record: RecordReader) -> set[str]:
    return {train for d in record.header.devices if "kernel" in d.roles for train in d.trains}
