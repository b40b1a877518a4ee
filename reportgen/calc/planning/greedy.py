"""Quick moves that mend a schedule: add what is missing, drop what is idle."""

import heapq

import numpy as np

from reportgen.calc.arrays import Floats, Ints
from reportgen.calc.planning.programme import KEPT, Programme
from reportgen.calc.planning.schedule import Ledger


def mend(programme: Programme, schedule: Ints) -> Ints:
    """Dropping pipes frees money, so a schedule that falls short is completed once more."""
    schedule = _prune(programme, _complete(programme, schedule))
    if programme.excess(schedule) > 0:
        schedule = _prune(programme, _complete(programme, schedule))
    return schedule


def _relief(programme: Programme, pipe: int, year: int) -> tuple[Ints, Floats]:
    """The consumers that the pipe concerns, and the risk that relaying it takes off them."""
    kept, late = programme.kept, programme.late
    span = slice(kept.indptr[pipe], kept.indptr[pipe + 1])
    return kept.indices[span], kept.data[span] - late.data[span] * programme.penalty[year]


def _complete(programme: Programme, schedule: Ints) -> Ints:
    """Add pipes, most excess removed per cost first, while there is excess and money."""
    schedule = schedule.copy()
    margin, ledger = programme.margin(schedule), Ledger(programme, schedule)
    hope = programme.kept.T @ (programme.weight * (margin < 0)) / programme.cost
    hopeful = np.flatnonzero((schedule == KEPT) & (hope > 0)).tolist()
    queue = [(-hope[pipe], pipe) for pipe in hopeful]
    heapq.heapify(queue)
    while queue:
        _, pipe = heapq.heappop(queue)
        year = ledger.best_year(programme.cost[pipe])
        if year == KEPT:
            continue
        rows, relief = _relief(programme, pipe, year)
        removed = np.minimum(relief, np.maximum(0, -margin[rows]))
        worth = programme.weight[rows] @ removed / programme.cost[pipe]
        if worth <= 0:
            continue
        # A pipe's worth only falls as others are laid, so stale entries are upper bounds.
        if queue and worth < -queue[0][0]:
            heapq.heappush(queue, (-worth, pipe))
            continue
        schedule[pipe] = year
        margin[rows] += relief
        ledger.pay(programme.cost[pipe], year)
    return schedule


def _prune(programme: Programme, schedule: Ints) -> Ints:
    """Drop the pipes that nobody needs, dearest first."""
    schedule = schedule.copy()
    margin = programme.margin(schedule)
    laid = np.flatnonzero(schedule != KEPT)
    for pipe in laid[np.argsort(-programme.cost[laid], kind="stable")]:
        rows, relief = _relief(programme, pipe, schedule[pipe])
        if (relief <= np.maximum(0, margin[rows] - 1e-12)).all():
            schedule[pipe] = KEPT
            margin[rows] -= relief
    return schedule
