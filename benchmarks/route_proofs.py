"""The route proofs: the bundled station by both methods, and 100 routes by induction."""

import time
from typing import Any

import msgspec

from hil.cli.init import EXAMPLES
from hil.safety.routes.proof import Proof
from hil.scenario.review import load_line
from trackside.line import Line

_APART_M = 4000
_MOST_STATES = 1_000_000


def single_line(stations: int) -> dict[str, Any]:
    """With a loop at each station. Each has 8 routes, but the last is signalled only up: 4."""
    sections: list[dict[str, Any]] = []
    points: list[dict[str, Any]] = []
    signals: list[dict[str, Any]] = []

    def lay(name: str, from_m: int, to_m: int, track: str = "main") -> None:
        sections.append({"id": name, "from_m": from_m, "to_m": to_m, "track": track})

    for n in range(stations):
        west_m = n * _APART_M + 3000
        lay(f"L{n}", west_m - 3000, west_m)
        lay(f"WP{n}", west_m, west_m + 100)
        lay(f"EP{n}", west_m + 900, west_m + 1000)
        posts = [(f"A{n}", west_m, "up", "main"), (f"B{n}", west_m + 1000, "down", "main")]
        for road, track in ((f"M{n}", "main"), (f"S{n}", f"loop{n}")):
            lay(f"{road}W", west_m + 100, west_m + 200, track)
            lay(road, west_m + 200, west_m + 800, track)
            lay(f"{road}E", west_m + 800, west_m + 900, track)
            posts += [
                (f"E{road}", west_m + 800, "up", track),
                (f"W{road}", west_m + 200, "down", track),
            ]
        points += [
            {
                "id": f"P{end}{n}",
                "toe": f"{end}P{n}",
                "normal": f"M{n}{end}",
                "reverse": f"S{n}{end}",
            }
            for end in "WE"
        ]
        signals += [
            {"id": name, "at_m": at_m, "direction": way, "track": track, "danger_point_m": 80}
            for name, at_m, way, track in posts
            if way == "up" or n < stations - 1
        ]
    length_m = stations * _APART_M + 3000
    lay(f"L{stations}", length_m - 3000, length_m)
    return {
        "level": "2",
        "length_m": length_m,
        "speeds": [{"from_m": 0, "kmh": 120}],
        "layout": {"sections": sections, "points": points},
        "signals": signals,
    }


def measure() -> None:
    station, generated = (
        load_line(EXAMPLES / "station.yaml"),
        msgspec.convert(single_line(13), Line),
    )
    print("Route proofs, in CPU time")
    for name, line, method in (
        ("station", station, "search"),
        ("station", station, "induction"),
        ("generated", generated, "induction"),
    ):
        start = time.process_time()
        proof = Proof(line)
        proof.attempt(method, _MOST_STATES)
        spent_s = time.process_time() - start
        verdict = "proved" if proof.holds else "NOT PROVED"
        routes = len(proof.logic.table.routes)
        print(f"  {name:10}{routes:4} routes  {method:10}{spent_s:6.2f} s  {verdict}")
