"""The radio module: the kernel's safe connections, as Euroradio calls."""

from collections.abc import Mapping
from random import Random

from etcs.component import Component, Tick
from etcs.euroradio import connection as euroradio
from etcs.euroradio.connection import ESTABLISHMENT_TIMEOUT, Reason, SafeConnection
from etcs.euroradio.keys import HeldKeys, KeyOrder
from etcs.signals import (
    FrameFromTrain,
    FrameToTrain,
    Notice,
    Primitive,
    RadioIndication,
    RadioRequest,
)
from etcs.units import NEVER


class RadioModule(Component):
    """`keys` holds the KMAC for each RBC. A call has the number of its connection."""

    def __init__(
        self, engine: int, keys: Mapping[int, bytes], random: Random, *, zero_macs: bool = False
    ) -> None:
        super().__init__()
        self._engine = engine
        self._keys = HeldKeys("train", keys)
        self._has_zero_macs = zero_macs
        self._random = random
        self._calls: dict[int, SafeConnection] = {}
        self._deadlines: dict[int, int] = {}
        self.handlers = {
            RadioRequest: self._on_request,
            FrameToTrain: self._on_frame,
            KeyOrder: lambda _, order: self._keys.obey(order),
            Tick: self._on_tick,
        }

    def _on_request(self, now: int, request: RadioRequest) -> None:
        call = request.connection
        if request.primitive is Primitive.CONNECT:
            nonce, zero_macs = self._random.randbytes(8), self._has_zero_macs
            safe = SafeConnection(self._engine, self._keys.get, nonce, zero_macs=zero_macs)
            self._calls[call], self._deadlines[call] = safe, now + ESTABLISHMENT_TIMEOUT
            self.due = min(self._deadlines.values())
            au1 = safe.initiate(request.rbc)
            self.emit(FrameFromTrain(Primitive.CONNECT, call, au1, request.phone_number))
        elif call not in self._calls:
            return
        elif request.primitive is Primitive.DISCONNECT:
            self.emit(FrameFromTrain(Primitive.DISCONNECT, call, self._drop(call).release().sapdu))
        elif self._calls[call].is_open:
            self.emit(FrameFromTrain(Primitive.DATA, call, self._calls[call].send(request.data)))

    def _on_frame(self, now: int, frame: FrameToTrain) -> None:
        if safe := self._calls.get(frame.call):
            for event in safe.on_frame(frame):
                self._on_event(frame.call, event)

    def _on_tick(self, now: int, _: Tick) -> None:
        for call in [call for call, deadline in self._deadlines.items() if deadline <= now]:
            self._on_event(call, self._calls[call].release(Reason.ESTABLISHMENT_TIMED_OUT))
        self.due = min(self._deadlines.values(), default=NEVER)

    def _on_event(self, call: int, event: euroradio.Event) -> None:
        match event:
            case euroradio.Transmit(sapdu):
                self.emit(FrameFromTrain(Primitive.DATA, call, sapdu))
            case euroradio.Established(rbc):
                del self._deadlines[call]
                self.emit(RadioIndication(Primitive.CONNECT, call, rbc=rbc))
            case euroradio.Received(data):
                self.emit(RadioIndication(Primitive.DATA, call, data))
            case euroradio.Discarded(reason):
                self.emit(Notice("rtm", f"message discarded: {reason}"))
            case euroradio.Released(reason, sapdu, by_peer):
                self._drop(call)
                if not by_peer:
                    self.emit(FrameFromTrain(Primitive.DISCONNECT, call, sapdu))
                self.emit(Notice("rtm", f"safe connection lost or refused: {reason}"))
                self.emit(RadioIndication(Primitive.DISCONNECT, call, reason=str(reason)))

    def _drop(self, call: int) -> SafeConnection:
        self._deadlines.pop(call, None)
        return self._calls.pop(call)
