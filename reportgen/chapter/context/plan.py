"""The variables of sections 7 and 8."""

from typing import Any

import pandas as pd

from reportgen.calc.planning.needs import has_backup
from reportgen.calc.planning.results import Development, Option, Variant
from reportgen.calc.results import Results
from reportgen.calc.verdicts import CONDITIONAL
from reportgen.chapter.context.maps import Maps
from reportgen.chapter.context.plain import group, records
from reportgen.chapter.context.programme import programme_variable, volume
from reportgen.chapter.context.proposals import proposal_variable
from reportgen.chapter.context.work_rows import measure_row
from reportgen.chapter.figures.drawing import Drawing
from reportgen.chapter.figures.plan import spending_chart

_STRATEGIES = {"least_cost": "Наименьшие затраты", "relay_first": "Сначала перекладка"}
_MOST_YEARS = 12


def plan_variables(results: Results, maps: Maps | None) -> dict[str, Any]:
    development = results.plan.development
    return {
        "programme": programme_variable(results, maps),
        "outlook": development and _outlook(development, results),
        "proposals": proposal_variable(results),
    }


def _outlook(development: Development, results: Results) -> Any:
    consumers, below = development.consumers, development.below
    without, planned = development.without, development.planned
    passing = (planned["below_norms"][::-1].cumsum() == 0)[::-1]
    own, *others = (_option(option) for option in development.options)
    variants = [_variant(variant, results) for variant in development.variants]
    only_paths = bool(consumers["on_path"].all())
    cheaper = _cheaper(development) if results.plan.priced else None
    return group(
        total=len(consumers),
        only_paths=only_paths,
        with_backups=has_backup(development.chosen.programme.final).any(),
        partial=len(consumers) < len(results.survey.consumers),
        now=without.iloc[0],
        without=without.iloc[-1],
        planned=planned.iloc[-1],
        acts=not planned.equals(without),
        years=_years(without, planned),
        met_from=planned["year"][passing].min() if passing.any() else None,
        conditional=(consumers["verdict"] == CONDITIONAL).sum(),
        below=len(below),
        waiting=development.waiting,
        options=[own, *(option for option in others if option.count)],
        variants=variants,
        chosen=variants[development.variants.index(development.chosen)],
        better=development.better and _variant(development.better, results),
        cheaper=cheaper and _variant(cheaper, results),
        chart=_chart(development, results, only_paths),
    )


def _years(without: pd.DataFrame, planned: pd.DataFrame) -> list[Any]:
    """The years of the forecast to print. A long or uneventful forecast keeps the years in which
    the count changes, and every fifth."""
    shown = (planned["below_norms"].diff() != 0) | (planned["year"] % 5 == 0)
    eventful = len(planned) <= _MOST_YEARS and planned["below_norms"].nunique() > 1
    shown |= (without["below_norms"].diff() != 0) & (len(planned) <= _MOST_YEARS)
    shown |= eventful | (planned["year"] == planned["year"].max())
    pairs = zip(records(without[shown]), records(planned[shown]), strict=True)
    return [group(year=one.year, without=one, planned=other) for one, other in pairs]


def _option(option: Option) -> Any:
    return group(
        volume(option.works),
        strategy=option.strategy,
        relaid_m=volume(work for work in option.works if work.kind == "relay").length_m,
        new_m=volume(work for work in option.works if work.kind != "relay").length_m,
        min_probability=option.min_probability,
        below_probability=option.below_probability,
    )


def _variant(variant: Variant, results: Results) -> Any:
    return group(
        name=variant.name,
        measures=[
            measure_row(row, results)
            for row in variant.programme.applied_measures.to_dict("records")
        ],
        measures_rub=variant.measures_rub,
        total_rub=variant.total_rub,
        laid=volume(variant.programme.of_kind("relay", "link", "twin", "enlarge")),
        planned=group(variant.planned),
        breaches_left=variant.breaches_left,
    )


def _cheaper(development: Development) -> Variant | None:
    """Find a cheaper variant that leaves no other breaches and adds no unpriced work, if any."""
    chosen = development.chosen

    def unpriced(variant: Variant) -> set[tuple]:
        return {work.key for work in variant.programme.works if work.cost_rub is None}

    def left(variant: Variant) -> set[tuple]:
        return {breach.key for breach in variant.programme.judgement.breaches}

    as_good = [
        variant
        for variant in development.variants
        if left(variant) <= left(chosen)
        and unpriced(variant) <= unpriced(chosen)
        and 0 < variant.total_rub < chosen.total_rub * 0.99
        and variant.programme.applied_measures["cost_rub"].notna().all()
    ]
    return min(as_good, key=lambda variant: variant.total_rub, default=None)


def _chart(development: Development, results: Results, only_paths: bool) -> Drawing | None:
    """Chart the complying consumers against money spent. None if it would show a single step."""
    curves = {_STRATEGIES[o.strategy]: o.curve for o in development.options if o.curve is not None}
    if len(curves) < 2 and all(curve["complying"].nunique() < 3 for curve in curves.values()):
        return None
    total = len(development.consumers)
    return Drawing(spending_chart, curves, total, results.plan.priced, only_paths)
