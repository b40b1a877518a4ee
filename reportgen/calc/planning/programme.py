"""The first queue for one variant of the user's measures under one strategy."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from reportgen.calc.planning.emergency import EmergencyRemedy
from reportgen.calc.planning.equipment import with_backups
from reportgen.calc.planning.needs import Limits
from reportgen.calc.planning.pipes import Phase, PipePlanner
from reportgen.calc.planning.schedule import Ledger, schedule
from reportgen.calc.planning.timing import Progress, Timed
from reportgen.calc.whatif import State, Timeline, Work
from reportgen.calc.whatif.ageing import LAST_SOUND_AGE, SETTLED_AGE, Ageing
from reportgen.calc.whatif.prices import has_prices
from reportgen.calc.whatif.works import PIPE_KINDS
from reportgen.model.settings import Settings

Strategy = Literal["least_cost", "relay_first"]


@dataclass(eq=False)
class Programme:
    """name: the variant's. measures: its rows of `variant_measures`; they are not among `works`.

    works: by year, the most useful first; undated without a horizon. unfunded: those that the norms
    require and the budget does not reach. spending: roubles by year, the measures included.
    timeline: None without a horizon, or with no consumer on a network or a path.
    served: by `Work.key`, the keys of the consumers that a work on pipes helps.
    """

    name: str
    measures: pd.DataFrame
    works: list[Work] = field(default_factory=list)
    unfunded: list[Work] = field(default_factory=list)
    budget: float | None = None
    spending: dict[int, float] = field(default_factory=dict)
    remedies: list[EmergencyRemedy] = field(default_factory=list)
    timeline: Timeline | None = None
    phases: list[Phase] = field(default_factory=list)
    served: dict[tuple, pd.Index] = field(default_factory=dict)

    def of_kind(self, *kinds: str) -> list[Work]:
        return [work for work in self.works if work.kind in kinds]

    @property
    def applied_measures(self) -> pd.DataFrame:
        return self.measures[self.measures["applied"]]

    @property
    def links_considered(self) -> bool:
        """False if links could have helped, and nothing said where they might go."""
        return all(phase.links_considered for phase in self.phases)

    @property
    def search_complete(self) -> bool:
        return all(phase.complete for phase in self.phases)

    @property
    def gap(self) -> float:
        """The proven share by which the relaying may cost more than the least, given the rest."""
        if self.timeline is None:
            return 0.0
        priced = has_prices(self.timeline.base.project.prices)
        relaid = [work for phase in self.phases for work in phase.works if work.kind == "relay"]
        cost = sum((work.cost_rub or 0) if priced else work.material_m2 for work in relaid)
        bound = sum(phase.bound for phase in self.phases)
        return 0.0 if cost <= bound * (1 + 1e-6) + 1e-3 else cost / bound - 1 if bound else math.nan

    def at_horizon(self, works: Sequence[Work]) -> State:
        assert self.timeline is not None
        return self.timeline.state(work_years(self.timeline.base.project.settings)[-1], works)

    @cached_property
    def alone(self) -> State:
        """At the horizon with the measures alone."""
        return self.at_horizon([])

    @cached_property
    def final(self) -> State:
        return self.at_horizon(self.works)

    def curve(self) -> pd.DataFrame:
        """`Progress.curve` of relaying, links and twins, the unfunded ones last. Enlargements are
        the same under any strategy, so they come at the end and are not counted."""
        every = self.works + self.unfunded
        works = [work for work in every if work.kind in ("relay", "link", "twin")]
        works += [replace(w, cost_rub=0, length_m=0) for w in every if w.kind == "enlarge"]
        first, last = self.phases[0], self.phases[-1]
        limits = (
            first.limits if first.limits.state.year == last.layout.year else Limits.of(self.alone)
        )
        backed = {id: pipes for phase in self.phases for id, pipes in phase.backed.items()}
        left = last.limits.state.in_order_of(limits.state, last.limits.backed_up)
        limits = replace(limits, backed_up=left)
        if left.any():
            whole = self.at_horizon(every)
            found = whole.with_flow(Ageing(whole).kept(whole.year))
            left = left & ~whole.in_order_of(limits.state, found["probability_ok"])
        return Progress(Phase(limits, last.layout, works, backed=backed)).curve(left)


def work_years(settings: Settings) -> range:
    """From the year after the base year to the horizon."""
    assert settings.horizon_year is not None
    return range(min(settings.base_year + 1, settings.horizon_year), settings.horizon_year + 1)


def build_programme(
    programme: Programme,
    years: range,
    equipment: Sequence[Work],
    strategy: Strategy,
    depth: Literal["pipes", "whole", "with_alternatives"],
) -> Programme:
    """Fills an empty programme. `equipment` is what sources and consumers need whatever is done to
    the pipes. At the `depth` of "pipes" only P and K are seen to.

    A pipe laid in the first year starts to age before a far horizon, so such a programme is made in
    stages, each on the network that the one before leaves.
    """
    ledger = Ledger(years, programme.budget)
    for year, cost in programme.applied_measures[["year", "cost_rub"]].dropna().to_numpy():
        ledger.commit(int(year), cost)
    waiting = [replace(work, year=years[0]) for work in equipment]
    for own in _stages(years):
        done = programme.works + [work for work in waiting if work.hydraulic]
        phases = _phases(programme.timeline, done, own, strategy, depth)
        queue = _queue(phases, own) + _equipment_queue(waiting, own)
        dated = schedule(queue, own, ledger)
        programme.works += sorted(filter(None, dated), key=lambda work: work.year or 0)
        programme.unfunded = [t.work for t, work in zip(queue, dated, strict=True) if work is None]
        programme.served |= {timed.work.key: timed.served for timed in queue}
        programme.phases += phases
        programme.remedies = programme.remedies or [r for phase in phases for r in phase.remedies]
        waiting = [work for work in programme.unfunded if work.kind not in PIPE_KINDS]
    programme.spending = ledger.spent
    if programme.timeline is not None and depth != "pipes":
        works = with_backups(programme.works, programme.at_horizon(programme.works), years[0])
        programme.works = sorted(_valves_with_pipes(works, years[0]), key=lambda w: w.year or 0)
    return programme


def _stages(years: range) -> list[range]:
    """No pipe laid in a stage ages within it. Each reaches back into the one before, so that what
    is needed in its first year can be past its run-in by then."""
    longest = LAST_SOUND_AGE + 1
    count = 1 if len(years) <= longest else math.ceil(len(years) / (longest - SETTLED_AGE))
    return [
        range(max(years[0], stage[0] - SETTLED_AGE), stage[-1] + 1)
        for stage in np.array_split(years, count)
    ]


def _phases(
    timeline: Timeline | None, done: list[Work], years: range, strategy: Strategy, depth: str
) -> list[Phase]:
    if timeline is None:
        return []
    phases = []
    if strategy == "relay_first":
        phases.append(PipePlanner(timeline, done, years).relaying_alone())
        done = done + phases[0].works
    planner = PipePlanner(timeline, done, years)
    last = planner.least_cost(emergency=depth != "pipes", compare=depth == "with_alternatives")
    enlarged = {work.segment for work in last.works if work.kind == "enlarge"}
    return [
        *(replace(p, works=[w for w in p.works if w.segment not in enlarged]) for p in phases),
        last,
    ]


def _queue(phases: list[Phase], years: range) -> list[Timed]:
    """What brings consumers to P and K, and then what the emergency norm requires."""
    timed = [each for phase in phases if phase.works for each in Progress(phase).timed(years)]
    emergency = [each for each in timed if each.work.cause == "emergency"]
    return [
        *(each for each in timed if each.work.cause != "emergency"),
        *(replace(each, due=years[0]) for each in emergency),
    ]


def _equipment_queue(works: list[Work], years: range) -> list[Timed]:
    """At once; but a source that fails no check gets its missing reserves a year later."""
    failing = {work.source for work in works if work.cause not in ("reserve", "hot_water")}
    dues = [years[0] + 2 * (work.source not in failing) for work in works]
    return [
        Timed(replace(work, year=years[0]), due, due, pd.Index([]))
        for work, due in zip(works, dues, strict=True)
    ]


def _valves_with_pipes(works: list[Work], first_year: int) -> list[Work]:
    """Valves are not put into a line that is about to be laid anew."""
    laid = {w.segment: w.year for w in works if w.kind in ("relay", "enlarge") and w.year}

    def dated(work: Work) -> Work:
        year = max(laid.get(id, first_year) for id in work.segments)
        soon = all(id in laid for id in work.segments) and year <= first_year + 2
        return replace(work, year=year) if soon else work

    return [dated(work) if work.kind == "valves" else work for work in works]
