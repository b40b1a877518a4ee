"""The record of assumptions."""

from collections.abc import Iterator
from typing import Any

from reportgen.calc.results import Results
from reportgen.writers.results.frames import Table, rows_of

TITLES: dict[str, tuple[str, str]] = {
    "text": ("Допущение", ""),
    "subjects": ("К чему относится", ""),
    "needs": ("Какие данные нужны", ""),
}
CODES: dict[str, dict[Any, str]] = {}


def json_keys(results: Results) -> dict[str, Any]:
    names = ("kind", "text", "subjects", "needs", "condition")
    entries = [
        {name: getattr(entry, name) or None for name in names} for entry in results.assumptions
    ]
    return {"assumptions": entries}


def sheets(results: Results) -> Iterator[tuple[str, Table]]:
    rows = [
        {"text": entry.text, "subjects": subject, "needs": entry.needs}
        for entry in results.assumptions
        for subject in entry.subjects or [""]
    ]
    yield "Допущения и замечания", rows_of(rows)
