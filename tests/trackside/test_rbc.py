import pytest

from tests.support.runs import LINE, run
from tests.trackside.sent import eoas, messages


def test_an_authority_describes_the_line_from_the_lrbg_and_rounds_to_the_safe_side():
    line = {
        "speeds": [
            {"from_m": 0, "kmh": 120},
            {"from_m": 1000.6, "kmh": 80},
            {"from_m": 2000.4, "kmh": 100},
        ],
        "gradients": [{"from_m": 900, "permille": -2.5}],
        "signals": [{"id": "S", "at_m": 2500.9, "aspect": "stop", "danger_point_m": 50}],
    }
    (message,) = messages(run(30, line), 3)
    assert message["NID_LRBG"] == 1 << 14 | 1
    assert (message.packet(15)["L_ENDSECTION"], message.packet(15)["D_DP"]) == (2150, 50)
    speeds = [(e["D_STATIC"], e["V_STATIC"]) for e in message.packet(27)["elements"]]
    assert speeds == [(0, 24), (650, 16), (1001, 20), (550, 127)]
    slopes = [(e["D_GRADIENT"], e["Q_GDIR"], e["G_A"]) for e in message.packet(21)["elements"]]
    assert slopes[:2] == [(0, 1, 0), (550, 0, 3)]
    assert [(e["NID_BG"], e["D_LINK"]) for e in message.packet(5)["links"]] == [
        (2, 1150),
        (3, 1300),
    ]


def test_signal_aspects_extend_and_shorten_the_authority():
    signals = [{"id": "A", "at_m": 3000, "aspect": "stop"}, {"id": "B", "at_m": 5000}]
    events = [
        {"at_s": 30, "signal": {"id": "A", "aspect": "proceed"}},
        {"at_s": 40, "signal": {"id": "B", "aspect": "stop"}},
    ]
    assert eoas(run(50, {"signals": signals}, events=events)) == [3000, 8000, 5000]


def test_a_signal_that_returns_to_stop_behind_the_train_does_not_trip_it():
    events = [{"at_m": 2005, "signal": {"id": "A", "aspect": "stop"}}]
    record = run(120, {"signals": [{"id": "A", "at_m": 2000}]}, events=events)
    assert (record.modes[-1], eoas(record)) == ("FS", [8000])


def test_an_authority_lost_in_an_outage_is_repeated():
    events = [
        {"at_s": 30, "radio": {"outage_s": 10}},
        {"at_s": 31, "signal": {"id": "A", "aspect": "proceed"}},
    ]
    record = run(50, {"signals": [{"id": "A", "at_m": 3000, "aspect": "stop"}]}, events=events)
    assert not [entry for entry in record.of("radio") if 30 < entry["t"] < 40]
    assert (record.state_at(39)["eoa_m"], record.state_at(44)["eoa_m"]) == (3000, 8000)


def test_a_line_with_more_than_one_message_can_describe_is_run_without_braking():
    line = {
        "speeds": [{"from_m": 100 * n, "kmh": 100 + 5 * (n % 2)} for n in range(75)],
        "balise_groups": [{"id": n, "at_m": 350 + 90 * n} for n in range(80)],
    }
    record = run(400, line)
    assert len(eoas(record)) > 2
    assert (record.of("brake"), record.last["true_m"]) == ([], pytest.approx(7995, abs=5))


def test_distances_beyond_32_km_use_the_10_m_scale():
    line = {
        "length_m": 90_000,
        "balise_groups": [{"id": 1, "at_m": 350}, {"id": 2, "at_m": 60_004}],
    }
    message = messages(run(30, line | {"rbc": {"authority_m": 100_000}}), 3)[0]
    (link,) = message.packet(5)["links"]
    assert (message.packet(15)["Q_SCALE"], message.packet(15)["L_ENDSECTION"]) == (2, 8965)
    assert (link["D_LINK"], link["Q_LOCACC"]) == (5965, 5 + 4)


def test_linking_between_whole_metres_uses_the_10_cm_scale_and_keeps_the_accuracy():
    groups = [{"id": 1, "at_m": 350}, {"id": 2, "at_m": 1500.44}]
    linking = messages(run(20, {"balise_groups": groups}), 3)[0].packet(5)
    (link,) = linking["links"]
    assert (linking["Q_SCALE"], link["D_LINK"], link["Q_LOCACC"]) == (0, 11504, 5)


@pytest.mark.clause("3.4.2")
def test_single_balises_get_their_orientation_from_the_rbc():
    groups = [{"id": 1, "at_m": 350, "balises": 1}, {"id": 2, "at_m": 450, "balises": 1}]
    record = run(60, {"balise_groups": groups})
    assert record.of("radio", message=45)
    assert 450 < record.state_at(record.of("mode", to="FS")[0]["t"])["true_m"] < 520


def test_life_signs_keep_a_short_t_nvcontact_from_expiring():
    national = {"T_NVCONTACT": 2, "M_NVCONTACT": "trip"}
    assert run(90, {"national_values": national}).modes == ["SB", "SR", "FS"]


def test_a_revoked_conditional_stop_gives_the_authority_back():
    events = [
        {"at_s": 30, "rbc": {"emergency_stop": "conditional", "stop_at_m": 2000}},
        {"at_s": 40, "rbc": {"emergency_stop": "revoke"}},
    ]
    record = run(50, events=events)
    assert [record.state_at(t)["eoa_m"] for t in (29, 31, 41)] == [8000, 2000, 8000]


def test_a_train_tripped_by_the_rbc_starts_again_only_after_the_revocation():
    events = [
        {"at_s": 30, "rbc": {"emergency_stop": "unconditional"}},
        {"at_s": 31, "driver": {"press": "start"}},
        {"at_s": 90, "rbc": {"emergency_stop": "revoke"}},
    ]
    changes = run(100, events=events).of("mode")[3:]
    assert [(each["to"], each["condition"]) for each in changes] == [
        ("TR", 20),
        ("PT", 7),
        ("FS", 31),
    ]
    assert (changes[0]["t"], changes[2]["t"]) == (
        pytest.approx(30.05),
        pytest.approx(90.5, abs=0.5),
    )


def test_a_following_train_is_held_at_the_signal_behind_the_first():
    line = {
        "signals": [{"id": "A", "at_m": 1000}, {"id": "B", "at_m": 4000, "aspect": "stop"}],
        "balise_groups": LINE["balise_groups"],
    }
    trains = [{"id": "second", "start_m": 300}, {"id": "first", "start_m": 1450}]
    record = run(240, line, trains=trains)
    stops = [record.of("state", train=name)[-1]["true_m"] for name in ("first", "second")]
    assert stops == [pytest.approx(3995, abs=5), pytest.approx(995, abs=5)]
