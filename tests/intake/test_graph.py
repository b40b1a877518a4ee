import networkx as nx
import numpy as np
import pytest

from reportgen.common.graph import NO_BLOCK, closing_edges, connected_parts, ring_blocks


@pytest.mark.parametrize("seed", range(20))
def test_an_edge_is_on_a_ring_when_its_ends_stay_joined_without_it(seed):
    start, end = np.random.default_rng(seed).integers(0, 12, (2, 13))
    edges = list(zip(start.tolist(), end.tolist(), strict=True))

    def graph(listed):
        whole = nx.MultiGraph(listed)
        whole.add_nodes_from(range(12))
        return whole

    expected = [nx.has_path(graph(edges[:n] + edges[n + 1 :]), *e) for n, e in enumerate(edges)]
    assert (ring_blocks(start, end) != NO_BLOCK).tolist() == expected
    parts = nx.number_connected_components(graph(edges))
    assert len(set(connected_parts(start, end, 12))) == parts
    assert len(closing_edges(start, end)) == len(edges) - 12 + parts
