"""Years for the chosen pipes.

A pipe that a year's budget can pay for is laid within one year. A dearer one is paid over several
and enters service in the last of them.
"""

import numpy as np

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.planning.programme import KEPT, Programme


class Ledger:
    """The money that a schedule leaves."""

    def __init__(self, programme: Programme, schedule: Ints) -> None:
        self._budget = programme.budget
        years = len(programme.penalty)
        self._best_first = np.argsort(programme.penalty, kind="stable")
        laid = schedule != KEPT
        cost, year = programme.cost[laid], schedule[laid]
        self.in_year = self._budget - np.bincount(year, cost * (cost <= self._budget), years)
        self.by_year = np.cumsum(self._budget - np.bincount(year, cost, years))

    @property
    def overdrawn(self) -> bool:
        return min(self.in_year.min(), self.by_year.min()) < -1e-9 * self._budget

    def affords(self, cost: float) -> Flags:
        """For each year, whether a pipe of this cost can still enter service in it."""
        saved = np.minimum.accumulate(self.by_year[::-1])[::-1] >= cost
        return saved & (self.in_year >= cost) if cost <= self._budget else saved

    def best_year(self, cost: float, among: Ints | None = None) -> int:
        """The earliest of the best years that can pay, or KEPT."""
        years = self._best_first if among is None else among
        possible = years[self.affords(cost)[years]]
        return int(possible[0]) if len(possible) else KEPT

    def pay(self, cost: float, year: int) -> None:
        self.by_year[year:] -= cost
        if cost <= self._budget:
            self.in_year[year] -= cost


def spread_evenly(programme: Programme, chosen: Flags) -> Ints:
    """Without a budget: equal shares of the cost in each of the best years, in order of rank."""
    schedule = programme.nothing()
    pipes = programme.ranked(np.flatnonzero(chosen))
    if len(pipes):
        years = np.flatnonzero(programme.penalty == 0)
        cost = programme.cost[pipes]
        share = np.floor((np.cumsum(cost) - cost) / cost.sum() * len(years) + 1e-9)
        in_turn = np.unique(np.minimum(share, len(years) - 1), return_inverse=True)[1]
        schedule[pipes] = years[in_turn]
    return schedule


def first_fit(programme: Programme, schedule: Ints, pipes: Ints, among: Ints | None = None) -> Ints:
    """The schedule with these pipes placed anew in order of rank; KEPT where money runs out."""
    schedule = schedule.copy()
    schedule[pipes] = KEPT
    ledger = Ledger(programme, schedule)
    for pipe in programme.ranked(pipes):
        schedule[pipe] = year = ledger.best_year(programme.cost[pipe], among)
        if year != KEPT:
            ledger.pay(programme.cost[pipe], year)
    return schedule


def in_order_of_rank(programme: Programme, schedule: Ints) -> Ints:
    """The same pipes with the most useful first, as far as the budget and the risk allow."""
    for years in programme.periods:
        pipes = np.flatnonzero(np.isin(schedule, years))
        repacked = first_fit(programme, schedule, pipes, years)
        if (repacked[pipes] == KEPT).any():
            repacked = _whole_years_in_order(programme, schedule, pipes, years)
        if not Ledger(programme, repacked).overdrawn:
            schedule = repacked
    return schedule


def _whole_years_in_order(programme: Programme, schedule: Ints, pipes: Ints, years: Ints) -> Ints:
    """A tight packing cannot be redone pipe by pipe, but its years can change places."""
    reordered = schedule.copy()
    by_best_pipe = dict.fromkeys(schedule[programme.ranked(pipes)])
    for new, old in zip(years, by_best_pipe, strict=False):
        reordered[schedule == old] = new
    return reordered


def payments(cost: Floats, year: Ints, years: int, budget: float) -> tuple[Floats, Ints]:
    """The money spent in each year, and the year in which each pipe's work starts."""
    dear = cost > budget
    spent = np.bincount(year[~dear], cost[~dear], years).astype(float)
    start = year.copy()
    for pipe in sorted(np.flatnonzero(dear), key=lambda pipe: year[pipe]):
        owed = cost[pipe]
        for earlier in range(year[pipe], -1, -1):
            paid = min(owed, budget - spent[earlier])
            if paid > 1e-9 * budget:
                spent[earlier] += paid
                owed -= paid
                start[pipe] = earlier
    return spent, start
