"""From tables to systems, rings and routes."""

import math

import pytest
from pytest import approx

from benchmarks.networks import generate_project, write_project
from reportgen.calc.network import check_hydraulics, solve_supply
from reportgen.problems import InputError
from tests.factories import clean_case
from tests.network.networks import assessed, house, network_project, pipe, supply_table


@pytest.mark.parametrize(
    ("way", "words"),
    [
        (pipe("X", "B"), "ни с одним источником"),
        (pipe("A", "B", role="hot_water"), "ни с одним источником"),
        (pipe("A", "B", reserve=True), "через резервную перемычку"),
    ],
)
def test_consumer_without_a_route_is_an_error(way, words):
    consumers = [house("A"), house("B", name="Школа"), house("nowhere", name="Баня")]
    project = network_project([pipe("S", "A"), way], consumers)
    with pytest.raises(InputError) as error:
        solve_supply(project)
    school, baths = error.value.problems
    assert "«Школа»" in school.message
    assert words in school.message
    assert "«Баня»" in baths.message
    assert check_hydraulics(project) == error.value.problems


def test_hot_water_and_detached_pipes_are_set_aside():
    segments = [pipe("S", "A", id="ГВС", role="hot_water"), pipe("X", "Y"), pipe("S", "A")]
    network = assessed(network_project(segments, [house("A")]))
    assert network.segments[["id", "input_row", "on_ring"]].to_numpy().tolist() == [
        ["S-A", 2, False]
    ]
    (warning,) = network.supply.warnings
    assert "«X-Y»" in warning.message


def test_node_names_are_local_and_a_link_joins_systems():
    labels = ("10", "2", "1")
    segments = [pipe("S", "A", id=label, system=label) for label in labels]
    segments.append(pipe("A", "A", id="link", system="10", to_system="2", reserve=True))
    consumers = [house("A", id=label, system=label) for label in labels]
    sources = [{"id": f"К{label}", "node": "S", "system": label} for label in labels]
    network = assessed(network_project(segments, consumers, sources))
    assert network.systems["name"].tolist() == ["К1", "К2, К10"]
    assert network.systems["source_ids"].tolist() == [("К1",), ("К2", "К10")]
    assert network.systems["ring_segments"].tolist() == [0, 3]
    assert network.consumers["source"].tolist() == ["К1", "К2", "К10"]
    assert network.route(2)["id"].tolist() == ["10"]


def test_source_without_pipes_or_consumers_is_an_empty_system():
    sources = [{"id": "S", "name": "Котельная"}, {"id": "ТЭЦ"}]
    systems = assessed(network_project([pipe("S", "A")], [house("A")], sources)).systems
    assert systems["name"].tolist() == ["Котельная", "ТЭЦ"]
    assert systems["consumers"].tolist() == [1, 0]
    assert math.isnan(systems.at[1, "min_probability"])


def test_loop_disturbs_nobody_and_a_consumer_at_the_source_is_never_cut_off():
    network = assessed(network_project([pipe("A", "A"), pipe("S", "A")], [house("A"), house("S")]))
    assert supply_table(network).to_numpy().tolist() == [[1, 1], [0, 1]]
    assert not network.segments["on_ring"].any()
    assert network.consumers.at[1, "probability"] == 1
    assert network.route(1).empty
    assert network.off_route(1).empty


def test_no_heating_pipes_at_all():
    network = assessed(network_project([pipe("S", "A", role="hot_water")], [house("S")]))
    assert network.segments.empty
    assert network.consumers.at[0, "availability"] == 1


def test_ring_behind_a_dead_end():
    segments = [pipe("S", "A"), pipe("A", "B"), pipe("B", "C"), pipe("C", "A"), pipe("C", "D")]
    network = assessed(network_project(segments, [house("B", 0.1), house("D", 0.1)]))
    supply = supply_table(network)
    assert supply.index[supply["D"] == 0].tolist() == ["C-D", "S-A"]
    assert supply.index[network.segments["on_ring"]].tolist() == ["A-B", "B-C", "C-A"]


def test_chain_5000_deep():
    names = ["S", *(f"N{n}" for n in range(5000))]
    chain = [pipe(names[n], names[n + 1], length_m=1, repair_h=10) for n in range(5000)]
    network = assessed(network_project(chain, [house("N4999"), house("N999")]))
    downtime = 5.7e-6 * 5 * 10
    assert network.consumers["availability"].tolist() == approx(
        [1 - downtime / 5 / (1 + downtime), 1 / (1 + downtime)], abs=1e-12
    )
    assert network.route(1)["downstream"].tolist() == names[1:]


def test_tied_routes_do_not_depend_on_ids():
    def route(ids):
        ends = [("S", "A"), ("S", "B"), ("A", "C"), ("B", "C")]
        ring = [pipe(*pair, id=name) for pair, name in zip(ends, ids, strict=True)]
        return assessed(network_project(ring, [house("C")])).route(0)["downstream"].tolist()

    assert route("1234") == route("4321") == route("3142")


def test_generated_project_has_the_sizes_asked_for_and_survives_saving(tmp_path):
    project = generate_project(400, 100, systems=2, sources=2, seed=3)
    network = assessed(project)
    assert network.systems[["segments", "ring_segments", "sources"]].sum().tolist() == [400, 100, 4]
    assert network.supply.warnings == ()
    write_project(project, tmp_path)
    saved = assessed(clean_case(tmp_path))
    assert saved.consumers["probability"].tolist() == network.consumers["probability"].tolist()
