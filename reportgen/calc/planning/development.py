"""The chosen programme in the years to the horizon, beside the other variants and strategies."""

from dataclasses import replace

import numpy as np

from reportgen.calc.planning.forecast import forecast, outlook, settled, summary_row
from reportgen.calc.planning.programme import Programme, Strategy, build_programme, work_years
from reportgen.calc.planning.results import Development, Option, Variant
from reportgen.calc.planning.worn import age_rule
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.whatif import Timeline, Work


def develop(chosen: Programme, variants: list[tuple[Programme, list[SourceResult]]]) -> Development:
    """`variants` come with their sources, and include the chosen one."""
    assert chosen.timeline is not None
    idle = Timeline(chosen.timeline.base)
    nothing_done = idle.state(chosen.final.year)
    chosen.works = [_with_effect(work, chosen) for work in chosen.works]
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
    return Development(without, planned, consumers, compared, own, better, _options(chosen))


def _with_effect(work: Work, programme: Programme) -> Work:
    served = programme.served.get(work.key, ())
    if work.cause not in ("probability", "availability") or not len(served):
        return work
    before, after = (
        float(state.consumers[work.cause].to_numpy()[state.keys.get_indexer(served)].min())
        for state in (programme.alone, programme.final)
    )
    return replace(work, served=len(served), before=before, after=after)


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
