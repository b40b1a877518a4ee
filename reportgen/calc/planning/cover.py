"""The choice of pipes as a covering problem: the cheapest set whose gains meet every need."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.common.graph import connected_parts

TOLERANCE = 1e-10


@dataclass(frozen=True, eq=False)
class Cover:
    """A covering problem: choose pipes so that their gains add up to the `need` of each row.

    `row`, `pipe` and `gain` list the entries of a sparse matrix. `cost` and `worth` are by pipe.
    `worth` decides between sets of nearly equal cost, and is None if only cost matters.
    """

    row: Ints
    pipe: Ints
    gain: Floats
    need: Floats
    cost: Floats
    worth: Floats | None = None

    def nothing(self) -> Flags:
        return np.zeros(len(self.cost), dtype=bool)

    def given(self, chosen: Flags) -> Floats:
        return np.bincount(self.row, self.gain * chosen[self.pipe], len(self.need)).astype(float)

    def rest(self, chosen: Flags, free: Flags) -> "Cover":
        """The problem that remains once the `chosen` pipes are taken, using only `free` pipes."""
        need = np.minimum(self.need - self.given(chosen), self.given(free))
        cells = free[self.pipe] & (need[self.row] > TOLERANCE) & (self.gain > 0)
        row = self.row[cells]
        gain = np.minimum(self.gain[cells], need[row])
        return Cover(row, self.pipe[cells], gain, need, self.cost, self.worth)

    def indispensable(self) -> Flags:
        spare = self.given(~self.nothing()) - self.need
        pipes = self.pipe[self.gain > spare[self.row] + TOLERANCE]
        return np.bincount(pipes, minlength=len(self.cost)) > 0

    def parts(self) -> Iterator[tuple[Ints, "Cover"]]:
        """Split into independent problems with every need scaled to 1. Yield (pipes, problem)."""
        if not len(self.row):
            return
        rows = len(self.need)
        label = connected_parts(self.row, self.pipe + rows, rows + len(self.cost))[self.row]
        order = np.argsort(label, kind="stable")
        for cells in np.split(order, np.flatnonzero(np.diff(label[order])) + 1):
            own, row = np.unique(self.row[cells], return_inverse=True)
            pipes, pipe = np.unique(self.pipe[cells], return_inverse=True)
            gain = self.gain[cells] / self.need[self.row[cells]]
            worth = None if self.worth is None else self.worth[pipes]
            yield pipes, Cover(row, pipe, gain, np.ones(len(own)), self.cost[pipes], worth)

    def completed(self, chosen: Flags) -> Flags:
        """Add pipes to `chosen` greedily, by need covered per cost, until every need is met."""
        chosen, left = chosen.copy(), np.maximum(self.need - self.given(chosen), 0)
        useful = np.minimum(self.gain, left[self.row]) * ~chosen[self.pipe]
        hope = np.bincount(self.pipe, useful, len(self.cost)) / self.cost
        queue = [(-hope[pipe], pipe) for pipe in np.flatnonzero(hope > 0).tolist()]
        heapq.heapify(queue)
        while queue:
            _, pipe = heapq.heappop(queue)
            rows, gain = self._columns[pipe]
            covered = np.minimum(gain, left[rows])
            if covered.max() <= TOLERANCE:
                continue
            # A pipe's benefit only falls as others are chosen, so stale entries are upper bounds.
            if queue and (use := covered.sum() / self.cost[pipe]) < -queue[0][0]:
                heapq.heappush(queue, (-use, pipe))
                continue
            chosen[pipe] = True
            left[rows] -= covered
        return chosen

    def pruned(self, chosen: Flags) -> Flags:
        """Remove from `chosen` the pipes that no row needs, the most expensive first."""
        chosen, spare = chosen.copy(), self.given(chosen) - self.need
        laid = np.flatnonzero(chosen)
        for pipe in laid[np.argsort(-self.cost[laid], kind="stable")].tolist():
            rows, gain = self._columns[pipe]
            if (gain <= spare[rows] + TOLERANCE).all():
                chosen[pipe] = False
                spare[rows] -= gain
        return chosen

    @cached_property
    def _columns(self) -> list[tuple[Ints, Floats]]:
        order = np.argsort(self.pipe, kind="stable")
        ends = np.searchsorted(self.pipe[order], np.arange(len(self.cost) + 1)).tolist()
        row, gain = self.row[order], self.gain[order]
        return [(row[a:b], gain[a:b]) for a, b in pairwise(ends)]
