"""The juridical recorder: turns what the on-board did into lines of the run record."""

from contextlib import suppress

from etcs.bits import Bits
from etcs.component import Component
from etcs.entries import (
    BaliseEntry,
    BrakeEntry,
    LoopEntry,
    ModeEntry,
    NoteEntry,
    RadioEntry,
    seconds,
)
from etcs.euroloop import LoopRead
from etcs.language.codec import TRACK_TO_TRAIN, decode_header
from etcs.language.messages import LOOP_HEADER
from etcs.language.wire import LanguageError
from etcs.signals import AcceptedMessage, BaliseRead, BrakeLines, ModeChange, Notice


class Recorder(Component):
    def __init__(self, train: str) -> None:
        super().__init__()
        self._train = train
        self._has_been_powered = False
        self._brakes = (False, False)
        self._loop_bits = b""
        self.handlers = {
            ModeChange: self._on_mode,
            BrakeLines: self._on_brakes,
            BaliseRead: self._on_balise,
            LoopRead: self._on_loop,
            AcceptedMessage: self._on_message,
            Notice: self._on_notice,
        }

    def _on_mode(self, now: int, change: ModeChange) -> None:
        self._has_been_powered = True
        self.emit(
            ModeEntry(seconds(now), self._train, change.previous, change.to, change.condition)
        )

    def _on_brakes(self, now: int, lines: BrakeLines) -> None:
        brakes = (lines.service, lines.emergency)
        if self._has_been_powered and brakes != self._brakes:
            self._brakes = brakes
            self.emit(BrakeEntry(seconds(now), self._train, *brakes, lines.reason or "released"))

    def _on_balise(self, now: int, read: BaliseRead) -> None:
        bits = Bits.from_bytes(read.user_bits)
        try:
            header = decode_header(bits)
        except LanguageError as error:
            self._on_notice(now, Notice("btm", f"balise not decoded: {read.error or error}"))
            return
        group, index, country = header["NID_BG"], header["N_PIG"], header["NID_C"]
        self.emit(BaliseEntry(seconds(now), self._train, group, index, bits.hex(), country))

    def _on_loop(self, now: int, read: LoopRead) -> None:
        """A loop repeats its message, so only a change is recorded."""
        if read.user_bits == self._loop_bits:
            return
        self._loop_bits, bits = read.user_bits, Bits.from_bytes(read.user_bits)
        with suppress(LanguageError):
            header = decode_header(bits, LOOP_HEADER)
            loop, country = header["NID_LOOP"], header["NID_C"]
            self.emit(LoopEntry(seconds(now), self._train, loop, bits.hex(), country))

    def _on_message(self, now: int, message: AcceptedMessage) -> None:
        if data := message.data:
            hexed = data.hex().upper()
            self.emit(RadioEntry(seconds(now), self._train, TRACK_TO_TRAIN.name, data[0], hexed))

    def _on_notice(self, now: int, notice: Notice) -> None:
        self.emit(NoteEntry(seconds(now), self._train, notice.source, notice.text))
