"""Cells as a file holds them, before any of them means anything."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from reportgen.intake.text import figure
from reportgen.problems import InputError, Problem

MAX_ROWS = 200_000
MAX_FILE_BYTES = 100 * 2**20
MAX_UNPACKED_BYTES = 2**30
MAX_SHEET_CELLS = 30_000_000
# Titles, the header and totals do not count towards a table's rows.
HEADER_SEARCH_ROWS = 50
SHRINK = "Удалите лишние листы, столбцы и рисунки или разделите проект на части."

Cells = list[Any]
Merge = tuple[tuple[int, int], tuple[int, int]]


@dataclass(frozen=True)
class BrokenCell:
    """An Excel error such as #Н/Д, or a formula that was saved without its value."""

    text: str

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Grid:
    """`rows` maps the row number the user sees to its cells, and leaves out empty rows.

    `merges` holds the first and last (row, column) of each merged range, counted from zero.
    Only a layer has `shapes`, by row, and `clipped`: the positions whose titles may be cut short.
    """

    file: str
    sheet: str
    rows: dict[int, Cells]
    merges: list[Merge] = field(default_factory=list)
    delimiter: str = ""
    hidden_rows: frozenset[int] = frozenset()
    shapes: Mapping[int, Any] = field(default_factory=dict)
    clipped: frozenset[int] = frozenset()

    @property
    def place(self) -> str:
        return place_of(self.file, self.sheet)

    def problem(self, kind: str, message: str, advice: str = "", **details: Any) -> Problem:
        return Problem(kind, message, advice, file=self.file, sheet=self.sheet, **details)


def place_of(file: str, sheet: str) -> str:
    """A sheet as the settings name it."""
    return f"{file}!{sheet}" if sheet else file


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and not cell.strip()


def has_content(cells: Cells) -> bool:
    return cells.count("") < len(cells) and not all(map(is_blank, cells))


def unreadable(file: str, message: str, advice: str, row: int | None = None) -> InputError:
    return InputError([Problem("Файл не читается", message, advice, file=file, row=row)])


def past_limit(file: str, message: str, advice: str, sheet: str = "") -> InputError:
    return InputError([Problem("Превышен предел", message, advice, file=file, sheet=sheet)])


def too_many_rows(file: str, sheet: str = "") -> InputError:
    message = f"В таблице больше {figure(MAX_ROWS)} строк."
    return past_limit(file, message, "Разделите проект на части по системам.", sheet)
