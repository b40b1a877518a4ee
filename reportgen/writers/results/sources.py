"""Heat sources and their checks."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from reportgen.calc.results import Results
from reportgen.calc.sources.assessment import SourceResult
from reportgen.writers.results.frames import Table, rows_of

TITLES: dict[str, tuple[str, str]] = {}
CODES: dict[str, dict[Any, str]] = {}


def json_keys(results: Results) -> dict[str, Any]:
    return {"sources": _sources(results)}


def sheets(results: Results) -> Iterator[tuple[str, Table]]:
    yield "Источники", sources(results)
    yield "Проверки источников", source_checks(results)


def sources(results: Results) -> Table:
    return rows_of([_source(source) for source in results.sources])


def _source(source: SourceResult) -> dict[str, Any]:
    inputs, found = source.inputs, source.found
    # With mixed categories the first is served in full, so the last shows the shortage.
    last = found.categories[-1] if found.categories else None
    return {
        "id": inputs.id,
        "name": inputs.name,
        "capacity_gcal_h": inputs.capacity,
        "largest_boiler_gcal_h": inputs.largest_boiler,
        "losses_gcal_h": inputs.losses,
        "load_gcal_h": sum(inputs.loads.values()) or None,
        "failure_rate_per_year": inputs.rate_per_year,
        "repair_h": inputs.repair_h,
        "probability": found.probability,
        "availability": found.availability,
        "shortfall_gcal_h": found.shortfall,
        "delivered_gcal_h": found.delivered,
        "relative_supply": last and last.supply,
        "indoor_temp": last and last.indoor_temp,
        "undersupply_gcal": source.undersupply_gcal,
        "grade": found.grade,
        "payback_years": source.payback and source.payback.years,
    }


def source_checks(results: Results) -> Table:
    return rows_of(
        [
            {"source": source.inputs.name, "category": category.category} | asdict(check)
            for source in results.sources
            for category in source.found.categories
            for check in category.checks
        ]
    )


def _sources(results: Results) -> list[dict[str, Any]] | None:
    if (table := sources(results)) is None:
        return None
    return [
        row
        | {
            "categories": [asdict(category) for category in source.found.categories],
            "measures": [
                {"kind": measure.kind, "amount": measure.amount, "grade": measure.after.grade}
                for measure in source.measures
            ],
        }
        for row, source in zip(table.to_dict("records"), results.sources, strict=True)
    ]
