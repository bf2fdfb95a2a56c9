"""Messages of any length on two CAN identifiers, by ISO 15765-2 with normal addressing."""

import logging
import time
from collections.abc import Callable

import isotp

from hil.links import threads
from hil.links.link import EXTENDED_ID, ISO_TP, Chunk
from hil.links.queued import Sender, Session
from hil.links.queues import BACKLOG_BYTES, ChunkQueue

LONGEST_MESSAGE = 65535
_FLOW_CONTROL = 3  # in the high half of a frame's first byte
_ABORTS = (isotp.FlowControlTimeoutError, isotp.MaximumWaitFrameReachedError, isotp.OverflowError)

logging.getLogger("isotp").addHandler(logging.NullHandler())  # its errors count as drops


class IsoTp:
    """The two directions have a state machine each: in one, a reception upsets a transmission."""

    def __init__(
        self, session: Session, ids: tuple[int, int], is_fd: bool, write: Sender, post: Sender
    ) -> None:
        """`ids` are ours and theirs. `write` waits for the bus, and `post` does not."""
        self._session = session
        self._our_id, self._their_id = ids
        self._is_fd = is_fd
        self._messages = session.outbox(BACKLOG_BYTES)
        self._flow_controls = ChunkQueue(lambda: None, most_bytes=256)
        self._data_frames = ChunkQueue(session.count_drop)
        self._sender = self._machine(self._flow_controls, write, self._on_bad_transmission)
        self._receiver = self._machine(self._data_frames, post, self._on_bad_reception)
        threads.repeat(session, self._send_next)

    def send(self, chunk: Chunk) -> None:
        if 0 < len(chunk.data) <= LONGEST_MESSAGE:
            self._messages.put(chunk)
        else:
            self._session.count_drop()

    def on_frame(self, frame: Chunk) -> None:
        """From the thread that reads the bus."""
        if frame.data and frame.data[0] >> 4 == _FLOW_CONTROL:
            self._flow_controls.put(frame)
            return
        self._data_frames.put(frame)
        self._receiver.process()
        while (message := self._receiver.recv()) is not None:
            self._session.inbox.put(Chunk(bytes(message), ISO_TP))

    def _send_next(self) -> None:
        self._messages.wait()
        if not (message := self._messages.take()):
            return
        while self._flow_controls.take():  # they answer an earlier message
            pass
        self._sender.send(message.data)
        self._sender.process()
        while self._sender.transmitting() and not self._session.loss:
            if (separation_s := self._sender.next_cf_delay()) is None:
                self._flow_controls.wait(threads.POLL_S)
            else:
                time.sleep(separation_s)
            self._sender.process()

    def _on_bad_transmission(self, error: Exception) -> None:
        if isinstance(error, _ABORTS):
            self._session.count_drop()

    def _on_bad_reception(self, error: Exception) -> None:
        # The remains of a message that has been counted already are not counted again.
        if not isinstance(error, isotp.UnexpectedConsecutiveFrameError):
            self._session.count_drop()

    def _machine(
        self, frames: ChunkQueue, transmit: Sender, on_error: Callable[[Exception], None]
    ) -> isotp.TransportLayerLogic:
        is_extended = bool(self._our_id & EXTENDED_ID)
        modes = isotp.AddressingMode
        txid, rxid = self._our_id & ~EXTENDED_ID, self._their_id & ~EXTENDED_ID

        def next_frame(timeout: float) -> isotp.CanMessage | None:
            frame = frames.take()
            return frame and isotp.CanMessage(rxid, len(frame.data), frame.data, is_extended)

        return isotp.TransportLayerLogic(
            next_frame,
            lambda frame: transmit(Chunk(bytes(frame.data), self._our_id)),
            isotp.Address(modes.Normal_29bits if is_extended else modes.Normal_11bits, txid, rxid),
            on_error,
            {
                "blocksize": 0,
                "wftmax": 10,
                "tx_padding": 0xCC,
                "tx_data_length": 64 if self._is_fd else 8,
                "can_fd": self._is_fd,
                "max_frame_size": LONGEST_MESSAGE,
            },
        )
