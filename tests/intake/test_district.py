"""The district's three raw files against the same data retyped into clean tables."""

import pytest

import reportgen
from reportgen.intake.review import review
from tests.factories import CASES, INPUTS
from tests.intake.helpers import probabilities


@pytest.fixture(scope="module")
def seen():
    return review(INPUTS / "district")


def test_the_district_is_read_as_it_stands(seen):
    project = seen.project
    networks, totals = set(project.segments["system"]), set(project.totals["system"])
    assert (len(networks), len(totals)) == (8, 6)
    assert networks | totals == set(project.sources["system"])
    assert (len(project.consumers), project.failures["count"].sum()) == (109, 43)
    unplaced = project.consumers.loc[project.consumers["node"] == "", "system"]
    assert set(unplaced) == totals
    # The operator's own «Итого» of 360 m is in single-pipe metres.
    assert project.totals.groupby("system")["length_m"].sum()["Котельная № 6 (д. Горки)"] == 180
    assert project.sources[["settlement", "operator"]].nunique().tolist() == [10, 2]
    assert all(p.assumption.subjects for p in project.warnings if p.severity == "warning")


def test_the_district_has_the_probabilities_of_its_twin(seen):
    twin = reportgen.load(CASES / "district-twin")
    ours, theirs = (probabilities(one, "system", "address", "name") for one in (seen.project, twin))
    # The twin puts the hospital in the first category.
    same = {key: value for key, value in theirs.items() if key[-1] != "ЦРБ"}
    assert len(same) == 88
    assert {key: ours[key] for key in same} == pytest.approx(same, abs=1e-12)


def test_each_sheet_is_shown_as_it_was_understood(seen):
    sheet = next(one for one in seen.sheets if one.place == "Реестр сетей МУП.xlsx!Котельная № 2")
    assert (sheet.kind, sheet.basis, sheet.header_rows) == ("segments", "columns", (2,))
    assert [(column.meaning, column.unit) for column in sheet.columns[:4]] == [
        ("", ""),
        ("span", ""),
        ("diameter_mm", "мм"),
        ("length_m", "м"),
    ]
    assert (sheet.data_rows, sheet.cells[3][1]) == (21, "Котельная – ТК-1")
