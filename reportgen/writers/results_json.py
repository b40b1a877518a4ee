"""results.json: unrounded numbers for scripts, and for next year's comparison."""

import json
import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from reportgen.calc.changes.method import stored_climate, stored_method
from reportgen.calc.results import Results
from reportgen.model.stored import RESULTS_FORMAT
from reportgen.writers import result_tables as tables


def write_json(results: Results, path: Path) -> None:
    """A record to a line: a city's file stays small, and two years' files can be diffed."""

    def dump(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def section(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n" + ",\n".join(map(dump, value)) + "\n]"
        if isinstance(value, dict):
            return "{" + ", ".join(f"{dump(k)}: {section(v)}" for k, v in value.items()) + "}"
        return dump(value)

    lines = [f"{dump(key)}: {section(value)}" for key, value in _plain(_content(results)).items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8", newline="\n")


def _content(results: Results) -> dict[str, Any]:
    project, settings = results.project, results.project.settings
    return {
        "format": RESULTS_FORMAT,
        "municipality": settings.municipality,
        "fictional": settings.document.fictional or None,
        "base_year": settings.base_year,
        "horizon_year": settings.horizon_year,
        "method": stored_method(project, results.rules).model_dump(mode="json"),
        "climate": stored_climate(project).model_dump(),
        "norms": settings.norms.model_dump(),
        "paths": tables.paths(results),
        "systems": tables.systems(results),
        "consumers": tables.consumers(results),
        "segments": tables.segments(results),
        "conventions": tables.conventions(results),
        "statistics": _statistics(results),
        "sources": _sources(results),
        "whole_systems": tables.whole_systems(results),
        "scenarios": tables.scenarios(results),
        "enlargements": tables.enlargements(results),
        "plan": _plan(results),
        "changes": _changes(results),
        "timings": results.timings,
    }


def _statistics(results: Results) -> dict[str, Any] | None:
    if (statistics := results.statistics) is None:
        return None
    return asdict(statistics)


def _sources(results: Results) -> list[dict[str, Any]] | None:
    if (table := tables.sources(results)) is None:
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


def _plan(results: Results) -> dict[str, Any] | None:
    if (development := results.development) is None:
        return None
    plan, measures = development.plan, development.chosen.measures
    return {
        "variant": development.chosen.name,
        "replacements": tables.replacements(results),
        "length_m": plan.works.length_m,
        "material_m2": plan.works.material_m2,
        "cost_rub": plan.works.cost_rub if development.priced else None,
        "gap": plan.gap,
        "budget_sufficient": None if plan.budget is None else plan.budget_sufficient,
        "below_norm": tables.left_below(results),
        "measures": measures[measures["applied"]][["action", "year", "segment", "source", "name"]],
        "forecast": tables.forecast(results),
        "variants": tables.variants(results),
        "redundancy": tables.redundancy(results),
    }


def _changes(results: Results) -> dict[str, Any] | None:
    if (changes := results.changes) is None:
        return None
    totals = {name: getattr(changes, name) for name in ("before", "after", "like_for_like")}
    return {
        "previous_year": changes.year,
        "items": tables.changes(results),
        "settings": changes.settings and [asdict(change) for change in changes.settings],
        "plan": changes.plan and [asdict(work) for work in changes.plan],
        **{name: value and asdict(value) for name, value in totals.items()},
    }


def _plain(value: Any) -> Any:
    """JSON's own types. A key is left out where its value does not apply."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, pd.DataFrame):
        value = value.to_dict("records")
    if isinstance(value, dict):
        items = ((str(key), _plain(item)) for key, item in value.items())
        return {key: item for key, item in items if item is not None and item != ""}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value
