"""What changed since last year."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from reportgen.calc.results import Results
from reportgen.writers.results.frames import Table, rows_of

TITLES: dict[str, tuple[str, str]] = {}
CODES: dict[str, dict[Any, str]] = {}


def json_keys(results: Results) -> dict[str, Any]:
    return {"changes": _changes(results)}


def sheets(results: Results) -> Iterator[tuple[str, Table]]:
    yield "Изменения", items(results)


def _changes(results: Results) -> dict[str, Any] | None:
    if (changes := results.changes) is None:
        return None
    totals = {name: getattr(changes, name) for name in ("before", "after", "like_for_like")}
    return {
        "previous_year": changes.year,
        "items": items(results),
        "settings": changes.settings and [asdict(change) for change in changes.settings],
        "plan": changes.plan and [asdict(work) for work in changes.plan],
        **{name: value and asdict(value) for name, value in totals.items()},
    }


def items(results: Results) -> Table:
    if results.changes is None:
        return None
    rows = []
    for pipe in results.changes.pipes or []:
        if record := pipe.after or pipe.before:
            sizes = record.model_dump(include={"length_m", "diameter_mm"})
            rows.append({"kind": pipe.kind, "segment": record.id, "year": int(record.year)} | sizes)
    for change in results.changes.consumers:
        if change.kind != "same" and (consumer := change.after or change.before):
            rows.append(
                {
                    "kind": change.kind,
                    "consumer": consumer.name or consumer.id,
                    "probability_before": change.before and change.before.probability,
                    "probability_after": change.after and change.after.probability,
                }
            )
    return rows_of(rows)
