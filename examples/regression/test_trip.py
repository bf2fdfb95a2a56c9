"""These run unchanged in virtual time, with --realtime, and with --rig."""

import pytest

MISSION = {
    "duration_s": 120,
    "line": "scenarios/line.yaml",
    "trains": [{"id": "T1", "start_m": 300}],
}


def test_an_emergency_stop_trips_the_train(etcs_hil):
    run = etcs_hil.start(MISSION)
    run.expect(never=True, mode="SF")
    run.until(mode="FS", within_s=30)

    run.inject(rbc={"emergency_stop": "unconditional"})

    assert run.until(brake="emergency", within_s=1).mode == "TR"
    run.until(message=147, within_s=3)  # the train acknowledges it
    assert run.until(mode="PT", within_s=20).true_kmh == 0


@pytest.mark.asyncio
async def test_the_train_stays_in_standby_until_the_driver_starts(etcs_hil):
    run = await etcs_hil.start_async(MISSION)
    await run.inject(driver={"acknowledge": False})
    await run.until(dmi={"acknowledgement": "SR"}, within_s=20)

    assert (await run.step(2)).mode == "SB"

    await run.inject(driver={"acknowledge": True})
    await run.until(mode="SR", within_s=3)
