"""The ways over a layout, and the control table that its geometry gives."""

from tests.support.interlocking import as_line, example, layout
from trackside.interlocking.table import ControlTable
from trackside.layout.graph import Graph
from trackside.layout.model import Position
from trackside.layout.plain import line_along

NORMAL, REVERSE = Position
STATION = as_line(example("station")["line"])
CROSSOVERS = layout(
    [
        *[("A1", 0, 900), ("A2", 900, 1000), ("A3", 1000, 1400), ("A4", 1400, 3000)],
        *[("B1", 0, 900, "b"), ("B2", 900, 1100, "b"), ("B3", 1100, 1300, "b")],
        *[("B4", 1300, 3000, "b"), ("X", 1000, 1100, "x"), ("Y", 1300, 1400, "y")],
    ],
    [
        *[("P1", "A2", "A3", "X"), ("P2", "B3", "B2", "X")],
        *[("P3", "B3", "B4", "Y"), ("P4", "A4", "A3", "Y")],
    ],
    [("SA", 900, "up", "main"), ("SB", 900, "up", "b")],
)


def rows(line):
    return {name: route.as_row() for name, route in ControlTable(line).routes.items()}


def test_a_way_ends_at_points_that_lie_against_it_or_move():
    graph = Graph(STATION.layout)

    def way(**lie):
        return " ".join(section.id for section in graph.way("West", lie))

    assert way(P1=REVERSE, P2=REVERSE) == "West WP 2W 2 2E EP East"
    assert way(P1=REVERSE, P2=NORMAL) == "West WP 2W 2 2E"
    assert way(P1=None, P2=NORMAL) == "West WP"


def test_a_way_is_a_plain_line_with_what_lies_on_its_tracks():
    line = line_along(STATION, Graph(STATION.layout).way("2", {"P1": REVERSE, "P2": REVERSE}))
    assert [(step.from_m, step.kmh) for step in line.speeds] == [(0, 120), (3000, 60), (3800, 120)]
    assert [signal.id for signal in line.signals] == ["A", "E2", "B", "W2"]
    assert [group.id for group in line.balise_groups] == [1, 2, 3, 21, 22, 4, 5, 6]


def test_a_station_route_has_its_overlap_its_flank_and_its_conflicts():
    row = rows(STATION)["A-E2"]
    assert row.points == {"P1": REVERSE}
    assert set(row.clear) == {"WP", "2W", "2", "2E", "1W"}
    assert set(row.conflicts) == {"A-E1", "B-W2", "W1-West", "W2-West"}


def test_each_route_over_a_diamond_turns_the_other_aside():
    table = rows(as_line(example("junction")["line"]))
    assert (table["S3-UB2"].flank, table["S2-S6"].flank) == ({"P2": REVERSE}, {"P1": NORMAL})
    assert set(table["S3-UB2"].conflicts) == {"S3-U6", "S2-S6"}
    assert [name for name, row in table.items() if row.automatic] == ["S1-S3", "S6-D6"]


def test_a_second_way_between_the_same_ends_is_a_route_of_its_own():
    table = rows(as_line(CROSSOVERS))
    assert table["SA-A4"].points == {"P1": NORMAL, "P4": NORMAL}
    assert table["SA-A4"].flank == {"P2": NORMAL, "P3": NORMAL}
    assert table["SA-A4/2"].points == dict.fromkeys(("P1", "P2", "P3", "P4"), REVERSE)
    assert "SB-B4" not in table["SA-A4"].conflicts


def test_a_row_means_the_way_that_its_points_give():
    row = {"entry": "SA", "exit": "A4", "id": "round", "points": {"P1": "reverse"}}
    line = as_line(CROSSOVERS | {"layout": CROSSOVERS["layout"] | {"routes": [row]}})
    assert ControlTable(line).routes["round"].path.sections == ("A2", "X", "B3", "Y", "A4")


def test_an_overlap_locks_its_trailing_points_and_holds_both_branches_of_facing_ones():
    line = example("station")["line"]
    line["signals"][2]["danger_point_m"] = 150
    assert rows(as_line(line))["A-E2"].points == {"P1": REVERSE, "P2": REVERSE}
    line = example("junction")["line"]
    line["signals"][1]["danger_point_m"] = 350
    row = rows(as_line(line))["S1-S3"]
    assert (row.points, set(row.clear)) == ({}, {"U2", "U3", "U4", "U5", "UB1"})


def test_an_omitted_route_conflicts_with_nothing():
    table = rows(
        as_line(example("junction", {"entry": "S3", "exit": "UB2", "omitted": True})["line"])
    )
    assert ("S3-UB2" in table, table["S3-U6"].conflicts) == (False, ())
