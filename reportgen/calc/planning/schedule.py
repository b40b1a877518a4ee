"""Years for the works, within one budget.

A work is done within one year if some year's budget has room for it. Otherwise it is paid over
several years and enters service in the last of them.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reportgen.calc.elements import SETTLED_AGE
from reportgen.calc.planning.needs import MENDING_YEARS
from reportgen.calc.planning.timing import Timed
from reportgen.calc.whatif import Work


class Ledger:
    """What is spent in each year. `budget` is None where there is no limit."""

    def __init__(self, years: range, budget: float | None) -> None:
        self.budget = budget
        self.spent = dict.fromkeys(years, 0.0)

    @property
    def left(self) -> float:
        return sum(max(0.0, (self.budget or np.inf) - spent) for spent in self.spent.values())

    def commit(self, year: int, cost: float) -> None:
        """Books the cost of one of the user's measures. The user's measures come first, and are
        paid whatever the budget. What one costs beyond its year's budget is taken from the years
        before it, and then from those after."""
        if year not in self.spent:
            return
        for own in sorted(self.spent, key=lambda other: (other > year, abs(other - year))):
            paid = min(cost, max(0.0, (self.budget or np.inf) - self.spent[own]))
            self.spent[own] += paid
            cost -= paid
        self.spent[year] += cost

    def pay(self, work: Work, years: Sequence[int], early: bool, split: bool) -> Work | None:
        """Book the work in the first of `years` by which it can be paid, and return it dated.

        Return None if there is no such year. A work that costs more than a year's budget, or any
        work with `split`, is paid over several years: the earliest ones if `early`, else the
        latest.
        """
        cost, budget = work.cost_rub or 0.0, self.budget or np.inf
        for year in years:
            paying = (
                [year] if cost <= budget and not split else [y for y in self.spent if y <= year]
            )
            room = {y: max(0.0, budget - self.spent[y]) for y in paying[:: 1 if early else -1]}
            if sum(room.values()) >= cost * (1 - 1e-12):
                payments = []
                for own, free in room.items():
                    if (paid := min(cost, free)) > 1e-6:
                        self.spent[own] += paid
                        cost -= paid
                        payments.append((own, paid))
                return replace(work, year=year, payments=tuple(sorted(payments)))
        return None


def schedule(
    queue: Sequence[Timed], years: range, ledger: Ledger, tight: bool = False
) -> list[Work | None]:
    """Each work with its year, or None if the money does not reach it. `queue` is by priority.
    Where the money is `tight`, no year's remainder is left unspent."""
    urgent = [n for n, timed in enumerate(queue) if timed.due <= years[0]]
    later = sorted(set(range(len(queue))) - set(urgent), key=lambda n: (queue[n].due, n))
    wanted = {n: _in_good_time(queue[n].work, queue[n].due, years) for n in later}
    spread = _spread([queue[n].work for n in urgent], years)
    for n, year in zip(urgent, spread, strict=True):
        latest = _in_good_time(queue[n].work, queue[n].due_for_sound, years)
        wanted[n] = years[0] if ledger.budget else min(year, latest)
    dated: list[Work | None] = [None] * len(queue)
    for n in (*urgent, *later):
        earliest = queue[n].work.year or years[0]
        year = max(earliest, wanted[n])
        choices = [*range(year, earliest - 1, -1), *range(year + 1, years[-1] + 1)]
        work, early = queue[n].work, queue[n].due <= years[0]
        dated[n] = ledger.pay(work, choices, early, tight) or ledger.pay(work, choices, early, True)
    return dated


def _in_good_time(work: Work, due: int, years: range) -> int:
    """The year in which to do a work that is needed by `due`. A relaid pipe must be past its run-in
    when it is needed."""
    lead = SETTLED_AGE if work.kind in ("relay", "enlarge") else 1
    return max(years[0], min(due, years[-1]) - lead)


def _spread(works: list[Work], years: range) -> list[int]:
    """Give each work a year, so that the first years get equal amounts of pipe. Works that lay no
    pipe get the first year.
    """
    size = np.array([work.material_m2 for work in works])
    count = int(np.clip(len(years) - SETTLED_AGE, 1, MENDING_YEARS))
    share = np.floor((np.cumsum(size) - size) / max(size.sum(), 1e-9) * count + 1e-9)
    in_turn = np.unique(np.minimum(share, count - 1) * (size > 0), return_inverse=True)[1]
    return (years[0] + in_turn).tolist()
