"""Passes that the pipes alone would give, and that the rest of the data puts in doubt."""

import pytest

from reportgen.calc.assessment import assess_project
from reportgen.chapter.compose import compose
from tests.assessing import unplanned
from tests.chapter.reading import text_of
from tests.factories import project_of
from tests.network.networks import house, network_project, pipe
from tests.verdicts.helpers import SLOW
from tests.verdicts.test_cautious_cases import outcome

BOILERS = {"source": "S", "capacity_gcal_h": 2, "count": 2, "repair_h": 10}
STREET = {"length_m": 100, "diameter_mm": 100, "year": 2015}
SYSTEMS = {
    "network": {"segments": [pipe("S", "A")], "consumers": [house("A")]},
    "totals": {"segments": [STREET | {"id": "1"}], "consumers": [house("", id="A")]},
    "paths": {"paths": [STREET | {"path": "A", "id": "1", "source": "S", "load_gcal_h": 1}]},
}


@pytest.mark.parametrize("basis", SYSTEMS)
@pytest.mark.parametrize(
    ("capacity", "expected"), [(0.95, "pass"), (0.93, ("capacity_deficit",)), (None, "pass")]
)
def test_a_source_that_cannot_hold_the_floor_with_nothing_broken(basis, capacity, expected):
    """12 °C at −31 °C takes 43/51 = 0.843 of the load, and 0.1 Gcal/h is lost on the way."""
    source = {"id": "S", "net_capacity_gcal_h": capacity, "losses_gcal_h": 0.1}
    assert outcome(project_of(sources=[source], **SYSTEMS[basis])) == {"A": expected}


def test_a_deficit_falls_on_the_first_category_last_and_on_no_other_zone():
    consumers = [house("S", id="H", category=1), house("A"), house("B")]
    sources = [{"id": "S", "net_capacity_gcal_h": 1.8}, {"id": "T", "net_capacity_gcal_h": 1}]
    pipes = [pipe("S", "A"), pipe("T", "B"), pipe("A", "B", reserve=True)]
    found = outcome(network_project(pipes, consumers, sources))
    assert found == {"H": "pass", "A": ("capacity_deficit",), "B": "pass"}


@pytest.mark.parametrize("basis", SYSTEMS)
@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ({}, ("logged_long_stop",)),
        ({"repair_h": 54}, "pass"),
        ({"cause": "boiler"}, "pass"),
        ({"date": "2024-07-15"}, "pass"),
    ],
)
def test_a_source_logged_as_stopped_for_over_54_hours(basis, row, expected):
    log = [{"date": "2024-01-15", "source": "S", "repair_h": 90, "cause": "power"} | row]
    project = project_of(sources=[{"id": "S"}], source_failures=log, **SYSTEMS[basis])
    assert outcome(project) == {"A": expected}


def test_a_floor_below_the_norm_buys_no_plain_pass():
    # At 12 °C the 4 km would give P = 0.886.
    pipes = [pipe("S", "A", length_m=4000, **SLOW), pipe("S", "B", **SLOW)]
    consumers = [house("A", id=str(n), category=n, min_indoor_temp=0) for n in (2, 3)]
    found = outcome(network_project(pipes, [*consumers, house("B", min_indoor_temp=0)]))
    assert found == {"2": ("low_floor_temp",), "3": "pass", "B": "pass"}


def test_the_whole_system_rests_on_a_doubt_that_its_consumers_survive():
    """Under a norm of 0.97 the network needs 0.980: it has 0.985, and 0.970 at 25 years."""
    project = network_project(
        [pipe("S", "A", year=None, **SLOW)],
        [house("A")],
        [{"id": "S", "no_failures": True}],
        settings={"input": {"assumed_year": 2015}, "norms": {"system_probability": 0.97}},
    )
    results = assess_project(project)
    (whole,) = results.whole_systems
    assert results.survey.consumers["verdict"].tolist() == ["pass"]
    assert (whole.ok, whole.depends_on) == (True, ("assumed_year",))
    assert "выполняется, но лишь условно" in text_of(compose(results, False), "sources")


def test_the_emergency_norm_met_by_a_source_of_unknown_capacity_is_conditional():
    pipes = [pipe(*ends, diameter_mm=400) for ends in ("SA", "AB", "TB")]
    sources = [{"id": "S", "net_capacity_gcal_h": 9, "losses_gcal_h": 0}, {"id": "T"}]
    project = network_project(pipes, [house("A", 2), house("B", 2)], sources)
    results = assess_project(project)
    found = results.network.segments.set_index("id")["depends_on"]
    # T normally carries half of the load, and the norm for DN 400 is over 60 %.
    assert found.dropna().to_dict() == {"S-A": ("unknown_capacity",)}
    text = text_of(compose(results, False), "checks")
    assert "При отказе одного участка она выполняется при условии, что источнику" in text
    assert text.count("| условно") == 1


def test_the_loads_of_paths_refute_a_smaller_load_of_their_source():
    paths = [
        STREET | {"path": n, "id": n, "source": "S", "consumer": name, "load_gcal_h": 2}
        for n, name in zip("123", ("Школа", "Школа", "Клуб"), strict=True)
    ]
    project = project_of(paths=paths, sources=[{"id": "S", "load_gcal_h": 1}], boilers=[BOILERS])
    (source,) = unplanned(project).sources
    assert (source.inputs.loads, source.found.grade) == ({2: 4}, "ненадежный")
    assert "source_load_understated" in {entry.kind for entry in source.assumptions}


@pytest.mark.parametrize(
    ("name", "expected"), [("Котельная ЦРБ", ("likely_first_category",)), ("Школьная", ())]
)
def test_a_bare_source_named_after_a_hospital(name, expected):
    """One boiler covers 91 % of the load: enough for the second category only."""
    source = {"id": "S", "name": name, "load_gcal_h": 2.2, "losses_gcal_h": 0}
    project = project_of(sources=[source], boilers=[BOILERS | {"failure_rate_per_year": 0.01}])
    assert unplanned(project).sources[0].depends_on == expected
