"""The short form with just the prices that the programme needs.

What is typed there goes to two small tables of the page's own, beside the user's files.
"""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reportgen.intake.settings.overlay import pipe_prices_file, work_prices_file
from reportgen.model.project import Project
from reportgen.model.tables import PRICED_WORKS, PRICES, WORK_PRICES
from reportgen.page import own_table
from reportgen.page.messages import Refusal
from reportgen.page.session import Session, checked

if TYPE_CHECKING:
    from reportgen.calc.results import Results

_UNITS = {"boiler": "Гкал/ч", "backup": "Гкал/ч", "tanks": "м³", "valves": "место"}
_PRICE = re.compile(r"\d{1,12}([.,]\d{1,2})?")
_SIZE = re.compile(r"\d{2,4}")
# A smaller price must have been typed in thousands of roubles.
_LEAST_PIPE_RUB, _LEAST_WORK_RUB = 100, 1000
_HEADINGS = (
    (PRICES["diameter_mm"].heading, PRICES["rub_per_m"].heading),
    (WORK_PRICES["kind"].heading, WORK_PRICES["rub"].heading),
)


def price_fields(session: Session, results: Results) -> list[dict[str, Any]]:
    """The prices that the user's own tables lack, and those typed here before. A field's `key` is
    a nominal diameter or a kind of work."""
    from reportgen.calc.planning.pricing import missing_prices

    typed, (sizes, kinds) = _typed(session), missing_prices(results.plan, results.project)
    fields = [
        (str(size), f"Труба Ду {size}", "руб. за 1 м трассы")
        for size in sorted({*sizes, *(int(key) for key in typed if key.isdigit())})
    ]
    fields += [
        (kind, title.capitalize(), f"руб. за 1 {_UNITS.get(kind, 'объект')}")
        for kind, title in PRICED_WORKS.items()
        if kind in kinds or kind in typed
    ]
    return [
        {"key": key, "title": title, "unit": unit, "value": typed.get(key, "")}
        for key, title, unit in fields
    ]


def save_prices(session: Session, values: dict[str, str]) -> None:
    """Stores the typed prices. An empty value takes a price back. Nothing is kept unless the
    project then reads them all."""
    prices = _typed(session) | {key: _understood(key, text) for key, text in values.items()}
    prices = {key: text for key, text in prices.items() if text}
    files, earlier = _files(session), [_rows(session, n) for n in (0, 1)]
    for file, headings, of_pipes in zip(files, _HEADINGS, (True, False), strict=True):
        own = [
            (PRICED_WORKS.get(k, k), rub) for k, rub in prices.items() if k.isdigit() == of_pipes
        ]
        own_table.write_rows(file, [dict(zip(headings, row, strict=True)) for row in own])
    found = checked(session.path)
    if found.project is not None and prices.keys() <= _priced(found.project):
        return
    for file, rows in zip(files, earlier, strict=True):
        own_table.write_rows(file, rows)
    errors = (problem.message for problem in found.problems if problem.severity == "error")
    raise Refusal(f"Цены не сохранены. {next(errors, 'Их таблица отключена на шаге «Данные».')}")


def _priced(project: Project) -> set[str]:
    sizes = [] if project.prices is None else project.prices["diameter_mm"].tolist()
    kinds = [] if project.work_prices is None else project.work_prices["kind"].tolist()
    return {*(f"{size:.0f}" for size in sizes), *kinds}


def _understood(key: str, typed: str) -> str:
    is_pipe = bool(_SIZE.fullmatch(key))
    if not is_pipe and key not in PRICED_WORKS:
        raise Refusal("Такого вида работ нет.")
    title = f"Труба Ду {key}" if is_pipe else PRICED_WORKS[key].capitalize()
    if not (text := "".join(typed.split())):
        return ""
    if not _PRICE.fullmatch(text):
        raise Refusal(
            f"{title}: «{typed.strip()}» – не цена. Введите число рублей, например 65 000."
        )
    if float(text.replace(",", ".")) < (_LEAST_PIPE_RUB if is_pipe else _LEAST_WORK_RUB):
        raise Refusal(f"{title}: цена слишком мала. Введите ее в рублях, а не в тысячах.")
    return text.replace(".", ",")


def _typed(session: Session) -> dict[str, str]:
    kinds = {title: kind for kind, title in PRICED_WORKS.items()}
    return {
        kinds.get(row[name], row[name]): row.get(price) or ""
        for number, (name, price) in enumerate(_HEADINGS)
        for row in _rows(session, number)
    }


def _rows(session: Session, number: int) -> list[own_table.Row]:
    return own_table.read_rows(_files(session)[number], _HEADINGS[number][0])


def _files(session: Session) -> list[Path]:
    finders = pipe_prices_file, work_prices_file
    return [find(session.folder, session.settings_file()) for find in finders]
