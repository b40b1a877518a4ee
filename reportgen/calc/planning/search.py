"""The search for a schedule: relax, fix the pipes that are clear, solve the rest as whole numbers.

The aim is the least cost with nobody under the norm or, when `short` of money, the least excess.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array, eye_array, hstack, vstack

from reportgen.calc.arrays import Floats, Ints
from reportgen.calc.planning.greedy import mend
from reportgen.calc.planning.highs import Model, solve_relaxed, solve_whole
from reportgen.calc.planning.programme import KEPT, Programme
from reportgen.calc.planning.schedule import Ledger, first_fit

# Consumers are kept this far inside their limits, well above the solver's tolerances.
SAFETY = 1e-5


@dataclass(frozen=True)
class Effort:
    """One round: so many unclear pipes are solved together, to this gap or this many nodes."""

    pipes: int
    gap: float
    nodes: int


@dataclass(frozen=True, eq=False)
class Found:
    """bound: no schedule has a lower cost (or excess); infinite when there is no schedule."""

    schedule: Ints
    bound: float


def search(
    programme: Programme, start: Found, rounds: list[Effort], target: float, short: bool = False
) -> Found:
    """Improve on `start` round by round until it is proven to be within `target` of the optimum."""
    if proven_gap(programme, start.schedule, start.bound, short) <= target:
        return start
    count, nothing = len(programme.cost), programme.nothing()
    model = _model(programme, nothing, np.arange(count), programme.periods, short)
    relaxed = solve_relaxed(model)
    bound = max(start.bound, _objective(programme, nothing, relaxed.bound, short))
    if relaxed.values is None or relaxed.row_prices is None:
        return Found(start.schedule, bound)
    rounded = _rounded(programme, relaxed.values[: model.binaries])
    doubtful = _by_doubt(programme, model, relaxed.values, relaxed.row_prices, rounded)
    best = better(programme, start.schedule, mend(programme, rounded))
    for effort in rounds:
        if proven_gap(programme, best, bound, short) <= target:
            break
        found = _solve_anew(programme, rounded, np.sort(doubtful[: effort.pipes]), effort, short)
        best = better(programme, best, mend(programme, found.schedule))
        if effort.pipes >= count:
            return Found(best, max(bound, found.bound))
    return Found(best, bound)


def better(programme: Programme, *schedules: Ints) -> Ints:
    return min(schedules, key=lambda s: (round(programme.excess(s), 9), programme.price(s)))


def proven_gap(programme: Programme, schedule: Ints, bound: float, short: bool) -> float:
    """The share of the cost that may be needless, or of the removable excess that is left."""
    excess = programme.excess(schedule)
    if short:
        lost, whole = excess - bound, programme.excess(programme.nothing()) - bound
    elif excess > 0:
        return np.inf
    else:
        lost, whole = programme.price(schedule) - bound, bound
    if lost <= 1e-9 * whole:
        return 0.0
    return lost / whole if whole > 0 else np.inf


def _solve_anew(
    programme: Programme, schedule: Ints, pipes: Ints, effort: Effort, short: bool
) -> Found:
    """The best years for these pipes, with the others as scheduled."""
    fixed = schedule.copy()
    fixed[pipes] = KEPT
    years = list(np.arange(len(programme.penalty))[:, None])
    model = _model(programme, fixed, pipes, years, short)
    answer = solve_whole(model, effort.gap, effort.nodes)
    bound = _objective(programme, fixed, answer.bound, short)
    if answer.values is None:
        return Found(schedule, bound)
    year, pipe = np.nonzero(answer.values[: model.binaries].reshape(len(years), -1) > 0.5)
    fixed[pipes[pipe]] = year
    return Found(schedule if Ledger(programme, fixed).overdrawn else fixed, bound)


def _objective(programme: Programme, fixed: Ints, value: float, short: bool) -> float:
    """A model's objective value as a cost or an excess."""
    if short:
        return value
    return programme.price(fixed) + value * programme.cost.mean()


def _model(
    programme: Programme, fixed: Ints, pipes: Ints, periods: list[Ints], short: bool
) -> Model:
    """A variable for each period and pipe, then, when short, one for each consumer's excess.

    Rows: the consumers, the money, and last one for each pipe, which is laid once at most.
    """
    limits = programme.margin(fixed) - np.clip(programme.slack, 0, SAFETY)
    kept, late = programme.kept[:, pipes], programme.late[:, pipes]
    rows = np.flatnonzero((limits < 0) & (kept.sum(axis=1) > 0) if short else limits < 0)
    kept, late = kept[rows], late[rows]
    risk = hstack([late * programme.penalty[years[0]] - kept for years in periods])
    money, room = _money_rows(programme, fixed, pipes, periods)
    once = hstack([eye_array(len(pipes))] * len(periods))
    matrix = vstack([risk, money, once], format="csc")
    limits = np.concatenate([limits[rows], room, np.ones(len(pipes))])
    binaries = matrix.shape[1]
    cost = np.tile(programme.cost[pipes] / programme.cost.mean(), len(periods))
    if short:
        matrix = hstack([matrix, -eye_array(len(limits), len(rows))], format="csc")
        cost = np.concatenate([np.zeros(binaries), programme.weight[rows]])
    return Model(cost, matrix, limits, binaries)


def _money_rows(
    programme: Programme, fixed: Ints, pipes: Ints, periods: list[Ints]
) -> tuple[csc_array, Floats]:
    """In budgets: what is laid within each period, and all that is paid for by its end."""
    if np.isinf(programme.budget):
        return csc_array((0, len(pipes) * len(periods))), np.empty(0)
    ledger, cost = Ledger(programme, fixed), programme.cost[pipes] / programme.budget
    rows = [np.kron(np.eye(len(periods)), cost * (cost <= 1))]
    room = [ledger.in_year[years].sum() for years in periods]
    if (programme.cost > programme.budget).any():
        rows.append(np.kron(np.tri(len(periods)), cost))
        room += [ledger.by_year[years[-1]] for years in periods]
    return csc_array(np.vstack(rows)), np.array(room) / programme.budget


def _rounded(programme: Programme, values: Floats) -> Ints:
    """Each pipe in the period that holds most of it, as far as the money goes."""
    shares = values.reshape(len(programme.periods), -1)
    period = np.where(shares.sum(axis=0) > 0.5, shares.argmax(axis=0), KEPT)
    schedule = programme.nothing()
    for index, years in enumerate(programme.periods):
        schedule = first_fit(programme, schedule, np.flatnonzero(period == index), years)
    return schedule


def _by_doubt(
    programme: Programme, model: Model, values: Floats, row_prices: Floats, rounded: Ints
) -> Ints:
    """The pipes, starting with those whose two best options are closest at the relaxed prices."""
    count = len(programme.cost)
    shared_prices = np.concatenate([row_prices[:-count], np.zeros(count)])
    net_cost = (model.cost + model.matrix.T @ shared_prices)[: model.binaries].reshape(-1, count)
    options = np.sort(np.vstack([net_cost, np.zeros(count)]), axis=0)
    shares = values[: model.binaries].reshape(-1, count)
    split = (np.minimum(shares, 1 - shares) > 1e-6).any(axis=0)
    unplaced = (shares.sum(axis=0) > 0.5) & (rounded == KEPT)
    return np.lexsort((options[1] - options[0], ~(split | unplaced)))
