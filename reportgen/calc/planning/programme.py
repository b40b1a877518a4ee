"""The first queue for one variant of the user's measures: the works that remove its breaches."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from reportgen.calc.conclusions import Judgement
from reportgen.calc.planning.emergency import EmergencyRemedy
from reportgen.calc.planning.future import Future
from reportgen.calc.planning.needs import Limits
from reportgen.calc.planning.pipes import Phase
from reportgen.calc.planning.timing import Progress
from reportgen.calc.whatif import State, Timeline, Work
from reportgen.calc.whatif.works import PIPE_KINDS, outlay_of, total_rub
from reportgen.model.settings import Settings


@dataclass(eq=False)
class Programme:
    """name: the variant's. measures: its rows of `variant_measures`; they are not among `works`.

    works: by year, the most useful first; undated without a horizon.
    unlimited: where the budget is short, the programme that would close every breach.
    unfunded: the works of that programme which this one lacks.
    spending: roubles by year, the measures included.
    served: by `Work.key`, the keys of the consumers that a work is for.
    """

    name: str
    measures: pd.DataFrame
    future: Future
    budget: float | None = None
    works: list[Work] = field(default_factory=list)
    unlimited: "Programme | None" = None
    unfunded: list[Work] = field(default_factory=list)
    spending: dict[int, float] = field(default_factory=dict)
    remedies: list[EmergencyRemedy] = field(default_factory=list)
    phases: list[Phase] = field(default_factory=list)
    served: dict[tuple, pd.Index] = field(default_factory=dict)

    def of_kind(self, *kinds: str) -> list[Work]:
        return [work for work in self.works if work.kind in kinds]

    @property
    def timeline(self) -> Timeline | None:
        return self.future.timeline

    @property
    def applied_measures(self) -> pd.DataFrame:
        return self.future.measures

    @property
    def unlimited_works(self) -> list[Work]:
        return self.unlimited.unlimited_works if self.unlimited else self.works + self.unfunded

    @property
    def needed_budget(self) -> float | None:
        """Where the money is short, the yearly sum that would close every breach."""
        if self.unlimited is None:
            return None
        whole = total_rub(self.unlimited_works) + self.applied_measures["cost_rub"].sum()
        return float(whole / len(self.spending))

    @property
    def overspent_years(self) -> list[int]:
        """The years in which the user's measures alone cost more than the budget."""
        by_year = self.applied_measures.groupby("year")["cost_rub"].sum()
        return [int(year) for year in by_year.index[by_year > (self.budget or math.inf)]]

    @property
    def links_considered(self) -> bool:
        """False if links could have helped, and nothing said where they might go."""
        return all(phase.links_considered for phase in (self.unlimited or self).phases)

    @property
    def search_complete(self) -> bool:
        return all(phase.complete for phase in (self.unlimited or self).phases)

    @property
    def gap(self) -> float:
        """The most by which the relaying can exceed the optimum, as a share, given the other works.
        NaN if there is no bound, as for a programme chosen for a short budget.
        """
        relaid = [work for phase in self.phases for work in phase.works if work.kind == "relay"]
        cost = outlay_of(relaid, self.future.project.prices)
        bound = sum(phase.bound for phase in self.phases)
        return 0.0 if cost <= bound * (1 + 1e-6) + 1e-3 else cost / bound - 1 if bound else math.nan

    def at_horizon(self, works: Sequence[Work]) -> State:
        assert self.timeline is not None
        return self.timeline.state(self.future.last_year, works)

    @cached_property
    def alone(self) -> State:
        """The state at the horizon with the measures alone."""
        return self.at_horizon([])

    @cached_property
    def final(self) -> State:
        return self.at_horizon(self.works)

    @cached_property
    def judgement(self) -> Judgement:
        """The whole assessment at the horizon, with the measures and the works built."""
        return self.future.judged(self.works)

    def curve(self) -> pd.DataFrame:
        """`Progress.curve` of relaying, links and twins. The works for the emergency norm are the
        same under any strategy, so they come at the end and are not counted."""
        pipes = [work for work in self.unlimited_works if work.kind in PIPE_KINDS]
        works = [work for work in pipes if work.cause != "emergency"]
        works += [replace(w, cost_rub=0, length_m=0) for w in pipes if w.cause == "emergency"]
        first, last = self.phases[0], self.phases[-1]
        limits = first.limits
        if limits.state.year != last.layout.year:
            others = [work for work in self.unlimited_works if work.kind not in PIPE_KINDS]
            limits = Limits.of(self.at_horizon(others))
        backed = {id: pipes for phase in self.phases for id, pipes in phase.backed.items()}
        return Progress(Phase(limits, last.layout, works, backed=backed)).curve()


def work_years(settings: Settings) -> range:
    """The years in which works can be done: from the year after the base year to the horizon."""
    assert settings.horizon_year is not None
    return range(min(settings.base_year + 1, settings.horizon_year), settings.horizon_year + 1)
