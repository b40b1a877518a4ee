"""Larger pipes or more head, for ring failures that miss the emergency norm.

Trials solve only the worst few failures. A remedy is then checked on every failure of its system,
and what still fails there is taken into the next round.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Floats, Ints
from reportgen.calc.network.normal import PLAUSIBLE_HEAD_M, solve_normal
from reportgen.calc.planning.ring_system import RingSystem, worst_first
from reportgen.calc.planning.ring_trials import RingTrials, Sizes
from reportgen.calc.whatif.works import Work, pipe_works

# Each line is the `effort` and `bounds` of `RingSystem.affordable`, which allows a larger system
# fewer trials. This one limits the rounds of trials.
_ROUND_EFFORT, _ROUNDS, _HEAD_ROUNDS = 6_000, (1, 6), (3, 6)
# The failures for which an enlargement is priced separately.
_PRICING_EFFORT, _PRICED = 3_000, (1, 12)
# The enlargements that are tested for removal.
_PRUNING_EFFORT, _PRUNED = 4_000, (0, 60)
# The enlargements that are tested for replacement by widening other pipes.
_CHEAPENING_EFFORT, _CHEAPENED = 2_000, (0, 6)
# An assumed head would drop as pipes are widened and cancel the gain. So the works also fix the
# head at this much above its present value.
_HELD_HEAD_M = 1.0


class Enlarging:
    def __init__(self, ring: RingSystem) -> None:
        self._ring, normal = ring, ring.normal
        if ring.head_is_assumed:
            held = normal.source_head + _HELD_HEAD_M
            normal = solve_normal(normal.reduced.system.with_hydraulics(head_m=held), normal)
        self._trials = RingTrials(normal, ring.pipes, ring.project)

    @property
    def short_of_capacity(self) -> bool:
        return self._trials.short_of_capacity

    def larger_pipes(self, twin_cost: Floats) -> list[Work]:
        """Propose larger pipes for the failures where that is cheaper than laying twins.

        Pipes that are wide enough for one failure mostly serve the milder ones too. So the worst
        failures are left to twins, as far down the list as that promises to be cheaper.
        """
        failures = worst_first(self._ring.pipes)
        count = min(len(failures), self._ring.affordable(_PRICING_EFFORT, _PRICED))
        priced = np.linspace(0, len(failures) - 1, count + 1)[:-1].round().astype(int)
        priced = np.arange(count) if count == len(failures) else priced
        own = np.array([self._trials.cost_for(failed) for failed in failures[priced]])
        doubled = np.cumsum([0, *twin_cost[failures]])
        promised = doubled[priced] + np.maximum.accumulate(own[::-1])[::-1]
        if promised.min() >= doubled[-1]:
            return []
        return self._works(self._sizes(failures[: priced[promised.argmin()]]))

    @cached_property
    def extra_head_m(self) -> float | None:
        """The fewest whole metres that every source must add; None if no plausible head will do."""
        ring, head = self._ring, self._ring.normal.source_head
        most, extra = int(PLAUSIBLE_HEAD_M - head.max()), 0
        checked: pd.DataFrame | None = ring.pipes
        for _ in range(ring.affordable(_ROUND_EFFORT, _HEAD_ROUNDS)):
            if self.short_of_capacity or checked is None:
                return None
            found = self._trials.least_extra_head(head, extra, most, ring.sample(checked))
            if found is None:
                return None
            extra, checked = found, ring.checked(ring.heads(float(found)))
            if checked is not None and checked["emergency_ok"].all():
                return float(extra)
        return None

    def _works(self, sizes: Sizes) -> list[Work]:
        ring = self._ring
        old = ring.pipes.iloc[list(sizes)]
        new = old.assign(diameter_mm=np.array(list(sizes.values()), dtype=float))
        works = pipe_works("enlarge", new, ring.project.prices)
        return [
            *(
                replace(work, cause="emergency", old_diameter_mm=size, doubtful=False)
                for work, size in zip(works, old["diameter_mm"], strict=True)
            ),
            *(ring.heads(_HELD_HEAD_M) if ring.head_is_assumed and sizes else ()),
        ]

    def _sizes(self, excused: Ints) -> Sizes:
        """Find new diameters that bring all failures but the `excused` to the norm. Return the best
        set that the full calculation confirmed, which may be empty.
        """
        ring, tried = self._ring, np.empty(0, dtype=np.intp)

        def check(sizes: Sizes) -> pd.DataFrame | None:
            if (pipes := ring.checked(self._works(sizes))) is None:
                return None
            return pipes.assign(emergency_ok=pipes["emergency_ok"] | pipes.index.isin(excused))

        sizes: Sizes = {}
        checked = check(sizes)
        assert checked is not None
        best, passing = sizes, checked["emergency_ok"].to_numpy()
        for rounds_left in range(ring.affordable(_ROUND_EFFORT, _ROUNDS))[::-1]:
            worst = ring.sample(checked)
            larger, tried = self._trials.enlarge(sizes, worst), np.union1d(tried, worst)
            # The last rounds only add, so that the search ends on a set that is enough.
            if larger != sizes and rounds_left > 1:
                pipes = ring.affordable(_CHEAPENING_EFFORT, _CHEAPENED)
                larger = self._trials.cheapen(larger, tried, pipes) if pipes else larger
            if larger == sizes or (checked := check(larger)) is None:
                break
            sizes = larger
            if checked["emergency_ok"].sum() > passing.sum():
                best, passing = sizes, checked["emergency_ok"].to_numpy()
            if passing.all():
                break
        # Later enlargements may have made earlier ones unnecessary. Try removing the longest first.
        length_m = ring.pipes["length_m"].to_numpy()
        longest = sorted(best, key=lambda pipe: -length_m[pipe]) if len(best) > 1 else []
        for pipe in longest[: ring.affordable(_PRUNING_EFFORT, _PRUNED)]:
            fewer = {other: size for other, size in best.items() if other != pipe}
            if self._trials.holds(fewer, tried[passing[tried]]):
                checked = check(fewer)
                if checked is not None and checked["emergency_ok"][passing].all():
                    best = fewer
        return best
