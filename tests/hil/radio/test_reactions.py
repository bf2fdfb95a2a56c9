"""The real kernel and RBC over the channel."""

import math
from itertools import pairwise

import pytest

from etcs.entries import RadioEntry
from hil.record.radio import RadioLog
from hil.record.report import render
from hil.world.radio.entries import Direction, TransmissionEntry
from tests.support.runs import run

NEAR_A_GROUP = {"start_m": 345}
DROP = {"at_s": 55, "radio": {"drop_call": True}}


@pytest.mark.clause("3.16.3.4.1")
@pytest.mark.parametrize(("contact_s", "reacts"), [(21, True), (39, False)])
@pytest.mark.parametrize("phase", range(6))
def test_a_dropped_call_takes_as_long_as_annex_e_gives(contact_s, reacts, phase):
    """The phases cover the RBC's 4 s and the train's 5 s, and both of the annex's recoveries."""
    drop_s = 32 + 3.3 * phase
    record = run(
        drop_s + 41,
        {"national_values": {"T_NVCONTACT": contact_s, "M_NVCONTACT": "trip"}},
        NEAR_A_GROUP,
        radio={"profile": "subset037"} | ({"recovery_s": 1} if phase % 2 else {}),
        events=[{"at_s": drop_s, "radio": {"drop_call": True}}],
    )
    assert record.state_at(drop_s)["mode"] == "FS"
    assert bool(record.of("mode", to="TR", condition=41)) is reacts
    states = [each["state"] for each in record.of("call")]
    assert states == ["dialled", "connected", "lost", "dialled", "connected"]


def test_subset037_has_the_set_up_time_and_the_message_rate_of_annex_e():
    record = run(50, train=NEAR_A_GROUP, radio={"profile": "subset037"})
    dialled, connected = record.of("call")
    assert connected["t"] - dialled["t"] == pytest.approx(8.5 + 4, abs=0.1)
    sent = [each["sent_s"] for each in record.of("transmission", direction="track_to_train")]
    assert [later - earlier for earlier, later in pairwise(sent[-4:])] == pytest.approx([4] * 3)


def is_plausible(hits, trials, probability):
    """By an exact binomial test at 1 %."""
    masses = [
        math.comb(trials, n) * probability**n * (1 - probability) ** (trials - n)
        for n in range(trials + 1)
    ]
    return min(sum(masses[: hits + 1]), sum(masses[hits:])) > 0.005


def test_reactions_come_as_often_as_runs_of_consecutive_losses():
    """With a message every 0.5 s that is 0.1 s old on arrival, three losses pass 2 s."""
    loss, contact_s, in_a_row = 0.5, 2, 3
    line = {
        "signals": [{"id": "S1", "at_m": 450, "aspect": "stop"}],
        "rbc": {"life_sign_s": 0.5, "request_cycle_s": None},
        "national_values": {"T_NVCONTACT": contact_s, "M_NVCONTACT": "none"},
    }
    trace = [{"time_s": 60, "loss": loss}]  # once the train stands and only life signs come
    record = run(400, line, NEAR_A_GROUP, radio={"trace": trace})
    accepted = [each for each in record.of("radio", direction="track_to_train") if each["t"] > 60]
    reactions = [each for each in record.of("note") if "T_NVCONTACT" in each["text"]]
    hits = sum(each["t"] > accepted[0]["t"] for each in reactions)
    assert is_plausible(len(accepted), 2 * 340, 1 - loss)
    assert is_plausible(hits, len(accepted), loss**in_a_row)
    assert not is_plausible(hits, len(accepted), loss ** (in_a_row + 1))
    assert not is_plausible(hits, len(accepted), loss ** (in_a_row - 1))


@pytest.mark.clause("3.16.3.2.2")
def test_a_delayed_report_does_not_age_the_rbcs_next_messages():
    line = {"national_values": {"T_NVCONTACT": 5, "M_NVCONTACT": "trip"}, "rbc": {"life_sign_s": 1}}
    reports = run(30, line, NEAR_A_GROUP).of("transmission", message=136)
    sent_s = reports[-1]["sent_s"]
    trace = [{"time_s": sent_s - 0.001, "delay_ms": 4500}, {"time_s": sent_s + 0.001}]
    record = run(45, line, NEAR_A_GROUP, radio={"trace": trace})
    assert record.of("transmission", message=136, arrived_s=pytest.approx(sent_s + 4.5))
    assert record.modes[-1] == "FS"


def test_a_poor_network_is_repeatable_and_reported():
    keys = {"radio": {"profile": "poor", "loss": 0.2}, "events": [DROP]}
    record = run(70, **keys)
    assert record.bytes == run(70, **keys).bytes
    radio = record.outcome.summary()["trains"]["T1"]["radio"]
    sent = record.of("transmission", direction="track_to_train")
    delays_ms = [1000 * (e["arrived_s"] - e["sent_s"]) for e in sent if e["arrived_s"]]
    assert radio["track_to_train"]["sent"] == len(sent)
    assert sum(radio["track_to_train"]["lost"].values()) == len(sent) - len(delays_ms) > 0
    assert radio["track_to_train"]["delay_ms"]["worst"] == pytest.approx(max(delays_ms), rel=0.01)
    assert radio["calls"]["lost"] == len(record.of("call", state="lost")) > 0
    report = render(record.outcome)
    assert "Profile poor, with loss: 0.2" in report
    assert "lost: dropped call" in report


def test_the_age_of_a_message_goes_by_the_trains_own_clock():
    """Message 155 is stamped 1.34 s and sent at 50 s. Its answer has the same stamp."""
    log, up, down = RadioLog(), Direction.TRAIN_TO_TRACK, Direction.TRACK_TO_TRAIN
    log.add(TransmissionEntry(50.5, "caller 1", up, 1, 155, 10, 50, 50.5, 1))
    log.add(RadioEntry(50.5, "caller 1", up, 155, "9B0280000021804A3800"))
    log.add(RadioEntry(51, "caller 1", down, 32, "2002C00000219FFFFFE840"))
    assert log.stamps == [(51, pytest.approx(50))]
