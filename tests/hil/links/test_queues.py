import asyncio

from hil.links.link import Chunk
from hil.links.queues import MOST_BYTES, MOST_CHUNKS, ChunkQueue
from hil.links.registry import link_for
from tests.hil.links.ends import Ends, failure_to_open


async def test_a_queue_is_bounded_in_chunks_and_in_bytes():
    drops = []
    queue = ChunkQueue(lambda: drops.append(1))
    for number in range(MOST_CHUNKS + 5):
        queue.put(Chunk(b"", number))
    assert (len(drops), queue.take().channel) == (5, 5)
    queue.put(long := Chunk(bytes(MOST_BYTES + 1)))
    assert (queue.take(), queue.take()) == (long, None)


async def test_a_reader_that_always_finds_a_chunk_lets_others_run_and_can_be_cancelled():
    async def read_for_ever():
        while True:
            received.append(await ends.bench.receive())

    received = []
    async with Ends("loopback:") as ends:
        for number in range(1000):
            ends.device.send(ends.short(number))
        reading = asyncio.create_task(read_for_ever())
        await asyncio.sleep(0)
        reading.cancel()
        assert 0 < len(received) < 100
        assert await ends.bench.receive() == ends.short(len(received))


async def test_loopbacks_are_paired_by_name_and_keep_the_channel():
    async with Ends("loopback://a") as ends, link_for("loopback://b") as lonely:
        lonely.send(Chunk(b"lost"))
        ends.bench.send(Chunk(b"found", "speed"))
        await ends.expect(ends.device, [Chunk(b"found", "speed")])
        assert lonely.dropped == 1
        assert "is in use" in str(await failure_to_open("loopback://a"))
