import asyncio

import pytest

from hil.runtime.clockwork import all_of


async def test_all_of_waits_for_every_one():
    done = []

    async def work(turns):
        for _ in range(turns):
            await asyncio.sleep(0)
        done.append(turns)

    await all_of(work(3), work(0))
    assert done == [0, 3]


async def test_a_failure_leaves_no_other_task_to_fail_unheard():
    async def fail():
        raise LookupError

    with pytest.raises(LookupError):
        await all_of(asyncio.sleep(3600), fail())
    assert asyncio.all_tasks() == {asyncio.current_task()}
