"""The search for reserve lines. Each line is kept only after the full calculation with it."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Ints
from reportgen.calc.planning.duplicates import bypass, choose_duplicates, segment_places, twin_pipes
from reportgen.calc.planning.links import Link, LinkFinder, doubling_cost
from reportgen.calc.planning.measures import add_pipes, unused_ids
from reportgen.calc.planning.states import State, positions, solve_anew
from reportgen.problems import BuildError, InputError

# Rounds of trial links: as many as solve so many segments in all, within these bounds.
_LINK_EFFORT_SEGMENTS = 10_000
_LINK_ROUNDS = (2, 10)
_BRANCHES_A_ROUND = 60
_DOUBLING_ROUNDS = 2


@dataclass(eq=False)
class Reinforcement:
    """The lines accepted so far. `state` has them, and every pipe that is worth it relaid.

    needy: ids of the consumers to bring to the norm. year: when the lines are laid.
    """

    state: State
    needy: pd.Series
    year: int
    links: list[Link] = field(default_factory=list)
    doubled: list[str] = field(default_factory=list)
    bounded: bool = False

    def add_links(self) -> None:
        tried: set[tuple[str, ...]] = set()
        for _ in range(np.clip(_LINK_EFFORT_SEGMENTS // len(self.state.segments), *_LINK_ROUNDS)):
            finder = LinkFinder(self.state)
            branches = finder.branches(self._failing())
            self.bounded |= len(branches) > _BRANCHES_A_ROUND
            found = (finder.best_link(branch, tried) for branch in branches[:_BRANCHES_A_ROUND])
            links = [link for link in found if link]
            if not links:
                return
            tried |= {link.ends for link in links}
            self._try_links(links)
        self.bounded |= bool(len(self._failing()))

    def add_twins(self) -> None:
        for _ in range(_DOUBLING_ROUNDS):
            segments = self.state.segments
            place = segment_places(self.state)["place"].mask(segments["id"].isin(self.doubled))
            pipes = segments[choose_duplicates(self.state, self._failing(), place.to_numpy())]
            if pipes.empty:
                return
            if self.state.supply is None:
                trial: State | None = self.state.with_pipes_of(
                    bypass(self.state.project, pipes["id"])
                )
            else:
                trial = self._with(twin_pipes(pipes))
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
        place, spoilt = segment_places(trial)["place"].to_numpy(), self._spoilt_segments(trial)
        good = [
            link
            for link in links
            if not spoilt.intersection(link.backed)
            and link.cost + doubling_cost(trial, positions(trial.consumers, link.branch), place)
            < link.doubling
        ]
        if 0 < len(good) < len(links):
            trial = self._with(pd.DataFrame(link.pipe for link in good))
        if good and trial and self._harmless(trial):
            self.state = trial
            self.links += good

    def _with(self, pipes: pd.DataFrame) -> State | None:
        """None when the network cannot be solved with these lines."""
        ids = unused_ids(self.state.project, "Р", len(pipes))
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
