"""Random traffic: several trains, random routes, radio loss and sensor error within tolerance.

`python -m tests.support.traffic FIRST LAST` runs those seeds, and prints each that goes wrong.
"""

import sys
from collections import defaultdict
from itertools import combinations
from random import Random

from tests.support.runs import run_document

SYSTEMS = [
    {"level": 2},
    {"level": 3, "level_3": {"blocks": "moving", "detection": False}},
    {"level": 3, "level_3": {"blocks": "virtual", "block_m": 150}},
    {"level": 1},
    {"level": 3, "level_3": {"blocks": "moving", "margin_m": 10}},
    {"level": 3, "level_3": {"blocks": "virtual", "block_m": 100, "detection": False}},
]


def equipped(system, length_m, signals, groups, **keys):
    """With a group at each signal too. A group is its place and its track."""
    safe = {"danger_point_m": 60, "release_kmh": 10 if system["level"] == 1 else "calculated"}
    places = dict.fromkeys([*groups, *((s["at_m"], s.get("track")) for s in signals)])
    return system | keys | {
        "length_m": length_m,
        "speeds": [{"from_m": 0, "kmh": 100}],
        "signals": [safe | signal for signal in signals],
        "balise_groups": [
            {"id": n, "at_m": at_m - 1, "spacing_m": 2, "track": track}
            for n, (at_m, track) in enumerate(places)
        ],
    }  # fmt: skip


def plain_line(system):
    """Signalled both ways, with a signal every 600 m."""
    signals = [
        {"id": f"{way}{at_m}", "at_m": at_m, "direction": way}
        for at_m in range(600, 4200, 600)
        for way in ("up", "down")
    ]
    return equipped(system, 4200, signals, [(at_m, None) for at_m in range(300, 4200, 600)])


def station(system):
    """A loop on a single line. Two blocks lead to it from the west."""
    ends = {"W1": (0, 600), "W2": (600, 1200), "WO": (1200, 1280), "WP": (1280, 1350)}
    ends |= {"EP": (1950, 2020), "EO": (2020, 2100), "E1": (2100, 2700), "E2": (2700, 3300)}
    sections = [{"id": name, "from_m": low, "to_m": high} for name, (low, high) in ends.items()]
    signals = [
        {"id": "A0", "at_m": 600},
        {"id": "A", "at_m": 1200},
        {"id": "B", "at_m": 2100, "direction": "down"},
    ]
    groups = [(300, None), (900, None), (2400, None), (3000, None)]
    for track in ("main", "loop"):
        parts = {"w": (1350, 1430), "p": (1430, 1870), "e": (1870, 1950)}
        for part, (low, high) in parts.items():
            sections.append({"id": f"{track}-{part}", "from_m": low, "to_m": high, "track": track})
        signals.append({"id": f"{track}-up", "at_m": 1870, "track": track})
        signals.append({"id": f"{track}-down", "at_m": 1430, "direction": "down", "track": track})
        groups.append((1650, track))
    points = [
        {"id": "P1", "toe": "WP", "normal": "main-w", "reverse": "loop-w", "move_s": 3},
        {"id": "P2", "toe": "EP", "normal": "main-e", "reverse": "loop-e", "move_s": 3},
    ]
    return equipped(system, 3300, signals, groups, layout={"sections": sections, "points": points})


ROUTES = [
    route
    for track in ("main", "loop")
    for route in (f"A-{track}-up", f"B-{track}-down", f"{track}-up-E2", f"{track}-down-W1")
]
CALL_ON = {"entry": "A", "exit": "main-up", "call_on": True}


def random_scenario(seed, duration_s=240):
    random = Random(seed)
    system, has_layout = SYSTEMS[seed // 2 % len(SYSTEMS)], seed % 2
    line = station(system) if has_layout else plain_line(system)
    line["rbc"] = {"position_report_s": random.choice([1, 5, 10])}
    if random.random() < 0.5:
        line["national_values"] = {"T_NVCONTACT": 15, "M_NVCONTACT": "service_brake"}
    routes, has_radio = ROUTES, system["level"] > 1
    if has_layout and has_radio:
        line["layout"]["routes"] = [CALL_ON]
        routes = [*ROUTES, "A-main-up/call-on"]
    for group in line["balise_groups"]:
        group["misplaced_m"] = random.uniform(-1, 1)

    def train(group_m, cab):
        length_m, run_up_m = random.randint(20, 200), random.uniform(15, 40)
        return {
            "id": f"T{group_m}",
            "start_m": group_m - run_up_m if cab == "A" else group_m + run_up_m,
            "cab": cab,
            "length_m": length_m,
            "max_kmh": random.choice([40, 80, 100, 100]),
            "brake_percent": random.randint(80, 180),
            "integrity_monitor": random.random() < 0.9,
            "odometry": {"scale": random.uniform(0.965, 1.04), "noise_percent": random.random()},
        }

    def happening(names):
        """With its end, where it would otherwise bring the traffic to a stand for good."""
        signal = {"id": random.choice(line["signals"])["id"]}
        kinds = [
            [{"radio": {"outage_s": random.uniform(3, 60)}}],
            [{"radio": {"drop_call": True}}],
            [{"driver": {"drive": go}} for go in (False, True)],
            [{"signal": signal | {"aspect": aspect}} for aspect in ("stop", "proceed")],
            [{"driver": {"integrity": state}} for state in ("lost", "confirmed")],
        ]
        if random.random() < 0.2:
            kinds.append([{"parting": {"length_m": 10}}])
        if has_layout:
            points, route = {"id": random.choice(["P1", "P2"])}, random.choice(routes)
            kinds += [[{"route": {"set": route}}]] * 8
            kinds += [[{"route": {order: route}} for order in ("cancel", "set")]] * 2
            kinds += [[{"points": points | {"move": random.choice(["normal", "reverse"])}}]] * 6
            fault = random.choice(["undetected", "stuck"])
            kinds += [[{"points": points | {"fault": each}} for each in (fault, "none")]]
        at_s, name = random.uniform(1, duration_s), random.choice(names)
        for action in random.choice(kinds):
            yield {"at_s": round(min(at_s, duration_s), 1), "train": name, **action}
            at_s += random.uniform(2, 30)

    if has_layout:
        trains = [train(300, "A"), train(900, "A"), train(2400, "B")]
        for each in trains:
            way, end = ("up", "E2") if each["cab"] == "A" else ("down", "W1")
            if random.random() < 0.85:
                each["itinerary"] = [f"{random.choice(['main', 'loop'])}-{way}", end]
    else:
        trains = [train(300, "A"), train(900, "A"), train(3900, "B")]
        trains[2:] = random.choice([trains[2:], [train(1500, "A")]])
    random.shuffle(trains)
    names = [each["id"] for each in trains]
    events = [
        each for _ in range(duration_s // (6 if has_layout else 40)) for each in happening(names)
    ]
    return {
        "format": 1,
        "seed": seed,
        "duration_s": duration_s,
        "line": line,
        "trains": trains,
        "radio": {"profile": random.choice(["ideal", "poor"])},
        "events": [each for each in events if not _confirms_a_parted_train(each, events)],
    }


def _confirms_a_parted_train(event, events):
    """That would be a monitor that lies, and so outside any tolerance."""
    return event.get("driver") == {"integrity": "confirmed"} and any(
        "parting" in each and each["train"] == event["train"] and each["at_s"] <= event["at_s"]
        for each in events
    )


def faults(document, record):
    """Judged from the record and the layout alone, without the bench's own monitors."""
    line, trains = document["line"], {train["id"]: train for train in document["trains"]}
    toes = {each["id"]: each["toe"] for each in line.get("layout", {}).get("points", ())}
    lengths = {name: train["length_m"] for name, train in trains.items()}
    extents, ways, locked = {}, defaultdict(lambda: {"plain"}), {}
    for entry in record.lines:
        kind, name = entry["kind"], entry.get("train")
        if kind == "way":
            ways[name] = set(entry["sections"])
        elif kind == "event" and entry["action"] == "parting" and lengths[name] >= 15:
            lengths[name] -= entry["values"]["length_m"]
        elif kind == "route":
            locked[entry["id"]] = entry["locked"] if entry["state"] != "commanded" else []
        elif kind == "points" and entry["state"] == "moving":
            toe = toes[entry["id"]]
            if any(toe in sections for sections in (*ways.values(), *locked.values())):
                yield f"{entry['id']} moves at {entry['t']} s"
        elif kind == "state":
            rear_m = entry["true_m"] - lengths[name] * (1 if trains[name]["cab"] == "A" else -1)
            extents[name] = sorted((rear_m, entry["true_m"]))
            for a, b in combinations(extents, 2):
                low_m, high_m = max(extents[a][0], extents[b][0]), min(extents[a][1], extents[b][1])
                if low_m < high_m and _share_track(line, ways[a] & ways[b], low_m, high_m):
                    yield f"{a} and {b} overlap at {entry['t']} s"


def _share_track(line, sections, low_m, high_m):
    known = line.get("layout", {}).get("sections")
    shared = (each for each in known or () if each["id"] in sections)
    return not known or any(each["from_m"] < high_m and low_m < each["to_m"] for each in shared)


def problems(seed, duration_s=240):
    document = random_scenario(seed, duration_s)
    record = run_document(document)
    found = [finding.detail for finding in record.outcome.findings if finding.has_failed]
    return record, found + list(faults(document, record))[:1]


if __name__ == "__main__":
    wrong = 0
    for number in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
        if found := problems(number)[1]:
            wrong += 1
            print(number, *found, sep=": ", flush=True)
    sys.exit(f"{wrong} seeds went wrong" if wrong else 0)
