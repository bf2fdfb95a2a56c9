"""`loopback://NAME`: the bench's end and the device's end, in one process."""

from hil.links import urls
from hil.links.link import Chunk, Medium
from hil.links.queued import QueuedLink, Sender, Session

_open_ends: dict[tuple[str, bool], Session] = {}


class LoopbackLink(QueuedLink):
    """An end opens at once, as a serial port does, and is lost when the other end closes."""

    medium = Medium.MESSAGES

    def __init__(self, url: str, *, is_device_end: bool = False) -> None:
        super().__init__(url, is_device_end=is_device_end)
        name, options = urls.split(url)
        options.allow(())
        self._near, self._far = (name, is_device_end), (name, not is_device_end)

    async def _connect(self, session: Session) -> Sender:
        if self._near in _open_ends:
            raise self._error("is in use: give each loopback a name of its own")
        _open_ends[self._near] = session
        session.resources.callback(self._leave, session)
        return self._pass_on

    def _pass_on(self, chunk: Chunk) -> None:
        if (far := _open_ends.get(self._far)) and not far.loss:
            far.inbox.put(chunk)
        else:
            self._count_drop()

    def _leave(self, session: Session) -> None:
        del _open_ends[self._near]
        if not session.is_lost and (far := _open_ends.get(self._far)):
            far.lose("the far end closed it")
