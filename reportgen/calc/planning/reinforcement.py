"""The search for reserve lines. Each line is kept only after the full calculation with it."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Ints
from reportgen.calc.planning.duplicates import Doubling, bypass, twin_pipes
from reportgen.calc.planning.links import Link, LinkFinder
from reportgen.calc.planning.measures import add_pipes, unused_ids
from reportgen.calc.planning.states import State, positions, solve_anew
from reportgen.model.project import Project
from reportgen.problems import BuildError, InputError

# Rounds of trial links: as many as solve so many segments in all, within these bounds.
_LINK_EFFORT_SEGMENTS = 8_000
_LINK_ROUNDS = (1, 8)
_BRANCHES_A_ROUND = 60
_DOUBLING_ROUNDS = 2


@dataclass(eq=False)
class Reinforcement:
    """The lines accepted so far. `state` has them, and every pipe that is worth it relaid.

    needy: ids of the consumers to bring to the norm. year: when the lines are laid. whole: the
    project of which `state` may be only a part.
    """

    state: State
    needy: pd.Series
    year: int
    whole: Project
    links: list[Link] = field(default_factory=list)
    doubled: list[str] = field(default_factory=list)

    def add_links(self) -> None:
        tried: set[tuple[str, ...]] = set()
        for _ in range(np.clip(_LINK_EFFORT_SEGMENTS // len(self.state.segments), *_LINK_ROUNDS)):
            finder = LinkFinder(self.state)
            branches = finder.branches(self._failing())
            found = (finder.best_link(branch, tried) for branch in branches[:_BRANCHES_A_ROUND])
            links = [link for link in found if link]
            if not links:
                return
            tried |= {link.ends for link in links}
            self._try_links(links)

    def add_twins(self) -> None:
        """On a network, twins stay only where they cure somebody and put nobody under the norm.

        A twin makes a ring, whose every failure passes a source's shortage on to all consumers.
        """
        before = self.state
        self._double()
        if before.supply is None:
            return
        was, now = before.consumers["probability_ok"], self.state.consumers["probability_ok"]
        system = before.consumers["system_index"]
        helped = set(system[now & ~was]) - set(system[was & ~now])
        pipes = self.state.segments[self.state.segments["id"].isin(self.doubled)]
        kept = pipes[pipes["system_index"].isin(helped)]
        if len(kept) < len(pipes):
            self.state, self.doubled = before, []
            if len(kept) and (trial := self._with(twin_pipes(kept))):
                self.state, self.doubled = trial, kept["id"].tolist()

    def _double(self) -> None:
        for _ in range(_DOUBLING_ROUNDS):
            state = self.state
            pipes = state.segments[Doubling(state, self.doubled).choose(self._failing())]
            if pipes.empty:
                return
            trial = (
                self._with(twin_pipes(pipes))
                if state.supply
                else state.with_pipes_of(bypass(state.project, pipes["id"]))
            )
            if trial is None:
                return
            self.state = trial
            self.doubled += pipes["id"].tolist()

    def _failing(self) -> Ints:
        needy = positions(self.state.consumers, self.needy)
        return needy[~self.state.consumers["probability_ok"].to_numpy()[needy]]

    def _try_links(self, links: list[Link]) -> None:
        trial = self._with(pd.DataFrame(link.pipe for link in links))
        if trial is None:
            return
        doubling, spoilt = Doubling(trial), self._spoilt_segments(trial)
        good = [
            link
            for link in links
            if not spoilt.intersection(link.backed)
            and link.cost + doubling.cost(positions(trial.consumers, link.branch)) < link.doubling
        ]
        if 0 < len(good) < len(links):
            trial = self._with(pd.DataFrame(link.pipe for link in good))
        if good and trial and self._harmless(trial):
            self.state = trial
            self.links += good

    def _with(self, pipes: pd.DataFrame) -> State | None:
        """None when the network cannot be solved with these lines."""
        built = len(self.links) + len(self.doubled)
        ids = unused_ids(self.whole, "Р", built + len(pipes))[built:]
        project = add_pipes(self.state.project, pipes.assign(id=ids, year=self.year))
        try:
            return solve_anew(self.state, project)
        except (InputError, BuildError):
            return None

    def _spoilt_segments(self, trial: State) -> set[str]:
        return _newly_failing(self.state.segments, trial.segments, "emergency_ok")

    def _harmless(self, trial: State) -> bool:
        before, after = self.state.consumers, trial.consumers
        checks = ("probability_ok", "availability_ok", "category_ok")
        return not self._spoilt_segments(trial) and not any(
            _newly_failing(before, after, check) for check in checks
        )


def _newly_failing(before: pd.DataFrame, after: pd.DataFrame, check: str) -> set[str]:
    return set(after["id"][~after[check]]) - set(before["id"][~before[check]])
