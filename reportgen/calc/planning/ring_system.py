"""One system with ring failures that miss the emergency norm, cut out for trying works on it."""

import math
from collections.abc import Sequence, Set
from dataclasses import replace

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Ints
from reportgen.calc.planning.emergency_norm import is_binding
from reportgen.calc.whatif.states import State, assess
from reportgen.calc.whatif.works import Work, apply_works, priced
from reportgen.problems import BuildError, InputError

# The `effort` and `bounds` of `affordable` for the number of failures tried at a time.
_FAILURE_EFFORT, _FAILURES = 30_000, (6, 40)


class RingSystem:
    """One system on its own, on which works for the emergency norm can be tried quickly.

    `pipes` are its rows of the full calculation. The `tolerated` failures count as passing there
    (`emergency_ok`). With `binding_only`, so do the failures that are only departures.
    """

    def __init__(self, state: State, index: int, tolerated: Set[str], binding_only: bool) -> None:
        network = state.network
        assert network is not None
        self.state, self.index, self.name = state, index, state.system_names[index]
        self._tolerated, self._binding_only = tolerated, binding_only
        self.project = state.only_system(index)
        self.pipes = self._judged(network.segments[network.segments["system_index"] == index])
        self.sources = network.sources[network.sources["system_index"] == index]
        self.normal = network.supply.normal[index]
        self.head_is_assumed = bool(self.sources["head_assumed"].all())
        self._checked: dict[frozenset[Work], pd.DataFrame | None] = {frozenset(): self.pipes}

    def built(self, works: Sequence[Work]) -> State | None:
        """The system's state with these works. None where the system cannot be solved with these
        works."""
        try:
            project = apply_works(self.project, works, self.state.year)
            return assess(project, self.state.rules, self.state.year)
        except (InputError, BuildError):
            return None

    def checked(self, works: Sequence[Work]) -> pd.DataFrame | None:
        """`pipes`, as calculated in full with these works built."""
        if (key := frozenset(works)) not in self._checked:
            self._checked[key] = None
            if (state := self.built(works)) is not None:
                own = state.segments.iloc[state.pipe_ids.get_indexer(self.pipes["id"])]
                self._checked[key] = self._judged(own)
        return self._checked[key]

    def heads(self, extra_m: float) -> list[Work]:
        """The works that add so much head at every source."""
        rows = self.sources[["id", "name", "system", "head_used_m"]].itertuples(index=False)
        head = priced(Work("head", "emergency", amount=extra_m), self.project)
        return [
            replace(head, source=id, name=name, system=system, before=now, after=now + extra_m)
            for id, name, system, now in rows
        ]

    def affordable(self, effort: int, bounds: tuple[int, int]) -> int:
        """How many trials to allow: `effort` divided by the system's segments, kept within
        `bounds`. A search for recommended works gets at most a third of the upper bound.
        """
        least, most = bounds
        most = most if self._binding_only else max(least, math.ceil(most / 3))
        return int(np.clip(effort // len(self.pipes), least, most))

    def sample(self, pipes: pd.DataFrame) -> Ints:
        """Pick the worst failure and an even sample of the rest, since neighbours fail alike."""
        failures = worst_first(pipes)
        count = min(len(failures), self.affordable(_FAILURE_EFFORT, _FAILURES))
        return failures[np.linspace(0, len(failures) - 1, count).round().astype(int)]

    def _judged(self, pipes: pd.DataFrame) -> pd.DataFrame:
        ok = pipes["emergency_ok"] | pipes["id"].isin(self._tolerated)
        if self._binding_only:
            ok |= ~is_binding(pipes, self.project.settings.norms)
        return pipes.assign(emergency_ok=ok).reset_index(drop=True)


def worst_first(pipes: pd.DataFrame) -> Ints:
    """The positions of the failures that miss the norm, the furthest from it first."""
    missed = (pipes["emergency_norm"] - pipes["emergency_supply"])[~pipes["emergency_ok"]]
    return missed.round(6).sort_values(ascending=False, kind="stable").index.to_numpy()
