"""results.xlsx: a sheet for each table of results, with the failing rows marked."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.utility import xl_range

from reportgen.calc.results import Results
from reportgen.calc.sources.grading import UNRELIABLE
from reportgen.writers.results import SUBJECTS
from reportgen.writers.results.titles import CODES, COLUMNS

_FAILING_FILL = "#F8D7D3"
_HEADER = {"bold": True, "text_wrap": True, "align": "center", "valign": "vcenter", "border": 1}
_WIDEST_COLUMN = 50


def write_workbook(results: Results, path: Path) -> None:
    book = Workbook(path, {"constant_memory": True})
    settings = results.project.settings
    mark = "Вымышленные данные" if settings.document.fictional else ""
    book.set_properties(
        {"title": f"{settings.municipality}, {settings.base_year}", "comments": mark}
    )
    for subject in SUBJECTS:
        for title, table in subject.sheets(results):
            if table is not None and len(table):
                _write_sheet(book, title, table, COLUMNS | subject.TITLES, CODES | subject.CODES)
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from error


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


def _write_sheet(
    book: Workbook,
    title: str,
    table: pd.DataFrame,
    titles: dict[str, tuple[str, str]],
    codes: dict[str, dict[Any, str]],
) -> None:
    failing = _failing(table)
    names = [name for name in table if isinstance(name, int) or name in titles]
    columns = {name: _cells(table[name], codes.get(name, {})) for name in names}
    columns = {name: cells for name, cells in columns.items() if any(c is not None for c in cells)}
    sheet = book.add_worksheet(title)
    header = book.add_format(_HEADER | {"bg_color": "#E7ECF2"})
    sheet.set_row(0, 64)
    plain, marked = [], []
    for position, (name, cells) in enumerate(columns.items()):
        heading, digits = titles.get(name) or (f"{name} г., 1/(км·год)", "0.000")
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
    # Ids of digits alone are text on purpose; Excel would flag each with a green triangle.
    sheet.ignore_errors({"number_stored_as_text": xl_range(0, 0, len(table), len(columns) - 1)})
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), len(columns) - 1)
    sheet.repeat_rows(0)


def _cells(column: pd.Series, codes: dict[Any, str]) -> list[Any]:
    def cell(value: Any) -> Any:
        if isinstance(value, bool | np.bool_):
            return "да" if value else "нет"
        if isinstance(value, float):
            return value if math.isfinite(value) else None
        return None if value == "" else codes.get(value, value)

    return [cell(value) for value in column.tolist()]
