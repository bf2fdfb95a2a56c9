"""What every link promises."""

import asyncio
import gc
import random
import threading

import psutil
import pytest

from hil.links import queued, queues
from hil.links.link import LinkError
from tests.hil.links.ends import KINDS, is_spinning, loss_of, receive, until
from tests.support.cables import Mosquitto


@pytest.fixture(params=KINDS)
async def ends(request, tmp_path, caplog):
    make, *args = KINDS[request.param]
    async with make(tmp_path, *args) as ends, ends:
        yield ends
    assert not [each for each in caplog.get_records("call") if each.name == "asyncio"]


async def test_chunks_keep_their_order_both_ways_at_once(ends):
    down, up = ([ends.short(n) for n in range(first, first + 200)] for first in (0, 1000))
    for one, other in zip(down, up, strict=True):
        ends.bench.send(one)
        ends.device.send(other)
    await ends.expect(ends.device, down)
    await ends.expect(ends.bench, up)
    assert ends.bench.dropped == ends.device.dropped == 0


async def test_long_messages_cross_unchanged(ends):
    lengths = (1, 7, 8, 62, 63, 4095, 4096)
    down, up = ([ends.long(random.Random(n + k).randbytes(n)) for n in lengths] for k in (0, 1))
    for one, other in zip(down, up, strict=True):
        ends.bench.send(one)
        ends.device.send(other)
    await ends.expect(ends.device, down)
    await ends.expect(ends.bench, up)


async def test_a_loss_is_noticed_without_spinning_and_the_link_opens_again(ends):
    assert not await is_spinning()
    await ends.cut()
    error = await loss_of(ends.bench)
    assert not await is_spinning()
    assert str(error).startswith(f"{ends.bench} was lost: ")
    assert not error.is_lasting
    assert Mosquitto.PASSWORD not in str(error)
    ends.bench.send(ends.short(1))
    assert ends.bench.dropped == 1
    with pytest.raises(LinkError):
        await receive(ends.bench)

    await ends.close()
    await ends.mend()
    await ends.open()
    ends.bench.send(ends.short(2))
    ends.device.send(ends.short(3))
    await ends.expect(ends.device, [ends.short(2)])
    await ends.expect(ends.bench, [ends.short(3)])


async def test_closing_sends_what_is_left_and_forgets_what_was_not_read(ends):
    ends.device.send(ends.short(1))
    await ends.device.close()
    await until(lambda: ends.bench._session.inbox)
    await ends.close()
    await ends.open()
    ends.device.send(ends.short(2))
    await ends.expect(ends.bench, [ends.short(2)])


async def test_a_flood_drops_the_oldest(ends):
    inbox = ends.bench._session.inbox
    inbox._most_bytes = 800  # the real bound is tested with the queue

    def held():
        return b"".join(chunk.data for chunk in inbox._chunks.copy())

    for number in range(1, 301):
        ends.device.send(last := ends.short(number))
        if number % 50 == 0:  # or a stream delivers it as one chunk
            await until(lambda last=last: held().endswith(last.data))
    kept = b"".join([(await receive(ends.bench)).data for _ in range(len(inbox))])
    assert ends.bench.dropped > 0
    assert len(kept) <= 800
    assert b"".join(ends.short(number).data for number in range(301)).endswith(kept)


async def test_a_stalled_link_neither_blocks_nor_hoards(ends, monkeypatch):
    """The loop does not turn while this sends, so nothing at the far end reads."""
    monkeypatch.setattr(queued, "_LINGER_S", 0.01)
    ends.stall()
    count = 4 * queues.MOST_CHUNKS
    for _ in range(count):
        ends.bench.send(ends.long(bytes(1000)))
    await until(lambda: ends.bench.dropped + ends.device.dropped > count / 2)
    await ends.close()


async def test_closing_wakes_the_reader_and_can_be_repeated(ends):
    reading = asyncio.create_task(loss_of(ends.bench))
    await asyncio.sleep(0)
    await ends.bench.close()
    await ends.bench.close()
    assert "is closed" in str(await reading)
    ends.bench.send(ends.short(1))
    assert ends.bench.dropped == 1


async def test_a_closed_link_holds_no_descriptor_thread_or_task(ends):
    def held():
        threads = sum(thread.daemon for thread in threading.enumerate())
        return psutil.Process().num_fds(), threads, len(asyncio.all_tasks())

    gc.disable()
    try:
        await ends.close()
        before = held()
        opening = asyncio.create_task(ends.bench.open())
        await asyncio.sleep(0)
        opening.cancel()
        await asyncio.gather(opening, return_exceptions=True)
        await ends.open()
        await ends.close()
        await until(lambda: all(now <= then for now, then in zip(held(), before, strict=True)))
    finally:
        gc.enable()
