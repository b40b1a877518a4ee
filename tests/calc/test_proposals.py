"""Tanks, joint operation and the whole system."""

import math

import pytest

import reportgen
from tests.assessing import unplanned
from tests.factories import project_of
from tests.network.networks import house, network_project, pipe

CLOSED = {"open_system": False, "hot_water_gcal_h": 1.1, "tanks_m3": 50}


def tanks(project):
    return reportgen.assess(project).plan.proposals.tanks


@pytest.mark.parametrize(("start", "needed"), [("A", [True, False]), ("X", [None, None])])
def test_hot_water_pipes_belong_to_the_network_that_they_touch(start, needed):
    segments = [pipe("S", "A"), pipe("T", "B"), pipe(start, "H", role="hot_water")]
    sources = [{"id": "S"} | CLOSED, {"id": "T"} | CLOSED]
    found = tanks(network_project(segments, [house("A"), house("B")], sources))
    assert [source.needed for source in found] == needed


def test_hot_water_pipes_on_paths_need_tanks():
    rows = {"path": "1", "source": "S", "id": ["a", "b"], "role": ["main", "hot_water"]}
    rows |= {"length_m": 100, "diameter_mm": 100, "year": 2010}
    (found,) = tanks(project_of(paths=rows, sources=[{"id": "S"} | CLOSED]))
    # 1.1 Gcal/h heats 20 t/h by 55 °C.
    assert (found.needed, found.required, found.lacking) == (True, pytest.approx(200), 150)


@pytest.mark.parametrize(("load", "needed"), [(1.1, None), (0, False)])
def test_without_the_network_a_closed_system_may_still_have_hot_water_pipes(load, needed):
    (found,) = tanks(project_of(sources=[{"id": "S"} | CLOSED | {"hot_water_gcal_h": load}]))
    assert found.needed is needed


@pytest.mark.parametrize(("systems", "obstacles"), [(["1", "2"], ["unknown"]), (["1", "1"], [])])
def test_sources_of_one_system_are_not_told_to_join(systems, obstacles):
    project = project_of(
        sources={"id": ["S", "T"], "system": systems, "load_gcal_h": [4, 1]},
        boilers={"source": ["S", "T"], "capacity_gcal_h": [2, 5], "count": 2},
    )
    assert [x.obstacle for x in reportgen.assess(project).plan.proposals.neighbours] == obstacles


@pytest.mark.parametrize(("apart_m", "donor"), [(300, "T"), (5000, None)])
def test_only_a_neighbour_is_offered_to_cover_a_deficit(apart_m, donor):
    project = network_project(
        [pipe("S", "A"), pipe("T", "B")],
        [house("A") | {"load_gcal_h": 4}, house("B") | {"load_gcal_h": 1}],
        [{"id": "S"}, {"id": "T"}],
        boilers={"source": ["S", "T"], "capacity_gcal_h": [2, 5], "count": 2},
        nodes={"id": ["A", "B", "S"], "x": [0, apart_m, None], "y": [0, 0, None]},
    )
    assert [x.donor for x in reportgen.assess(project).plan.proposals.neighbours] == [donor]


def test_a_sources_p_is_not_multiplied_by_that_of_the_network_behind_a_reserve_link():
    # S had one long stop in five years and has a faultless network. T is faultless, and its pipe
    # gives 0.92: one failure in 1/ω hours, with all 5,304 of the season critical.
    # The link is too thin to help.
    rate = -math.log(0.92) / 5304
    segments = [
        pipe("S", "A", failure_rate=1e-30),
        pipe("T", "B", length_m=1000, failure_rate=rate, repair_h=54),
        pipe("A", "B", failure_rate=1e-30, reserve=True, diameter_mm=15),
    ]
    stops = [{"date": "2021-01-15", "source": "S", "cause": "power", "repair_h": 54}]
    sources = [{"id": "S"}, {"id": "T", "no_failures": True}]
    project = network_project(segments, [house("A"), house("B")], sources, source_failures=stops)
    (system,) = unplanned(project).whole_systems
    assert (system.probability, system.ok) == (pytest.approx(math.exp(-1 / 5) * 0.99), False)
    assert system.network_probability == 1
