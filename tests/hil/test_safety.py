"""Random lines, trains, drivers and sensor errors, judged here from the record and the line."""

from random import Random

import pytest

from tests.support.runs import run_document


def random_scenario(seed):
    random = Random(seed)

    def places(start, end, least_gap, most_gap):
        while (start := start + random.uniform(least_gap, most_gap)) < end:
            yield round(start, 1)

    signal_m = round(random.uniform(1200, 4500), 1)
    groups = [{"id": 0, "at_m": 340, "misplaced_m": random.uniform(-5, 5)}]
    for number, at_m in enumerate(places(400, signal_m + 500, 150, 1800), 1):
        accuracy_m = random.randint(0, 20)
        groups.append(
            {
                "id": number,
                "at_m": at_m,
                "balises": random.randint(1, 8),
                "location_accuracy_m": accuracy_m,
                "misplaced_m": random.uniform(-accuracy_m, accuracy_m),
                "link_reaction": random.choice(["trip", "service_brake", "none"]),
            }
        )
    signal = {
        "id": "S",
        "at_m": signal_m,
        "aspect": "stop",
        "danger_point_m": random.choice([0, 10, 50, 200, 400]),
        "release_kmh": random.choice(["none", "calculated"]),
    }
    train = {
        "id": "T",
        "start_m": 300,
        "length_m": random.randint(30, 750),
        "max_kmh": random.randrange(80, 205, 5),
        "brake_percent": random.randint(70, 200),
        "brake_position": random.choice(["passenger_p", "freight_p", "freight_g"]),
        "acceleration_mps2": random.uniform(0.5, 1.1),
        "service_brake_interface": random.random() < 0.8,
        "traction_cut_off_interface": random.random() < 0.5,
        "odometry": {"scale": random.uniform(0.965, 1.04), "noise_percent": random.uniform(0, 1)},
    }
    if random.random() < 0.3:
        train["gamma"] = {
            "emergency_mps2": [[0, random.uniform(0.9, 1.4)], [120, 0.9]],
            "service_mps2": [[0, random.uniform(0.6, 0.9)]],
            "emergency_build_up_s": random.uniform(1, 5),
            "service_build_up_s": random.uniform(2, 6),
        }
    driving = [
        {"at_m": at_m, "driver": {"hold_kmh": random.choice([None, random.uniform(20, 220)])}}
        for at_m in places(400, signal_m, 100, 2000)
    ]
    return {
        "format": 1,
        "seed": seed,
        "duration_s": 450,
        "line": {
            "level": 2,
            "length_m": 6000,
            "speeds": [
                {"from_m": at_m, "kmh": random.randrange(60, 205, 5)}
                for at_m in [0, *places(0, 6000, 300, 2500)]
            ],
            "gradients": [
                {"from_m": at_m, "permille": random.uniform(-20, 20)}
                for at_m in places(0, 6000, 100, 1500)
            ],
            "balise_groups": groups,
            "signals": [signal],
            "national_values": {
                "Q_NVEMRRLS": random.random() < 0.5,
                "Q_NVSBTSMPERM": random.random() < 0.8,
            },
        },
        "trains": [train],
        "events": driving,
    }


@pytest.mark.clause("3.6.4", "3.13.9", "3.13.10")
@pytest.mark.parametrize("seed", range(16))
def test_the_true_front_end_stays_in_the_interval_and_short_of_the_svl(seed):
    document = random_scenario(seed)
    (signal,) = document["line"]["signals"]
    record = run_document(document)
    known = [state for state in record.of("state") if state["estimated_m"] is not None]
    assert known[-1]["true_m"] > signal["at_m"] / 2
    for state in known:
        assert state["min_safe_m"] <= state["true_m"] <= state["max_safe_m"], state
        assert state["true_m"] <= signal["at_m"] + signal["danger_point_m"], state
    assert "linking reaction" not in record.notes()
    assert record.outcome.verdict == "pass"
