"""results.json: unrounded numbers for scripts, and for next year's comparison."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from reportgen.calc.changes.method import stored_climate, stored_method
from reportgen.calc.results import Results
from reportgen.model.stored import RESULTS_FORMAT
from reportgen.resources import VERSION
from reportgen.writers.results import SUBJECTS


def write_json(results: Results, path: Path) -> None:
    """Write results.json with one record per line, which keeps it small and easy to diff."""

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
        "version": VERSION,
        "municipality": settings.municipality,
        "fictional": settings.document.fictional or None,
        "base_year": settings.base_year,
        "horizon_year": settings.horizon_year,
        "method": stored_method(project, results.rules).model_dump(mode="json"),
        "climate": stored_climate(project).model_dump(),
        "norms": settings.norms.model_dump(),
        **{key: value for part in SUBJECTS for key, value in part.json_keys(results).items()},
        "timings": results.timings,
    }


def _plain(value: Any) -> Any:
    """Convert a value to JSON's types, leaving out keys whose value is None, NaN or empty text."""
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
