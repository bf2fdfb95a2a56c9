import pytest

from tests.support.runs import run

SOURCES = {"track_to_train": "rtm", "train_to_track": "rbc"}


def with_fault(at_s=0, duration_s=14, more=(), **fault):
    return run(duration_s, train={"start_m": 345}, events=[{"at_s": at_s, "radio": fault}, *more])


@pytest.mark.parametrize("fault", ["corrupt", "forged_mac"])
@pytest.mark.parametrize(("direction", "message"), [("track_to_train", 3), ("train_to_track", 136)])
def test_a_changed_message_is_refused_by_its_mac_and_the_call_stays(fault, direction, message):
    record = with_fault(duration_s=17, fault=fault, message=message)
    changed, following, *_ = record.of("transmission", message=message)
    assert (changed["fault"], changed["direction"]) == (fault, direction)
    (note,) = record.of("note", text="message discarded: wrong mac (4/1)")
    assert (note["t"], note["source"]) == (changed["t"], SOURCES[direction])
    assert record.of("radio", message=message)[0]["t"] == following["t"]
    assert (len(record.of("call")), record.modes[-1]) == (2, "FS")


def test_a_lost_authority_is_sent_again():
    record = with_fault(fault="lost", message=3, count=2, duration_s=18)
    causes = [each.get("cause") for each in record.of("transmission", message=3)]
    assert causes[:3] == ["fault", "fault", None]
    assert record.modes[-1] == "FS"


@pytest.mark.clause("3.16.3.3.3")
@pytest.mark.parametrize(("message", "at_s"), [(3, 0), (3, 12), (32, 12), (136, 12), (155, 0)])
def test_a_replayed_message_is_refused_by_its_time_stamp(message, at_s):
    record = with_fault(at_s, fault="replayed", message=message)
    (replay,) = record.of("transmission", fault="replayed", message=message)
    (note,) = (each for each in record.of("note") if "time stamp is not the newest" in each["text"])
    assert f"message {message} rejected" in note["text"]
    assert note["t"] == replay["t"] >= at_s
    accepted = [each["hex"] for each in record.of("radio", message=message)]
    assert len(set(accepted)) == len(accepted) > 0
    assert record.modes[-1] == "FS"


@pytest.mark.parametrize(
    ("fault", "source", "reason"),
    [
        ({"fault": "wrong_key"}, "rtm", "wrong mac in au2 (4/2)"),
        ({"fault": "wrong_key", "direction": "train_to_track"}, "rtm", "wrong mac in au2 (4/2)"),
        ({"fault": "missing_key"}, "rtm", "missing key (3/2)"),
        ({"fault": "missing_key", "direction": "train_to_track"}, "rbc", "missing key (3/2)"),
        ({"fault": "forged_mac", "message": "AU3", "count": 99}, "rbc", "wrong mac in au3 (4/3)"),
        ({"fault": "corrupt", "message": "AR", "count": 99}, "rtm", "wrong mac in ar (4/4)"),
    ],
)
def test_a_call_that_is_not_authenticated_is_refused(fault, source, reason):
    record = with_fault(duration_s=4, **fault)
    assert sum(reason in each["text"] for each in record.of("note", source=source)) >= 3
    assert not record.of("radio")
    assert record.modes == ["SB"]


def test_a_refused_train_calls_once_a_second_even_without_delay():
    record = run(5, radio={"delay_ms": 0}, events=[{"at_s": 0, "radio": {"fault": "wrong_key"}}])
    first, *others = (each["t"] for each in record.of("call", state="failed"))
    assert others[:3] == pytest.approx([first + 1, first + 2, first + 3])


def test_a_replayed_handshake_ends_the_call_and_the_next_one_works():
    record = with_fault(10, fault="replayed", message="AU3")
    assert "replayed authentication (5/1)" in record.of("note", source="rbc")[0]["text"]
    assert [each["state"] for each in record.of("call")][2:] == ["lost", "dialled", "connected"]


def test_a_key_counts_from_the_next_call_and_can_be_mended():
    new_call = {"at_s": 11, "radio": {"fault": "replayed", "message": "AR"}}
    mended = {"at_s": 12, "radio": {"fault": "none"}}
    record = with_fault(5, more=[new_call, mended], fault="wrong_key")
    failures = [each["t"] for each in record.of("call", state="failed")]
    assert 11 < min(failures) <= max(failures) < 12.5
    assert record.of("call")[-1]["state"] == "connected"
