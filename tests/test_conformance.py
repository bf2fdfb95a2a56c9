import pytest

from conformance import page
from conformance.marks import ConformanceError, Mark
from conformance.page import Chapter, Statement

CHAPTERS = [Chapter("4 Modes", {"4.1": "One", "4.8.3": "Levels", "4.8.4": "Modes", "4.10": "Ten"})]


def rows(*clauses, **statements):
    marks = {Mark(clause, "tests/test_a.py", test) for clause, test in clauses}
    text = page.render(CHAPTERS, marks, statements)
    cells = [[cell.strip(" *") for cell in line.split("|")] for line in text.splitlines()]
    return {row[1]: row[3:6] for row in cells if len(row) == 7}


def test_a_mark_counts_for_the_sections_above_and_below_it_and_a_test_counts_once():
    found = rows(("4.8", "x"), ("4.8.3.1 b", "x"), ("4.8.3", "y"), ("4.10.1", "z"))
    assert found["4.8.3"] == ["tested", "[a](../tests/test_a.py) 2", ""]
    assert found["4.8.4"] == found["4.10"] == ["tested", "[a](../tests/test_a.py) 1", ""]
    assert found["4.1"] == ["missing", "", "No test."]


def test_a_statement_outweighs_a_mark():
    found = rows(("4.8", "x"), **{"4.8.3": Statement("partial", "No NTC.")})
    assert found["4.8.3"] == ["partial", "[a](../tests/test_a.py) 1", "No NTC."]


@pytest.mark.parametrize("clause", ["4.9", "4.8.5", "4", "4.1x", ""])
def test_a_mark_must_name_a_known_section(clause):
    with pytest.raises(ConformanceError, match="names no known section"):
        rows((clause, "x"))


def test_a_statement_must_name_a_known_section():
    with pytest.raises(ConformanceError, match=r"4\.8 is not a section"):
        rows(**{"4.8": Statement("missing", "None of it.")})
