"""Serial and TCP: binary frames, stuffed with COBS, between zero bytes."""

from collections.abc import Callable, Iterator

from cobs import cobs

from hil.links.link import Chunk
from hil.profiles.native import binary
from hil.profiles.native.frames import LONGEST_FRAME, BadFrame, Frame, Wire

LONGEST_STUFFED = LONGEST_FRAME + LONGEST_FRAME // 254 + 1

_stuff: Callable[[bytes], bytes] = cobs.encode
_unstuff: Callable[[bytes], bytes] = cobs.decode


class StreamWire(Wire):
    def __init__(self, is_device_end: bool) -> None:
        self._is_device_end = is_device_end
        self._rest = b""

    def write(self, frame: Frame) -> list[Chunk]:
        # The first zero parts the frame from any noise before it.
        return [Chunk(b"\0" + _stuff(binary.pack(frame, self._is_device_end)) + b"\0")]

    def read(self, now: int, chunk: Chunk) -> Iterator[Frame | BadFrame]:
        *whole, self._rest = (self._rest + chunk.data).split(b"\0")
        for stuffed in filter(None, whole):
            try:
                yield binary.unpack(_unstuff(stuffed), not self._is_device_end)
            except cobs.DecodeError:
                yield BadFrame(f"{len(stuffed)} bytes between zeros are not COBS")
            except BadFrame as error:
                yield error
        if len(self._rest) > LONGEST_STUFFED:
            self.forget()
            yield BadFrame(f"no zero byte to end a frame within {LONGEST_STUFFED} bytes")

    def forget(self) -> None:
        self._rest = b""
