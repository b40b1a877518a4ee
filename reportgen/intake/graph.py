"""The two questions that the checks ask of a network's shape."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import TypeVar

import numpy as np

Node = TypeVar("Node", bound=Hashable)


def components(starts: Sequence[Node], ends: Sequence[Node]) -> dict[Node, int]:
    """The number of the connected part that each node lies in."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    index = {node: number for number, node in enumerate(dict.fromkeys((*starts, *ends)))}
    if not index:
        return {}
    pairs = [index[node] for node in starts], [index[node] for node in ends]
    graph = coo_array((np.ones(len(starts)), pairs), shape=(len(index), len(index)))
    return dict(zip(index, connected_components(graph, directed=False)[1].tolist(), strict=True))


def ring_blocks(starts: Sequence[Node], ends: Sequence[Node]) -> list[list[int]]:
    """The positions of the edges of each ring block. Parallel edges make a ring."""
    core = _without_dead_ends(starts, ends)
    if not core:
        return []
    import networkx as nx

    parallel = defaultdict(list)
    for position in core:
        parallel[frozenset((starts[position], ends[position]))].append(position)
    graph = nx.Graph()
    graph.add_edges_from(tuple(pair) for pair in parallel if len(pair) == 2)
    blocks = (
        [position for edge in block for position in parallel[frozenset(edge)]]
        for block in nx.biconnected_component_edges(graph)
    )
    return [block for block in blocks if len(block) > 1]


def _without_dead_ends(starts: Sequence[Node], ends: Sequence[Node]) -> list[int]:
    """Most of a heat network is dead ends, and peeling them off is cheaper than searching them."""
    edges_at: dict[Node, set[int]] = defaultdict(set)
    for position, (start, end) in enumerate(zip(starts, ends, strict=True)):
        edges_at[start].add(position)
        edges_at[end].add(position)
    leaves = [node for node, edges in edges_at.items() if len(edges) == 1]
    for leaf in leaves:
        if edges_at[leaf]:
            position = edges_at[leaf].pop()
            other = ends[position] if starts[position] == leaf else starts[position]
            edges_at[other].discard(position)
            if len(edges_at[other]) == 1:
                leaves.append(other)
    return sorted(set().union(*edges_at.values()))
