"""Works for ring failures that miss the emergency norm: larger pipes, or else more head.

Trials solve only the worst few failures. A remedy is then checked on every failure of its system,
and what still fails there is taken into the next round.
"""

from collections.abc import Set
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Ints
from reportgen.calc.network.normal import PLAUSIBLE_HEAD_M, solve_normal
from reportgen.calc.planning.ring_trials import RingTrials
from reportgen.calc.whatif.edits import change_sources, resize
from reportgen.calc.whatif.states import State, assess
from reportgen.calc.whatif.works import Work, pipe_works
from reportgen.model.project import Project
from reportgen.problems import BuildError, InputError

# Rounds, and failures tried in each: as many as cover so many segments, within these bounds.
_ROUND_EFFORT, _ROUNDS = 15_000, (3, 6)
_FAILURE_EFFORT, _FAILURES = 60_000, (12, 40)
# Enlargements that are tried without, likewise.
_PRUNING_EFFORT, _PRUNED = 30_000, (0, 60)
# And those that the others are asked to make up for.
_CHEAPENING_EFFORT, _CHEAPENED = 2_000, (0, 6)
# An assumed head would fall as pipes grow and undo their effect, so one just above it is required.
_HELD_HEAD_M = 1.0

HeadSearch = Literal["always", "if_needed", "never"]


@dataclass(frozen=True, eq=False)
class EmergencyRemedy:
    """For one system in which `failing` ring failures miss the norm.

    enlargements: empty when larger pipes do not help; `failing_after_enlarging` is what they leave.
    head_m: the highest among the sources now. extra_head_m: what every source could add instead;
    None when no head up to 120 m is enough.
    capacity_limited: the sources left after some failure are too small, which neither cures.
    works: the enlargements, with the head that they count on where it is assumed; or head alone,
    where only it is a full remedy or the present one is assumed. No pipes are sized in that case.
    """

    system: str
    failing: int
    min_supply: float
    enlargements: list[Work]
    failing_after_enlarging: int
    head_m: float
    extra_head_m: float | None
    capacity_limited: bool
    works: list[Work]


def failing_pipes(state: State) -> set[str]:
    return set(state.pipe_ids[~state.segments["emergency_ok"].to_numpy(bool)])


def emergency_remedies(
    state: State, tolerated: Set[str] = frozenset(), head: HeadSearch = "always"
) -> list[EmergencyRemedy]:
    """`tolerated` failures are left as they are. `head` says when more head is sought."""
    pipes = state.segments
    failing = pipes["system_index"][pipes["id"].isin(failing_pipes(state) - tolerated)]
    return [_Remedying(state, index, tolerated).remedy(head) for index in failing.unique()]


class _Remedying:
    def __init__(self, state: State, index: int, tolerated: Set[str]) -> None:
        network = state.network
        assert network is not None
        self._state, self._name, self._tolerated = state, state.system_names[index], tolerated
        self._project = state.only_system(index)
        self._pipes = self._judged(network.segments[network.segments["system_index"] == index])
        self._sources = network.sources[network.sources["system_index"] == index]
        normal = network.supply.normal[index]
        system, head = normal.reduced.system, self._sources["head_used_m"]
        self._assumed = bool(np.isnan(system.head_m).all())
        if self._assumed:
            held = head.set_axis(self._sources["id"]) + _HELD_HEAD_M
            self._project = change_sources(self._project, "head_m", dict(held))
            normal = solve_normal(system.with_hydraulics(head_m=held.to_numpy()), normal)
        self._trials = RingTrials(normal, self._pipes, state.project)

    def remedy(self, head: HeadSearch) -> EmergencyRemedy:
        failing = ~self._pipes["emergency_ok"]
        before = float(self._pipes["min_supply"][failing].min())
        head_first = self._assumed and head != "never"
        extra = self._extra_head() if head_first else None
        enlarged, checked = ({}, self._pipes) if extra else self._enlarge()
        left = int((~checked["emergency_ok"]).sum())
        after = float(checked["min_supply"][failing].min())
        old = self._pipes.iloc[list(enlarged)]
        new = old.assign(diameter_mm=np.array(list(enlarged.values()), dtype=float))
        enlargements = [
            replace(work, cause="emergency", old_diameter_mm=size, doubtful=False)
            for work, size in zip(
                pipe_works("enlarge", new, self._project.prices), old["diameter_mm"], strict=True
            )
        ]
        enlargements = [replace(work, before=before, after=after) for work in enlargements]
        if not head_first and (head == "always" or (head == "if_needed" and left)):
            extra = self._extra_head()
        by_pipes = enlargements + self._heads(_HELD_HEAD_M) * (self._assumed and bool(enlarged))
        return EmergencyRemedy(
            system=self._name,
            failing=int(failing.sum()),
            min_supply=before,
            enlargements=enlargements,
            failing_after_enlarging=left,
            head_m=float(self._sources["head_used_m"].max()),
            extra_head_m=extra,
            capacity_limited=self._trials.short_of_capacity,
            works=self._heads(extra) if extra and left else by_pipes,
        )

    def _heads(self, extra: float) -> list[Work]:
        rows = self._sources[["id", "name", "system", "head_used_m"]].itertuples(index=False)
        head = Work("head", "emergency", amount=extra)
        return [
            replace(head, source=id, name=name, system=system, before=now, after=now + extra)
            for id, name, system, now in rows
        ]

    def _enlarge(self) -> tuple[dict[int, float], pd.DataFrame]:
        """New diameters by position, and the pipes as calculated with them.

        Only a verified set that leaves fewer failures is returned.
        """
        best: tuple[dict[int, float], pd.DataFrame] = {}, self._pipes
        enlarged: dict[int, float] = {}
        checked, tried = self._pipes, np.empty(0, dtype=np.intp)
        for rounds_left in range(self._count(_ROUND_EFFORT, _ROUNDS))[::-1]:
            worst = self._worst_failures(checked)
            larger, tried = self._trials.enlarge(enlarged, worst), np.union1d(tried, worst)
            # The last rounds only add, so that the search ends on a set that is enough.
            if larger != enlarged and rounds_left > 1:
                pipes = self._count(_CHEAPENING_EFFORT, _CHEAPENED)
                larger = self._trials.cheapen(larger, tried, pipes) if pipes else larger
            if larger == enlarged or (found := self._with_sizes(larger)) is None:
                break
            enlarged, checked = larger, found
            if checked["emergency_ok"].sum() > best[1]["emergency_ok"].sum():
                best = enlarged, checked
            if checked["emergency_ok"].all():
                break
        return self._pruned(*best, tried)

    def _pruned(
        self, enlarged: dict[int, float], checked: pd.DataFrame, tried: Ints
    ) -> tuple[dict[int, float], pd.DataFrame]:
        """Without the enlargements that later ones have made idle, the longest first."""
        ok, length_m = checked["emergency_ok"].to_numpy(), self._pipes["length_m"].to_numpy()
        longest = sorted(enlarged, key=lambda pipe: -length_m[pipe])
        for pipe in longest[: self._count(_PRUNING_EFFORT, _PRUNED)] if len(enlarged) > 1 else ():
            fewer = {other: size for other, size in enlarged.items() if other != pipe}
            if self._trials.holds(fewer, tried[ok[tried]]):
                found = self._with_sizes(fewer)
                if found is not None and found["emergency_ok"][ok].all():
                    enlarged, checked = fewer, found
        return enlarged, checked

    def _extra_head(self) -> float | None:
        head = self._sources["head_used_m"].set_axis(self._sources["id"])
        most, extra = int(PLAUSIBLE_HEAD_M - head.max()), 0
        checked: pd.DataFrame | None = self._pipes
        for _ in range(self._count(_ROUND_EFFORT, _ROUNDS)):
            if self._trials.short_of_capacity or checked is None:
                return None
            worst = self._worst_failures(checked)
            if (
                found := self._trials.least_extra_head(head.to_numpy(), extra, most, worst)
            ) is None:
                return None
            extra = found
            checked = self._verified(change_sources(self._project, "head_m", dict(head + extra)))
            if checked is not None and checked["emergency_ok"].all():
                return float(extra)
        return None

    def _with_sizes(self, enlarged: dict[int, float]) -> pd.DataFrame | None:
        sizes = dict(zip(self._pipes["id"].iloc[list(enlarged)], enlarged.values(), strict=True))
        return self._verified(resize(self._project, "diameter_mm", sizes))

    def _verified(self, project: Project) -> pd.DataFrame | None:
        try:
            return self._judged(assess(project, self._state.rules, self._state.year).segments)
        except (InputError, BuildError):
            return None

    def _judged(self, pipes: pd.DataFrame) -> pd.DataFrame:
        ok = pipes["emergency_ok"] | pipes["id"].isin(self._tolerated)
        return pipes.assign(emergency_ok=ok).reset_index(drop=True)

    def _count(self, effort: int, bounds: tuple[int, int]) -> int:
        return int(np.clip(effort // len(self._pipes), *bounds))

    def _worst_failures(self, pipes: pd.DataFrame) -> Ints:
        """The furthest from their norms, and a sample of the rest, since neighbours fail alike."""
        missed = (pipes["emergency_norm"] - pipes["min_supply"])[~pipes["emergency_ok"]]
        worst_first = missed.round(6).sort_values(ascending=False, kind="stable").index.to_numpy()
        count = min(len(worst_first), self._count(_FAILURE_EFFORT, _FAILURES))
        return worst_first[np.linspace(0, len(worst_first) - 1, count).round().astype(int)]
