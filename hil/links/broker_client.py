"""aiomqtt's client, made to say why it was refused and to let go of its socket in every case."""

import asyncio
import contextlib
import logging
import os
import socket
import ssl
from collections.abc import AsyncIterator, Callable, Iterable
from typing import Any

import aiomqtt

from hil.links.broker_address import Address
from hil.links.link import LinkError
from hil.links.tcp import advice_on_connecting

_QUEUE_LENGTH = 10_000
_TIMEOUT_S = 5
_GOODBYE_S = 0.3
# Without it, Nagle's algorithm holds each small message back for up to 40 ms.
_NO_DELAY = (socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
_LOGIN_REFUSED = (134, 135)  # the reason codes "bad user name or password" and "not authorized"


class _Refusal(Exception):
    """Waiting will not mend it."""


class _SocketErrors(logging.Logger):
    """paho tells of a TLS alert that follows the handshake only in its log."""

    last: OSError | None = None

    def log(self, level: int, msg: object, *args: object, **_: Any) -> None:
        self.last = next((arg for arg in args if isinstance(arg, OSError)), self.last)

    def handle(self, record: logging.LogRecord) -> None:
        """Nothing is printed."""


class Client(aiomqtt.Client):
    def __init__(self, address: Address, on_message: Callable[[str, bytes], None] | None) -> None:
        self._errors = _SocketErrors("mqtt")
        self._deliver = on_message
        self._is_abandoned = self._is_dialling = False
        super().__init__(
            address.host,
            address.port,
            username=address.user,
            password=_password(address),
            tls_context=_tls_context(address) if address.is_tls else None,
            logger=self._errors,
            timeout=_TIMEOUT_S,
            keepalive=_TIMEOUT_S * 2,  # it also limits the TLS handshake
            max_queued_incoming_messages=_QUEUE_LENGTH,
            socket_options=[_NO_DELAY],
        )

    async def leave(self) -> None:
        try:
            if self._client.is_connected():
                with contextlib.suppress(aiomqtt.MqttError, TimeoutError):
                    async with asyncio.timeout(_GOODBYE_S):
                        await self.__aexit__(None, None, None)
        finally:
            self._is_abandoned = True
            self._loop.call_soon(self._hang_up)  # after any pending registration of the socket
        await asyncio.sleep(0)

    def _hang_up(self) -> None:
        if self._is_abandoned and not self._is_dialling:
            self._client._sock_close()
            for outcome in (self._connected, self._disconnected):
                if outcome.done() and not outcome.cancelled():
                    outcome.exception()  # or asyncio prints it

    def _on_message(self, client: Any, userdata: Any, message: Any) -> None:
        if message.retain:  # it is from before this connection
            return
        if self._deliver:
            self._deliver(message.topic, message.payload)
        else:
            super()._on_message(client, userdata, message)

    def _on_disconnect(self, *args: Any, **kwargs: Any) -> None:
        if not self._connected.done():
            error = aiomqtt.MqttError("it closed the connection")
            error.__context__ = self._errors.last
            self._connected.set_exception(error)
        super()._on_disconnect(*args, **kwargs)

    def _client_connect(self) -> None:
        """It runs in a thread, which goes on when the wait for it is cancelled."""
        self._is_dialling = True
        try:
            super()._client_connect()
        finally:
            self._is_dialling = False
            self._loop.call_soon_threadsafe(self._hang_up)

    def _on_socket_register_write(self, client: Any, userdata: Any, sock: Any) -> None:
        def register() -> None:
            if sock.fileno() >= 0:  # the broker may have gone in the meantime
                self._loop.add_writer(sock.fileno(), client.loop_write)

        self._loop.call_soon_threadsafe(register)


@contextlib.asynccontextmanager
async def connected(
    name: str,
    address: Address,
    topics: Iterable[str],
    on_message: Callable[[str, bytes], None] | None = None,
) -> AsyncIterator[Client]:
    """Raises LinkError if it cannot connect. With `on_message`, nothing is queued."""
    async with contextlib.AsyncExitStack() as stack:
        try:
            client = Client(address, on_message)
            stack.push_async_callback(client.leave)
            await client.__aenter__()
            granted = await client.subscribe([(topic, 0) for topic in topics])
            if any(code != 0 for code in granted):
                raise _Refusal("it refused the topics; allow them in the broker's access list")
        except (aiomqtt.MqttError, _Refusal) as error:
            refusal = _refusal(error, address)
            advice = refusal or _advice(error, address)
            text = f"{name} cannot be reached: {advice}"
            raise LinkError(text, is_lasting=bool(refusal)) from None
        yield client


def _refusal(error: Exception, address: Address) -> str | None:
    cause = error.__context__
    if isinstance(error, _Refusal):
        return str(error)
    if isinstance(error, aiomqtt.MqttCodeError) and error.rc in _LOGIN_REFUSED:
        if address.user:
            return "it refused the user name or the password; check both"
        return "it asks for a password; write USER@HOST and add ?password_env=NAME"
    if isinstance(cause, ssl.SSLCertVerificationError):
        return (
            f"its certificate is not trusted ({cause.verify_message.rstrip('.')}); "
            "give its authority with ?ca=FILE, and the host's name as the certificate has it"
        )
    if isinstance(cause, ssl.SSLError) and "_ALERT_" in (cause.reason or ""):
        alert = cause.reason.partition("_ALERT_")[2].replace("_", " ").lower()
        return f"it refused our certificate ({alert}); give one it trusts with ?cert=FILE&key=FILE"
    return None


def _advice(error: Exception, address: Address) -> str:
    cause = error.__context__
    if isinstance(cause, OSError) and not isinstance(
        cause, ssl.SSLError | ConnectionResetError | BrokenPipeError | TimeoutError
    ):
        return advice_on_connecting(cause)
    if address.is_tls:
        return f"{error}; check that this port speaks MQTT with TLS, and if it needs ?cert=FILE"
    return f"{error}; check the port, and whether it needs mqtts://"


def _password(address: Address) -> str | None:
    if address.password_env and address.password_env not in os.environ:
        raise _Refusal("the variable that password_env names is not set; export it")
    return os.environ[address.password_env] if address.password_env else address.password


def _tls_context(address: Address) -> ssl.SSLContext:
    files = address.ca
    try:
        context = ssl.create_default_context(cafile=address.ca)
        if address.cert:
            files = " or ".join(filter(None, (address.cert, address.key)))
            context.load_cert_chain(address.cert, address.key, password=b"")  # never prompts
    except ssl.SSLError:
        raise _Refusal(
            f"{files} cannot be used; give PEM files, and the certificate's own key, unencrypted"
        ) from None
    except OSError as error:
        raise _Refusal(f"{files} cannot be read ({error.strerror}); check the path") from None
    return context
