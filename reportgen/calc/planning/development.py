"""From the base year to the horizon: every variant is planned, the chosen one in full."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from reportgen.calc.network import Supply
from reportgen.calc.planning.forecast import Timeline, collect_forecast, summary_row
from reportgen.calc.planning.measures import (
    chosen_variant,
    variant_measures,
    variant_names,
)
from reportgen.calc.planning.prices import assumed_prices, has_prices
from reportgen.calc.planning.redundancy import propose_redundancy
from reportgen.calc.planning.remedies import emergency_remedies
from reportgen.calc.planning.renewal import Renewal, full_renewal
from reportgen.calc.planning.replacement import plan_replacement
from reportgen.calc.planning.results import Development, Variant
from reportgen.calc.planning.states import State, consumer_systems
from reportgen.calc.planning.works import follow_age_rule
from reportgen.calc.reliability import Reliability
from reportgen.model.project import Project


@dataclass(frozen=True, eq=False)
class _Planned:
    variant: Variant
    timeline: Timeline
    renewal: Renewal
    after: State


def plan_development(
    project: Project, base: Reliability, supply: Supply | None
) -> Development | None:
    """`base` is the base year's calculation and `supply` its hydraulics (None on paths)."""
    horizon = project.settings.horizon_year
    if horizon is None:
        return None
    start, name = State(project, supply, base), chosen_variant(project)
    chosen = _plan_variant(start, name, horizon)
    variants = tuple(
        chosen.variant if other == name else _plan_variant(start, other, horizon).variant
        for other in variant_names(project)
    )
    works, before = chosen.variant.plan.works.pipes, chosen.renewal.state
    settled = pd.concat([chosen.timeline.measures["segment"], works["segment"]])
    planned = without = collect_forecast(_years(base, chosen.timeline, chosen.after, works), base)
    if len(settled):
        idle = Timeline(start, chosen.variant.measures.iloc[:0])
        without = collect_forecast(_years(base, idle, idle.state(horizon)), base)
    return Development(
        without=without,
        planned=planned,
        variants=variants,
        chosen=chosen.variant,
        age_rule=follow_age_rule(before),
        priced=has_prices(project.prices),
        assumed_prices=assumed_prices(before.segments, project.prices),
        redundancy=propose_redundancy(chosen.after, chosen.variant.plan.below, settled),
        low_availability=_low_availability(chosen.after, chosen.renewal.ideal),
        remedies=emergency_remedies(before),
    )


def _plan_variant(start: State, name: str, horizon: int) -> _Planned:
    measures = variant_measures(start.project, name)
    timeline = Timeline(start, measures)
    renewal = full_renewal(timeline.state(horizon), timeline.measures["segment"])
    plan, after = plan_replacement(renewal, start.reliability)
    cost = timeline.measures["cost_rub"]
    variant = Variant(
        name=name,
        measures=measures,
        cost_rub=float(cost.sum()),
        uncosted=int(cost.isna().sum()),
        alone=pd.Series(summary_row(renewal.state.reliability), dtype=object),
        plan=plan,
        planned=pd.Series(summary_row(after.reliability), dtype=object),
    )
    return _Planned(variant, timeline, renewal, after)


def _years(
    base: Reliability, timeline: Timeline, last: State, works: pd.DataFrame | None = None
) -> Iterator[Reliability]:
    for year in range(base.year, last.reliability.year):
        yield base if year == base.year else timeline.state(year, works).reliability
    yield last.reliability


def _low_availability(state: State, ideal: State) -> pd.DataFrame:
    consumers = state.consumers
    table = consumers.assign(
        system=consumers["id"] if state.supply is None else consumer_systems(state.reliability),
        best=ideal.consumers["availability"],
    )
    return (
        table[~consumers["availability_ok"]]
        .groupby("system", sort=False, as_index=False)
        .agg(
            consumers=("id", "size"),
            min_availability=("availability", "min"),
            best_availability=("best", "min"),
        )
    )
