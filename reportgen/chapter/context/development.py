"""The variable with the forecast, the plan, the variants and the redundancy proposals."""

from typing import Any

from reportgen.calc.planning.results import Plan, Redundancy, Variant, Works
from reportgen.calc.results import Results
from reportgen.calc.sources.grading import UNRELIABLE
from reportgen.chapter.context.plain import group, records
from reportgen.chapter.figures.drawing import Drawing
from reportgen.chapter.figures.results import forecast_chart

_MOST_COMPARED = 15


def development_variable(results: Results) -> Any:
    development, base = results.development, results.reliability
    if development is None or base is None:
        return None
    without, planned = development.without, development.planned
    compared = base.consumers.assign(
        without_probability=without.probability[-1],
        without_availability=without.availability[-1],
        planned_probability=planned.probability[-1],
        planned_availability=planned.availability[-1],
    )
    if results.network:
        compared = compared.nsmallest(_MOST_COMPARED, "without_probability")
    norm = results.project.settings.norms.network_probability
    unit = "Путей" if results.paths else "Потребителей"
    best = min(development.variants, key=_below)
    names = "id name probability availability without_probability without_availability"
    return group(
        without=without.summary,
        planned=planned.summary,
        compared=records(compared, f"{names} planned_probability planned_availability"),
        chart=Drawing(forecast_chart, without.summary, planned.summary, norm, unit),
        plan=_plan(development.plan),
        age_rule=group(
            development.age_rule, works=_works(development.age_rule.works, listed=False)
        ),
        variants=[_variant(variant, results) for variant in development.variants],
        chosen=_variant(development.chosen, results),
        better=_variant(best, results) if _below(best) < _below(development.chosen) else None,
        priced=development.priced,
        assumed_prices=development.assumed_prices,
        redundancy=development.redundancy and _redundancy(development.redundancy),
        low_availability=development.low_availability,
    )


def _below(variant: Variant) -> int:
    return variant.planned["below_probability"]


def _works(works: Works, listed: bool = True) -> Any:
    return group(
        pipes=works.pipes if listed else [],
        by_year=works.by_year,
        count=works.count,
        length_m=works.length_m,
        material_m2=works.material_m2,
        cost_rub=works.cost_rub,
    )


def _plan(plan: Plan, listed: bool = True) -> Any:
    unlimited = plan.unlimited and _works(plan.unlimited, listed=False)
    return group(plan, works=_works(plan.works, listed), unlimited=unlimited)


def _variant(variant: Variant, results: Results) -> Any:
    sources = results.planned_sources.get(variant.name, results.sources)
    return group(
        variant,
        plan=_plan(variant.plan, listed=False),
        unreliable_sources=sum(source.found.grade == UNRELIABLE for source in sources),
    )


def _redundancy(redundancy: Redundancy) -> Any:
    return group(redundancy, works=_works(redundancy.works))
