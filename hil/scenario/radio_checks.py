"""The checks of a scenario's `radio` key and `radio` events."""

from itertools import pairwise
from pathlib import Path

from msgspec import structs

from etcs.language.codec import TRACK_TO_TRAIN, TRAIN_TO_TRACK
from hil.scenario.binding import Binder, KeyPath
from hil.scenario.checks import off_line
from hil.scenario.radio_trace import read_trace
from hil.scenario.text import find_file
from hil.world.radio.faults import KEY_FAULTS, RadioFault
from hil.world.radio.settings import RadioSettings, TraceRow
from trackside.line import Line


def checked_radio(binder: Binder, radio: RadioSettings, line: Line, folder: Path) -> RadioSettings:
    """With the rows of its trace's file, whose name counts from `folder`."""
    for index, hole in enumerate(radio.holes or ()):
        path = ("radio", "holes", index)
        if cause := off_line(line, "a radio hole", hole.from_m, hole.to_m):
            binder.fail(path, cause)
        if hole.to_m <= hole.from_m:
            binder.fail(path, "to_m must be beyond from_m")
    for index, border_m in enumerate(radio.cell_borders_m or ()):
        if cause := off_line(line, "a cell border", border_m):
            binder.fail(("radio", "cell_borders_m", index), cause)
    if radio.registration_failure and not radio.network.registration_s:
        cause = "a failed registration costs the time of an attempt: give registration_s"
        binder.fail(("radio", "registration_failure"), cause)
    if not isinstance(radio.trace, str):
        _check_rows(binder, radio.trace or ())
        return radio
    file = find_file(folder, radio.trace)
    if not file or file.is_dir():
        binder.fail(("radio", "trace"), f"the trace file {folder / radio.trace} is not found")
    return structs.replace(radio, trace=read_trace(file))


def _check_rows(binder: Binder, rows: tuple[TraceRow, ...]) -> None:
    key, other = ("time_s", "position_m")[:: -1 if rows and rows[0].time_s is None else 1]
    for index, row in enumerate(rows):
        if getattr(row, key) is None or getattr(row, other) is not None:
            cause = "either all rows of a trace have time_s, or all have position_m"
            binder.fail(("radio", "trace", index), cause)
    for index, (before, row) in enumerate(pairwise(rows), 1):
        if getattr(row, key) < getattr(before, key):
            binder.fail(("radio", "trace", index), f"the rows must be in rising order of {key}")


def check_radio_event(binder: Binder, path: KeyPath, action: RadioFault) -> None:
    is_for_messages = action.fault not in (None, *KEY_FAULTS)
    if not is_for_messages and (action.message is not None or action.count > 1):
        cause = "message and count go with the faults lost, corrupt, forged_mac and replayed"
        binder.fail(path, cause)
    if action.direction and action.fault in (None, "none"):
        binder.fail((*path, "direction"), "direction goes with a fault")
    known = TRACK_TO_TRAIN.messages.keys() | TRAIN_TO_TRACK.messages.keys()
    if isinstance(action.message, int) and action.message not in known:
        binder.fail((*path, "message"), f"there is no radio message {action.message}")
    if action.way_of_message not in (None, action.way):
        binder.fail((*path, "direction"), f"message {action.message} goes {action.way_of_message}")
