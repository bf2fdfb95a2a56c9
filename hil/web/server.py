"""The HTTP and WebSocket server. It has a thread of its own, and no run ever waits for it."""

import asyncio
import contextlib
import logging
import threading
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any, Self

import msgspec
from aiohttp import WSMsgType, web
from aiohttp.http import HttpProcessingError

from hil.errors import InputError
from hil.web import access
from hil.web.requests import Request
from hil.web.source import Source

_STATIC = Path(__file__).with_name("static")
_PAGES = {"/": "bench.html", "/dmi": "cab.html"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; object-src 'none'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}
_LONGEST_MESSAGE = 64 * 1024
_REST_S = 0.002  # after each message, so that a flood leaves the run its share of the processor
_LAST_LOOK_S = 0.3  # for open pages to learn how the run ended
_DECODER = msgspec.json.Decoder(Request)

_Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]


class Server:
    def __init__(self, source: Source, address: str | None) -> None:
        self._source = source
        self._listener, self.access = access.listen(address)
        self._loop = asyncio.new_event_loop()
        self._is_closing = asyncio.Event()
        self._conversations: set[asyncio.Task[Any] | None] = set()
        self._thread = threading.Thread(target=self._work, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._loop.call_soon_threadsafe(self._is_closing.set)
        self._thread.join(timeout=3)

    def _work(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._serve())

    async def _serve(self) -> None:
        app = web.Application(middlewares=[self._guard])
        app.on_response_prepare.append(self._add_headers)
        app.add_routes(
            [
                *(web.get(path, self._page) for path in _PAGES),
                web.get("/socket", self._socket),
                web.get("/replay.yaml", self._replay),
                web.static("/static", _STATIC),
            ]
        )
        quiet = logging.getLogger(__name__)
        quiet.addFilter(_is_our_fault)
        runner = web.AppRunner(app, access_log=None, logger=quiet, shutdown_timeout=0.2)
        await runner.setup()
        await web.SockSite(runner, self._listener).start()
        await self._is_closing.wait()
        await asyncio.sleep(_LAST_LOOK_S if self._conversations else 0)
        for conversation in filter(None, self._conversations):
            conversation.cancel()
        await runner.cleanup()

    @web.middleware
    async def _guard(self, request: web.Request, handler: _Handler) -> web.StreamResponse:
        token = request.query.get("token") or request.cookies.get(self.access.cookie, "")
        host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
        if cause := self.access.refusal(host, origin, token):
            return web.Response(status=403, text=cause)
        return await handler(request)

    async def _add_headers(self, _: web.Request, response: web.StreamResponse) -> None:
        response.headers.update(_HEADERS)

    async def _page(self, request: web.Request) -> web.StreamResponse:
        response = web.FileResponse(_STATIC / _PAGES[request.path])
        if token := self.access.token:
            response.set_cookie(self.access.cookie, token, httponly=True, samesite="Strict")
        return response

    async def _replay(self, _: web.Request) -> web.StreamResponse:
        if (text := self._source.replay()) is None:
            raise web.HTTPNotFound
        return web.Response(text=text, content_type="application/yaml")

    async def _socket(self, request: web.Request) -> web.StreamResponse:
        socket = web.WebSocketResponse(max_msg_size=_LONGEST_MESSAGE, compress=False)
        await socket.prepare(request)
        self._conversations.add(asyncio.current_task())
        try:
            with contextlib.suppress(ConnectionError):
                await _send(socket, self._source.hello())
                async for message in socket:
                    is_data = message.type in (WSMsgType.TEXT, WSMsgType.BINARY)
                    if is_data and (answer := self._answer(message.data)):
                        await _send(socket, answer)
                    await asyncio.sleep(_REST_S)
        finally:
            self._conversations.discard(asyncio.current_task())
        return socket

    def _answer(self, data: str | bytes) -> dict[str, Any] | None:
        try:
            return self._source.answer(_DECODER.decode(data))
        except (msgspec.MsgspecError, UnicodeError, RecursionError, InputError) as error:
            return {"type": "refusal", "cause": str(error)[:300]}


async def _send(socket: web.WebSocketResponse, message: dict[str, Any]) -> None:
    await socket.send_str(msgspec.json.encode(message).decode())


def _is_our_fault(record: logging.LogRecord) -> bool:
    """A request that is not HTTP gets its 400, and leaves no traceback on the terminal."""
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError))
