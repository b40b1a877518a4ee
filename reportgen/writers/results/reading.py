"""«Что прочитано», and the questions and corrections that go with it."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from reportgen.calc.results import Results
from reportgen.model.reading import FIGURES, check_shown
from reportgen.writers.results.frames import Table, rows_of

TITLES: dict[str, tuple[str, str]] = {
    "name": ("Система", ""),
    "sources": ("Источники", ""),
    **{name: (title, f"0.{'0' * digits}".rstrip(".")) for name, (title, digits) in FIGURES.items()},
    "checks": ("Сверка с итогами исходных таблиц", ""),
    "checks_ok": ("Итоги сходятся", ""),
    "questions": ("Открытых вопросов", "0"),
    "question": ("Вопрос", ""),
    "place": ("Где", ""),
    "assumed": ("Что принято до ответа", ""),
    "decisive": ("Выводы условны", ""),
    "key": ("Номер для подтверждения", ""),
}
CODES: dict[str, dict[Any, str]] = {}


def json_keys(results: Results) -> dict[str, Any]:
    return {}


def sheets(results: Results) -> Iterator[tuple[str, Table]]:
    rows = [
        asdict(row)
        | {
            "sources": "; ".join(row.sources),
            "checks": "; ".join(map(check_shown, row.checks)),
            "checks_ok": all(check.agrees for check in row.checks) if row.checks else None,
        }
        for row in results.project.read.rows
    ]
    yield "Что прочитано", rows_of(rows)
    asked = [
        {"question": problem.message, "place": problem.place} | asdict(problem.question)
        for problem in results.project.warnings
        if problem.question
    ]
    yield "Вопросы по данным", rows_of(asked)
