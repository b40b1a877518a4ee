"""The programme of works and the forecast."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from reportgen.calc.planning.closure import BreachResult
from reportgen.calc.planning.tables import (
    below_norm_table,
    enlargement_table,
    redundancy_table,
    replacement_table,
    works_table,
)
from reportgen.calc.results import Results
from reportgen.calc.whatif import Work
from reportgen.calc.whatif.works import total_rub
from reportgen.writers.results import investment
from reportgen.writers.results.frames import Table, pick, rows_of
from reportgen.writers.results.scenarios import scenario_rows

TITLES: dict[str, tuple[str, str]] = investment.TITLES | {
    "below_norms": ("Ниже хотя бы одного норматива, шт.", "0"),
    "planned_below_norms": ("По плану: ниже хотя бы одного норматива, шт.", "0"),
    "planned_below_category": ("По плану: нарушено требование категории, шт.", "0"),
    "planned_below_emergency": ("По плану: участков с нарушением аварийной нормы", "0"),
    "total_cost_rub": ("Стоимость всех мероприятий, руб.", "#,##0"),
    "risk_share": ("Доля в риске второй очереди", "0.00%"),
    "reason": ("Почему остается", ""),
    "criterion": ("Критерий", ""),
    "object": ("Объект", ""),
    "limit": ("Норматив", "0.#####"),
    "before": ("Без программы", "0.#####"),
    "after": ("С программой", "0.#####"),
    "by_backup": ("Устранено местным источником", ""),
    "future": ("Возникнет из-за старения", ""),
    "works": ("Мероприятия, № в главе", ""),
    "closed_from": ("Устранено с года", "0"),
    "failures": ("Повторных отказов по журналу", "0"),
}
CODES: dict[str, dict[Any, str]] = {
    "reason": {
        "budget": "не хватает бюджета",
        "run_in": "приработка новых труб",
        "no_remedy": "решение не найдено",
        "stricter_norm": "норматив системы строже нормативов ее частей",
        "no_horizon": "не задан расчетный срок",
        "too_long": "сеть слишком протяженна",
    },
    "criterion": {
        "probability": "вероятность безотказной работы",
        "availability": "коэффициент готовности",
        "category": "требование категории",
        "emergency_supply": "аварийная подача",
        "boiler_out": "подача при отказе котла",
        "source_probability": "вероятность безотказной работы источника",
        "whole_system": "вероятность безотказной работы системы",
    },
}
_WORK_KEYS = (
    "kind cause year start_year cost_rub system segment from to to_system length_m diameter_mm "
    "old_diameter_mm source consumer station name amount count before after"
)


def json_keys(results: Results) -> dict[str, Any]:
    programme, dated = results.plan.programme, results.project.settings.horizon_year is not None
    return {
        "enlargements": enlargements(results),
        "plan": _plan(results) if dated else None,
        "undated_works": None if dated else _works(programme.works, results) or None,
        "undated_recommended": None if dated else _works(results.plan.recommended, results) or None,
        "second_queue": second_queue(results),
    }


def sheets(results: Results) -> Iterator[tuple[str, Table]]:
    development = results.plan.development
    below = development and pick(
        development.below, "id name system probability availability reason"
    )
    yield "Программа мероприятий", investment.first_queue(results)
    yield "Рекомендуемые мероприятия", investment.recommended(results)
    yield "Устранение нарушений", outcomes(results)
    yield "План замены", replacement_table(results.plan.programme.works)
    yield "Ниже норматива после замены", below
    yield "Прогноз", forecast(results)
    yield "Варианты", variants(results)
    yield "Резервирование", redundancy(results)
    yield "Увеличение диаметров", enlargements(results)
    yield "Вторая очередь", second_queue(results)


def _plan(results: Results) -> dict[str, Any]:
    plan, development = results.plan, results.plan.development
    programme, relaid = plan.programme, plan.programme.of_kind("relay")
    measures = programme.applied_measures
    costed = plan.priced or any(work.cost_rub is not None for work in programme.works)
    return {
        "variant": programme.name,
        "strategy": results.project.settings.plan.strategy,
        "works": _works(programme.works, results),
        "recommended": _works(plan.recommended, results),
        "recommended_cost_rub": total_rub(plan.recommended)
        if any(work.cost_rub is not None for work in plan.recommended)
        else None,
        "closure": [_outcome(outcome) for outcome in plan.closure.outcomes],
        "remaining": [_outcome(outcome) for outcome in plan.closure.remaining],
        "systems": [
            {"system": name, "meets_from": own.meets_from, "works": list(own.numbers)}
            for name, own in plan.closure.systems.items()
        ],
        "scenarios": scenario_rows(results, plan.scenarios or results.scenarios),
        "total_cost_rub": total_rub(programme.works) if costed else None,
        "measures_cost_rub": measures["cost_rub"].sum(min_count=1),
        "unfunded": [
            work | {"year": None, "start_year": None}
            for work in _works(programme.unfunded, results)
        ],
        "replacements": replacement_table(relaid),
        "length_m": sum(work.length_m or 0 for work in relaid),
        "material_m2": sum(work.material_m2 for work in relaid),
        "cost_rub": total_rub(relaid) if plan.priced else None,
        "gap": programme.gap,
        "search_complete": programme.search_complete,
        "budget_sufficient": None if programme.budget is None else not programme.unfunded,
        "needed_budget_rub": programme.needed_budget,
        "below_norm": below_norm_table(development) if development else [],
        "measures": pick(
            measures, "action year segment source name system from to to_system cost_rub"
        ),
        "forecast": forecast(results) if development else [],
        "variants": variants(results),
        "redundancy": redundancy(results),
        "strategies": strategies(results),
    }


def _works(works: list[Work], results: Results) -> list[dict[str, Any]]:
    numbers, found = investment.position_numbers(results), []
    for work, row in zip(works, works_table(works, _WORK_KEYS).to_dict("records"), strict=True):
        row |= {
            "count": work.count if work.kind == "boiler" else None,
            "segments": list(work.segments) or None,
            "number": numbers.get(work),
            "consumers": work.served,
            "load_gcal_h": work.served_gcal_h,
            "reserve": work.reserve or work.kind == "link" or None,
            "needs_pressure_check": work.unchecked or None,
        }
        found.append({key: value for key, value in row.items() if value not in ("", None)})
    return found


def _outcome(outcome: BreachResult) -> dict[str, Any]:
    breach = outcome.breach
    ids = {name: id for name in ("consumer", "source", "segment") if (id := getattr(breach, name))}
    return {
        "criterion": breach.criterion,
        "system": outcome.system,
        **ids,
        "name": breach.name,
        "limit": breach.limit,
        "before": breach.value,
        "after": outcome.after,
        "future": outcome.future,
        "by_backup": outcome.by_backup,
        "works": list(outcome.numbers),
        "closed_from": outcome.year,
        "reason": outcome.reason or None,
    }


def outcomes(results: Results) -> Table:
    rows = [_outcome(outcome) for outcome in results.plan.closure.outcomes]
    if not rows:
        return None
    table = pd.DataFrame(rows, dtype=object).rename(columns={"name": "object"})
    table["works"] = [", ".join(map(str, row["works"])) for row in rows]
    names = "system object criterion limit before after future by_backup works closed_from reason"
    return table[names.split()]


def forecast(results: Results) -> Table:
    if (development := results.plan.development) is None:
        return None
    planned = development.planned.set_index("year").add_prefix("planned_")
    return development.without.join(planned, on="year")


def variants(results: Results) -> Table:
    if (development := results.plan.development) is None or results.project.measures is None:
        return None
    rows = []
    for variant in development.variants:
        relaid, priced = variant.programme.of_kind("relay"), results.plan.priced
        rows.append(
            {
                "variant": variant.name,
                "measures_cost_rub": variant.measures_rub,
                "min_probability": variant.alone["min_probability"],
                "below_probability": variant.alone["below_probability"],
                "length_m": sum(work.length_m or 0 for work in relaid),
                "cost_rub": total_rub(relaid) if priced or not relaid else None,
                "total_cost_rub": variant.total_rub if priced else None,
                "planned_min_probability": variant.planned["min_probability"],
                "planned_below_probability": variant.planned["below_probability"],
            }
        )
    return rows_of(rows)


def strategies(results: Results) -> Table:
    return rows_of(
        [
            {
                "strategy": option.strategy,
                "length_m": sum(work.length_m or 0 for work in option.works),
                "material_m2": sum(work.material_m2 for work in option.works),
                "cost_rub": total_rub(option.works) if results.plan.priced else None,
                "min_probability": option.min_probability,
                "below_probability": option.below_probability,
            }
            for option in (results.plan.development.options if results.plan.development else ())
        ]
    )


def redundancy(results: Results) -> Table:
    if not results.plan.programme.of_kind("link", "twin"):
        return None
    table = redundancy_table(results.plan.programme)
    return table.assign(segment=table["segments"].map("".join)).drop(
        columns=["segments", "material_m2", "min_supply", "emergency_norm"]
    )


def enlargements(results: Results) -> Table:
    frames = [
        enlargement_table(larger).assign(system=remedy.system)
        for remedy in results.plan.remedies
        if (larger := [work for work in remedy.works if work.kind == "enlarge"])
    ]
    names = "system segment from to length_m diameter_mm new_diameter_mm cost_rub"
    return pick(pd.concat(frames, ignore_index=True), names) if frames else None


def second_queue(results: Results) -> Table:
    names = (
        "segment system from to length_m diameter_mm laid failures risk_share material_m2 cost_rub"
    )
    return pick(queue, names) if len(queue := results.plan.second_queue) else None
