"""Accident scenarios, by hand and against EPANET."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from benchmarks.epanet import epanet_network, for_epanet, links_to_open
from benchmarks.networks import generate_project
from reportgen.calc.scenarios import run_scenarios
from reportgen.model.project import complete_table
from reportgen.problems import InputError
from tests.network.networks import assessed, house, network_project, pipe, scrambled, supply_table

# 87 % at −30 °C and 89 % at −40 °C.
SOURCE_NORM = 0.872
WIDE = {"diameter_mm": 1000, "length_m": 10}


def results(project):
    return run_scenarios(project, assessed(project))


def of_kind(project, kind):
    return next(result for result in results(project) if result.kind == kind)


def row(failure, element, **columns):
    return {"name": "Авария", "failure": failure, "element": element} | columns


def boiler(capacity, source="S", **columns):
    return {"source": source, "capacity_gcal_h": capacity} | columns


def boiler_house(consumers=None, boilers=None, scenarios=None, **source):
    consumers = consumers or [house("A", 10)]
    segments, sources = [pipe("S", "A", **WIDE)], [{"id": "S"} | source]
    return network_project(segments, consumers, sources, boilers=boilers, scenarios=scenarios)


def linked_pair(**other):
    segments = [
        pipe("S", "A", **WIDE),
        pipe("W", "B", **WIDE),
        pipe("A", "B", reserve=True, **WIDE),
    ]
    return network_project(segments, [house("A"), house("B")], [{"id": "S"}, {"id": "W"} | other])


def test_default_scenarios_of_each_system():
    kinds = [
        (r.system_index, r.kind) for r in results(generate_project(60, 16, systems=2, sources=2))
    ]
    each = ["head_segment", "boiler", "fuel", "source", "source"]
    assert sorted(kinds) == sorted((index, kind) for index in (0, 1) for kind in each)
    assert [result.kind for result in results(boiler_house())] == each[:3]


@pytest.mark.parametrize(("repair_h", "ok"), [(6.8, True), (6.9, False)])
def test_small_head_segment_is_judged_by_indoor_temperature(repair_h, ok):
    segments = [pipe("S", "A"), pipe("S", "B", diameter_mm=150, repair_h=repair_h)]
    result = of_kind(network_project(segments, [house("A"), house("B", 2)]), "head_segment")
    assert (result.segments, result.duration_h, result.ok) == (("S-B",), repair_h, ok)
    aftermath = result.aftermath
    assert (aftermath.norm, aftermath.worst_consumer) == ("indoor_temp", 1)
    consumers = aftermath.consumers
    assert consumers["supply"].tolist() == approx([1, 0])
    assert consumers["hours_to_floor"].tolist() == approx([math.inf, 40 * math.log(51 / 43)])
    assert consumers["hours_to_zero"].tolist() == approx([math.inf, 40 * math.log(51 / 31)])
    assert consumers["end_temp"].tolist() == approx([20, -31 + 51 * math.exp(-repair_h / 40)])
    assert aftermath.segments["flow_after_t_h"].tolist() == approx([40, 0])
    assert aftermath.profile["distance_m"].tolist() == [0, 500]
    assert aftermath.profile["head_before_m"].iloc[-1] == approx(15)
    assert aftermath.profile["head_after_m"].iloc[-1] == 0


def test_large_head_segment_is_judged_by_the_emergency_norm():
    result = of_kind(boiler_house(), "head_segment")
    assert (result.aftermath.norm, result.ok) == ("emergency", False)
    assert result.aftermath.norm_supply == approx(0.799)


def test_largest_boiler_fails():
    boilers = [boiler(3, count=2), boiler(6, name="КВ-6", repair_h=30)]
    result = of_kind(
        boiler_house(boilers=boilers, net_capacity_gcal_h=11.5, losses_gcal_h=0.5), "boiler"
    )
    assert (result.sources[0].boiler, result.duration_h, result.ok) == ("КВ-6", 30, False)
    (consumer,) = result.aftermath.consumers.itertuples()
    assert (consumer.supply, consumer.required_supply) == approx((0.5, SOURCE_NORM))
    # On half its heat the building tends to −5.5 °C.
    assert consumer.hours_to_floor == approx(40 * math.log(25.5 / 17.5))
    assert result.aftermath.capacity_limited


def test_boilers_stand_in_for_capacity_and_no_duration_is_invented():
    result = of_kind(boiler_house(boilers=[boiler(3, count=4)]), "boiler")
    assert (result.duration_h, result.ok) == (None, True)
    assert result.depends_on == ("losses_not_given", "accident_duration")
    assert result.aftermath.delivered_gcal_h == approx(9)
    assert result.aftermath.consumers["end_temp"].isna().all()


def test_only_boiler_stops_the_source():
    result = of_kind(boiler_house(boilers=[boiler(11)], net_capacity_gcal_h=12), "boiler")
    assert result.aftermath.delivered_gcal_h == 0


@pytest.mark.parametrize(("backup", "ok"), [(False, False), (True, True)])
def test_first_category_needs_everything_or_a_backup(backup, ok):
    consumers = [house("A", 10, category=1, backup=backup)]
    result = of_kind(boiler_house(consumers, [boiler(3, count=4)]), "boiler")
    assert result.ok is ok
    assert result.aftermath.consumers.at[0, "hours_to_floor"] == 0


def test_what_the_data_cannot_decide_is_left_open():
    _, no_boilers, no_fuel = results(boiler_house())
    assert (no_boilers.ok, no_boilers.aftermath, no_boilers.missing) == (
        None,
        None,
        (("boilers", "S"),),
    )
    assert (no_fuel.ok, no_fuel.aftermath, no_fuel.missing) == (
        None,
        None,
        (("reserve_fuel", "S"),),
    )


@pytest.mark.parametrize("reserve", [True, False])
def test_main_fuel(reserve):
    result = of_kind(boiler_house(reserve_fuel=reserve), "fuel")
    assert result.ok is reserve
    assert result.aftermath.consumers.at[0, "supply"] == approx(float(reserve))


@pytest.mark.parametrize(
    ("capacity", "ok", "depends_on"),
    [(2, True, ()), (1.5, False, ()), (None, True, ("unknown_capacity",))],
)
def test_neighbour_takes_over_through_a_reserve_link(capacity, ok, depends_on):
    found = results(linked_pair(net_capacity_gcal_h=capacity))
    result = next(r for r in found if r.kind == "source" and r.sources[0].source == "S")
    assert (result.ok, result.depends_on) == (ok, depends_on)
    segments = result.aftermath.segments.set_index("id")
    assert segments["opened"].to_dict() == {"A-B": True, "S-A": False, "W-B": False}
    assert segments["flow_after_t_h"].abs().tolist() == approx([40, 0, 80], abs=1e-2)


def test_warmer_weather_eases_capacity():
    scenarios = [row("boiler", "S", outdoor_temp=-5.5, duration_h=12), row("boiler", "S")]
    result = of_kind(boiler_house(boilers=[boiler(4, count=3)], scenarios=scenarios), "user")
    assert (result.name, result.outdoor_temp, result.duration_h) == ("Авария", -5.5, 12)
    (consumer,) = result.aftermath.consumers.itertuples()
    assert consumer.supply == approx(4 / 5)
    assert consumer.end_temp == approx(14.9 + 5.1 * math.exp(-12 / 40))
    assert consumer.hours_to_floor == math.inf


def test_lost_pumps_supply_nothing():
    result = of_kind(boiler_house(scenarios=[row("pumps", "S")], reserve_pumps=True), "user")
    assert (result.ok, result.duration_h) == (False, None)
    assert result.aftermath.nodes["head_after_m"].tolist() == [0, 0]


def test_scenario_in_two_systems_gives_a_result_in_each():
    scenarios = [row("segment", "W-B"), row("segment", "S-A", outdoor_temp=-10)]
    segments, sources = [pipe("S", "A"), pipe("W", "B")], [{"id": "S"}, {"id": "W"}]
    project = network_project(segments, [house("A"), house("B")], sources, scenarios=scenarios)
    found = [(r.system_index, r.segments, r.outdoor_temp) for r in results(project) if r.name]
    assert sorted(found) == [(0, ("S-A",), -10), (1, ("W-B",), -10)]


def test_unknown_element_is_an_error():
    with pytest.raises(InputError, match="«Авария» участок «S»"):
        results(boiler_house(scenarios=[row("segment", "S")]))


def test_failure_in_a_branch_that_has_no_head():
    segments = [pipe("S", "A", diameter_mm=50), pipe("A", "B"), pipe("A", "C")]
    scenarios, sources = [row("segment", "A-B")], [{"id": "S", "head_m": 10}]
    project = network_project(segments, [house("B"), house("C")], sources, scenarios=scenarios)
    aftermath = of_kind(project, "user").aftermath
    assert aftermath.consumers["supply"].tolist() == approx([0, 1])
    assert aftermath.segments["flow_after_t_h"].tolist() == approx([0, 40, 40])


def with_scenarios(project, rows):
    return replace(project, scenarios=complete_table("scenarios", pd.DataFrame(rows)))


def test_single_failures_equal_the_main_calculation():
    project = generate_project(50, 16, sources=2, seed=1)
    project = with_scenarios(project, [row("segment", n, name=n) for n in project.segments["id"]])
    network = assessed(project)
    found = {
        r.name: r.aftermath.consumers["supply"] for r in run_scenarios(project, network) if r.name
    }
    table = pd.DataFrame(found).T.clip(upper=0.99)
    np.testing.assert_allclose(
        table, supply_table(network).loc[table.index].clip(upper=0.99), atol=1e-5
    )


def test_row_order_changes_nothing():
    project = generate_project(80, 24, sources=2, seed=2)
    for first, second in zip(results(project), results(scrambled(project, 1)), strict=True):
        assert (first.segments, first.sources) == (second.segments, second.sources)
        assert first.aftermath.segments.equals(second.aftermath.segments)
        assert first.aftermath.profile.equals(second.aftermath.profile)


@pytest.mark.parametrize("seed", range(3))
def test_flows_and_heads_agree_with_epanet(seed):
    project = generate_project(200, 70, sources=2, seed=seed)
    project = for_epanet(project, {"Котельная 1": 40, "Котельная 2": 38})
    segments, rng = project.segments.set_index("id"), np.random.default_rng(seed)
    rows = [row("segment", n, name=str(k)) for k in range(4) for n in rng.choice(segments.index, 3)]
    project = with_scenarios(project, [*rows, row("pumps", "Котельная 2", name="0")])
    links, reserve = links_to_open(project), segments.index[segments["reserve"]]
    for result in results(project):
        if result.kind in ("boiler", "fuel"):
            continue
        stopped = [failure.source for failure in result.sources]
        opened = reserve if stopped else [n for s in result.segments for n in links.get(s, [])]
        flows, nodes = result.aftermath.segments.set_index("id"), result.aftermath.nodes
        sign = np.where(flows["upstream"] == segments["from"][flows.index], 1, -1)
        with epanet_network(project, 1e-6) as epanet:
            before = epanet.flows()[flows.index]
            epanet.solve(result.segments, opened, stopped)
            after, heads = epanet.flows()[flows.index], epanet.heads(nodes["system"], nodes["name"])
        np.testing.assert_allclose(flows["flow_before_t_h"], sign * before, atol=0.02)
        np.testing.assert_allclose(flows["flow_after_t_h"], sign * after, atol=0.02)
        live = nodes["head_after_m"] > 0
        np.testing.assert_allclose(nodes["head_after_m"][live], heads[live], atol=0.005)
