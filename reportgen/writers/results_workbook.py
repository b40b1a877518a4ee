"""results.xlsx: a sheet for each table of results, with the failing rows marked."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from reportgen.calc.results import Results
from reportgen.calc.scenarios.selection import detailed_scenarios
from reportgen.calc.sources.grading import UNRELIABLE
from reportgen.writers import result_tables as tables
from reportgen.writers.result_titles import CODES, COLUMNS

_FAILING_FILL = "#F8D7D3"
_HEADER = {"bold": True, "text_wrap": True, "align": "center", "valign": "vcenter", "border": 1}
_WIDEST_COLUMN = 50
# Past this many rows, flows and heads are given only for the scenarios that the chapter details.
_MOST_SCENARIO_ROWS = 20_000


def write_workbook(results: Results, path: Path) -> None:
    book = Workbook(path, {"constant_memory": True})
    settings = results.project.settings
    mark = "Вымышленные данные" if settings.document.fictional else ""
    book.set_properties(
        {"title": f"{settings.municipality}, {settings.base_year}", "comments": mark}
    )
    for title, table in _sheets(results):
        if table is not None and len(table):
            _write_sheet(book, title, table)
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from error


def _sheets(results: Results) -> Iterator[tuple[str, tables.Table]]:
    yield "Пути", tables.paths(results)
    yield "Участки путей", tables.path_rows(results)
    yield "Системы", tables.systems(results)
    yield "Потребители", tables.consumers(results)
    yield "Участки", tables.segments(results) if results.network else None
    yield "Допущения методики", tables.conventions(results)
    if statistics := results.statistics:
        yield "Отказы по видам сетей", _with_years(statistics.by_role, statistics.years)
        yield "Отказы по системам", _with_years(statistics.by_system, statistics.years)
        yield "Отказы по возрасту", statistics.by_age
        yield "Отказы по диаметрам", statistics.by_diameter
    yield "Источники", tables.sources(results)
    yield "Проверки источников", tables.source_checks(results)
    yield "Системы в целом", tables.whole_systems(results)
    yield from _scenario_sheets(results)
    yield "План замены", tables.replacements(results)
    yield "Ниже норматива после замены", tables.left_below(results)
    yield "Прогноз", tables.forecast(results)
    yield "Варианты", tables.variants(results)
    yield "Резервирование", tables.redundancy(results)
    yield "Увеличение диаметров", tables.enlargements(results)
    yield "Изменения", tables.changes(results)


def _scenario_sheets(results: Results) -> Iterator[tuple[str, tables.Table]]:
    yield "Сценарии", tables.scenarios(results)
    numbers = list(range(1, len(results.scenarios) + 1))
    rows = sum(len(s.aftermath.segments) for s in results.scenarios if s.aftermath)
    if rows > _MOST_SCENARIO_ROWS:
        limit = results.project.settings.document.max_scenarios
        numbers = [position + 1 for position in detailed_scenarios(results.scenarios, limit)]
    parts = {
        "потребители": (
            "consumers",
            "id name category supply required_supply hours_to_floor hours_to_zero end_temp ok",
        ),
        "расходы": ("segments", "id upstream downstream flow_before_t_h flow_after_t_h"),
        "напоры": ("nodes", "system name head_before_m head_after_m"),
    }
    for title, (part, names) in parts.items():
        yield f"Сценарии – {title}", tables.scenario_details(results, numbers, part, names)


def _with_years(table: pd.DataFrame, years: list[int]) -> pd.DataFrame:
    return table.join(pd.DataFrame(table["by_year"].tolist(), columns=years))


def _column_look(name: str | int) -> tuple[str, str]:
    return (f"{name} г., 1/(км·год)", "0.000") if isinstance(name, int) else COLUMNS[name]


def _failing(table: pd.DataFrame) -> list[bool]:
    checks = [name for name in table if str(name).endswith(("ok", "passed"))]
    failing = table[checks].eq(False).any(axis=1)
    if "grade" in table:
        failing |= table["grade"] == UNRELIABLE
    planned = table.filter(regex="^planned_below_")
    counts = table.filter(regex="^below_") if planned.empty else planned
    return (failing | counts.gt(0).any(axis=1)).tolist()


def _alignment(digits: str, cells: list[Any]) -> dict[str, Any]:
    """Indented, so that a number does not run into the text on its right."""
    if digits == "0" or set(cells) <= {"да", "нет", None}:
        return {"align": "center"}
    return {"align": "right" if digits else "left", "indent": 1}


def _write_sheet(book: Workbook, title: str, table: pd.DataFrame) -> None:
    failing = _failing(table)
    names = [name for name in table if isinstance(name, int) or name in COLUMNS]
    columns = {name: _cells(name, table[name]) for name in names}
    columns = {name: cells for name, cells in columns.items() if any(c is not None for c in cells)}
    sheet = book.add_worksheet(title)
    header = book.add_format(_HEADER | {"bg_color": "#E7ECF2"})
    sheet.set_row(0, 64)
    plain, marked = [], []
    for position, (name, cells) in enumerate(columns.items()):
        heading, digits = _column_look(name)
        longest = max((len(cell) for cell in cells if isinstance(cell, str)), default=0)
        width = max(11, longest, *map(len, heading.split()), len(heading) // 3)
        sheet.set_column(position, position, min(width, _WIDEST_COLUMN) + 4)
        sheet.write_string(0, position, heading, header)
        look = {"num_format": digits or "@"} | _alignment(digits, cells)
        plain.append(book.add_format(look))
        marked.append(book.add_format(look | {"bg_color": _FAILING_FILL}))
    for row, line in enumerate(zip(*columns.values(), strict=True), 1):
        looks = marked if failing[row - 1] else plain
        for position, cell in enumerate(line):
            # Never `write`, which would turn a name such as «=1+1» into a formula.
            if isinstance(cell, str):
                sheet.write_string(row, position, cell, looks[position])
            elif cell is not None:
                sheet.write_number(row, position, cell, looks[position])
            elif looks is marked:
                sheet.write_blank(row, position, None, looks[position])
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), len(columns) - 1)
    sheet.repeat_rows(0)


def _cells(name: Any, column: pd.Series) -> list[Any]:
    codes = CODES.get(name, {})

    def cell(value: Any) -> Any:
        if isinstance(value, bool | np.bool_):
            return "да" if value else "нет"
        if isinstance(value, float):
            return value if math.isfinite(value) else None
        return None if value == "" else codes.get(value, value)

    return [cell(value) for value in column.tolist()]
