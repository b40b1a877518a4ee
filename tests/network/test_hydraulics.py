"""Small networks whose flows can be worked out by hand."""

import math

import numpy as np
import pytest
from pytest import approx

from reportgen.calc.network import check_hydraulics, hydraulics, reduced, rings, solve_supply
from reportgen.problems import BuildError, InputError
from tests.network.networks import assessed, house, network_project, pipe, supply_table

# 500 m of 200 mm pipe at 40 t/h (1 Gcal/h at 95/70): v = 0.36275 m/s, friction 0.024597, so
# 2 · 0.024597 · 500 · 1.3 / 0.2 · 0.36275² / 19.62 m.
LOSS_M = 1.07226
TWINS = [pipe("S", "A", id="1"), pipe("S", "A", id="2")]


def source(name="S", **columns):
    return {"id": name} | columns


def test_loss_of_one_pipe_and_the_assumed_head():
    network = assessed(network_project([pipe("S", "A")], [house("A")]))
    assert network.sources.at[0, "head_used_m"] == approx(15 + LOSS_M, abs=1e-4)
    assert network.systems.at[0, "head_assumed"]
    assert network.segments.at[0, "water_flow_t_h"] == approx(40)


def test_one_of_two_parallel_pipes_fails():
    network = assessed(network_project(TWINS, [house("A", 4)], [source(head_m=20)]))
    # Each twin carries 80 t/h and loses 4 units; alone it would lose 16 at the design flow.
    expected = math.sqrt(20 / (20 - 4 * LOSS_M + 16 * LOSS_M))
    assert supply_table(network)["A"].tolist() == approx([expected] * 2, abs=1e-5)
    assert network.segments["on_ring"].all()
    assert not network.systems.at[0, "head_assumed"]


def test_reserve_link_takes_over_and_its_own_failure_disturbs_nobody():
    segments = [TWINS[0], pipe("S", "A", id="2", length_m=2000, reserve=True)]
    network = assessed(network_project(segments, [house("A", 2)], [source(head_m=20)]))
    expected = math.sqrt(20 / (20 - 4 * LOSS_M + 16 * LOSS_M))
    assert supply_table(network)["A"].tolist() == approx([expected, 1], abs=1e-5)
    assert network.segments["water_flow_t_h"].tolist() == approx([80, 0])


def test_reserve_link_of_several_pipes_closed_at_both_ends():
    link = [
        pipe("S", "X", reserve=True, length_m=1000),
        pipe("X", "Y"),
        pipe("Y", "A", reserve=True),
        pipe("Y", "stub"),
    ]
    network = assessed(network_project([TWINS[0], *link], [house("A", 2)], [source(head_m=20)]))
    supply = supply_table(network)["A"]
    assert supply["1"] == approx(math.sqrt(20 / (20 + 12 * LOSS_M)), abs=1e-5)
    assert (supply.drop("1") == 1).all()


def test_only_the_links_of_the_failed_block_open():
    segments = [*TWINS, pipe("A", "B"), pipe("A", "B", id="link", reserve=True)]
    network = assessed(network_project(segments, [house("B", 2)], [source(head_m=20)]))
    assert supply_table(network).at["1", "B"] == approx(math.sqrt(20 / (20 + 3 * LOSS_M)), abs=1e-5)


@pytest.mark.parametrize(("ends", "boost"), [(("S", "A"), 5), (("A", "S"), -5)])
def test_pump_adds_head_from_from_to_to(ends, boost):
    segments = [TWINS[0], pipe(*ends, id="2", reserve=True, pump_head_m=5, length_m=3000)]
    network = assessed(network_project(segments, [house("A", 2)], [source(head_m=20)]))
    expected = math.sqrt((20 + boost) / (20 + 20 * LOSS_M))
    assert supply_table(network).at["1", "A"] == approx(expected, abs=1e-5)


def test_pumps_off_the_rings_raise_the_normal_heads():
    segments = [pipe("S", "A", pump_head_m=10), pipe("A", "B"), pipe("A", "B", id="twin")]
    segments.append(pipe("B", "C", pump_head_m=7))
    network = assessed(network_project(segments, [house("C")], [source(head_m=20)]))
    assert network.nodes.set_index("name").at[
        network.consumers.at[0, "node"], "available_head_m"
    ] == approx(37 - 2.25 * LOSS_M, abs=1e-3)


def test_assumed_head_reaches_the_inlet_of_a_strong_pump():
    segments = [*TWINS, pipe("A", "B", pump_head_m=60)]
    network = assessed(network_project(segments, [house("B")]))
    assert network.sources.at[0, "head_used_m"] == approx(15 + LOSS_M / 4, abs=1e-4)


def test_weaker_source_takes_no_reverse_flow_and_starts_when_needed():
    sources = [source(head_m=40), source("W", head_m=20)]
    network = assessed(network_project([pipe("S", "A"), pipe("A", "W")], [house("A")], sources))
    assert network.supply.normal[0].source_flow.tolist() == approx([40, 0])
    assert network.consumers.at[0, "source"] == "S"
    assert supply_table(network)["A"].to_dict() == approx(
        {"S-A": math.sqrt(0.5), "A-W": 1}, abs=1e-5
    )


def test_source_without_a_head_is_no_weaker_than_its_neighbour():
    sources = [source(head_m=40), source("W")]
    network = assessed(network_project([pipe("S", "A"), pipe("A", "W")], [house("A")], sources))
    assert network.sources["head_used_m"].tolist() == [40, 40]
    assert network.sources["head_assumed"].tolist() == [False, True]
    assert network.supply.normal[0].source_flow.tolist() == approx([20, 20])


def test_sources_on_one_node():
    heads = {"1": 20, "2": 90, "3": 89.999}
    sources = [source(name, node="S", head_m=head) for name, head in heads.items()]
    network = assessed(network_project(TWINS, [house("A")], sources))
    assert network.supply.normal[0].source_flow.tolist() == approx([0, 40, 0])
    assert network.consumers.at[0, "source"] == "2"


def test_design_flow_follows_the_graph_of_the_feeding_source():
    # B is nearer to W, but the stronger S pushes its water there.
    segments = [pipe("S", "B", length_m=900), pipe("B", "W")]
    sources = [source(head_m=40, supply_temp=150), source("W", head_m=20)]
    network = assessed(network_project(segments, [house("B")], sources))
    assert network.supply.normal[0].source_flow.tolist() == approx([12.5, 0])
    assert network.sources["load_2"].tolist() == [1, 0]


def test_consumer_on_the_divide_of_two_graphs_gets_the_larger_flow():
    # At 160 t/h most of A's water comes from the hot W; at W's 50 t/h it all comes from S.
    segments = [pipe("S", "A"), pipe("A", "W", length_m=1)]
    sources = [source(head_m=23), source("W", head_m=20, supply_temp=150)]
    network = assessed(network_project(segments, [house("A", 4)], sources))
    assert network.supply.normal[0].source_flow.sum() == approx(160)


def test_absurd_load_is_explained_rather_than_left_unconverged():
    thin = [twin | {"diameter_mm": 25} for twin in TWINS]
    (problem,) = check_hydraulics(network_project(thin, [house("A", 4000)], [source(head_m=20)]))
    assert problem.kind == "Не хватает напора в кольцевой сети"


def test_capacity_limits_only_the_part_that_is_short():
    wide = {"diameter_mm": 1000, "length_m": 10}
    segments = [pipe("S", "A", **wide), pipe("A", "B", **wide), pipe("B", "W", **wide)]
    sources = [source(net_capacity_gcal_h=9), source("W", net_capacity_gcal_h=3, losses_gcal_h=1)]
    supply = supply_table(assessed(network_project(segments, [house("A"), house("B", 4)], sources)))
    assert supply.loc["S-A"].tolist() == approx([0.4, 0.4], abs=1e-5)
    assert supply.loc["A-B"].tolist() == approx([1, 0.5], abs=1e-5)
    assert supply.loc["B-W"].tolist() == [1, 1]


def test_unknown_capacity_limits_nothing():
    segments = [pipe("S", "W", diameter_mm=1000), pipe("S", "W", id="twin", diameter_mm=1000)]
    sources = [source(net_capacity_gcal_h=0.1), source("W")]
    network = assessed(network_project(segments, [house("S")], sources))
    assert network.consumers.at[0, "min_supply"] == 1


def test_capacity_short_in_the_normal_state_is_a_warning():
    project = network_project(TWINS, [house("A")], [source(net_capacity_gcal_h=0.8)])
    (warning,) = solve_supply(project).warnings
    assert "80,0 %" in warning.message
    assert supply_table(assessed(project))["A"].tolist() == approx([0.8, 0.8], abs=1e-5)


def test_symmetric_ring_with_still_water_in_the_middle():
    ring = [pipe("S", "A"), pipe("S", "B"), pipe("A", "B", length_m=0.2, diameter_mm=1000)]
    network = assessed(network_project(ring, [house("A", 2), house("B", 2)], [source(head_m=20)]))
    assert network.segments.at[0, "water_flow_t_h"] == approx(0, abs=1e-3)
    expected = math.sqrt(20 / (20 + 12 * LOSS_M))
    assert supply_table(network).loc["S-A"].tolist() == approx([expected] * 2, abs=1e-5)
    assert supply_table(network).loc["A-B"].tolist() == [1, 1]


def test_no_load_at_all():
    network = assessed(network_project([*TWINS, pipe("A", "B")], [house("B", 0)]))
    assert supply_table(network)["B"].tolist() == [1, 1, 0]
    assert network.segments["cut_load_share"].tolist() == [0, 0, 0]


def test_ring_of_a_thousand_pipes():
    names = ["S", *(f"N{n}" for n in range(999)), "S"]
    ring = [pipe(names[n], names[n + 1], length_m=1) for n in range(1000)]
    network = assessed(network_project(ring, [house("N499", 4)], [source(head_m=20)]))
    expected = math.sqrt(20 / (20 + 12 * LOSS_M))
    np.testing.assert_allclose(supply_table(network)["N499"], expected, atol=1e-5)


def test_head_that_leaves_a_ring_none_is_an_error():
    segments = [pipe("S", "A", id="узкий", diameter_mm=50), pipe("A", "B"), pipe("B", "A")]
    project = network_project(segments, [house("B")], [source(head_m=20)])
    with pytest.raises(InputError, match=r"на участках: «узкий» \(A – S\)") as error:
        solve_supply(project)
    assert check_hydraulics(project) == error.value.problems


def test_head_that_leaves_a_dead_end_none_is_a_warning():
    segments = [*TWINS, pipe("A", "B", id="узкий", diameter_mm=50)]
    project = network_project(segments, [house("B", 4)], [source(head_m=20)])
    (warning,) = check_hydraulics(project)
    assert warning.severity == "warning"
    assert "«узкий»" in warning.message
    expected = math.sqrt(20 / (20 + 12 * LOSS_M))
    assert supply_table(assessed(project)).at["1", "B"] == approx(expected, abs=1e-5)


@pytest.mark.parametrize(("load", "warnings"), [(9.8, 0), (10, 1)])
def test_assumed_head_above_120_m_is_a_warning(load, warnings):
    assert len(check_hydraulics(network_project([pipe("S", "A")], [house("A", load)]))) == warnings


def test_failure_state_that_does_not_converge_names_its_segment(monkeypatch):
    monkeypatch.setattr(rings, "_RELATIVE_TOLERANCE", 0)
    monkeypatch.setattr(hydraulics, "_ROUNDING", 0)
    with pytest.raises(BuildError, match="Отключен участок «1»"):
        solve_supply(network_project(TWINS, [house("A")]))


def test_normal_state_that_does_not_converge_names_a_segment(monkeypatch):
    monkeypatch.setattr(reduced, "MAX_ITERATIONS", 1)
    (problem,) = check_hydraulics(network_project(TWINS, [house("A")]))
    assert problem.severity == "error"
    assert "невязка – на участке «1»" in problem.message


def test_a_shortage_behind_a_closed_link_is_not_blamed_on_another_ring():
    ring = [pipe("S", "A"), pipe("A", "B", id="one"), pipe("A", "B", id="other")]
    segments = [*ring, pipe("T", "C"), pipe("A", "C", reserve=True)]
    sources = [{"id": "S"}, {"id": "T", "net_capacity_gcal_h": 0.5}]
    network = assessed(network_project(segments, [house("B"), house("C")], sources))
    assert supply_table(network).loc[["one", "other"], "C"].tolist() == [1, 1]
