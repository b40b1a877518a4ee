"""The search for the set of links that, with the relaying it leaves, costs least.

Sets are first compared on an estimate of each link's effect, which needs no hydraulics. The best
set is then calculated in full, and the estimates are corrected from the result. This repeats until
no untried set is estimated to beat the best one calculated.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.planning.emergency_norm import breaching_pipes
from reportgen.calc.planning.links.candidates import Candidates, find_candidates
from reportgen.calc.planning.links.effort import effort_for
from reportgen.calc.planning.links.relief import Guesses, measured_relief
from reportgen.calc.planning.links.savings import Savings
from reportgen.calc.planning.links.weakness import Weakness
from reportgen.calc.planning.relaying import Relaying, Selection
from reportgen.calc.whatif.states import State
from reportgen.calc.whatif.works import Work

Links = frozenset[int]
# The number of limits that stay exceeded, then the cost. Lower is better.
Score = tuple[float, float]

# Each pass has an optimism (0 uses the cautious estimates, 1 the optimistic ones) and the number of
# full calculations in a row that may bring no gain. The optimistic pass is quick when it is right.
# When it is wrong, the cautious pass finds a sound set for the later passes to beat.
_PASSES = (1.0, 1), (0.0, 6), (0.5, 4), (1.0, 6)
_SALVAGES = 2
# Pruning gets one extra full calculation for every this many that the search is allowed.
_SHARE_FOR_PRUNING = 3
_WORTH_VERIFYING = 0.99
# A link through narrow pipes leaves its consumers barely at the norm, so it must save clearly:
# it counts as dearer by this share of its cost, up to this share of the total.
_THIN_HANDICAP, _MOST_HANDICAP = 0.15, 0.04
# The first estimate of the cost of widening a weak ring, as a multiple of the link's cost.
_WEAK_RING_SHARE = 2.0


@dataclass(frozen=True, eq=False)
class Linked:
    """The links that the search chose.

    backed: for each link, the ids of the pipes whose failures it eases.
    considered: there were coordinates or a user's list from which to take candidates.
    complete: the search was not cut short by its limits.
    """

    works: list[Work]
    backed: dict[str, list[str]]
    considered: bool
    complete: bool


def choose_links(
    start: Relaying,
    build: Callable[[list[Work]], Relaying | None],
    mend: Callable[[list[Work], State], tuple[Relaying, float] | None],
) -> Linked:
    """Searches for the set of links that makes the whole programme cheapest. `build` calculates the
    layout with some links. `mend` adds the larger pipes that a layout needs for them, and gives
    their cost. Either gives None where it cannot be done."""
    alone = start.select()
    candidates = find_candidates(start, np.inf if alone.hopeless else alone.cost)
    if candidates is None:
        return Linked([], {}, considered=False, complete=True)
    search = _Search(start, alone, candidates, build, mend)
    links = sorted(search.run())
    works = [search.work(link) for link in links]
    ids = start.state.pipe_ids
    backed = {w.pipe_id: ids[search.backed(n)].tolist() for w, n in zip(works, links, strict=True)}
    return Linked(works, backed, considered=True, complete=search.complete)


class _Search:
    def __init__(
        self,
        start: Relaying,
        alone: Selection,
        candidates: Candidates,
        build: Callable[[list[Work]], Relaying | None],
        mend: Callable[[list[Work], State], tuple[Relaying, float] | None],
    ) -> None:
        self._start, self._candidates, self._build, self._mend = start, candidates, build, mend
        self._effort = effort_for(len(start.cost), len(start.needs.row), len(candidates.table))
        self._guesses = Guesses(candidates.hoped, candidates.sure)
        self._rounds = self._effort.verified
        self._cost = candidates.table["cost"].to_numpy(float)
        self._mendings = self._effort.mended
        larger = np.maximum(self._cost, 1e-6) * (_WEAK_RING_SHARE if self._mendings else np.inf)
        self._weakness = Weakness(candidates.margin, larger)
        self._thin = candidates.table["thin"].to_numpy(bool)
        self._weighed: dict[Links, Selection] = {Links(): alone}
        self._verified: dict[Links, Score] = {Links(): (alone.hopeless, alone.cost)}
        self._expanded: set[Links] = set()
        self._tolerated = breaching_pipes(start.state)
        self.complete = candidates.complete

    def work(self, link: int) -> Work:
        return self._candidates.work(link, self._start.state.project.prices)

    def backed(self, link: int) -> Flags:
        return self._guesses.hoped(link) > 0

    def run(self) -> Links:
        listed = np.flatnonzero(self._candidates.table["listed"]).tolist()
        for link in listed if len(listed) <= self._rounds // 2 else ():
            self._verify(Links([link]))
        settled = False
        for hope, patience in _PASSES if self._rounds > len(_PASSES) else _PASSES[1:2]:
            self._guesses.hope = hope
            self._forget(set(range(len(self._cost))))
            if settled := self._settle(patience) and hope == 1:
                break
        self.complete &= settled
        return self._without_idle_links()

    def _without_idle_links(self) -> Links:
        """The best set, after trying it without each link in turn. A link that was estimated too
        low alone may have been given a partner that it does not need."""
        for _ in range(self._effort.verified // _SHARE_FOR_PRUNING):
            best = min(self._verified, key=self._verified.__getitem__)
            fewer = (best - {link} for link in sorted(best, key=lambda link: -self._cost[link]))
            if (links := next((own for own in fewer if own not in self._verified), None)) is None:
                break
            self._verify(links)
        return min(self._verified, key=self._verified.__getitem__)

    def _settle(self, patience: int) -> bool:
        """Calculate the best estimated sets in full, one after another. Return True once no
        promising set is left, or False after `patience` calculations without gain or when the
        rounds run out.
        """
        vain = 0
        while self._rounds and vain < patience:
            self._explore()
            hopeless, cost = least = min(self._verified.values())
            untried = [links for links in self._weighed if links not in self._verified]
            best = min(untried, key=self._score, default=None)
            if best is None or self._score(best) >= (hopeless, cost * _WORTH_VERIFYING):
                return True
            self._verify(best)
            # A few bad links must not cost the many good ones that were tried with them.
            for _ in range(_SALVAGES):
                own = np.array(sorted(best), dtype=np.intp)
                sound = Links(own[np.isfinite(self._weakness.extra_cost(best, own))].tolist())
                if sound in self._verified or self._score(sound) >= least:
                    break
                self._verify(best := sound)
            self._rounds -= 1
            vain = 0 if min(self._verified.values()) < least else vain + 1
        return False

    def _share(self, links: Links) -> Floats:
        share = np.ones(len(self._start.cost))
        for link in links:
            share = np.minimum(share, 1 - self._guesses.of(link))
        return share

    def _selection(self, links: Links) -> Selection:
        if links not in self._weighed:
            self._weighed[links] = self._start.select(self._share(links))
        return self._weighed[links]

    def _price(self, links: Links) -> float:
        own = np.array(sorted(links), dtype=np.intp)
        return float((self._cost[own] + self._weakness.extra_cost(links, own)).sum())

    def _score(self, links: Links) -> Score:
        if links in self._verified:
            return self._verified[links]
        return self._scored(links, self._selection(links), self._price(links))

    def _scored(self, links: Links, selection: Selection, price: float) -> Score:
        total, thin = selection.cost + price, (self._cost * self._thin)[sorted(links)].sum()
        return selection.hopeless, total + min(_THIN_HANDICAP * thin, _MOST_HANDICAP * total)

    def _explore(self) -> None:
        """Estimates new sets, adding or removing one link from the best known, until that stops
        helping."""
        effort = self._effort
        limit, idle = len(self._weighed) + effort.weighed, 0
        for _ in range(effort.weighed):
            if idle >= effort.idle_steps or len(self._weighed) >= limit:
                return
            known = [*self._weighed, *self._verified]
            best = min(map(self._score, known))
            base = min((s for s in known if s not in self._expanded), key=self._hope, default=None)
            if base is None or self._hope(base) > (best[0], best[1] * effort.detour):
                return
            self._expanded.add(base)
            idle += 1
            for links in self._neighbours(base, best[1])[: limit - len(self._weighed)]:
                if self._score(links) < best:
                    idle = 0

    def _hope(self, links: Links) -> Score:
        """The score without the cost of mending weak links, which a further link may remove."""
        return self._scored(links, self._selection(links), self._cost[sorted(links)].sum())

    def _neighbours(self, base: Links, best: float) -> list[Links]:
        selection = self._selection(base)
        price = self._cost + self._weakness.extra_cost(base, np.arange(len(self._cost)))
        savings = Savings(self._start, selection, self._share(base), self._guesses.matrix)
        whole, in_part = savings.of_each()
        sure = whole - price
        room = best - self._cost[sorted(base)].sum()
        order = np.argsort(-sure, kind="stable")
        together = savings.independent(order[sure[order] > 0])
        # A broad search takes weak and idle links too: together two of them may be sound.
        broad = self._effort.broad
        singles = np.argsort(
            (self._cost if broad else price) - (whole + in_part) / 2, kind="stable"
        )
        hopeful = (in_part > price) | broad
        singles = singles[(hopeful & (self._cost < room) | (selection.hopeless > 0))[singles]]
        sets = [
            base.union(together),
            *(base | {link} for link in singles[: self._effort.added].tolist()),
            *(base - {link} for link in sorted(base, key=lambda link: -price[link])),
        ]
        known = self._weighed.keys() | self._verified.keys()
        return [links for links in dict.fromkeys(sets) if links not in known]

    def _verify(self, links: Links) -> None:
        works = [self.work(link) for link in sorted(links)]
        self._verified[links] = np.inf, np.inf
        if (built := self._build(works)) is None:
            for link in links if len(links) == 1 else ():
                self._weakness.found(link, np.empty(0, dtype=np.intp), np.inf)
            return
        cost, larger = float(self._cost[sorted(links)].sum()), np.inf
        score, culprits = (
            self._scored(links, built.select(), cost),
            self._culprits(links, built.state),
        )
        if not culprits and not newly_interrupted(self._start.state, built.state):
            self._verified[links] = score
            self._weakness.cleared(links)
        elif culprits and self._mendings and score < min(self._verified.values()):
            self._mendings -= 1
            if mended := self._mend(works, built.state):
                built, larger = mended
                self._verified[links] = self._scored(links, built.select(), cost + larger)
        for link, spoilt in culprits.items():
            self._weakness.found(link, spoilt, larger / len(culprits))
        if stale := self._guesses.correct(self._measured(links, built.state)) | culprits.keys():
            self._forget(stale)

    def _measured(self, links: Links, state: State) -> dict[int, Floats]:
        """The measured effect of a link built alone; for one of several, only an upper limit."""
        found = measured_relief(self._start, state)
        if len(links) == 1:
            return {n: np.where(np.isnan(found), self._guesses.hoped(n), found) for n in links}
        return {link: np.fmin(found, self._guesses.hoped(link)) for link in links}

    def _culprits(self, links: Links, state: State) -> dict[int, Ints]:
        """The links on whose rings the emergency norm is newly missed, with those pipes. If it is
        missed elsewhere, all are to blame."""
        spoilt = self._start.state.pipe_ids.isin(breaching_pipes(state) - self._tolerated)
        if not spoilt.any():
            return {}
        routes, order = self._candidates.routes, np.array(sorted(links))
        table = self._candidates.table.iloc[order]
        ends = np.append(table["start"], table["end"])
        side, node = routes.between(ends, np.tile(table["fork"], 2))
        bad = spoilt[routes.pipe[node]]
        link, pipe = order[side[bad] % len(order)], routes.pipe[node[bad]]
        return {own: pipe[link == own] for own in set(link.tolist()) or links}

    def _forget(self, links: set[int]) -> None:
        self._weighed = {own: found for own, found in self._weighed.items() if not own & links}
        self._expanded.clear()


def newly_interrupted(before: State, after: State) -> bool:
    """Whether a consumer passes its category's check `before` and fails it `after`."""
    now = after.in_order_of(before, after.consumers["category_ok"].to_numpy(bool))
    return bool((before.consumers["category_ok"].to_numpy(bool) & ~now).any())
