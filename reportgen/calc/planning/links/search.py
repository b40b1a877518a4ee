"""The search for the set of links that, with the relaying it leaves, costs least.

Sets are first weighed on the links' hoped-for effect, which takes no hydraulics. The best is then
calculated in full, the hopes are put right by what that shows, and the search goes on until no
untried set promises to beat the best verified one.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reportgen.calc.arrays import Flags, Floats
from reportgen.calc.planning.emergency import failing_pipes
from reportgen.calc.planning.links.candidates import Candidates, find_candidates
from reportgen.calc.planning.links.relief import Guesses, measured_relief
from reportgen.calc.planning.links.savings import Savings
from reportgen.calc.planning.relaying import Relaying, Selection
from reportgen.calc.whatif.states import State
from reportgen.calc.whatif.works import Work

Links = frozenset[int]
# Hopeless rows, then cost.
Score = tuple[float, float]

# Full calculations: as many as cover so many segments, within these bounds.
_VERIFIED_SEGMENTS, _VERIFIED = 3_000, (2, 40)
# Sets weighed before each of them: as many as cover so many cells of the needs, likewise.
_WEIGHED_CELLS, _WEIGHED = 40_000, (2, 120)
# Sets that are tried again with larger pipes, likewise.
_MENDED_SEGMENTS, _MENDINGS = 1_500, 3
# How far the guesses lean from sure to hoped, and the vain calculations borne at that. Hope is
# quick where it is right; where it is not, caution first finds something to beat.
_PASSES = (1.0, 1), (0.0, 6), (0.5, 4), (1.0, 6)
_ADDED_AT_ONCE = 6
_IDLE_STEPS, _SALVAGES = 4, 2
# A set this much dearer than the best may still lead to a better one.
_DETOUR_SHARE = 1.3
_WORTH_VERIFYING = 0.99
# A link through narrow pipes leaves its consumers barely at the norm, so it must save clearly:
# it counts as dearer by this share of its cost, up to this share of the total.
_THIN_HANDICAP, _MOST_HANDICAP = 0.15, 0.04
# What the larger pipes for a weak ring are first taken to cost, against the link itself.
_WEAK_RING_SHARE = 2.0


@dataclass(frozen=True, eq=False)
class Linked:
    """backed: for each link, the ids of the pipes whose failures it eases.

    considered: there were coordinates or a list to look by. complete: effort set no limit.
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
    """`build` calculates the layout with some links. `mend` adds the larger pipes that a layout
    needs for them, and gives their cost. Either gives None where it cannot be done."""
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
        self._guesses = Guesses(candidates.hoped, candidates.sure)
        self._rounds = int(np.clip(_VERIFIED_SEGMENTS // len(start.cost), *_VERIFIED))
        self._cost = candidates.table["cost"].to_numpy(float)
        self._mendings = min(_MENDINGS, _MENDED_SEGMENTS // len(start.cost))
        larger = self._cost * _WEAK_RING_SHARE if self._mendings else np.inf
        self._extra = np.where(candidates.table["weak"].to_numpy(bool), larger, 0)
        self._thin = candidates.table["thin"].to_numpy(bool)
        self._weighed: dict[Links, Selection] = {Links(): alone}
        self._verified: dict[Links, Score] = {Links(): (alone.hopeless, alone.cost)}
        self._expanded: set[Links] = set()
        self._tolerated = failing_pipes(start.state)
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
        return min(self._verified, key=self._verified.__getitem__)

    def _settle(self, patience: int) -> bool:
        """Whether no promising set is left. Gives up after so many vain calculations in a row."""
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
                sound = Links(link for link in best if np.isfinite(self._extra[link]))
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
        return float((self._cost + self._extra)[sorted(links)].sum())

    def _score(self, links: Links) -> Score:
        if links in self._verified:
            return self._verified[links]
        return self._scored(links, self._selection(links), self._price(links))

    def _scored(self, links: Links, selection: Selection, price: float) -> Score:
        total, thin = selection.cost + price, (self._cost * self._thin)[sorted(links)].sum()
        return selection.hopeless, total + min(_THIN_HANDICAP * thin, _MOST_HANDICAP * total)

    def _explore(self) -> None:
        """Best first: a link more or a link fewer, until that stops helping."""
        effort = np.clip(_WEIGHED_CELLS // max(1, len(self._start.needs.row)), *_WEIGHED)
        limit, idle = len(self._weighed) + effort, 0
        for _ in range(effort):
            if idle >= _IDLE_STEPS or len(self._weighed) >= limit:
                return
            known = {links: self._score(links) for links in (*self._weighed, *self._verified)}
            best = min(known.values())
            base = min((s for s in known if s not in self._expanded), key=known.get, default=None)  # type: ignore[arg-type]
            if base is None or known[base] > (best[0], best[1] * _DETOUR_SHARE):
                return
            self._expanded.add(base)
            idle += 1
            for links in self._neighbours(base, best[1])[: limit - len(self._weighed)]:
                if self._score(links) < best:
                    idle = 0
                    # Many links at once have paid: go on from there before trying single ones.
                    if len(links) > len(base) + 1 and effort < _ADDED_AT_ONCE:
                        break

    def _neighbours(self, base: Links, best: float) -> list[Links]:
        selection, price = self._selection(base), self._cost + self._extra
        savings = Savings(self._start, selection, self._share(base), self._guesses.matrix)
        sure, hoped = (saved - price for saved in savings.of_each())
        room = best - self._price(base)
        order = np.argsort(-sure, kind="stable")
        together = savings.independent(order[sure[order] > 0])
        singles = np.argsort(-(sure + hoped), kind="stable")
        singles = singles[((hoped > 0) & (price < room) | (selection.hopeless > 0))[singles]]
        sets = [
            base.union(together),
            *(base | {link} for link in singles[:_ADDED_AT_ONCE].tolist()),
            *(base - {link} for link in sorted(base, key=lambda link: -price[link])),
        ]
        known = self._weighed.keys() | self._verified.keys()
        return [links for links in dict.fromkeys(sets) if links not in known]

    def _verify(self, links: Links) -> None:
        works = [self.work(link) for link in sorted(links)]
        self._verified[links] = np.inf, np.inf
        if (built := self._build(works)) is None:
            self._correct({}, set(links) if len(links) == 1 else set())
            return
        cost = float(self._cost[sorted(links)].sum())
        score = self._scored(links, built.select(), cost)
        reliefs, culprits = self._measured(links, built.state), self._culprits(links, built.state)
        if culprits and self._mendings and score < min(self._verified.values()):
            self._mendings -= 1
            if mended := self._mend(works, built.state):
                larger = mended[1]
                score = self._scored(links, mended[0].select(), cost + larger)
                self._extra[sorted(culprits)] = larger / len(culprits)
                self._verified[links], reliefs = score, self._measured(links, mended[0].state)
                self._correct(reliefs, set())
                return
        if not culprits and not _newly_interrupted(self._start.state, built.state):
            self._verified[links] = score
            self._extra[sorted(links)] = 0
        self._correct(reliefs, culprits)

    def _measured(self, links: Links, state: State) -> dict[int, Floats]:
        """A link alone shows its whole effect. Among others it shows only that it is no better."""
        found = measured_relief(self._start, state)
        if len(links) == 1:
            return {n: np.where(np.isnan(found), self._guesses.hoped(n), found) for n in links}
        return {link: np.fmin(found, self._guesses.hoped(link)) for link in links}

    def _culprits(self, links: Links, state: State) -> set[int]:
        """The links on whose rings the emergency norm is newly missed."""
        spoilt = self._start.state.pipe_ids.isin(failing_pipes(state) - self._tolerated)
        if not spoilt.any():
            return set()
        routes, order = self._candidates.routes, np.array(sorted(links))
        table = self._candidates.table.iloc[order]
        ends = np.append(table["start"], table["end"])
        side, node = routes.between(ends, np.tile(table["fork"], 2))
        return set(order[side[spoilt[routes.pipe[node]]] % len(order)].tolist()) or set(links)

    def _correct(self, reliefs: dict[int, Floats], refused: set[int]) -> None:
        self._extra[sorted(refused)] = np.inf
        if stale := self._guesses.correct(reliefs) | refused:
            self._forget(stale)

    def _forget(self, links: set[int]) -> None:
        self._weighed = {own: found for own, found in self._weighed.items() if not own & links}
        self._expanded.clear()


def _newly_interrupted(before: State, after: State) -> bool:
    """A link may let a failure reach a consumer of the first category that none reached before."""
    now = after.in_order_of(before, after.consumers["category_ok"].to_numpy(bool))
    return bool((before.consumers["category_ok"].to_numpy(bool) & ~now).any())
