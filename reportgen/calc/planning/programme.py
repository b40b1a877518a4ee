"""The replacement problem as bare numbers: which pipes to relay, and in which year."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array

from reportgen.calc.arrays import Floats, Ints

KEPT = -1


@dataclass(frozen=True, eq=False)
class Programme:
    """Rows are consumers, with risk in units of their limit. Columns are pipes.

    A schedule gives each pipe the index of its year, or KEPT. Risk is counted above that of the
    ideal network, in which every pipe is relaid in the best year.

    kept: the risk a pipe adds when it is left as it is.
    late: the risk it adds when relaid, per unit of its year's `penalty` (0 in the best years).
    slack: the risk a consumer can bear. weight: how much its excess matters.
    rank: the order of work, most risk removed per cost first. budget: a year's, or infinite.
    """

    kept: csc_array
    late: csc_array
    slack: Floats
    weight: Floats
    cost: Floats
    rank: Ints
    penalty: Floats
    budget: float

    @cached_property
    def periods(self) -> list[Ints]:
        """Runs of consecutive years that are equally good."""
        years = np.arange(len(self.penalty))
        return np.split(years, np.flatnonzero(np.diff(self.penalty)) + 1)

    def nothing(self) -> Ints:
        return np.full(len(self.cost), KEPT)

    def ranked(self, pipes: Ints) -> Ints:
        return pipes[np.argsort(self.rank[pipes])]

    def margin(self, schedule: Ints) -> Floats:
        """The slack each consumer has left; negative under the norm."""
        is_kept = schedule == KEPT
        penalty = np.where(is_kept, 0, self.penalty[schedule])
        return self.slack - self.kept @ is_kept.astype(float) - self.late @ penalty

    def excess(self, schedule: Ints) -> float:
        return float(self.weight @ np.maximum(0, -self.margin(schedule)))

    def price(self, schedule: Ints) -> float:
        return float(self.cost[schedule != KEPT].sum())

    def part(self, rows: Ints, pipes: Ints) -> "Programme":
        return replace(
            self,
            kept=self.kept[:, pipes][rows],
            late=self.late[:, pipes][rows],
            slack=self.slack[rows],
            weight=self.weight[rows],
            cost=self.cost[pipes],
            rank=self.rank[pipes],
        )


@dataclass(frozen=True, eq=False)
class Solution:
    """gap: the proven share by which the schedule may miss the optimum.

    shortfall_proven: no schedule within the budget brings everybody to the norm.
    """

    schedule: Ints
    gap: float
    shortfall_proven: bool = False
