"""results.xlsx: a sheet for each table of results, with the failing rows marked."""

import math
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range

from reportgen.calc.results import Results
from reportgen.resources import PROGRAM
from reportgen.writers.results import SUBJECTS
from reportgen.writers.results.titles import CODES, COLUMNS
from reportgen.writers.workbook_rows import Rows, write_with_rows

_FAILING_FILL = "#F8D7D3"
_HEADER = {"bold": True, "text_wrap": True, "align": "center", "valign": "vcenter", "border": 1}
_WIDEST_COLUMN = 50


def write_workbook(results: Results, path: Path) -> None:
    package = BytesIO()
    book = Workbook(package, {"in_memory": True})
    settings = results.project.settings
    mark = "Вымышленные данные. " * settings.document.fictional + PROGRAM
    book.set_properties(
        {"title": f"{settings.municipality}, {settings.base_year}", "comments": mark}
    )
    sheets = [
        _write_sheet(book, title, table, COLUMNS | subject.TITLES, CODES | subject.CODES)
        for subject in SUBJECTS
        for title, table in subject.sheets(results)
        if table is not None and len(table)
    ]
    book.close()
    write_with_rows(package, sheets, path)


def _failing(table: pd.DataFrame) -> list[bool]:
    if (verdict := table.get("overall", table.get("verdict"))) is not None:
        return verdict.eq("fail").tolist()
    if "outcome" in table:
        return table["outcome"].eq("urgent").tolist()
    checks = [name for name in table if str(name).endswith(("ok", "passed"))]
    failing = table[checks].eq(False).any(axis=1)
    planned = table.filter(regex="^planned_below_")
    counts = table.filter(regex="^below_") if planned.empty else planned
    return (failing | counts.gt(0).any(axis=1)).tolist()


def _alignment(digits: str, cells: list[Any]) -> dict[str, Any]:
    """Choose a column's alignment. The indent keeps a number clear of the text on its right."""
    if digits == "0" or set(cells) <= {"да", "нет", None}:
        return {"align": "center"}
    return {"align": "right" if digits else "left", "indent": 1}


def _write_sheet(
    book: Workbook,
    title: str,
    table: pd.DataFrame,
    titles: dict[str, tuple[str, str]],
    codes: dict[str, dict[Any, str]],
) -> Rows:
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
    for row, looks in enumerate((plain, marked), 1):
        for position, cell_format in enumerate(looks):
            sheet.write_blank(row, position, None, cell_format)
    # Ids of digits alone are text on purpose; Excel would flag each with a green triangle.
    sheet.ignore_errors({"number_stored_as_text": xl_range(0, 0, len(table), len(columns) - 1)})
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), len(columns) - 1)
    sheet.repeat_rows(0)
    return Rows(list(columns.values()), _failing(table))


def _cells(column: pd.Series, codes: dict[Any, str]) -> list[Any]:
    if column.dtype == np.float64:
        return [value if math.isfinite(value) else None for value in column.tolist()]

    def cell(value: Any) -> Any:
        if isinstance(value, bool | np.bool_):
            return "да" if value else "нет"
        if isinstance(value, float):
            return value if math.isfinite(value) else None
        return None if value == "" else codes.get(value, value)

    return [cell(value) for value in column.tolist()]
