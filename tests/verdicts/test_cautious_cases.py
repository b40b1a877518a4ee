"""Each doubt makes conditional the passes that it can turn, and no others."""

from dataclasses import replace

import pytest

from reportgen import console
from reportgen.calc.assessment import assess_project
from reportgen.model.findings import Assumption
from tests.chapter.reading import chapter_of, text_of
from tests.factories import project_of
from tests.network.networks import house, network_project, pipe, supply_table
from tests.verdicts.helpers import SLOW, assessed, consumers_of, series_probability


def outcome(project):
    found = consumers_of(project)
    return {name: row["depends_on"] or row["verdict"] for name, row in found.iterrows()}


def test_an_assumed_year_matters_only_where_25_years_would_fail():
    # 2.5 km gives P = 0.927 at 10 years; at 25 the rate is twice as high, and P = 0.861.
    pipes = [pipe("S", end, length_m=m, year=None, **SLOW) for end, m in (("A", 2500), ("B", 100))]
    project = network_project(
        pipes, [house("A"), house("B")], settings={"input": {"assumed_year": 2015}}
    )
    assert outcome(project) == {"A": ("assumed_year",), "B": "pass"}
    assert consumers_of(project).at["A", "probability"] == pytest.approx(
        series_probability(2.5, 0.1)
    )


def test_an_assumed_year_may_be_as_old_as_the_oldest_pipe():
    pipes = [pipe("S", "A", year=None, **SLOW), pipe("S", "B", length_m=1, year=1985)]
    settings = {"input": {"assumed_year": 2000}, "method": {"age_cap_years": "none"}}
    assert outcome(network_project(pipes, [house("A")], settings=settings)) == {
        "A": ("assumed_year",)
    }
    assert outcome(network_project(pipes[:1], [house("A")], settings=settings)) == {"A": "pass"}


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"name": "ЦРБ"}, ("likely_first_category",)),
        ({"name": "Школа-интернат"}, ("likely_first_category",)),
        ({"name": "Районная больница", "category": 2}, "pass"),
        ({"name": "Роддом", "backup": True}, "pass"),
        ({"name": "Дом, ул. Больничная, 3"}, "pass"),
        ({"name": "Дом, ул. Интернациональная, 3"}, "pass"),
    ],
)
def test_a_name_that_suggests_the_first_category(columns, expected):
    assert outcome(network_project([pipe("S", "A")], [house("A", **columns)])) == {"A": expected}


def ring(**closing):
    """Without the ring, A is 4 km from the source and fails; B is 100 m away."""
    wide = {"diameter_mm": 1000, **SLOW}
    pipes = [
        pipe("S", "A", length_m=4000, **wide),
        pipe("S", "B", length_m=100, **wide),
        pipe("B", "A", length_m=100, **wide, **closing),
    ]
    return network_project(pipes, [house("A"), house("B")])


def test_a_suspect_ring_gives_no_reserve_until_it_is_confirmed():
    assert series_probability(4, 0.2) < 0.9
    assert outcome(ring(suspect="скрытая строка")) == {"A": ("suspect_ring",), "B": "pass"}
    assert outcome(ring(suspect="скрытая строка", ring_confirmed=True)) == {
        "A": "pass",
        "B": "pass",
    }
    assert outcome(ring()) == {"A": "pass", "B": "pass"}


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ({"net_capacity_gcal_h": 2.05}, ("losses_not_given",)),
        ({"net_capacity_gcal_h": 2.05, "losses_gcal_h": 0.01}, "pass"),
        ({"net_capacity_gcal_h": 2.25}, "pass"),
        ({}, ("unknown_capacity",)),
    ],
)
def test_a_neighbour_that_takes_over_a_hospital(source, expected):
    pipes = [pipe(*ends, diameter_mm=1000, reserve=ends == "BA") for ends in ("SA", "TB", "BA")]
    sources = [{"id": "S", "net_capacity_gcal_h": 9, "losses_gcal_h": 0}, {"id": "T", **source}]
    project = network_project(pipes, [house("A", category=1), house("B")], sources)
    assert outcome(project) == {"A": expected, "B": "pass"}


def test_doubts_that_turn_a_pass_only_together_are_all_named():
    # 1.2 km: 0.964 as given, 0.930 at 25 years or with the loose pipe, 0.897 with both.
    pipes = [pipe("S", "A", length_m=1200, year=None, **SLOW), pipe("", "", length_m=1200, **SLOW)]
    project = network_project(pipes, [house("A")], settings={"input": {"assumed_year": 2015}})
    assert {"assumed_year", "unplaced_pipes"} <= set(outcome(project)["A"])


def test_a_long_repair_concerns_those_behind_the_pipe_until_it_is_relaid():
    def project(year):
        log = [{"date": "2022-01-10", "segment": "S-A", "repair_h": 70}]
        pipes = [pipe("S", "A", year=year), pipe("S", "B")]
        houses = [house("A"), house("A", id="A3", category=3), house("B")]
        return network_project(pipes, houses, failures=log)

    assert outcome(project(2015)) == {"A": ("logged_long_repair",), "A3": "pass", "B": "pass"}
    assert set(outcome(project(2024)).values()) == {"pass"}


def test_paths_get_the_same_cautious_cases():
    row = {"path": "1", "id": "У1", "length_m": 2500, "diameter_mm": 200, **SLOW}
    project = project_of({"input": {"assumed_year": 2015}}, paths=[row])
    assert outcome(project) == {"1": ("assumed_year",)}


@pytest.mark.parametrize(("category", "capacity", "given"), [(2, 3, 0.4), (2, 1, 0), (1, 3, 0.4)])
def test_only_spare_capacity_crosses_a_link(category, capacity, given):
    pipes = [pipe(*ends, diameter_mm=1000, reserve=ends == "BA") for ends in ("SA", "TB", "BA")]
    sources = [{"id": "S"}, {"id": "T", "net_capacity_gcal_h": capacity}]
    project = network_project(pipes, [house("A", 5), house("B", category=category)], sources)
    assert supply_table(assessed(project)[0]).loc["S-A"].tolist() == pytest.approx([given, 1])


def test_a_link_stays_shut_rather_than_disturb_the_givers_hospital():
    def supply(**giver):
        pipes = [pipe("S", "A"), pipe("T", "B"), pipe("B", "A", reserve=True)]
        houses = [house("A"), house("B", **giver)]
        project = network_project(pipes, houses, [{"id": "S"}, {"id": "T"}])
        return supply_table(assessed(project)[0]).loc["S-A"]

    assert 0.872 < supply()["B"] < 0.99
    assert supply(category=1).tolist() == supply(min_indoor_temp=19).tolist() == [0, 1]


def test_the_record_reaches_the_console_and_a_prominent_entry_the_conclusions(capsys):
    odd = Assumption("climate", "Климатические данные неправдоподобны.", prominent=True)
    project = replace(network_project([pipe("S", "A")], [house("A")]), assumptions=(odd,))
    chapter = chapter_of(project)
    assert odd.text in text_of(chapter, "conclusions")
    record = assess_project(project).assumptions
    assert {"assumed_head", "default_category", "no_valves"} <= {entry.kind for entry in record}
    console.show_assumptions(record)
    shown = capsys.readouterr().out
    for entry in record:
        assert entry.text in text_of(chapter, "assumptions")
        assert entry.warnings or entry.text in shown
