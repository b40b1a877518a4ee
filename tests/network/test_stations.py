"""Stops of substations and pump stations in P, K and undersupply."""

import math
from dataclasses import replace

import numpy as np
import pytest

from reportgen.calc.network.assumptions import valve_and_station_assumptions
from reportgen.calc.verdicts import with_verdicts
from reportgen.calc.whatif import edits
from reportgen.calc.whatif.states import assess
from tests.network.networks import assessed, house, network_project, pipe

RATED = {"failure_rate_per_year": 0.5, "repair_h": 30}


def town(kind="substation", pump_head_m=0, more=(), **station):
    """S – A – T – B, with the station on T and a house on A and on B."""
    pipes = [pipe("S", "A"), pipe("A", "T"), pipe("T", "B", pump_head_m=pump_head_m), *more]
    return network_project(
        pipes,
        [house("A"), house("B")],
        [{"id": "S", "head_m": 20}],
        stations=[{"id": "T", "kind": kind} | station],
    )


def supply_on_stop(network):
    stops = network.supply.stops.of(network.supply.topology.consumer_nodes)
    return [np.append(stops.supply(consumer)[1], 1.0)[0] for consumer in (0, 1)]


def test_a_substation_counts_as_a_pipe_with_its_rate_and_repair_time():
    stub = pipe("T", "U", length_m=1000, failure_rate=0.5 / 8760, repair_h=30)
    pipes = [pipe("S", "A"), pipe("A", "T"), stub, pipe("U", "B")]
    as_pipe = assessed(network_project(pipes, [house("A"), house("B")]))
    network = assessed(town(**RATED))
    names = ["probability", "availability", "undersupply_gcal", "longest_repair_h", "min_supply"]
    np.testing.assert_allclose(network.consumers[names], as_pipe.consumers[names], rtol=1e-12)
    shares = (rows["risk_share"].sum() for rows in (network.route(1), network.stations_of(1)))
    assert sum(shares) == pytest.approx(1)
    assert network.stations_of(0).empty


def test_a_link_leads_round_a_stopped_substation():
    link = pipe("A", "B", reserve=True)
    assert supply_on_stop(assessed(town(more=[link], **RATED))) == [1, 1]


def test_a_stopped_pump_passes_water_without_adding_head():
    pipes = [pipe("S", "T"), pipe("T", "B", pump_head_m=60)]
    stations = [{"id": "T", "kind": "pump"} | RATED]
    consumers = [house("S"), house("B")]
    project = network_project(pipes, consumers, [{"id": "S", "head_m": 20}], stations=stations)
    # Every loss is quadratic, so the flow follows the root of the head that drives it.
    assert supply_on_stop(assessed(project))[0] == pytest.approx(math.sqrt(20 / 80))


def test_a_pump_whose_inlet_has_no_head_still_matters():
    pipes = [pipe("S", "T", diameter_mm=100), pipe("T", "B", pump_head_m=60)]
    stations = [{"id": "T", "kind": "pump"} | RATED]
    consumers = [house("S"), house("B")]
    network = assessed(
        network_project(pipes, consumers, [{"id": "S", "head_m": 20}], stations=stations)
    )
    assert network.nodes.set_index("name").at["T", "available_head_m"] < 0
    assert supply_on_stop(network)[0] == pytest.approx(math.sqrt(20 / 80))


def test_a_pump_of_unknown_head_makes_a_pass_conditional():
    project = town("pump", **RATED)
    consumers = with_verdicts(project, assessed(project)).consumers
    assert consumers["depends_on"].tolist() == [(), ("station_head",)]


def test_a_rate_without_a_repair_time_makes_a_pass_conditional():
    project = town(failure_rate_per_year=0.5)
    consumers = with_verdicts(project, assessed(project)).consumers
    assert consumers["depends_on"].tolist() == [(), ("station_repair",)]


def test_a_head_on_the_pipe_that_enters_a_pump_station_is_that_stations():
    pipes = [pipe("S", "T", pump_head_m=60), pipe("T", "B")]
    stations = [{"id": "T", "kind": "pump"} | RATED]
    consumers = [house("S"), house("B")]
    network = assessed(
        network_project(pipes, consumers, [{"id": "S", "head_m": 20}], stations=stations)
    )
    assert network.stations["id"].tolist() == ["T"]
    assert supply_on_stop(network)[0] == pytest.approx(math.sqrt(20 / 80))


def test_a_station_without_a_rate_stays_out_and_is_named():
    network = assessed(town(repair_h=30))
    without = assessed(replace(town(), stations=None))
    assert network.consumers["probability"].equals(without.consumers["probability"])
    named = {own.kind: own.subjects for own in valve_and_station_assumptions(network.supply)}
    assert named["unrated_station"] == ("T",)


def test_a_pipe_with_a_pump_has_a_station_even_if_none_is_listed():
    stations = assessed(town(pump_head_m=10)).stations
    assert stations[["kind", "node", "listed"]].to_numpy().tolist() == [
        ["substation", "T", True],
        ["pump", "T", False],
    ]


def test_a_planner_sees_the_same_stations_and_a_reserve_removes_their_stops():
    project = town(**RATED)
    network = assessed(project)
    state = assess(project, network.rules, network.year)
    found = state.with_flow(state.segments["flow"].to_numpy(), undersupply=True)
    for name in ("probability", "availability", "undersupply_gcal"):
        np.testing.assert_allclose(found[name], network.consumers[name])
    reserved = assessed(edits.reserve_stations(project, {"T"})).consumers["probability"]
    assert reserved.equals(assessed(town()).consumers["probability"])


def judged(project):
    return with_verdicts(project, assessed(project)).consumers.iloc[0]


def behind_a_station(way_round_m=None, **station):
    """S – T – B with the station on T, and perhaps a suspect pipe from S to B."""
    pipes = [pipe("S", "T", length_m=100), pipe("T", "B", length_m=100)]
    pipes += [pipe("S", "B", length_m=way_round_m, diameter_mm=400)] if way_round_m else []
    project = network_project(
        pipes,
        [house("B")],
        [{"id": "S", "head_m": 40, "net_capacity_gcal_h": 10, "losses_gcal_h": 0.1}],
        stations=[{"id": "T", "kind": "substation"} | station],
    )
    suspect = ["", "", "hidden_row"][: len(pipes)]
    return replace(project, segments=project.segments.assign(suspect=suspect))


@pytest.mark.parametrize("way_round_m", [50, 900])
def test_a_suspect_ring_round_a_substation_gives_only_a_conditional_pass(way_round_m):
    station = {"failure_rate_per_year": 1, "repair_h": 30}
    control, found = (judged(behind_a_station(m, **station)) for m in (None, way_round_m))
    assert control["verdict"] == "fail"
    assert (found["verdict"], found["depends_on"]) == ("conditional", ("suspect_ring",))
    assert found["probability_if_suspect_ring"] == pytest.approx(control["probability"], abs=1e-3)


def test_a_suspect_ring_does_not_settle_the_category_behind_a_substation():
    # Too rare to matter for P or K, but longer than the second category's 54 h.
    station = {"failure_rate_per_year": 0.001, "repair_h": 60}
    control, found = (judged(behind_a_station(m, **station)) for m in (None, 900))
    assert control["probability_ok"] and not control["category_ok"]
    assert found["category_conditional"] and not found["probability_conditional"]
    assert found["depends_on"] == ("suspect_ring",)


def test_a_pass_that_takes_a_ring_and_a_repair_time_names_both():
    assert judged(behind_a_station(failure_rate_per_year=1))["depends_on"] == ("station_repair",)
    found = judged(behind_a_station(900, failure_rate_per_year=1))
    assert found["depends_on"] == ("suspect_ring", "station_repair")


def test_a_suspect_ring_beside_a_harmless_station_changes_nothing():
    project = behind_a_station(900, failure_rate_per_year=1, repair_h=30)
    # The house is now before the station.
    project = replace(project, consumers=project.consumers.assign(node="S"))
    assert judged(project)["verdict"] == "pass"


@pytest.mark.parametrize(
    ("neighbour", "depends_on"),
    [
        ({"net_capacity_gcal_h": 10, "losses_gcal_h": 0.1}, ()),
        ({"losses_gcal_h": 0.1}, ("unknown_capacity",)),
        # 11 Gcal/h less its own 10 covers B's 1, but 11 / 1.1 leaves nothing.
        ({"net_capacity_gcal_h": 11}, ("losses_not_given",)),
    ],
)
def test_help_round_a_stopped_substation_rests_on_the_neighbours_capacity(neighbour, depends_on):
    sound = {"length_m": 10, "diameter_mm": 500}
    pipes = [pipe(*ends, **sound) for ends in ("ST", "TB", "ND")]
    own = {"net_capacity_gcal_h": 10, "losses_gcal_h": 0.1}
    project = network_project(
        [*pipes, pipe("D", "B", reserve=True, **sound)],
        [house("B"), house("D", 10 if "losses_gcal_h" not in neighbour else 1)],
        [{"id": "S", "head_m": 40} | own, {"id": "N", "head_m": 40} | neighbour],
        stations=[{"id": "T", "kind": "substation", "failure_rate_per_year": 1, "repair_h": 30}],
    )
    assert judged(replace(project, stations=None))["verdict"] == "pass"
    found = judged(project)
    assert (found["probability"], found["depends_on"]) == (1, depends_on)
