"""Each project of cases/faults/files gives the answer of its README."""

from functools import cache

import pytest

from reportgen.intake.loader import load_project
from reportgen.intake.review import review
from tests.factories import CASES
from tests.intake.helpers import assumed, errors_of, probabilities, values

FILES = CASES / "faults" / "files"
PIPE = ("from", "to", "length_m", "diameter_mm", "year", "role", "laying")


@cache
def case(name):
    return load_project(FILES / name)


@pytest.mark.parametrize(
    ("name", "kinds"),
    [
        ("four-pipe-ring", {"hot_water_by_name"}),
        ("generalized-consumers", set()),
        ("hidden-sheet", {"unused_tables"}),
        ("sheet-per-boiler", set()),
        ("single-pipe", {"single_pipe_length"}),
        ("source-headers", {"equal_boilers", "net_from_available"}),
        ("span-header", set()),
        ("subheadings", set()),
        ("xls95-no-codepage", set()),
        ("year-forms", {"year_before", "year_relaid"}),
        ("zulu-dateexpl-proklad", {"unreadable_value"}),
        ("zulu-disconnected-consumer", {"disconnected_consumers"}),
        ("zulu-gis-layer", set()),
    ],
)
def test_a_case_is_read_as_its_twin(name, kinds):
    project, twin = case(name), case(f"{name}/twin")
    assert values(project.segments, *PIPE) == values(twin.segments, *PIPE)
    assert project.segments["system"].nunique() == twin.segments["system"].nunique()
    loads = ("node", "load_gcal_h")
    assert values(project.consumers, *loads) == values(twin.consumers, *loads)
    assert set(assumed(project)) == kinds


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("sheet-per-boiler", [0.890, 0.892]),
        ("subheadings", [0.890, 0.892]),
        ("span-genitive", [0.956, 0.957]),
    ],
)
def test_the_probabilities_of_the_readme(name, expected):
    assert sorted(probabilities(case(name), "node").values()) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("name", ["switched-off-segment", "zero-length"])
def test_a_pipe_that_cannot_fail_changes_nothing(name):
    twin = probabilities(case(f"{name}/twin"), "name")
    assert probabilities(case(name), "name") == pytest.approx(twin)


def test_details_that_were_dropped_are_kept():
    labels = case("address-dropped").consumers["label"]
    assert labels.tolist() == case("address-dropped/twin").consumers["name"].tolist()
    assert values(case("return-diameter").segments, "diameter_mm", "return_diameter_mm")[4] == [
        250,
        100,
    ]
    assert case("failure-counts").failures["count"].tolist() == [3, 0, 5, 2, 4]
    assert values(case("totals-only").totals, "system", "length_m") == [
        ["Ключи", 900],
        ["Ключи", 1620],
    ]
    project = case("source-headers")
    assert values(project.sources, "net_capacity_gcal_h", "reserve_power") == [[1.9, True]]
    assert values(project.boilers, "capacity_gcal_h", "count") == [[1, 2]]
    project = case("zulu-gis-layer")
    assert project.segments["id"].tolist() == ["118", "257"]
    assert project.nodes["id"].tolist() == ["Котельная", "Дом 1", "Дом 2"]
    assert case("year-forms").segments["year_assumed"].tolist() == [True, False, False, False]


def test_what_is_said_and_what_is_not():
    assert not assumed(case("ignored-column-warning"))
    assert assumed(case("zero-length")) == {"zero_length": ("5",)}
    assert "long_name" in assumed(case("long-name"))
    assert case("long-name").consumers["name"].str.len().max() < 120
    assert "скрыт" in case("hidden-sheet").warnings[0].message


def test_rings_are_listed_and_a_hidden_one_is_suspect():
    [ring] = review(FILES / "same-chamber-name").rings
    assert (ring.node, ring.segment, ring.suspect) == ("ТК-5", "4", "")
    project = case("hidden-row")
    assert assumed(project) == {"hidden_rows": ("5",), "suspect_ring": ("5",)}
    assert "скрыта" in project.segments["suspect"][4]


def test_what_cannot_be_read_names_its_cause():
    [problem] = errors_of(FILES / "formula-cached-zero")
    assert (problem.row, problem.value) == (2, "формула без значения")
    found = [p for p in errors_of(FILES / "delimiter-unknown-headers") if p.row]
    assert {problem.row for problem in found} == {1}
    assert "«Beginning Node», «Ending Node»" in found[0].message
