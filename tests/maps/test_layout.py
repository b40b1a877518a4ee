import pickle
from itertools import pairwise

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from benchmarks.networks import generate_project
from reportgen.chapter.maps import lay_out
from tests.maps.networks import network, random_tree


def layout_of(project):
    return lay_out(project.segments, project.sources, project.nodes)


def least_gap(layout):
    return pdist([(p.real, p.imag) for p in layout.positions.values()]).min()


def crossings(layout, segments):
    a, b = np.array([line for trace in layout.traces(segments) for line in pairwise(trace)]).T

    def side(points):
        return ((b - a).conj()[:, None] * (points - a[:, None])).imag

    straddles = side(a) * side(b) < -1e-9
    return (straddles & straddles.T).sum() // 2


def test_given_coordinates_are_kept():
    layout = layout_of(network([(0, 1), (1, 2)], nodes={0: 5 + 7j, 1: 105 + 7j, 2: 105 + 90j}))
    assert not layout.schematic
    assert layout.positions == {("", "0"): 5 + 7j, ("", "1"): 105 + 7j, ("", "2"): 105 + 90j}


def test_a_missing_node_divides_the_way_by_length():
    layout = layout_of(network([(0, 1, 100), (1, 2, 300)], nodes={0: 0j, 2: 400j}))
    assert not layout.schematic
    assert layout.positions["", "1"] == pytest.approx(100j)


def test_a_missing_dead_end_continues_the_line_for_its_length():
    layout = layout_of(network([(0, 1), (1, 2, 40)], nodes={0: 0j, 1: 100 + 0j}))
    assert layout.positions["", "2"] == pytest.approx(140)


@pytest.mark.parametrize("nodes", [None, {0: 0j, 1: 9j}, dict.fromkeys(range(6), 0j)])
def test_too_few_real_coordinates_give_a_schematic(nodes):
    layout = layout_of(network(random_tree(5, 0, 1), nodes=nodes))
    assert layout.schematic
    assert least_gap(layout) >= 0.99


def test_a_part_without_coordinates_stands_clear_of_the_surveyed_one():
    project = network([(0, 1), ("a", "b")], sources=("0", "a"), nodes={0: 0j, 1: 100 + 50j})
    layout = layout_of(project)
    assert layout.sketched == {("", "a"), ("", "b")}
    assert layout.positions["", "1"] == 100 + 50j
    assert all(layout.positions[node].imag < 0 for node in layout.sketched)


@pytest.mark.parametrize("reach", [1, 3, 12, 500])
@pytest.mark.parametrize("seed", range(4))
def test_a_dead_end_network_is_drawn_without_crossings(seed, reach):
    project = network([("source", 0), *random_tree(500, seed, reach)], sources=("source",))
    layout = layout_of(project)
    assert crossings(layout, project.segments) == 0
    assert least_gap(layout) >= 0.99


def test_a_deep_chain_is_folded_onto_a_page():
    points = np.array(list(layout_of(network(random_tree(5000, 0, 1))).positions.values()))
    assert 1 <= np.ptp(points.real) / np.ptp(points.imag) < 2


def test_a_ring_is_drawn_round():
    layout = layout_of(network([(n, (n + 1) % 40) for n in range(40)]))
    points = np.array(list(layout.positions.values()))
    radii = np.abs(points - points.mean())
    assert radii.max() / radii.min() < 1.1


@pytest.mark.parametrize(
    "pipes",
    [
        [(0, n) for n in range(1, 30)],
        [(0, 1), (0, 1), (1, 2), (2, 3), (3, 1), (3, 3), (3, 4)],
        [pipe for n in range(2, 5) for pipe in ((0, n), (n, 1))],
    ],
    ids=["hub", "parallel pipes and a loop", "three ways between two nodes"],
)
def test_no_two_nodes_share_a_spot(pipes):
    assert least_gap(layout_of(network(pipes))) > 0.4


@pytest.mark.parametrize("seed", range(3))
def test_ringed_systems_have_few_crossings(seed):
    project = generate_project(500, ring_segments=90, systems=2, sources=2, seed=seed)
    layout = lay_out(project.segments, project.sources, None)
    assert crossings(layout, project.segments) <= 5


def test_row_order_and_direction_change_nothing():
    project = generate_project(300, ring_segments=40, systems=2, sources=2)
    swap = {"from": "to", "to": "from", "system": "to_system", "to_system": "system"}
    shuffled = project.segments.sample(frac=1, random_state=1).rename(columns=swap)
    layout = lay_out(project.segments, project.sources, None)
    assert lay_out(shuffled, project.sources[::-1], None) == layout
    assert pickle.loads(pickle.dumps(layout)) == layout
