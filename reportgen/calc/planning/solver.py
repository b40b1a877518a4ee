"""The least-cost schedule, without a budget and within one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import block_array
from scipy.sparse.csgraph import connected_components

from reportgen.calc.arrays import Flags, Ints
from reportgen.calc.planning.greedy import mend
from reportgen.calc.planning.programme import KEPT, Programme, Solution
from reportgen.calc.planning.schedule import first_fit, in_order_of_rank, spread_evenly
from reportgen.calc.planning.search import Effort, Found, better, proven_gap, search

# Pipes × years up to which a programme is solved exactly.
EXACT_CHOICES = 120
# Pipes × periods past which a budgeted programme is too large even to relax.
RELAXED_CHOICES = 30_000


def solve_unlimited(programme: Programme, thorough: bool) -> Solution:
    """With no budget every pipe gets a best year, and unconnected parts are solved apart."""
    one_year = replace(programme, penalty=np.zeros(1), budget=np.inf)
    chosen = _unbearable(programme)
    bound = programme.cost[chosen].sum()
    for rows, pipes in _independent_parts(programme, ~chosen):
        part = one_year.part(rows, pipes)
        found = search(part, Found(part.nothing(), 0), *_effort(part, thorough))
        chosen[pipes[found.schedule != KEPT]] = True
        bound += found.bound
    schedule = spread_evenly(programme, chosen)
    return Solution(schedule, proven_gap(programme, schedule, bound, short=False))


def solve_within_budget(programme: Programme, unlimited: Solution, thorough: bool) -> Solution:
    """The cheapest schedule that the budget allows or, failing that, the best use of the money."""
    wanted = np.flatnonzero(unlimited.schedule != KEPT)
    packed = first_fit(programme, programme.nothing(), wanted)
    if (packed[wanted] != KEPT).all() and not programme.penalty[packed[wanted]].any():
        return Solution(packed, unlimited.gap)

    quick = better(programme, mend(programme, packed), mend(programme, programme.nothing()))
    found = Found(quick, programme.price(unlimited.schedule) / (1 + unlimited.gap))
    tractable = len(programme.cost) * len(programme.periods) <= RELAXED_CHOICES
    money = programme.budget * len(programme.penalty)
    if tractable and found.bound <= money:
        found = search(programme, found, *_effort(programme, thorough))
    short, out_of_reach = programme.excess(found.schedule) > 0, found.bound > money
    if short:
        cost_bound = found.bound
        found = Found(found.schedule, _excess_bound(programme, found.schedule))
        if tractable:
            found = search(programme, found, *_effort(programme, thorough), short=True)
        short, out_of_reach = programme.excess(found.schedule) > 0, out_of_reach or found.bound > 0
        found = found if short else Found(found.schedule, cost_bound)
    gap = proven_gap(programme, found.schedule, found.bound, short)
    return Solution(in_order_of_rank(programme, found.schedule), gap, short and out_of_reach)


def _effort(programme: Programme, thorough: bool) -> tuple[list[Effort], float]:
    """The rounds of the search and the gap at which it stops."""
    pipes, years = len(programme.cost), len(programme.penalty)
    if thorough and pipes * years <= EXACT_CHOICES:
        return [Effort(pipes, 0, 5000)], 0
    rounds = [Effort(200 // years + 20, 0.01, 20)]
    if thorough:
        rounds += [Effort(1000 // years, 0.01, 100), Effort(pipes, 0.019, 500)]
    return rounds, 0.019 if years > 1 else 0.01


def _unbearable(programme: Programme) -> Flags:
    """Pipes that put somebody under the norm on their own."""
    entries = programme.kept.tocoo()
    culprits = entries.col[entries.data > programme.slack[entries.row]]
    return np.bincount(culprits, minlength=len(programme.cost)) > 0


def _independent_parts(programme: Programme, free: Flags) -> Iterator[tuple[Ints, Ints]]:
    """Groups of consumers still at risk and of free pipes that share nothing with other groups."""
    rows = np.flatnonzero(programme.kept @ free.astype(float) > programme.slack)
    pipes = np.flatnonzero(free)
    if not len(rows):
        return
    links = programme.kept[:, pipes][rows]
    _, labels = connected_components(block_array([[None, links], [links.T, None]]))
    of_row, of_pipe = labels[: len(rows)], labels[len(rows) :]
    for label in np.unique(of_row):
        yield rows[of_row == label], pipes[of_pipe == label]


def _excess_bound(programme: Programme, schedule: Ints) -> float:
    """An excess that no schedule can beat: a knapsack for those whom this one leaves short."""
    weight = programme.weight * (programme.margin(schedule) < 0)
    worth = programme.kept.T @ weight
    order = np.argsort(-worth / programme.cost, kind="stable")
    spent, removed = (np.cumsum(np.append(0, values[order])) for values in (programme.cost, worth))
    most = np.interp(programme.budget * len(programme.penalty), spent, removed)
    return max(0.0, float(worth.sum() - weight @ programme.slack - most))
