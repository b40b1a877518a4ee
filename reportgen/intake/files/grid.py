"""Cells as a file holds them, before any of them means anything."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from reportgen.intake.text import figure
from reportgen.model.findings import Problem
from reportgen.problems import InputError

MAX_ROWS = 200_000
MAX_FILE_BYTES = 100 * 2**20
MAX_UNPACKED_BYTES = 2**30
MAX_SHEET_CELLS = 30_000_000
# Titles, the header and totals do not count towards a table's rows.
HEADER_SEARCH_ROWS = 50
# Between a sheet's name and that of one of several tables on it.
WITHIN = " › "
PAST_LIMIT = "Превышен предел"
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
class Caption:
    """What a document says around one of its tables.

    text: the caption itself, such as «Таблица 1.2 – Котлы»; "" if the table has none.
    lead: the paragraph just above the caption.
    headings: those of the sections that hold the table, nearest first.
    notes: the notes right under the table.
    of_scheme: the document is a heat-supply scheme, and not, say, an operator's letter.
    year: the document's own base year, if it states one.
    after: the first line of text after the table and its notes.
    """

    text: str = ""
    lead: str = ""
    headings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    of_scheme: bool = False
    year: int | None = None
    after: str = ""


@dataclass(frozen=True)
class Grid:
    """`rows` maps the row number the user sees to its cells, and leaves out empty rows.

    `merges` holds the first and last (row, column) of each merged range, counted from zero.
    Only a layer has `shapes`, by row, and `clipped`: the positions whose titles may be cut short.
    Only a table out of a document has a `caption`.
    """

    file: str
    sheet: str
    rows: dict[int, Cells]
    merges: list[Merge] = field(default_factory=list)
    delimiter: str = ""
    hidden_rows: frozenset[int] = frozenset()
    shapes: Mapping[int, Any] = field(default_factory=dict)
    clipped: frozenset[int] = frozenset()
    struck_rows: frozenset[int] = frozenset()
    caption: Caption | None = None

    @property
    def titles(self) -> tuple[str, ...]:
        """The lines that speak of this table alone but are not among its rows."""
        return tuple(filter(None, (self.caption.text, *self.caption.notes))) if self.caption else ()

    @property
    def place(self) -> str:
        return place_of(self.file, self.sheet)

    def problem(self, kind: str, message: str, advice: str = "", **details: Any) -> Problem:
        return Problem(kind, message, advice, file=self.file, sheet=self.sheet, **details)


def place_of(file: str, sheet: str) -> str:
    """A sheet as the settings name it."""
    return f"{file}!{sheet}" if sheet else file


def sheet_names(sheet: str) -> list[str]:
    """What the settings may call a table: its name, its caption's number, or its whole sheet."""
    whole, _, own = sheet.rpartition(WITHIN)
    number = own.partition(" – ")[0] if own.startswith("Таблица ") else ""
    return list(dict.fromkeys(filter(None, (sheet, number, whole)))) or [""]


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and not cell.strip()


def has_content(cells: Cells) -> bool:
    return cells.count("") < len(cells) and not all(map(is_blank, cells))


def unreadable(file: str, message: str, advice: str, row: int | None = None) -> InputError:
    return InputError([Problem("Файл не читается", message, advice, file=file, row=row)])


def past_limit(file: str, message: str, advice: str, sheet: str = "") -> InputError:
    return InputError([Problem(PAST_LIMIT, message, advice, file=file, sheet=sheet)])


def too_many_rows(file: str, sheet: str = "") -> InputError:
    message = f"В таблице больше {figure(MAX_ROWS)} строк."
    return past_limit(file, message, "Разделите проект на части по системам.", sheet)
