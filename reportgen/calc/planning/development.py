"""The chosen programme in the years to the horizon, compared with other variants and strategies."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Values
from reportgen.calc.planning.forecast import Forecast, outlook, summary_row
from reportgen.calc.planning.needs import MENDING_YEARS, has_backup, judged, meets_norms, settled
from reportgen.calc.planning.programme import Programme, work_years
from reportgen.calc.planning.results import Development, Option, Variant, Waiting
from reportgen.calc.planning.selection import Strategy, pipes_alone
from reportgen.calc.planning.worn import age_rule
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.whatif import State, Timeline
from reportgen.calc.whatif.ageing import Ageing


def develop(
    chosen: Programme,
    variants: list[tuple[Programme, list[SourceResult]]],
    planned: Forecast,
    without: Forecast,
) -> Development:
    """Compares the chosen programme with the other variants and strategies. `variants` come with
    their sources, and include the chosen one."""
    assert chosen.timeline is not None
    nothing_done = Timeline(chosen.timeline.base).state(chosen.final.year)
    compared = [
        Variant(own, summary_row(own.alone), summary_row(own.final), sources)
        for own, sources in variants
    ]
    own = next(variant for variant in compared if variant.programme is chosen)
    best = min(compared, key=lambda variant: variant.breaches_left)
    better = best if best.breaches_left < own.breaches_left else None
    consumers = outlook(chosen, nothing_done)
    options, waiting = _options(chosen), list(_waiting(chosen, planned.rows))
    return Development(
        without.rows, planned.rows, consumers, compared, own, better, options, waiting
    )


def _waiting(programme: Programme, planned: pd.DataFrame) -> Iterator[Waiting]:
    """The years in which consumers wait long for the user's measures. No work is bought to bridge
    the years before a measure, so a late one should be moved up."""
    timeline = programme.timeline
    assert timeline is not None
    below = planned.set_index("year")[["below_probability", "below_availability"]].sum(axis=1)
    for year in sorted(set(programme.applied_measures["year"].astype(int))):
        if year > timeline.base.year + MENDING_YEARS and below.get(year - 1):
            done = [work for work in programme.works if (work.year or 0) < year]
            late, early = (timeline.state(year - 1, done, by) for by in (year - 1, year))
            helped = early.in_order_of(late, meets_norms(settled(early)))
            if count := int((helped & ~meets_norms(settled(late))).sum()):
                yield Waiting(year, count)


def _options(chosen: Programme) -> list[Option]:
    settings = chosen.final.project.settings
    years, strategy = work_years(settings), settings.plan.strategy
    options = [_option(strategy, chosen.unlimited or chosen)]
    # If the cheapest programme only relays pipes, the other strategy would give the same one.
    if strategy == "relay_first" or any(work.kind != "relay" for work in options[0].works):
        name: Strategy = "relay_first" if strategy == "least_cost" else "least_cost"
        option = _option(name, pipes_alone(chosen.unlimited or chosen, name))
        if {work.key for work in option.works} != {work.key for work in options[0].works}:
            options.append(option)
    by_age = age_rule(chosen.alone, years)
    state = chosen.at_horizon([work for work in chosen.unlimited_works if work.kind == "backup"])
    ageing, laid = Ageing(state), np.zeros(len(state.segments))
    laid[state.pipe_ids.get_indexer([work.segment for work in by_age])] = [w.year for w in by_age]
    flow = np.where(laid > 0, ageing.relaid(state.year, laid), ageing.without_relaying(state.year))
    return [*options, Option("age_rule", by_age, *_outcome(state, judged(state, flow)))]


def _option(strategy: Strategy, programme: Programme) -> Option:
    works = programme.unlimited_works
    lines = [w for w in works if w.kind in ("relay", "link", "twin") and w.cause != "emergency"]
    curve = programme.curve() if lines else None
    state = programme.at_horizon(works)
    return Option(strategy, lines, *_outcome(state, settled(state)), curve)


def _outcome(state: State, found: dict[str, Values]) -> tuple[float, int]:
    """The lowest P among those who have no local backup, and how many are below its norm."""
    backed = has_backup(state)
    return float(np.min(found["probability"][~backed | backed.all()])), int(
        (~found["probability_ok"]).sum()
    )
