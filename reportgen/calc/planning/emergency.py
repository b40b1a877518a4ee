"""Works for ring failures that miss the emergency norm. All the remedies compete on cost.

A twin beside a pipe mends that pipe's failure, whatever the way round is like. So any other remedy
(larger pipes, a link, more head) is priced together with twins for the failures that it leaves.
"""

from collections.abc import Iterator, Set
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Floats, Ints
from reportgen.calc.norms import nominal_size
from reportgen.calc.planning.emergency_norm import is_binding, misses_norm
from reportgen.calc.planning.enlarging import Enlarging
from reportgen.calc.planning.links.candidates import pair_work, possible_links
from reportgen.calc.planning.links.routes import NARROW_SHARE, NetworkRoutes
from reportgen.calc.planning.pressure import safety_of_failures, safety_of_link
from reportgen.calc.planning.ring_system import RingSystem, worst_first
from reportgen.calc.planning.ring_trials import STOCK_SIZES_MM
from reportgen.calc.whatif.prices import has_prices, outlay
from reportgen.calc.whatif.states import State
from reportgen.calc.whatif.works import Work, outlay_of, pipe_works

# Each pair is the `effort` and `bounds` of `RingSystem.affordable`, which allows a larger system
# fewer trials. This one limits the links that are calculated in full.
_LINK_EFFORT, _LINKS = 1_500, (0, 6)
# The rounds of adding twins, and the works that are then tested for removal.
_DOUBLING_EFFORT, _DOUBLINGS = 3_000, (1, 3)
_PRUNING_EFFORT, _PRUNED = 2_500, (0, 25)
# Raising the head is reported as an alternative only for systems of up to this many segments.
_ALTERNATIVE_SEGMENTS = 1_500


@dataclass(frozen=True, eq=False)
class EmergencyRemedy:
    """The works proposed for one system's ring failures that miss the emergency norm.

    failures: the ids of the pipes whose failures miss the norm.
    left: how many of them still miss it after `works`.
    head_m: the highest head among the sources today.
    extra_head_m: the head that every source could safely add instead of the works. None if no head
        up to 120 m is enough, or if it was not calculated.
    capacity_limited: after some failure the remaining sources are too small.
    """

    system: str
    failures: list[str]
    min_supply: float
    works: list[Work]
    left: int
    head_m: float
    extra_head_m: float | None
    capacity_limited: bool


def emergency_remedies(
    state: State, binding_only: bool, tolerated: Set[str] = frozenset(), quick: bool = False
) -> list[EmergencyRemedy]:
    """The cheapest remedy found for each system that misses the emergency norm. `tolerated`
    failures are left as they are. `quick` weighs only twins and larger pipes."""
    pipes = state.segments
    missing = misses_norm(pipes) & ~state.pipe_ids.isin(tolerated)
    if binding_only:
        missing &= is_binding(pipes, state.project.settings.norms)
    return [
        _Contest(RingSystem(state, index, tolerated, binding_only), quick).remedy()
        for index in pipes["system_index"][missing].unique()
    ]


class _Contest:
    def __init__(self, ring: RingSystem, quick: bool) -> None:
        self._ring, self._quick, self._enlarging = ring, quick, Enlarging(ring)
        self._prices = ring.project.prices
        self._twin_cost = outlay(_narrowed(ring.pipes), self._prices)

    def remedy(self) -> EmergencyRemedy:
        ring, failures = self._ring, worst_first(self._ring.pipes)
        # A head that was only assumed may be there already, so no pipes are bought instead of it.
        works = self._head if ring.head_is_assumed else []
        if not works:
            works = min(map(self._completed, self._starts()), key=self._score)
            if (self._score(works)[0] or self._head_has_price) and (head := self._head):
                works = min(works, head, key=self._score)
        head = self._head if len(ring.pipes) <= _ALTERNATIVE_SEGMENTS else []
        head = head or [work for work in works if all(own.kind == "head" for own in works)]
        return EmergencyRemedy(
            system=ring.name,
            failures=ring.pipes["id"][failures].tolist(),
            min_supply=float(ring.pipes["emergency_supply"][failures].min()),
            works=self._with_effects(works, failures),
            left=self._score(works)[0],
            head_m=float(ring.sources["head_used_m"].max()),
            extra_head_m=head[0].amount if head else None,
            capacity_limited=self._enlarging.short_of_capacity,
        )

    @property
    def _head_has_price(self) -> bool:
        return has_prices(self._prices) and self._ring.heads(1)[0].cost_rub is not None

    @cached_property
    def _head(self) -> list[Work]:
        """More head at every source, if that is a whole remedy and not known to be unsafe."""
        ring = self._ring
        if self._quick or (extra := self._enlarging.extra_head_m) is None:
            return []
        works, worst = ring.heads(extra), ring.pipes["id"][ring.sample(ring.pipes)].tolist()
        if (built := ring.built(works)) is None:
            return []
        safety = safety_of_failures(built, worst)
        return [replace(w, unchecked=safety == "unknown") for w in works if safety != "unsafe"]

    def _starts(self) -> list[list[Work]]:
        """The sets of works to complete with twins: none, and the best other remedy if it promises
        to be cheaper."""
        best = min([], self._enlarging.larger_pipes(self._twin_cost), key=self._promise)
        linked: list[Work] = []
        for link in self._links(self._promise(best)):
            linked = min(linked, [link], [*linked, link], key=self._promise)
        best = min(best, self._if_safe(linked), key=self._promise)
        return [[], best] if best else [[]]

    def _links(self, dearest: float) -> Iterator[Work]:
        """The most promising links within the system, each from another node."""
        ring, state = self._ring, self._ring.state
        count = 0 if self._quick else ring.affordable(_LINK_EFFORT, _LINKS)
        if not count or state.network is None:
            return
        failures = worst_first(ring.pipes)
        worth = np.zeros(len(state.segments))
        worth[state.pipe_ids.get_indexer(ring.pipes["id"][failures])] = self._twin_cost[failures]
        routes = NetworkRoutes(state.network)
        if (found := possible_links(routes, state, routes.along(worth) > 0, worth)) is None:
            return
        pairs = found[0]
        within = (routes.system[pairs[["start", "end"]].to_numpy()] == ring.index).all(axis=1)
        pairs = pairs[within & (pairs["cost"] < dearest) & (pairs["listed"] | ~pairs["thin"])]
        pairs = pairs.sort_values(["listed", "promise"], ascending=False, kind="stable")
        pairs = pairs[pairs["listed"] | ~pairs["start"].duplicated()]
        for _, pair in pairs.head(count).iterrows():
            link = replace(pair_work(routes, pair, self._prices), cause="emergency")
            if link.pipe_id not in state.pipe_ids:
                yield link

    def _if_safe(self, links: list[Work]) -> list[Work]:
        built = self._ring.built(links) if links else None
        unsafe = built is None or any(
            safety_of_link(built, link.pipe_id) == "unsafe" for link in links
        )
        return [] if unsafe else links

    def _failures(self, works: list[Work]) -> Ints:
        checked = self._ring.checked(works)
        return np.arange(len(self._ring.pipes)) if checked is None else worst_first(checked)

    def _promise(self, works: list[Work]) -> float:
        """Estimate a remedy's cost: these works, plus a twin for each failure that they leave."""
        return outlay_of(works, self._prices) + self._twin_cost[self._failures(works)].sum()

    def _score(self, works: list[Work]) -> tuple[int, float]:
        return len(self._failures(works)), outlay_of(works, self._prices)

    def _completed(self, works: list[Work]) -> list[Work]:
        """These works with twins added for the failures that they leave. An open twin eases other
        failures too, so the worst are doubled first."""
        ring, twins = self._ring, dict[int, Work]()

        def left() -> Ints:
            return self._failures([*works, *twins.values()])

        def double(positions: Ints, pipes: pd.DataFrame) -> None:
            found = pipe_works("twin", pipes.iloc[positions], self._prices)
            for position, work in zip(positions.tolist(), found, strict=True):
                twins[position] = replace(work, cause="emergency", reserve=True, doubtful=False)

        pipes = ring.checked(works)
        if pipes is None:
            return []
        for rounds_left in range(ring.affordable(_DOUBLING_EFFORT, _DOUBLINGS), 0, -1):
            single = left()[~np.isin(left(), list(twins))]
            double(single[: -(-len(single) // rounds_left)], _narrowed(pipes))
        # If a narrow twin is not enough, use the pipe's own size. If that fails too, drop the twin.
        double(left(), pipes)
        for position in left().tolist():
            twins.pop(position, None)
        return self._pruned([*works, *twins.values()])

    def _pruned(self, works: list[Work]) -> list[Work]:
        """Remove the works that the others have made unnecessary, the most expensive first."""
        left = set(self._failures(works))
        dearest = sorted(works, key=lambda work: -outlay_of([work], self._prices))
        for work in dearest[: self._ring.affordable(_PRUNING_EFFORT, _PRUNED)]:
            fewer = [other for other in works if other is not work]
            if work.kind != "head" and set(self._failures(fewer)) <= left:
                works = fewer
        held_for_nothing = not any(work.kind == "enlarge" for work in works)
        fewer = [work for work in works if work.kind != "head"]
        return fewer if held_for_nothing and set(self._failures(fewer)) <= left else works

    def _with_effects(self, works: list[Work], failures: Ints) -> list[Work]:
        """These works with their consumers, load and supply before and after. A twin is for its own
        pipe's failure. Any other work is for those that have no twin."""
        ring, state = self._ring, self._ring.state
        after = ring.checked(works)
        assert after is not None
        assert state.network is not None
        disturbed, load = state.network.supply.disturbed, state.network.consumers["load_gcal_h"]
        rows = state.pipe_ids.get_indexer(ring.pipes["id"])
        loads: Floats = disturbed.weigh(load.to_numpy(float))[rows]
        position = {id: n for n, id in enumerate(ring.pipes["id"].tolist())}
        doubled = [position[work.segment] for work in works if work.kind == "twin"]
        others = np.setdiff1d(failures, doubled)

        def described(work: Work) -> Work:
            own = (
                [position[work.segment]] if work.kind == "twin" else list(others) or list(failures)
            )
            widest = own[int(loads[own].argmax())]
            count = int(ring.pipes["disturbed_consumers"][widest])
            work = replace(work, served=count, served_gcal_h=float(loads[widest]))
            if work.kind == "head":
                return work
            was, now = (
                float(p["emergency_supply"].to_numpy()[own].min()) for p in (ring.pipes, after)
            )
            return replace(work, before=was, after=now)

        return [described(work) for work in works]


def _narrowed(pipes: pd.DataFrame) -> pd.DataFrame:
    """These pipes with the diameters of their twins. A twin has to carry only the emergency supply,
    so it is of the smallest stock size that is still a match for its pipe."""
    size = pipes["diameter_mm"].to_numpy(float)
    stock = np.searchsorted(STOCK_SIZES_MM, NARROW_SHARE * nominal_size(size) - 1e-9)
    return pipes.assign(diameter_mm=np.minimum(STOCK_SIZES_MM[stock], size))
