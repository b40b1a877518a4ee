"""What changed since last year."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from reportgen.calc.changes.comparison import Changes
from reportgen.calc.changes.records import equipment_records
from reportgen.calc.results import Results
from reportgen.writers.results.frames import Table, rows_of

_STATES = {
    "before": "прежний расчет",
    "like_for_like": "при прежних условиях",
    "unrelaid": "без перекладки",
    "after": "нынешний расчет",
}
TITLES = {
    "work": ("Мероприятие", ""),
    "place": ("Объект", ""),
    "status": ("Состояние", ""),
    "state": ("Расчет", ""),
    "bound": ("Оценка снизу", ""),
}
CODES: dict[str, dict[Any, str]] = {
    "state": _STATES,
    "status": {
        "done": "выполнено",
        "early": "выполнено досрочно",
        "partial": "выполнено частично",
        "overdue": "не выполнено в срок",
        "open": "не выполнено",
        "removed": "объект исключен",
        "unknown": "нет данных для проверки",
        "waiting": "срок не наступил",
    },
    "work": {
        "relay": "перекладка",
        "link": "перемычка",
        "twin": "дублирующая линия",
        "enlarge": "увеличение диаметра",
        "head": "повышение напора",
        "valves": "секционирующие задвижки",
        "boiler": "резервный котел",
        "power": "резервное электроснабжение",
        "fuel": "резервное топливо",
        "water": "резервное водоснабжение",
        "pumps": "резервные насосы",
        "losses": "снижение потерь",
        "repair": "сокращение времени ремонта",
        "tanks": "баки-аккумуляторы",
        "backup": "местный резервный источник",
        "rate": "снижение частоты отказов",
        "source": "изменение источника",
    },
}


def json_keys(results: Results) -> dict[str, Any]:
    equipment = [source.model_dump() for source in equipment_records(results.project)]
    return {"changes": _changes(results), "equipment": equipment or None}


def sheets(results: Results) -> Iterator[tuple[str, Table]]:
    yield "Изменения", items(results)
    if changes := results.changes:
        works = [asdict(work) for work in changes.works]
        yield "Прежние мероприятия", rows_of([{"work": w.pop("kind")} | w for w in works])
        yield "Показатели до и после", _before_and_after(changes)


def _before_and_after(changes: Changes) -> Table:
    places = [({"path" if p.is_path else "system": p.name}, p) for p in changes.places]
    return rows_of(
        [
            where | {"state": state} | asdict(totals)
            for where, own in [*places, ({"system": "в целом"}, changes)]
            for state in _STATES
            if (totals := getattr(own, state))
        ]
    )


def _changes(results: Results) -> dict[str, Any] | None:
    if (changes := results.changes) is None:
        return None
    totals = {name: getattr(changes, name) for name in _STATES}
    return {
        "previous_year": changes.year,
        "items": items(results),
        "settings": changes.settings and [asdict(change) for change in changes.settings],
        "log_settings": [asdict(change) for change in changes.log_settings],
        "method_revised": changes.method_revised,
        "works": [asdict(work) for work in changes.works],
        "places": [asdict(place) for place in changes.places],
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
        if change.kind not in ("same", "undecided") and (consumer := change.after or change.before):
            rows.append(
                {
                    "kind": change.kind,
                    "consumer": consumer.label or consumer.name or consumer.id,
                    "probability_before": change.before and change.before.probability,
                    "probability_after": change.after and change.after.probability,
                }
            )
    return rows_of(rows)
