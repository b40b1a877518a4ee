"""The shape of a network whose nodes are numbered from zero and whose edges are two arrays."""

from collections.abc import Hashable, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.intp]
Name = TypeVar("Name", bound=Hashable)
# A node of a heat network: its system and its name.
Node = tuple[str, str]
NO_BLOCK = -1


def numbered(starts: Sequence[Name], ends: Sequence[Name]) -> tuple[Ints, Ints, dict[Name, int]]:
    """Edges between named nodes as arrays, and the number that each node got."""
    index: dict[Name, int] = {}
    start = np.array([index.setdefault(node, len(index)) for node in starts], np.intp)
    end = np.array([index.setdefault(node, len(index)) for node in ends], np.intp)
    return start, end, index


def connected_parts(start: Ints, end: Ints, size: int) -> Ints:
    """A label for each of `size` nodes, shared by those that these edges join."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    # Given as sorted rows, a small graph is built several times faster than from pairs.
    order = np.argsort(start, kind="stable")
    row_starts = np.searchsorted(start[order], np.arange(size + 1))
    graph = csr_array((np.ones(len(start)), end[order], row_starts), shape=(size, size))
    return connected_components(graph, directed=False)[1].astype(np.intp)


def named_parts(starts: Sequence[Name], ends: Sequence[Name]) -> dict[Name, int]:
    """The connected part of each named node."""
    start, end, index = numbered(starts, ends)
    parts = connected_parts(start, end, len(index)).tolist() if index else []
    return dict(zip(index, parts, strict=True))


def ring_blocks(start: Ints, end: Ints) -> Ints:
    """Each edge's biconnected block; NO_BLOCK for a bridge. Parallel edges and loops are rings."""
    block = np.full(len(start), NO_BLOCK, np.intp)
    core = _without_dead_ends(start, end)
    if not len(core):
        return block
    import networkx as nx

    low, high = np.minimum(start, end)[core], np.maximum(start, end)[core]
    pairs = list(zip(low.tolist(), high.tolist(), strict=True))
    blocks = list(nx.biconnected_component_edges(nx.Graph((a, b) for a, b in pairs if a != b)))
    number = {(min(edge), max(edge)): n for n, edges in enumerate(blocks) for edge in edges}
    found = np.array([number.get(pair, len(blocks) + n) for n, pair in enumerate(pairs)], np.intp)
    block[core] = np.where((np.bincount(found)[found] > 1) | (low == high), found, NO_BLOCK)
    return block


def closing_edges(start: Ints, end: Ints) -> Ints:
    """The edges that join nodes which earlier edges have joined already: one for each ring."""
    leader = list(range(int(max(start.max(initial=0), end.max(initial=0))) + 1))

    def root(node: int) -> int:
        while leader[node] != node:
            leader[node] = leader[leader[node]]
            node = leader[node]
        return node

    closing = []
    for edge, (one, other) in enumerate(zip(start.tolist(), end.tolist(), strict=True)):
        one, other = root(one), root(other)
        if one == other:
            closing.append(edge)
        leader[other] = one
    return np.array(closing, np.intp)


def _without_dead_ends(start: Ints, end: Ints) -> Ints:
    """The indices of the edges that remain once dead ends are peeled off, leaf by leaf."""
    nodes = np.concatenate([start, end])
    degree = np.bincount(nodes).tolist()
    # Once a node has one edge left, the XOR of its edges' numbers is that edge.
    mixed = np.zeros(len(degree), np.intp)
    np.bitwise_xor.at(mixed, nodes, np.tile(np.arange(len(start)), 2))
    last_edge, both_ends = mixed.tolist(), (start + end).tolist()
    remaining = np.ones(len(start), bool)
    leaves = [node for node, edges in enumerate(degree) if edges == 1]
    for leaf in leaves:
        if degree[leaf] == 1:
            edge = last_edge[leaf]
            other = both_ends[edge] - leaf
            remaining[edge] = False
            degree[leaf] = 0
            degree[other] -= 1
            last_edge[other] ^= edge
            if degree[other] == 1:
                leaves.append(other)
    return np.flatnonzero(remaining)
