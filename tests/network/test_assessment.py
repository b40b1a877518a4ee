"""Indicators, checks, routes and the exposure operator."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from benchmarks.networks import generate_project
from reportgen.calc.network import assess_network
from reportgen.calc.paths import assess_paths
from tests.factories import project_of
from tests.network.networks import assessed, awkward_project, house, network_project, pipe


@pytest.mark.parametrize("method", ["markov", "gradations"])
def test_a_chain_equals_the_same_path(method):
    chain = [pipe("S", "A", diameter_mm=500, year=1990), pipe("A", "B", valves=2), pipe("B", "C")]
    network = assessed(network_project(chain, [house("C")]), method=method)
    rows = [row | {"path": "1", "order": n, "load_gcal_h": 1} for n, row in enumerate(chain)]
    paths = assess_paths(project_of(paths=rows), network.rules, 2025)
    totals = ["probability", "availability", "undersupply_gcal"]
    np.testing.assert_allclose(network.consumers[totals], paths.consumers[totals], rtol=1e-12)
    columns = ["state_probability", "indoor_temp", "critical_temp", "critical_hours"]
    columns += ["risk_share", "probability"]
    np.testing.assert_allclose(network.route(0)[columns], paths.rows[columns], rtol=1e-12)


@pytest.mark.parametrize("seed", range(4))
def test_route_and_off_route_add_up_to_the_consumer(seed):
    network = assessed(awkward_project(seed), method=["markov", "gradations"][seed % 2])
    for index, consumer in network.consumers.iterrows():
        route, others = network.route(index), network.off_route(index)
        nodes = [network.sources.at[consumer.source_index, "node"], *route["downstream"]]
        assert route["upstream"].tolist() == nodes[:-1]
        assert nodes[-1] == consumer.node
        assert route["length_m"].sum() == approx(consumer.distance_m)
        assert others["on_ring"].all()
        passed = [1, *route["probability"], *others["probability"]]
        assert passed == sorted(passed, reverse=True)
        assert passed[-1] == approx(consumer.probability, rel=1e-12)
        assert min([1, *route["supply"], *others["supply"]]) == approx(consumer.min_supply)


def test_route_follows_the_water_rather_than_the_distance():
    ring = [pipe("S", "A", diameter_mm=50), pipe("S", "B"), pipe("B", "A")]
    assert assessed(network_project(ring, [house("A")])).route(0)["id"].tolist() == ["S-B", "B-A"]


def test_exposure_is_one_matrix_however_it_is_asked():
    network = assessed(generate_project(300, 80, systems=2, seed=5))
    count, rng = len(network.consumers), np.random.default_rng(0)
    hours = np.zeros((count, len(network.segments)))
    for index in range(0, count, 9):
        for rows in (network.route(index), network.off_route(index)):
            hours[index, pd.Index(network.segments["id"]).get_indexer(rows["id"])] = rows[
                "critical_hours"
            ]
    matrix = network.exposure.rows(np.arange(count)).toarray()
    np.testing.assert_allclose(matrix[::9], hours[::9])
    flow, weights = rng.random(len(network.segments)), rng.random(count)
    np.testing.assert_allclose(network.exposure.risk(flow), matrix @ flow)
    np.testing.assert_allclose(network.exposure.weigh(weights), weights @ matrix)
    np.testing.assert_array_equal(network.exposure.rows(np.array([7, 2])).toarray(), matrix[[7, 2]])
    assert network.segments["risk_share"].sum() == approx(1)


def test_one_supply_serves_other_years_ages_and_repair_times():
    project = generate_project(120, 30, seed=4)
    network = assessed(project)
    for change in ({"year": 2020.0}, {"repair_h": 30.0}, {"failure_rate": 1e-4}, {}):
        changed = replace(project, segments=project.segments.assign(**change))
        for method in ("markov", "gradations"):
            rules = replace(network.rules, method=method)
            reused = assess_network(changed, rules, 2025, network.supply)
            assert reused.consumers.equals(assessed(changed, method=method).consumers)


def test_rotten_pipe_elsewhere_does_not_help_or_harm():
    segments = [pipe("S", "A", repair_h=100), pipe("S", "B", year=1900)]
    network = assessed(
        network_project(segments, [house("A", category=1), house("B")]), age_cap=None
    )
    flow = 5.7e-6 * 0.5
    assert network.systems.at[0, "overlapping"]
    assert network.consumers["probability"].tolist() == approx([math.exp(-flow * 221 * 24), 0])
    assert network.consumers.at[0, "availability"] == approx(1 / (1 + flow * 100), abs=1e-12)


def test_working_probability_is_that_of_each_system():
    segments = [pipe("S", "A", repair_h=100), pipe("W", "B", repair_h=10)]
    network = assessed(
        network_project(segments, [house("A"), house("B")], [{"id": "S"}, {"id": "W"}])
    )
    expected = [1 / (1 + 2.85e-4), 1 / (1 + 2.85e-5)]
    assert network.systems["working_probability"].tolist() == approx(expected, abs=1e-12)


def test_category_checks():
    segments = [pipe("S", "A", repair_h=54), pipe("A", "B", repair_h=55)]
    consumers = [
        house("S", id="1", category=1),
        house("A", id="2", category=1),
        house("A", id="3", category=1, backup=True),
        house("A", id="4"),
        house("B", id="5"),
        house("B", id="6", category=3),
    ]
    network = assessed(network_project(segments, consumers))
    assert network.consumers["category_ok"].tolist() == [True, False, True, True, False, True]
    assert network.consumers["longest_repair_h"].tolist() == [0, 54, 54, 54, 55, 55]
    assert network.systems.at[0, "below_category"] == 2
    assert network.sources.loc[0, ["load_1", "load_2", "load_3"]].tolist() == [3, 2, 1]
    assert network.segments["disturbed_consumers"].tolist() == [2, 5]
    assert network.segments["cut_load_share"].tolist() == approx([2 / 6, 5 / 6])


def test_emergency_norm_applies_to_ring_pipes_of_any_size():
    segments = [
        pipe("S", "A", id="1", diameter_mm=309),
        pipe("S", "A", id="2", diameter_mm=100),
        pipe("S", "A", id="3", diameter_mm=32, reserve=True),
        pipe("A", "B", id="4", diameter_mm=500),
    ]
    rated = assessed(network_project(segments, [house("B", 5)])).segments
    # 60 % at −30 °C and 59 % at −40 °C.
    assert rated["emergency_norm"].tolist() == approx(
        [0.599, 0.599, math.nan, math.nan], nan_ok=True
    )
    assert rated["emergency_ok"].tolist() == [False, True, True, True]
