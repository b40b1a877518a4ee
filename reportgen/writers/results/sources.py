"""Heat sources and their checks."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from reportgen.calc.results import Results
from reportgen.calc.sources.assessment import (
    TABLE_REPAIR_H,
    TABLE_SUPPLY,
    SourceResult,
    source_conditions,
    temperature_table,
)
from reportgen.calc.sources.interruptions import interruptions
from reportgen.writers.results.conclusions import OVERALL
from reportgen.writers.results.frames import Table, rows_of

_SUPPLY_COLUMNS = [f"at_{supply:.1f}" for supply in TABLE_SUPPLY]
TITLES: dict[str, tuple[str, str]] = {
    "verdict": ("Заключение по критериям норм", ""),
    "boiler_out_ok": ("Подача без наибольшего котла достаточна", ""),
    "boiler_out_supply": ("Подача без наибольшего котла, доля", "0.000"),
    "supply_probability": ("Вероятность безотказной работы по журналу", "0.00000"),
    "supply_probability_ok": ("Норматив вероятности выполнен", ""),
    "unshed_hot_water_gcal_h": ("Неотключаемое ГВС, Гкал/ч", "0.000"),
    "probability": ("Справочно: вероятность работы без снижения отпуска", "0.0000000"),
    "grade": ("Справочно: оценка по методике теплоотпуска", ""),
    "network_load_gcal_h": ("Нагрузка общей сети, Гкал/ч", "0.000"),
    "helped_gcal_h": ("В том числе от других источников, Гкал/ч", "0.000"),
    "probability_is_bound": ("Вероятность – верхняя граница", ""),
    "official_grade": ("Официальная оценка", ""),
    "condition": ("При условии, что", ""),
    "set_number": ("Номер набора в таблице истинности", "0"),
    "kind": ("Мероприятие", ""),
    "amount": ("Величина", "0.0##"),
    "units": ("Количество", "0"),
    "count": ("Количество прекращений", "0"),
    "mean_undersupply_gcal": ("Средний недоотпуск на одно прекращение, Гкал", "0.00"),
    **{
        name: (f"Температура при подаче {supply:.0%}, °C".replace("%", " %"), "0.00")
        for name, supply in zip(_SUPPLY_COLUMNS, TABLE_SUPPLY, strict=True)
    },
}
CODES: dict[str, dict[Any, str]] = {
    "verdict": OVERALL | {"none": "не оценен"},
    "kind": {
        "power": "резервное электроснабжение, предотвращаемых отказов",
        "fuel": "резервное топливо, предотвращаемых отказов",
        "water": "резервное водоснабжение, предотвращаемых отказов",
        "capacity": "резервные котлы, Гкал/ч",
        "losses": "снижение потерь, Гкал/ч",
        "repair": "ускорение ремонта, до ч",
        "backup": "местный резерв, Гкал/ч",
    },
}


def json_keys(results: Results) -> dict[str, Any]:
    return {"sources": _sources(results), "source_interruptions": _interruptions(results) or None}


def sheets(results: Results) -> Iterator[tuple[str, Table]]:
    yield "Источники", rows_of([_source(source) for source in results.sources])
    yield "Проверки источников", source_checks(results)
    yield "Мероприятия на источниках", rows_of(_measures(results))
    yield "Прекращения на источниках", rows_of(_interruptions(results))
    if any(source.found.delivered is not None for source in results.sources):
        table = temperature_table(source_conditions(results.project))
        rows = [
            {"repair_h": hours} | dict(zip(_SUPPLY_COLUMNS, temps, strict=True))
            for hours, temps in zip(TABLE_REPAIR_H, table, strict=True)
        ]
        yield "Остывание при пониженной подаче", rows_of(rows)


def _source(source: SourceResult) -> dict[str, Any]:
    inputs, found = source.inputs, source.found
    # With mixed categories the first is served in full, so the last shows the shortage.
    last = found.categories[-1] if found.categories else None
    load, verdict, capacity = sum(inputs.loads.values()), source.verdict, source.verdict.boiler_out
    return {
        "id": inputs.id,
        "name": inputs.name,
        "verdict": verdict.code,
        "boiler_out_ok": capacity.ok,
        "boiler_out_supply": capacity.supply,
        "supply_probability": verdict.probability.value,
        "supply_probability_ok": verdict.probability.ok,
        "verdict_depends_on": [entry.kind for entry in (*verdict.conditions, *verdict.gaps)]
        or None,
        "capacity_gcal_h": inputs.capacity,
        "largest_boiler_gcal_h": inputs.largest_boiler,
        "losses_gcal_h": inputs.losses,
        "unshed_hot_water_gcal_h": inputs.hot_water or None,
        "load_gcal_h": inputs.own_load or None,
        "network_load_gcal_h": load if load > inputs.own_load + 1e-9 else None,
        "failure_rate_per_year": inputs.rate_per_year,
        "repair_h": inputs.repair_h,
        "probability": found.probability,
        "probability_is_bound": (found.probability is not None and inputs.boiler_rate is None)
        or None,
        "availability": found.availability,
        "shortfall_gcal_h": found.shortfall,
        "delivered_gcal_h": found.delivered,
        "helped_gcal_h": found.helped or None,
        "relative_supply": last and last.supply,
        "indoor_temp": last and last.indoor_temp,
        "undersupply_gcal": source.undersupply_gcal,
        "grade": found.grade,
        "depends_on": list(source.depends_on) or None,
        "condition": "; ".join(entry.condition for entry in source.conditions),
        "official_grade": source.official_grade,
        "payback_years": source.payback and source.payback.years,
    }


def source_checks(results: Results) -> Table:
    return rows_of(
        [
            {"source": source.inputs.name, "category": category.category}
            | asdict(check)
            | {"set_number": category.set_number}
            for source in results.sources
            for category in source.found.categories
            for check in category.checks
        ]
    )


def _measures(results: Results) -> list[dict[str, Any]]:
    """A record for each source's measure, with the indicators after it and all earlier ones."""
    return [
        {"source": source.inputs.name, "kind": m.kind, "amount": m.amount, "units": m.units}
        | {"probability": m.after.probability, "relative_supply": m.after.categories[-1].supply}
        | {"indoor_temp": m.after.categories[-1].indoor_temp, "grade": m.after.grade}
        for source in results.sources
        for m in source.measures
    ]


def _interruptions(results: Results) -> list[dict[str, Any]]:
    forms = interruptions(results.project).forms
    return [{"system": form.system} | asdict(year) for form in forms for year in form.years]


def _sources(results: Results) -> list[dict[str, Any]] | None:
    return [
        _source(source)
        | {
            "categories": [asdict(category) for category in source.found.categories],
            "measures": [
                {"kind": m.kind, "amount": m.amount, "units": m.units, "grade": m.after.grade}
                for m in source.measures
            ],
            "safeguards": [work.kind for work in source.safeguards] or None,
            "target_seasons": source.target_seasons,
        }
        for source in results.sources
    ] or None
