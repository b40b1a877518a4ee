"""A project under one variant of the user's measures, with any works on top, judged in full."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from reportgen.calc.conclusions import Judgement, judge_project, judge_sources
from reportgen.calc.network import NetworkReliability
from reportgen.calc.paths import PathsReliability
from reportgen.calc.rules import Rules
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.whatif import Timeline, Work, apply_works
from reportgen.calc.whatif.measures import apply_measures
from reportgen.model.project import Project

# A breach's criterion and the id of its object, as in `Breach.key`.
Key = tuple[str, str]


@dataclass(frozen=True, eq=False)
class Future:
    """Assesses the project under one variant of the user's measures, with any works added.

    today: the base year's judgement.
    measures: the applied rows of `variant_measures`.
    timeline: None if no consumer is on a network or a path.

    Without a horizon the last year is the base year, and undated works count as built in it.
    """

    project: Project
    rules: Rules
    today: Judgement
    measures: pd.DataFrame = field(repr=False)
    timeline: Timeline | None

    @property
    def last_year(self) -> int:
        return self.project.settings.horizon_year or self.project.settings.base_year

    def with_nothing_done(self) -> "Future":
        timeline = self.timeline and Timeline(self.timeline.base)
        return replace(self, measures=self.measures.iloc[:0], timeline=timeline)

    def judged(self, works: Sequence[Work]) -> Judgement:
        """The whole assessment in the last year, with these works built."""
        ages = self.timeline is not None and self.last_year != self.project.settings.base_year
        if not (works or len(self.measures) or ages):
            return self.today
        project, network, paths = self._built(works, self.last_year)
        return judge_project(project, self.rules, network, paths)

    def sources(self, works: Sequence[Work], year: int | None = None) -> list[SourceResult]:
        """The sources' results with these works built. Sources do not age, so only what is built by
        `year` matters."""
        if not works and not len(self.measures):
            return self.today.sources
        return judge_sources(*self._built(works, year or self.last_year))[1]

    def _built(
        self, works: Sequence[Work], year: int
    ) -> tuple[Project, NetworkReliability | None, PathsReliability | None]:
        if self.timeline is not None:
            state = self.timeline.state(year, works)
            return state.project, state.network, state.paths
        due = self.measures[self.measures["year"] <= year]
        project = apply_works(apply_measures(self.project, due), works, year)
        return replace(project, segments=None), None, None


def source_breaches(sources: Iterable[SourceResult]) -> set[Key]:
    return {
        (criterion, source.inputs.id)
        for source in sources
        for criterion, ok in (
            ("boiler_out", source.verdict.boiler_out.ok),
            ("source_probability", source.verdict.probability.ok),
        )
        if ok is False
    }
