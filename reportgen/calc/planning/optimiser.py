"""The cheapest cover. No limit depends on the clock, so an input always gives one answer.

Small parts are searched through. A large one is relaxed to fractions, which gives a bound and
settles most pipes; the doubtful ones are then searched through.

`scipy.optimize.milp` is not used here because of its speed. On a city's 6,075 rows and 2,581 pipes
it took 6.7 s for its first node alone, against 1.0 s for this module, and saved 0.05 %. The search
for links solves hundreds of covers.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from reportgen.calc.arrays import Flags, Floats
from reportgen.calc.planning.cover import TOLERANCE, Cover

# Of the sets within this share of the least cost, the one of most worth is taken.
NEAR_TIE = 0.05
_SEARCHED_PIPES, _SEARCHED_ROWS = 40, 400
_QUICK_WIDTH, _THOROUGH_WIDTH = 100, 4000
_DOUBTFUL_PIPES = 30
_RELAXED_ROWS, _RELAXING_ROUNDS = 500, 5
# The discount on cost that `worth` gives in the LP relaxation. It only breaks ties, since pipes of
# one size that are past the age cap all look alike.
_WORTH_DISCOUNT = 0.005


@dataclass(frozen=True, eq=False)
class Choice:
    """The chosen pipes, and a lower `bound` on the cost of any set that covers the needs."""

    chosen: Flags
    bound: float


def cheapest(cover: Cover, thorough: bool, relax: bool = True) -> Choice:
    """The cheapest set of pipes found that covers every need, with no unnecessary pipe in it. A
    need that cannot be met is covered as far as possible.
    """
    cover = cover.rest(cover.nothing(), ~cover.nothing())
    chosen = cover.indispensable()
    bound = float(cover.cost[chosen].sum())
    for pipes, part in cover.rest(chosen, ~chosen).parts():
        greedy = part.pruned(part.completed(part.nothing()))
        if len(pipes) <= _SEARCHED_PIPES and len(part.need) <= _SEARCHED_ROWS:
            found = _searched(part, greedy, _THOROUGH_WIDTH if thorough else _QUICK_WIDTH)
        elif thorough and relax:
            found = _relaxed(part, greedy)
        else:
            found = Choice(greedy, 0)
        chosen[pipes[found.chosen]] = True
        bound += found.bound
    return Choice(chosen, bound)


def _searched(part: Cover, start: Flags, width: int) -> Choice:
    """Branch and bound, pipe by pipe, over at most `width` partial sets at a time."""
    gain = _hardest_rows(part)
    order = np.argsort(-gain.sum(axis=1) / part.cost, kind="stable")
    gain, cost = gain[order], part.cost[order]
    available, price = _from_here(gain, np.add, 0), _best_price(gain, cost)
    joint_price = _best_price(gain.sum(axis=1, keepdims=True), cost)[:, 0]
    window = 1 - 1e-9 if part.worth is None else 1 + NEAR_TIE
    whole, least, unexplored = [start[None, order]], cost[start[order]].sum(), np.inf
    left, spent = np.ones((1, gain.shape[1])), np.zeros(1)
    taken = np.zeros((1, len(cost)), dtype=bool)
    for pipe in range(len(cost)):
        helped = np.flatnonzero(left @ gain[pipe] > 0)
        count = len(spent)
        left = np.vstack([left, left[helped] - gain[pipe]])
        left[left <= TOLERANCE] = 0
        spent, taken = (
            np.append(spent, spent[helped] + cost[pipe]),
            np.vstack([taken, taken[helped]]),
        )
        taken[count:, pipe] = True
        total = left.sum(axis=1)
        if (done := total == 0).any():
            least = min(least, spent[done].min())
            whole.append(taken[done & (spent <= least * max(1, window))])
        bound = spent + np.maximum((left * price[pipe]).max(axis=1), total * joint_price[pipe])
        possible = (left <= available[pipe] + TOLERANCE).all(axis=1)
        alive = np.flatnonzero(~done & possible & (bound < least * window))
        if len(alive) > width:
            alive = alive[np.argsort(bound[alive], kind="stable")]
            unexplored, alive = min(unexplored, bound[alive[width]]), alive[:width]
        if not len(alive):
            break
        left, spent, taken = left[alive], spent[alive], taken[alive]
    chosen = _preferred(part, np.vstack(whole)[:, np.argsort(order)])
    return Choice(chosen, min(least, unexplored))


def _hardest_rows(part: Cover) -> Floats:
    """The gains as pipes × rows, without the rows that are covered whenever another is."""
    gain = np.zeros((len(part.need), len(part.cost)))
    gain[part.row, part.pipe] = part.gain
    implied = (gain[:, None] >= gain[None]).all(axis=2)
    implied &= ~implied.T | np.tri(len(gain), k=-1, dtype=bool)
    return gain[~implied.any(axis=1)].T


def _from_here(values: Floats, combine: np.ufunc, empty: float) -> Floats:
    """For each pipe, reduce the values of all later pipes with `combine`."""
    after = combine.accumulate(values[:0:-1], axis=0)[::-1]
    return np.vstack([after, np.full(values.shape[1], empty)])


def _best_price(gain: Floats, cost: Floats) -> Floats:
    return _from_here(cost[:, None] / np.maximum(gain, 1e-30), np.minimum, 1e100)


def _preferred(part: Cover, sets: Flags) -> Flags:
    """Pick the cheapest of these sets or, if others with no unnecessary pipe cost nearly the same,
    the one of them with the most `worth`.
    """
    cost = sets @ part.cost
    best = part.pruned(sets[cost.argmin()])
    if part.worth is not None:
        near = sets[cost <= part.cost[best].sum() * (1 + NEAR_TIE)]
        worth = near @ part.worth
        for index in np.argsort(-worth, kind="stable")[:_QUICK_WIDTH]:
            if worth[index] <= part.worth[best].sum() * (1 + 1e-9):
                break
            if np.array_equal(part.pruned(near[index]), near[index]):
                return near[index]
    return best


def _relaxed(part: Cover, greedy: Flags) -> Choice:
    cost = part.cost
    if part.worth is not None:
        rank = np.unique((part.worth / cost).astype(np.float32), return_inverse=True)[1]
        cost = cost * (1 - _WORTH_DISCOUNT * rank / len(cost))
    share, net_cost, bound = _fractions(part, cost / cost.mean())
    doubt = np.where(np.minimum(share, 1 - share) > 1e-6, 0, np.abs(net_cost) + 1e-9)
    free = part.nothing()
    free[np.argsort(doubt, kind="stable")[: (doubt == 0).sum() + _DOUBTFUL_PIPES]] = True
    fixed = (share > 0.5) & ~free
    core = cheapest(part.rest(fixed, free), thorough=True, relax=False).chosen
    sets = [part.pruned(part.completed(start)) for start in (fixed | core, share > 0.5)]
    chosen = _preferred(part, np.array([*sets, greedy]))
    return Choice(chosen, bound * cost.mean())


def _fractions(part: Cover, cost: Floats) -> tuple[Floats, Floats, float]:
    """Solve the LP relaxation. Return each pipe's fraction, its reduced cost, and the optimum.

    Few rows bind, so they are added as they turn out to be uncovered.
    """
    from scipy.optimize import linprog

    matrix = csr_array((part.gain, (part.row, part.pipe)))
    share, net_cost, bound = np.zeros(len(cost)), cost, 0.0
    rows = np.argsort(matrix.sum(axis=1), kind="stable")[:_RELAXED_ROWS]
    for _ in range(_RELAXING_ROUNDS):
        found = linprog(cost, -matrix[rows], -np.ones(len(rows)), bounds=(0, 1), method="highs-ds")
        if not found.success:
            break
        share, bound = found.x, found.fun
        net_cost = cost + matrix[rows].T @ found.ineqlin.marginals
        covered = matrix @ share
        if not (short := int((covered < 1 - 1e-6).sum())):
            break
        rows = np.union1d(rows, np.argsort(covered, kind="stable")[: min(short, _RELAXED_ROWS)])
    return share, net_cost, bound
