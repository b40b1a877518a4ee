"""Chooses the works that bring the most load up to the norms within a budget."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array, hstack

from reportgen.calc.arrays import Flags, Floats
from reportgen.calc.planning.goals import Goals

# Past these sizes the integer programme takes seconds. Its search is limited by a count of nodes
# and never by the clock, so that one input always gives one answer.
_EXACT_OPTIONS, _EXACT_ROWS, _NODES = 120, 150, 500
_GROUPS_TRIED = 10


def most_load(goals: Goals, load: Floats, money: float, exact: bool = True) -> Flags:
    """Chooses the options that bring most load to the norms for `money`. `load` is by group. No
    chosen option is idle."""
    used = np.unique(goals.gain.indices)
    used = used[goals.cost[used] <= money]
    own = Goals(goals.gain[:, used], goals.group, goals.members, goals.cost[used])
    found = [_greedy(own, load, money)]
    if exact and 0 < len(used) <= _EXACT_OPTIONS and len(own.group) <= _EXACT_ROWS:
        found.append(_optimal(own, load, money))
    found = [_pruned(own, chosen) for chosen in found]
    best = min(found, key=lambda chosen: score(own, load, chosen))
    return np.isin(np.arange(len(goals.cost)), used[best])


def score(goals: Goals, load: Floats, chosen: Flags) -> tuple[float, float]:
    """The load left below the norms, and then the cost. The least is best."""
    return round(float(load @ ~goals.reached(chosen)), 9), float(goals.cost @ chosen)


def _greedy(goals: Goals, load: Floats, money: float) -> Flags:
    """Greedily buy the works of one group at a time, by load brought to the norms per rouble."""
    gain, cost = goals.gain.tocoo(), goals.cost
    order = np.lexsort((-gain.data / np.maximum(cost[gain.col], 1e-9), gain.row))
    row, option, cell = gain.row[order], gain.col[order], gain.data[order]
    group, groups = goals.group[row], len(load)
    first_cell = np.searchsorted(row, row)
    chosen = np.zeros(len(cost), dtype=bool)
    while True:
        left, reached = 1 - goals.gain @ chosen.astype(float), goals.reached(chosen)
        free = cell * ~chosen[option]
        before = np.cumsum(free) - free
        # Each row takes its best value for money until it is covered.
        taken = (free > 0) & (before - before[first_cell] < left[row] - 1e-10)
        short = np.bincount(row, free, len(left)) < left - 1e-10
        row_price = np.bincount(row, cost[option] * taken, len(left))
        price = np.zeros(groups)
        np.maximum.at(price, goals.group, row_price)
        possible = ~reached & (np.bincount(goals.group, short, groups) == 0)
        possible &= price <= money - cost @ chosen
        # An option promises each group its load, times the share of the need that it would cover.
        covers = np.minimum(free / np.maximum(left[row], 1e-10), 1) * (load * possible)[group]
        promise = np.bincount(group, np.bincount(option, covers, len(cost))[option] * taken, groups)
        hopeful = np.flatnonzero(possible)
        hopeful = hopeful[np.argsort(-(promise / np.maximum(price, 1e-9))[hopeful], kind="stable")]
        best, best_worth = None, 0.0
        for own in hopeful[:: 1 + len(hopeful) // (4 * _GROUPS_TRIED)][:_GROUPS_TRIED]:
            trial = chosen.copy()
            trial[option[taken & (group == own)]] = True
            paid = float(cost @ (trial & ~chosen))
            worth = float(load @ (goals.reached(trial) & ~reached)) / max(paid, 1e-9)
            if worth > best_worth and cost @ trial <= money:
                best, best_worth = trial, worth
        if best is None:
            return chosen
        chosen = best


def _optimal(goals: Goals, load: Floats, money: float) -> Flags:
    from scipy.optimize import Bounds, LinearConstraint, milp

    rows, options = goals.gain.shape
    wanted = csr_array((np.ones(rows), (np.arange(rows), goals.group)), shape=(rows, len(load)))
    share = np.append(goals.cost / max(money, 1e-9), np.zeros(len(load)))
    # Of two choices with the same load, the cheaper wins.
    objective = 1e-3 * load.min() * share - np.append(np.zeros(options), load)
    with _console_muted():
        found = milp(
            objective / load.sum(),
            integrality=np.ones(len(share)),
            bounds=Bounds(0, 1),
            constraints=[
                LinearConstraint(hstack([goals.gain, -wanted]), lb=0),
                LinearConstraint(share, ub=1),
            ],
            options={"node_limit": _NODES},
        )
    chosen = np.zeros(options, dtype=bool) if found.x is None else found.x[:options] > 0.5
    return chosen & (goals.cost @ chosen <= money)


def _pruned(goals: Goals, chosen: Flags) -> Flags:
    """Remove the options that no satisfied group needs, the most expensive first."""
    chosen, counted = chosen.copy(), goals.reached(chosen)[goals.group]
    spare = np.where(counted, goals.gain @ chosen.astype(float) - 1 + 1e-10, np.inf)
    by_option, taken = goals.gain.tocsc(), np.flatnonzero(chosen)
    for option in taken[np.argsort(-goals.cost[taken], kind="stable")].tolist():
        cells = slice(by_option.indptr[option], by_option.indptr[option + 1])
        rows, gain = by_option.indices[cells], by_option.data[cells]
        if (gain <= spare[rows]).all():
            chosen[option] = False
            spare[rows] -= gain
    return chosen


@contextmanager
def _console_muted() -> Iterator[None]:
    """Discards what is written to the standard output meanwhile. HiGHS's integer solver prints a
    debugging line from C, whatever its options say."""
    with ExitStack() as stack:
        # A program started without a console has nothing to mute.
        with suppress(OSError, AttributeError, ValueError):
            sys.stdout.flush()
            console = os.dup(1)
            stack.callback(os.close, console)
            stack.callback(os.dup2, console, 1)
            os.dup2(stack.enter_context(Path(os.devnull).open("wb")).fileno(), 1)
        yield
