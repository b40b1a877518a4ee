"""Many linear networks of one shape, solved at once.

Nodes are removed by the star-mesh transform, in rounds of nodes that do not touch each other. The
order depends only on the shape, so it is planned once; a round is then a few array operations over
all the networks together. Conductances are only added and multiplied, never subtracted, which
keeps a 0.3 m pipe beside a kilometre main accurate.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.sparse import csr_array

from reportgen.calc.arrays import Floats, Ints, Values

# Keeps a node that nothing joins to the ground at zero instead of dividing by zero.
_LEAK = 1e-30


@dataclass(frozen=True, eq=False)
class _Round:
    """Rows are those of the work array: groundings, then inflows, then links between nodes."""

    nodes: Ints
    pivot_sum: csr_array  # nodes × rows: everything that joins a node to the rest
    arm_rows: Ints  # an arm is a link from a removed node to a neighbour
    arm_owner: Ints
    arm_neighbour: Ints
    arm_sum: csr_array  # nodes × arms
    term_arm: Ints  # a term is an arm's share of one of its owner's rows
    term_rows: Ints
    target_rows: Ints
    term_sum: csr_array  # targets × terms


def _summing(groups: Values, members: Values, shape: tuple[int, int]) -> csr_array:
    return csr_array((np.ones(len(members)), (groups, members)), shape=shape)


class Elimination:
    """For edges between nodes 0..size−1 and the ground, which is node `size`."""

    def __init__(self, start: Ints, end: Ints, size: int) -> None:
        self._size = size
        self._rows = 2 * size
        self._links: list[dict[int, int]] = [{} for _ in range(size)]
        low, high = np.minimum(start, end).tolist(), np.maximum(start, end).tolist()
        rows = [a if b == size else self._link(a, b) for a, b in zip(low, high, strict=True)]
        self._rounds: list[_Round] = []
        remaining = list(range(size))
        while remaining:
            chosen = self._independent_nodes(remaining)
            self._rounds.append(self._remove(chosen))
            remaining = sorted(set(remaining).difference(chosen))
        self._assembly = _summing(rows, range(len(rows)), (self._rows, len(rows)))
        for step in self._rounds:
            step.pivot_sum.resize(len(step.nodes), self._rows)

    @property
    def footprint(self) -> int:
        """The length of the longest array that one network needs."""
        return max(self._rows, *(len(step.term_arm) for step in self._rounds))

    def solve(self, conductance: Floats, inflow: Floats) -> Floats:
        """Node potentials. Arguments are edges × networks and nodes × networks."""
        size = self._size
        work = self._assembly @ conductance
        work[:size] += _LEAK
        work[size : 2 * size] = inflow
        potential = np.empty_like(inflow)
        shares = []
        for step in self._rounds:
            pivot = step.pivot_sum @ work
            potential[step.nodes] = work[size + step.nodes] / pivot
            shares.append(share := work[step.arm_rows] / pivot[step.arm_owner])
            work[step.target_rows] += step.term_sum @ (share[step.term_arm] * work[step.term_rows])
        for step, share in zip(self._rounds[::-1], shares[::-1], strict=True):
            potential[step.nodes] += step.arm_sum @ (share * potential[step.arm_neighbour])
        return potential

    def _link(self, a: int, b: int) -> int:
        if b not in self._links[a]:
            self._links[a][b] = self._links[b][a] = self._rows
            self._rows += 1
        return self._links[a][b]

    def _independent_nodes(self, remaining: list[int]) -> list[int]:
        """Nodes with few neighbours, none next to another. Some slack saves many rounds."""
        by_degree = sorted(remaining, key=lambda node: len(self._links[node]))
        most = max(2, 1.5 * len(self._links[by_degree[0]]))
        chosen: list[int] = []
        touched: set[int] = set()
        for node in by_degree:
            if len(self._links[node]) > most:
                break
            if node not in touched:
                chosen.append(node)
                touched.update(self._links[node])
        return chosen

    def _remove(self, nodes: list[int]) -> _Round:
        size = self._size
        arms: list[tuple[int, int, int]] = []
        terms: list[tuple[int, int, int]] = []
        for owner, node in enumerate(nodes):
            star = list(enumerate(self._links[node].items(), len(arms)))
            for arm, (neighbour, row) in star:
                del self._links[neighbour][node]
                arms.append((row, owner, neighbour))
                terms += [(arm, node, neighbour), (arm, size + node, size + neighbour)]
            for (arm, (a, _)), (_, (b, row)) in combinations(star, 2):
                terms.append((arm, row, self._link(a, b)))
        arm_rows, arm_owner, arm_neighbour = np.array(arms, dtype=np.intp).reshape(-1, 3).T
        term_arm, term_rows, targets = np.array(terms, dtype=np.intp).reshape(-1, 3).T
        target_rows, target = np.unique(targets, return_inverse=True)
        count = len(nodes)
        pivot_cells = np.append(arm_owner, np.arange(count)), np.append(arm_rows, nodes)
        return _Round(
            nodes=np.array(nodes),
            pivot_sum=_summing(*pivot_cells, (count, self._rows)),
            arm_rows=arm_rows,
            arm_owner=arm_owner,
            arm_neighbour=arm_neighbour,
            arm_sum=_summing(arm_owner, np.arange(len(arms)), (count, len(arms))),
            term_arm=term_arm,
            term_rows=term_rows,
            target_rows=target_rows,
            term_sum=_summing(target, np.arange(len(terms)), (len(target_rows), len(terms))),
        )
