"""Finding the rows of `corrections` among the sheets, and the row that answers a question."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from reportgen.intake.cells.values import is_unknown, shown
from reportgen.intake.files.grid import HEADER_SEARCH_ROWS, Cells, Grid
from reportgen.intake.settings.overlay import PAGE_CORRECTIONS
from reportgen.intake.tables.sheets import Sheet
from reportgen.intake.text import DASHES, words
from reportgen.intake.vocabulary import COLUMNS
from reportgen.model.findings import Problem
from reportgen.model.tables import CORRECTIONS, TABLES

# A question is confirmed as it stands by a row for this table and this field.
QUESTIONS, CONFIRMED = "Вопросы", "Подтверждено"
# As an object: every row of the system. As a value, or as the cell's earlier text: an empty cell.
EVERY, EMPTY_CELL = "*", "(пусто)"
ANSWER = "Ответ"
_TITLES = {words(title): c.name for c in CORRECTIONS.columns for title in (c.name, c.title)}
_TITLES[words(ANSWER)] = "value"


@dataclass(frozen=True)
class Correction:
    """One row, as it is written. `is_answer`: it stands in an operator's returned request."""

    table: str
    system: str
    object: str
    field: str
    was: str = ""
    value: Any = ""
    reason: str = ""
    is_answer: bool = False
    sheet: Sheet | None = None
    row: int | None = None

    @property
    def is_confirmation(self) -> bool:
        return words(self.table) in (words(QUESTIONS), words("questions"))

    def report(self, problem: Problem) -> None:
        """Record a problem with this row."""
        if sheet := self.sheet:
            sheet.problems.append(replace(problem, file=sheet.file, sheet=sheet.name, row=self.row))


def answer_row(problem: Problem) -> Correction:
    """The row that answers the problem's question, once it is given a value."""
    question = problem.question
    assert question is not None
    if not (question.field and question.object):
        return Correction(QUESTIONS, "", question.key, CONFIRMED)
    table, column = TABLES[question.table], COLUMNS[question.table][question.field]
    return Correction(table.title, question.system, question.object, column.heading, question.was)


def allowed_values(table: str, column: str) -> tuple[str, ...]:
    """The values to offer for a column, both given by name; none if it takes any number or text."""
    if not column:
        return ("да",)
    spec = COLUMNS[table][column]
    listed = {"flag": ("да", "нет"), "category": ("1", "2", "3")}
    return listed.get(spec.kind, tuple(spec.choices.values()))


def take_corrections(sheets: list[Sheet]) -> list[Correction]:
    """The filled rows of every sheet that has the header of corrections, whatever its name.

    Such a sheet is no longer used as any other table.
    """
    found: list[Correction] = []
    # What the user has said on the page comes last, and so prevails.
    for sheet in sorted(sheets, key=lambda own: own.file.startswith(PAGE_CORRECTIONS)):
        if sheet.grid and (header := _header(sheet.grid)):
            sheet.kind, sheet.header, sheet.resembles = CORRECTIONS.name, None, None
            sheet.parts, sheet.problems, sheet.failed, sheet.guessed = [], [], False, False
            found += _rows(sheet, sheet.grid, *header)
    return found


def _header(grid: Grid) -> tuple[int, dict[str, int]] | None:
    """The header's row, and the position of each of our columns.

    It is recognised even without the table or the object, so that their absence is reported.
    """
    for number, cells in islice(grid.rows.items(), HEADER_SEARCH_ROWS):
        titled = ((_TITLES.get(words(shown(cell))), at) for at, cell in enumerate(cells[:100]))
        positions = {name: at for name, at in titled if name}
        if {"field", "value"} <= positions.keys() and positions.keys() & {"table", "object"}:
            return number, positions
    return None


def _rows(sheet: Sheet, grid: Grid, top: int, positions: dict[str, int]) -> Iterator[Correction]:
    is_answer = words(shown(grid.rows[top][positions["value"]])) == words(ANSWER)
    for number, cells in grid.rows.items():
        own = {name: _cell(cells, at) for name, at in positions.items()}
        answer = shown(own["value"])
        if number > top and answer.strip(DASHES + "?") and not is_unknown(answer):
            texts = {c.name: shown(own.get(c.name, "")) for c in CORRECTIONS.columns}
            values: dict[str, Any] = texts | {"value": own["value"]}
            yield Correction(**values, is_answer=is_answer, sheet=sheet, row=number)


def _cell(cells: Cells, position: int) -> Any:
    return cells[position] if position < len(cells) else ""
