"""The chosen programme in the years to the horizon, beside the other variants and strategies."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from reportgen.calc.planning.forecast import forecast, outlook, settled, summary_row
from reportgen.calc.planning.needs import MENDING_YEARS, meets_norms
from reportgen.calc.planning.programme import Programme, Strategy, build_programme, work_years
from reportgen.calc.planning.results import Development, Option, Variant, Waiting
from reportgen.calc.planning.worn import age_rule
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.whatif import Timeline, Work


def develop(chosen: Programme, variants: list[tuple[Programme, list[SourceResult]]]) -> Development:
    """`variants` come with their sources, and include the chosen one."""
    assert chosen.timeline is not None
    idle = Timeline(chosen.timeline.base)
    nothing_done = idle.state(chosen.final.year)
    supplies = _emergency_supplies(chosen)
    chosen.works = [_with_effect(work, chosen, supplies) for work in chosen.works]
    planned = without = forecast(chosen.timeline, chosen.works, chosen.final)
    if chosen.works or len(chosen.applied_measures):
        without = forecast(idle, [], nothing_done)
    compared = [
        Variant(own, summary_row(own.alone), summary_row(own.final), sources)
        for own, sources in variants
    ]
    own = next(variant for variant in compared if variant.programme is chosen)
    best = min(compared, key=lambda variant: variant.planned["below_probability"])
    better = best if best.planned["below_probability"] < own.planned["below_probability"] else None
    consumers = outlook(chosen, nothing_done)
    options, waiting = _options(chosen), list(_waiting(chosen, planned))
    return Development(without, planned, consumers, compared, own, better, options, waiting)


def _waiting(programme: Programme, planned: pd.DataFrame) -> Iterator[Waiting]:
    """No work is bought to bridge the years before a measure, so a late one should be moved up."""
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


def _with_effect(work: Work, programme: Programme, supplies: dict[str, dict[str, Any]]) -> Work:
    served, states = programme.served.get(work.key, ()), (programme.alone, programme.final)
    if work.kind == "enlarge":
        return replace(work, **supplies.get(work.segment, {}))
    if work.cause not in ("probability", "availability") or not len(served):
        return work
    before, after = (
        state.consumers[work.cause].to_numpy()[state.keys.get_indexer(served)] for state in states
    )
    # One who is out of reach anyway is not what the work is for.
    passing = states[1].consumers[f"{work.cause}_ok"].to_numpy(bool)
    own = passing[states[1].keys.get_indexer(served)]
    own = own if own.any() else ~own
    return replace(
        work, served=len(served), before=float(before[own].min()), after=float(after[own].min())
    )


def _emergency_supplies(programme: Programme) -> dict[str, dict[str, Any]]:
    """By enlarged pipe, the lowest supply `before` and `after` in the failures of its system that
    miss the norm. The search saw other figures: links change them, and so does a short budget."""
    if not (enlarged := [work.segment for work in programme.of_kind("enlarge")]):
        return {}
    alone, final = (state.segments.set_index("id") for state in (programme.alone, programme.final))
    failing = alone[~alone["emergency_ok"].astype(bool)]
    pairs = final.loc[failing.index].assign(before=failing["min_supply"], after=final["min_supply"])
    lowest = pairs.groupby("system_index")[["before", "after"]].min().to_dict("index")
    return {id: lowest.get(final.at[id, "system_index"], {}) for id in enlarged}


def _options(chosen: Programme) -> list[Option]:
    settings = chosen.final.project.settings
    years, strategy = work_years(settings), settings.plan.strategy
    options = [_option(strategy, chosen)]
    # With nothing but relaying in it, the cheapest programme is the other strategy's too.
    if strategy == "relay_first" or any(work.kind != "relay" for work in options[0].works):
        name: Strategy = "relay_first" if strategy == "least_cost" else "least_cost"
        other = Programme(chosen.name, chosen.measures, timeline=chosen.timeline)
        given = [work for work in chosen.works if work.cause == "shortage"]
        option = _option(name, build_programme(other, years, given, name, "pipes"))
        if {work.key for work in option.works} != {work.key for work in options[0].works}:
            options.append(option)
    by_age = age_rule(chosen.alone, years)
    return [*options, Option("age_rule", by_age, *_outcome(chosen, by_age))]


def _option(strategy: Strategy, programme: Programme) -> Option:
    works = programme.works + programme.unfunded
    lines = [work for work in works if work.kind in ("relay", "link", "twin")]
    curve = programme.curve() if lines else None
    return Option(strategy, lines, *_outcome(programme, works), curve)


def _outcome(programme: Programme, works: list[Work]) -> tuple[float, int]:
    found = settled(programme.at_horizon(works))
    return float(np.min(found["probability"])), int((~found["probability_ok"]).sum())
