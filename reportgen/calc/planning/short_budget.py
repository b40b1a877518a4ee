"""Chooses the programme again when the budget is short, to bring the most load to the norms."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, compress

import numpy as np

from reportgen.calc.arrays import Flags, Floats
from reportgen.calc.planning.emergency_norm import breaching_pipes
from reportgen.calc.planning.goals import NO_GOALS, Goals, goals_of
from reportgen.calc.planning.knapsack import most_load, score
from reportgen.calc.planning.links.candidates import find_candidates
from reportgen.calc.planning.links.search import newly_interrupted
from reportgen.calc.planning.pipes import Phase, PipePlanner
from reportgen.calc.planning.relaying import Relaying
from reportgen.calc.planning.shortcuts import affordable_shortcuts
from reportgen.calc.whatif import State, Timeline, Work
from reportgen.calc.whatif.works import total_rub

# Limits on the sets of links calculated in full: the effort divided by the number of segments, kept
# within the bounds.
_VERIFYING_EFFORT, _VERIFIED = 1_500, (0, 12)
# How many links are compared by their estimated effect, and how many of the best are tried in
# pairs.
_WEIGHED_LINKS, _PAIRED_LINKS = 30, 8
# If the full programme has no more links than this, every subset of them is tried.
_FEW_LINKS = 3


@dataclass(frozen=True)
class Bundle:
    """Works that remove a breach only together, and the load that they do it for."""

    works: list[Work]
    load_gcal_h: float


@dataclass(frozen=True, eq=False)
class _Choice:
    """One way to spend the budget. `options` flags the chosen pipes of the layout, then the
    bundles. `score` is the load left below the norms, then the cost; lower is better.
    """

    score: tuple[float, float]
    links: list[Work]
    layout: Relaying
    options: Flags


@dataclass(frozen=True, eq=False)
class Affordable:
    """The works chosen for a short budget: pipes in `phase`, and the rest in `equipment`. `score`
    is as in `_Choice`.
    """

    score: tuple[float, float]
    phase: Phase
    equipment: list[Work]


def choose_bundles(bundles: Sequence[Bundle], money: float) -> list[Work]:
    """The works of the bundles that bring most load to the norms for this money."""
    cost = np.array([total_rub(bundle.works) for bundle in bundles])
    load = np.array([bundle.load_gcal_h for bundle in bundles])
    taken = compress(bundles, most_load(NO_GOALS.with_items(cost), load, money))
    return [work for bundle in taken for work in bundle.works]


def choose_anew(
    timeline: Timeline,
    years: range,
    full: Sequence[Work],
    done: list[Work],
    bundles: Sequence[Bundle],
    money: float,
) -> Affordable:
    """Chooses the works that bring most load to the norms for `money`. `full` is the programme that
    would close every breach, the most useful works first. Pipes are chosen as if `done` and the
    bundles were built: no pipe stands in for a backup or a boiler.

    Valves and reserves at stations help only together with pipes, so the pipes are chosen once for
    each set of them that is tried.
    """
    bundled = done + [work for bundle in bundles for work in bundle.works]
    bare = PipePlanner(timeline, bundled, years)
    tried = [[], [work for work in full if is_shortcut(work)], *affordable_shortcuts(bare, money)]
    found = []
    for own in {frozenset(work.key for work in own): own for own in tried}.values():
        if (paid := total_rub(own)) <= money:
            planner = PipePlanner(timeline, bundled + own, years) if own else bare
            best = _choose_pipes(planner, full, bundles, money - paid)
            left, cost = best.score
            found.append(Affordable((left, cost + paid), best.phase, own + best.equipment))
    return min(found, key=lambda one: one.score)


def is_shortcut(work: Work) -> bool:
    return work.cause == "probability" and (work.kind == "valves" or bool(work.station))


def _choose_pipes(
    planner: PipePlanner, full: Sequence[Work], bundles: Sequence[Bundle], money: float
) -> Affordable:
    twins = {work.segment for work in full if work.kind == "twin" and not work.reserve}
    search = _Search(planner, twins, bundles, money)
    links = [work for work in full if work.kind == "link" and work.cause != "emergency"]
    tried = [*_subsets(links, money), *search.promising()]
    choices = map(search.verified, {frozenset(w.key for w in own): own for own in tried}.values())
    best = min(filter(None, choices), key=lambda choice: choice.score)
    pipes, taken = np.split(best.options, [len(best.layout.cost)])
    doubled = search.doubled(best.layout.state)
    phase = planner.given(best.links, best.layout, pipes & ~doubled, pipes & doubled)
    equipment = [work for bundle in compress(bundles, taken) for work in bundle.works]
    return Affordable(best.score, phase, equipment)


def _subsets(links: list[Work], money: float) -> Iterator[list[Work]]:
    """Yield the subsets of the full programme's links to try. With many links, these are none, and
    the most useful ones that half and all of the money would buy.
    """
    yield []
    if len(links) <= _FEW_LINKS:
        for count in range(1, len(links) + 1):
            yield from map(list, combinations(links, count))
    else:
        spent = np.cumsum([link.cost_rub or 0 for link in links])
        yield from (links[: int((spent <= share * money).sum())] for share in (0.5, 1))


class _Search:
    def __init__(
        self, planner: PipePlanner, twins: set[str], bundles: Sequence[Bundle], money: float
    ) -> None:
        self._planner, self._start, self._twins, self._money = planner, planner.start, twins, money
        self._bundle_cost = np.array([total_rub(bundle.works) for bundle in bundles])
        self._bundle_load = np.array([bundle.load_gcal_h for bundle in bundles])

    def doubled(self, state: State) -> Flags:
        """The pipes that are to be doubled rather than relaid. Twins stay where the full programme
        has them: for those whom relaying cannot help."""
        return state.pipe_ids.isin(self._twins)

    def verified(self, links: list[Work]) -> _Choice | None:
        """The best choice with these links, calculated in full. None where these links are too
        dear, cannot be built or would do harm."""
        start = self._start.state
        if total_rub(links) > self._money or (layout := self._planner.build(links)) is None:
            return None
        state = layout.state
        if breaching_pipes(state) - breaching_pipes(start) or newly_interrupted(start, state):
            return None
        goals = goals_of(layout, self.doubled(state))
        found, options = self._best(goals, state, total_rub(links), exact=True)
        return _Choice(found, links, layout, options)

    def promising(self) -> list[list[Work]]:
        """The other links and pairs of links worth calculating. A link that the full programme has
        no use for may be the best buy for less money."""
        start, prices = self._start, self._start.state.project.prices
        count = int(np.clip(_VERIFYING_EFFORT // len(start.cost), *_VERIFIED))
        if (
            not count
            or not len(start.needs.row)
            or not (found := find_candidates(start, self._money + 1))
        ):
            return []
        cost, relief = found.table["cost"].to_numpy(float), found.hoped
        doubled = self.doubled(start.state)

        def guess(links: tuple[int, ...]) -> tuple[float, float]:
            share = 1 - relief[list(links)].toarray().max(axis=0)
            goals = goals_of(start, doubled, share)
            return self._best(goals, start.state, cost[list(links)].sum(), exact=False)[0]

        backed = relief @ np.bincount(
            start.needs.pipe, start.needs.gain + start.needs.floor, len(start.cost)
        )
        order = np.argsort(-backed / cost, kind="stable")[:_WEIGHED_LINKS].tolist()
        scores: dict[tuple[int, ...], tuple[float, float]] = {(n,): guess((n,)) for n in order}
        singles = sorted(scores, key=scores.__getitem__)
        paired = sorted({n for (n,) in singles[:_PAIRED_LINKS]}.union(order[: _PAIRED_LINKS // 2]))
        pairs = [own for own in combinations(paired, 2) if cost[list(own)].sum() <= self._money]
        pairs.sort(key=guess)
        tried = singles[: count - min(len(pairs), count // 2)] + pairs[: count // 2]
        return [[found.work(link, prices) for link in links] for links in tried]

    def _best(
        self, goals: Goals, state: State, paid: float, exact: bool
    ) -> tuple[tuple[float, float], Flags]:
        loads = weights(state)
        load = np.append([loads[members].sum() for members in goals.members], self._bundle_load)
        goals = goals.with_items(self._bundle_cost)
        options = most_load(goals, load, self._money - paid, exact)
        left, cost = score(goals, load, options)
        return (left, paid + cost), options


def weights(state: State) -> Floats:
    """Each consumer's load. One whose load is not known counts as an average one."""
    load = state.consumers["load_gcal_h"].astype(float)
    return load.fillna(load.mean()).fillna(1).clip(lower=1e-6).to_numpy()
