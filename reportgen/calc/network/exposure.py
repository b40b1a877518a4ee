"""Consumers × failures matrices that are never held whole.

A dead-end failure cuts off everything below it, so its column is a branch of a tree. A ring
failure gives one q to all the consumers that hang from one node of the core. Consumers of one
`kind` share their values, and only the failures that disturb somebody are stored.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import block_diag, csr_array

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.buildings import Building, exposure_hours
from reportgen.calc.network.forest import NONE, Forest
from reportgen.calc.network.system import Routes
from reportgen.calc.norms import DISTURBED_BELOW
from reportgen.calc.rules import Rules

# Cells filled at a time: few enough for their temporary arrays to stay in the cache.
_CHUNK = 30_000


@dataclass(frozen=True, eq=False)
class Disturbances:
    """Which failures disturb whom. Segments and consumers are numbered across the project.

    Where nodes stand in for the consumers, `of` picks the consumers' own.

    dead_end_above: for each segment, the next dead-end segment towards the source, or NONE.
    last_dead_end:  for each consumer, the nearest dead-end segment that feeds it, or NONE.
    ring_supply:    core nodes × segments, q where it disturbs (a stored zero is q = 0).
    core_node:      for each consumer, its row of `ring_supply`.
    """

    dead_end_above: Ints
    last_dead_end: Ints
    ring_supply: csr_array
    core_node: Ints

    @cached_property
    def dead_ends(self) -> Forest:
        return Forest(self.dead_end_above)

    def of(self, nodes: Ints) -> "Disturbances":
        last_dead_end, core_node = self.last_dead_end[nodes], self.core_node[nodes]
        return replace(self, last_dead_end=last_dead_end, core_node=core_node)

    def lowest_supply(self, cut_off: Ints) -> Floats:
        """For each segment's failure, return the lowest q among the consumers that stay connected.

        `cut_off` counts the consumers that the valves disconnect on each failure. The result is 0
        where more consumers than that get nothing. Given several rows of counts, it has as many.
        """
        ring, segments = self.ring_supply, cut_off.shape[-1]
        seated = np.bincount(self.core_node, minlength=ring.shape[0]).repeat(np.diff(ring.indptr))
        behind = np.bincount(self.last_dead_end + 1, minlength=segments + 1)[1:]
        unsupplied = self.dead_ends.below(behind)
        unsupplied += np.bincount(ring.indices, seated * (ring.data == 0), segments)
        lowest = np.ones(segments)
        np.minimum.at(lowest, ring.indices, np.where(seated * ring.data > 0, ring.data, 1))
        return np.where(unsupplied > cut_off, 0.0, lowest)

    def supply(self, consumer: int) -> tuple[Ints, Floats]:
        """The segments that disturb this consumer, and its q on the failure of each."""
        cutting = self.dead_ends.path(self.last_dead_end[consumer])
        ring = self.ring_supply[[self.core_node[consumer]]]
        segments = np.append(ring.indices, cutting).astype(np.intp)
        return segments, np.append(ring.data, np.zeros(len(cutting)))


def dead_end_chains(routes: Routes, cutting: Flags, inlet: Ints) -> tuple[Ints, Ints]:
    """Build the `dead_end_above` and `last_dead_end` arrays of `Disturbances`.

    The failure of a `cutting` pipe cuts off every node whose route passes that pipe's `inlet`.

    The pipes that share an inlet are chained one after another in its place.
    """
    node_behind = np.full(len(cutting) + 1, NONE)
    node_behind[routes.pipe] = np.arange(len(routes.pipe))
    pipes = np.flatnonzero(cutting & (node_behind[inlet] != NONE))
    pipes = pipes[np.argsort(inlet[pipes], kind="stable")]
    node = node_behind[inlet[pipes]]
    is_first, is_last = np.diff(node, prepend=NONE) != 0, np.diff(node, append=NONE) != 0
    ending = np.full(len(routes.pipe) + 1, NONE)
    ending[node[is_last]] = pipes[is_last]
    last = ending[routes.forest.nearest(ending[:-1] != NONE)]
    above = np.full(len(cutting), NONE)
    above[pipes] = np.where(is_first, last[routes.forest.parent[node]], np.roll(pipes, 1))
    return above, last


def sparse_supply(batches: Iterable[tuple[Ints, Floats]], shape: tuple[int, int]) -> csr_array:
    """Collect batches of (failed pipes, q as failures × rows) into a sparse `ring_supply`."""
    empty = np.empty(0, dtype=np.int32)
    rows, columns, values = [empty], [empty], [np.empty(0)]
    for failed, supply in batches:
        state, node = np.nonzero(supply < DISTURBED_BELOW)
        rows.append(node.astype(np.int32))
        columns.append(failed[state].astype(np.int32))
        values.append(supply[state, node])
    cells = np.concatenate(rows), np.concatenate(columns)
    return csr_array((np.concatenate(values), cells), shape=shape)


def _side_by_side(matrices: list[csr_array]) -> csr_array:
    return matrices[0] if len(matrices) == 1 else block_diag(matrices, format="csr")


def joined(parts: list[Disturbances]) -> Disturbances:
    """Combine the systems' disturbances into one, renumbering nodes and segments."""
    node_offset, segment_offset = np.cumsum([(0, 0), *(p.ring_supply.shape for p in parts)], 0).T

    def renumbered(arrays: list[Ints], offsets: Ints) -> Ints:
        return np.concatenate(
            [np.where(a == NONE, NONE, a + n) for a, n in zip(arrays, offsets[:-1], strict=True)]
        )

    return Disturbances(
        renumbered([part.dead_end_above for part in parts], segment_offset),
        renumbered([part.last_dead_end for part in parts], segment_offset),
        _side_by_side([part.ring_supply for part in parts]),
        renumbered([part.core_node for part in parts], node_offset),
    )


class Pattern:
    """The cells of a matrix whose rows differ only by a consumer's place and `kind`.

    A link is a dead-end segment as one kind of consumer sees it; a group is a core node likewise.
    """

    def __init__(self, disturbances: Disturbances, kind: Ints) -> None:
        links = disturbances.dead_ends.copies(disturbances.last_dead_end, kind)
        self.forest, self.link_segment, self.link_kind, self.leaf = links
        kinds = kind.max(initial=0) + 1
        groups, self.group = np.unique(disturbances.core_node * kinds + kind, return_inverse=True)
        self._group_node, self._group_kind = np.divmod(groups, kinds)
        self._ring_supply = disturbances.ring_supply

    def matrix(self, value: Callable[[Ints, Floats, Ints], Floats]) -> "FailureMatrix":
        """Fill the cells with `value(segment, q, kind)`."""
        ring = self._ring_supply[self._group_node]
        for first in range(0, ring.nnz, _CHUNK):
            cells = slice(first, first + _CHUNK)
            kind = self._group_kind.repeat(np.diff(ring.indptr.clip(cells.start, cells.stop)))
            ring.data[cells] = value(ring.indices[cells], ring.data[cells], kind)
        ring.eliminate_zeros()
        cut_off = np.zeros(len(self.link_segment))
        return FailureMatrix(self, value(self.link_segment, cut_off, self.link_kind), ring)


@dataclass(frozen=True, eq=False)
class FailureMatrix:
    """A consumers × segments matrix of non-negative values; implements `Exposure`."""

    pattern: Pattern
    link_value: Floats
    ring: csr_array

    def risk(self, flow: Floats) -> Floats:
        """Multiply the matrix by a vector with a value per segment, giving a sum per consumer."""
        pattern = self.pattern
        dead_ends = pattern.forest.from_root(self.link_value * flow[pattern.link_segment])
        return np.append(dead_ends, 0)[pattern.leaf] + (self.ring @ flow)[pattern.group]

    def weigh(self, weights: Floats) -> Floats:
        """Sum each segment's column, weighting every consumer's row by `weights`."""
        pattern, (groups, segments) = self.pattern, self.ring.shape
        at_leaves = np.bincount(pattern.leaf + 1, weights, len(self.link_value) + 1)[1:]
        links = self.link_value * pattern.forest.below(at_leaves)
        rings = self.ring.T @ np.bincount(pattern.group, weights, groups)
        return np.bincount(pattern.link_segment, links, segments) + rings

    def rows(self, consumers: Ints) -> csr_array:
        pattern, links = self.pattern, np.arange(len(self.link_value))
        shape = len(links), self.ring.shape[1]
        link_cells = csr_array((self.link_value, (links, pattern.link_segment)), shape=shape)
        dead_ends = pattern.forest.paths(pattern.leaf[consumers]) @ link_cells
        return dead_ends + self.ring[pattern.group[consumers]]

    def row_maxima(self) -> Floats:
        """The largest value of each consumer; zero if nothing disturbs it."""
        pattern = self.pattern
        dead_ends = np.append(pattern.forest.from_root(self.link_value, np.maximum), 0)
        return np.maximum(dead_ends[pattern.leaf], _row_maxima(self.ring)[pattern.group])


def hours_matrix(
    pattern: Pattern, kinds: Building, repair_h: Floats, rules: Rules
) -> FailureMatrix:
    """Build the matrix of τ from each kind's building and each failure's repair time."""

    def hours(failure: Ints, q: Floats, kind: Ints) -> Floats:
        building = Building(kinds.indoor_temp[kind], kinds.floor_temp[kind], kinds.beta_h[kind])
        return exposure_hours(repair_h[failure], q, building, rules)

    return pattern.matrix(hours)


def _row_maxima(matrix: csr_array) -> Floats:
    maxima = np.zeros(matrix.shape[0])
    filled = np.diff(matrix.indptr) > 0
    maxima[filled] = np.maximum.reduceat(matrix.data, matrix.indptr[:-1][filled])
    return maxima
