"""Many linear networks of one shape, solved at once.

Nodes are removed by the star-mesh transform, in rounds of nodes that do not touch each other. The
order depends only on the shape, so it is planned once; a round is then a few array operations over
all the networks together. Conductances are only added and multiplied, never subtracted, which
keeps a 0.3 m pipe beside a kilometre main accurate.

Everything lives in one work array with a column per network: the edges' conductances, the edges'
flows, then the terms that each round hands on to the nodes that remain.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from reportgen.calc.arrays import Floats, Ints

# Keeps a node that nothing joins to the ground at zero instead of dividing by zero.
_LEAK = 1e-30


@dataclass(frozen=True, eq=False)
class _Round:
    """A star is a node's arms (padded to the round's widest), its grounding and its inflow."""

    nodes: Ints
    neighbours: Ints  # arms × nodes
    stars: csr_array  # sums rows of the work array into (arms + 2) × nodes
    terms: slice  # rows for arms × (arms + 1) × nodes: each arm's share of the rest of its star


class Elimination:
    """For edges between nodes 0..size−1 and the ground, which is node `size`."""

    def __init__(self, start: Ints, end: Ints, size: int) -> None:
        self._size = size
        plan = _Planner(start, end, size)
        self._rounds = []
        while plan.remaining:
            self._rounds.append(plan.next_round())
        self.rows = plan.rows

    def solve(self, work: Floats) -> Floats:
        """The potentials that make the edges' flows balance at every node, nodes × networks.

        `work` has `rows` rows, and begins with the conductances and then the flows.
        """
        count = work.shape[1]
        potential = np.zeros((self._size + 1, count))
        shares = []
        for step in self._rounds:
            arms, nodes = step.neighbours.shape
            stars = (step.stars @ work[: step.terms.start]).reshape(arms + 2, nodes, count)
            pivot = stars[:-1].sum(axis=0, initial=_LEAK)
            shares.append(share := stars / pivot)
            terms = work[step.terms].reshape(arms, arms + 1, nodes, count)
            np.multiply(share[:arms, None], stars[1:], out=terms)
        for step, share in zip(self._rounds[::-1], shares[::-1], strict=True):
            around = potential.take(step.neighbours, axis=0)
            potential[step.nodes] = share[-1] + np.einsum("anc,anc->nc", share[:-2], around)
        return potential[:-1]


class _Planner:
    """Removes nodes on paper, noting which rows of the work array add up to each star."""

    def __init__(self, start: Ints, end: Ints, size: int) -> None:
        self.remaining = list(range(size))
        self.rows = 2 * len(start)
        self._ground = size
        self._arms: list[dict[int, list[int]]] = [{} for _ in range(size)]
        self._grounding: list[list[int]] = [[] for _ in range(size + 1)]
        # A flow that leaves a node is noted as the complement of its row.
        self._inflow: list[list[int]] = [[] for _ in range(size + 1)]
        for edge, (a, b) in enumerate(zip(start.tolist(), end.tolist(), strict=True)):
            (self._grounding[min(a, b)] if size in (a, b) else self._arm(a, b)).append(edge)
            self._inflow[a].append(~(len(start) + edge))
            self._inflow[b].append(len(start) + edge)

    def next_round(self) -> _Round:
        nodes = self._independent_nodes()
        self.remaining = sorted(set(self.remaining).difference(nodes))
        count, width = len(nodes), max(len(self._arms[node]) for node in nodes)
        neighbours = [[self._ground] * count for _ in range(width)]
        sums: list[list[int]] = [[]] * (count * width)
        for place, node in enumerate(nodes):
            around = list(self._arms[node])
            for arm, neighbour in enumerate(around):
                neighbours[arm][place] = neighbour
                sums[arm * count + place] = self._arms[neighbour].pop(node)
                # The row of this arm's share of the star's second element.
                first = self.rows + arm * (width + 1) * count + place
                for other in range(arm + 1, len(around)):
                    self._arm(neighbour, around[other]).append(first + (other - 1) * count)
                self._grounding[neighbour].append(first + (width - 1) * count)
                self._inflow[neighbour].append(first + width * count)
        sums += [self._grounding[node] for node in nodes] + [self._inflow[node] for node in nodes]
        terms = slice(self.rows, self.rows + width * (width + 1) * count)
        self.rows = terms.stop
        padded = np.array(neighbours, dtype=np.intp).reshape(width, count)
        return _Round(np.array(nodes), padded, _summing(sums, terms.start), terms)

    def _arm(self, a: int, b: int) -> list[int]:
        return self._arms[a].setdefault(b, self._arms[b].setdefault(a, []))

    def _independent_nodes(self) -> list[int]:
        """Choose the nodes to remove in the next round: low in degree, and none adjacent to
        another.

        Allowing degrees somewhat above the lowest saves many rounds.
        """
        by_degree = sorted(self.remaining, key=lambda node: len(self._arms[node]))
        most = max(2, 1.5 * len(self._arms[by_degree[0]]))
        chosen: list[int] = []
        touched: set[int] = set()
        for node in by_degree:
            if len(self._arms[node]) > most:
                break
            if node not in touched:
                chosen.append(node)
                touched.update(self._arms[node])
        return chosen


def _summing(sums: list[list[int]], columns: int) -> csr_array:
    rows = np.array([row for members in sums for row in members], dtype=np.int32)
    bounds = np.cumsum([0, *map(len, sums)], dtype=np.int32)
    cells = np.where(rows < 0, -1.0, 1.0), np.where(rows < 0, ~rows, rows), bounds
    return csr_array(cells, shape=(len(sums), columns))
