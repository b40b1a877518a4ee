"""Reads a returned request: how much is filled in, and the conclusions when it was sent."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from reportgen.intake.cells.values import shown
from reportgen.intake.files.books import ARCHIVE_SUFFIX, WORKBOOK_SUFFIXES, Book
from reportgen.intake.files.folder import open_all
from reportgen.intake.files.grid import Grid
from reportgen.intake.finding.correction_rows import QUESTIONS, take_corrections
from reportgen.intake.tables.sheets import Sheet
from reportgen.model.tables import TABLES
from reportgen.problems import InputError
from reportgen.request.letters import ConclusionSummary
from reportgen.request.workbook import LISTS_SHEET

CONCLUSIONS = {
    "pass": "соответствует нормативам",
    "conditional": "соответствует условно",
    "fail": "не соответствует",
    "none": "не оценена",
}
# A blank table's sheet has a title, a hint and a header.
_BLANK_ROWS = 3


@dataclass(frozen=True)
class Returned:
    """A request that has come back, with counts of what was filled in.

    `conclusions` are those of the operator's systems when the request was written.
    """

    file: str
    answers: int
    table_rows: int
    conclusions: dict[str, ConclusionSummary]


def read_returned(files: Iterable[Path]) -> list[Returned]:
    """The requests among the files that have anything filled in."""
    found = []
    for book in _requests(files):
        rows = _grid(book, LISTS_SHEET).rows.values()
        listed = ([*map(shown, cells), "", "", ""][:4] for cells in rows)
        conclusions = {
            system: ConclusionSummary(overall, int(breaches), int(caveats))
            for system, overall, breaches, caveats in listed
            if overall in CONCLUSIONS and breaches.isdecimal() and caveats.isdecimal()
        }
        found.append(Returned(book.file, *_filled(book), conclusions))
    return [one for one in found if one.answers or one.table_rows]


def _requests(files: Iterable[Path]) -> Iterator[Book]:
    suffixes = {*WORKBOOK_SUFFIXES, ARCHIVE_SUFFIX}
    for book in open_all(file for file in files if file.suffix.lower() in suffixes).values():
        if not isinstance(book, InputError) and {QUESTIONS, LISTS_SHEET} <= {*book.sheets}:
            yield book


def _grid(book: Book, sheet: str) -> Grid:
    return book.grid(sheet, lambda _: 0)


def _filled(book: Book) -> tuple[int, int]:
    """Count the answers, and the rows entered in the blank tables."""
    answers = take_corrections([Sheet(book.file, QUESTIONS, grid=_grid(book, QUESTIONS))])
    tables = [table.title for table in TABLES.values() if table.title in book.sheets]
    rows = (max(len(_grid(book, title).rows) - _BLANK_ROWS, 0) for title in tables)
    return len(answers), sum(rows)
