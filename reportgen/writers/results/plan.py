"""The programme of works and the forecast."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from reportgen.calc.results import Results
from reportgen.writers.results.frames import Table, pick, rows_of

TITLES: dict[str, tuple[str, str]] = {}
CODES: dict[str, dict[Any, str]] = {}


def json_keys(results: Results) -> dict[str, Any]:
    return {"enlargements": enlargements(results), "plan": _plan(results)}


def sheets(results: Results) -> Iterator[tuple[str, Table]]:
    yield "План замены", replacements(results)
    yield "Ниже норматива после замены", left_below(results)
    yield "Прогноз", forecast(results)
    yield "Варианты", variants(results)
    yield "Резервирование", redundancy(results)
    yield "Увеличение диаметров", enlargements(results)


def _plan(results: Results) -> dict[str, Any] | None:
    if (development := results.development) is None:
        return None
    plan, measures = development.plan, development.chosen.measures
    return {
        "variant": development.chosen.name,
        "replacements": replacements(results),
        "length_m": plan.works.length_m,
        "material_m2": plan.works.material_m2,
        "cost_rub": plan.works.cost_rub if development.priced else None,
        "gap": plan.gap,
        "budget_sufficient": None if plan.budget is None else plan.budget_sufficient,
        "below_norm": left_below(results),
        "measures": measures[measures["applied"]][["action", "year", "segment", "source", "name"]],
        "forecast": forecast(results),
        "variants": variants(results),
        "redundancy": redundancy(results),
    }


def replacements(results: Results) -> Table:
    if results.development is None:
        return None
    names = "segment year system from to length_m diameter_mm laid material_m2 cost_rub"
    return pick(results.development.replacements, names)


def forecast(results: Results) -> Table:
    if (development := results.development) is None:
        return None
    planned = development.planned.summary.set_index("year").add_prefix("planned_")
    return development.without.summary.join(planned, on="year")


def variants(results: Results) -> Table:
    if results.development is None or results.project.measures is None:
        return None
    return rows_of(
        [
            {
                "variant": variant.name,
                "measures_cost_rub": variant.cost_rub,
                "min_probability": variant.alone["min_probability"],
                "below_probability": variant.alone["below_probability"],
                "length_m": variant.plan.works.length_m,
                "cost_rub": variant.plan.works.cost_rub,
                "planned_min_probability": variant.planned["min_probability"],
                "planned_below_probability": variant.planned["below_probability"],
            }
            for variant in results.development.variants
        ]
    )


def redundancy(results: Results) -> Table:
    if results.development is None or results.development.redundancy is None:
        return None
    return pick(
        results.development.redundancy.proposals,
        "kind system from to_system to length_m diameter_mm cost_rub probability_before "
        "probability_after emergency_ok",
    )


def left_below(results: Results) -> Table:
    if results.development is None:
        return None
    return pick(results.development.plan.below, "id name probability best_probability reason")


def enlargements(results: Results) -> Table:
    names = "system segment from to length_m diameter_mm new_diameter_mm cost_rub"
    frames = [pick(r.enlargements.assign(system=r.system), names) for r in results.remedies]
    return pd.concat(frames, ignore_index=True) if frames else None
