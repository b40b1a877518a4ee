"""Links and twins for the norm of P."""

from dataclasses import replace

import pytest

from tests.planning.helpers import (
    PRICES,
    listed,
    network_of,
    one_path,
    plan_of,
)

# 9 km of DN 300, of which new pipes can carry 6.48 km.
LINE = [("К", "А", 1500, 300), ("А", "Б", 1500, 300), ("Б", "В", 6000, 300)]
TWINS = [("twin", "К", "А"), ("twin", "А", "Б")]
NEAR = {"id": ["Б", "Г"], "x": [0, 80], "y": 0}


def beside_a_neighbour(donor_mm=300, sources=None, **tables):
    pipes, sources = [*LINE, ("Л", "Г", 500, donor_mm)], {"id": ["К", "Л"]} | (sources or {})
    return plan_of(network_of(pipes, {"В": 3, "Г": 0.2}, sources, prices=PRICES, **tables))


def test_head_pipes_are_doubled():
    plan = plan_of(network_of(LINE, {"В": 5}, prices=PRICES))
    assert listed(plan, "kind", "start", "end") == TWINS
    # exp(−km·5.7e-6·2851.9·p₀) for 9 km and for 6 km, with p₀ over 9 km and over 12 km.
    assert listed(plan, "cost_rub", "before", "after")[0] == pytest.approx(
        (75e6, 0.86400, 0.90717), abs=5e-5
    )
    assert not plan.programme.links_considered
    # 9 km bear τ = 2055 h. 13 h give t* = −8.83 °C and τ = 2116; 12 h, −10.87 °C and 1816.
    assert [(t.sufficient_repair_h, t.consumers) for t in plan.repair_times] == [(12, 1)]


def test_on_paths_twins_follow_the_order():
    plan = plan_of(one_path([6000, 1500, 1500], year=2020, pipes={"order": [3, 1, 2]}))
    assert sorted(listed(plan, "kind", "segment")) == [("twin", "У2"), ("twin", "У3")]


def test_a_link_to_a_neighbour_that_can_feed_it():
    plan = beside_a_neighbour(nodes=NEAR)
    fields = "kind", "start", "end", "length_m", "diameter_mm", "doubtful"
    assert listed(plan, *fields) == [("link", "Б", "Г", 100, 300, True)]
    assert plan.development.consumers["verdict"].tolist() == ["conditional", "pass"]


@pytest.mark.parametrize(
    "obstacle",
    [
        {"donor_mm": 50, "nodes": NEAR},
        {"nodes": NEAR, "sources": {"net_capacity_gcal_h": [5, 0.3]}},
        {"nodes": NEAR, "sources": {"supply_temp": [95, 150]}},
        {"nodes": NEAR, "links": [{"from": "Г", "to": "Б", "allowed": False}]},
        {"nodes": NEAR, "links": [{"from": "Г", "allowed": False}]},
        {"links": [{"from": "Б", "to": "Г"}]},
    ],
    ids=["thin", "no spare", "other graph", "forbidden", "closed node", "unknown length"],
)
def test_no_link_where_it_cannot_be_built_or_would_not_work(obstacle):
    assert listed(beside_a_neighbour(**obstacle), "kind", "start", "end") == TWINS


def test_the_users_list_sets_the_route_and_its_cost():
    links = [{"from": "Г", "to": "В", "length_m": 700, "diameter_mm": 250, "cost_rub": 9e6}]
    plan = beside_a_neighbour(nodes=NEAR, links=links)
    fields = "start", "end", "length_m", "diameter_mm", "cost_rub"
    assert listed(plan, *fields) == [("В", "Г", 700, 250, 9e6)]


def test_relay_first_keeps_relaying_that_a_link_makes_idle():
    # Б is within reach of relaying (4 km) and Г is not (8 km); one link serves both.
    pipes = [("К", "А", 1000, 300), ("А", "Б", 3000, 300), ("К", "Г", 8000, 300)]
    project = network_of(
        pipes,
        {"Б": 1, "Г": 1},
        settings={"plan": {"strategy": "relay_first"}},
        links=[{"from": "Б", "to": "Г", "length_m": 200}],
    )
    plan = plan_of(replace(project, segments=project.segments.assign(year=1980)))
    assert sorted(listed(plan, "kind", "segment")) == [("link", ""), ("relay", "АБ")]
    cheapest = plan.development.options[1]
    assert (cheapest.strategy, [work.kind for work in cheapest.works]) == ("least_cost", ["link"])


def test_an_overloaded_source_gets_capacity_before_any_twin():
    # The source covers 1 % of the load. On a ring that shortage would reach А on the failure
    # of all 9 km, where now it depends on 1.5 km.
    project = network_of(LINE, {"А": 1, "В": 1}, {"id": ["К"], "net_capacity_gcal_h": [0.02]})
    plan = plan_of(project)
    assert listed(plan, "kind", "amount") == [("boiler", 1.98), ("twin", None), ("twin", None)]
    assert plan.closure.remaining == []
