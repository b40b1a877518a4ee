"""Looking at a grid before its columns mean anything, and making new grids from it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from reportgen.intake.cells.units import KNOWN_UNITS
from reportgen.intake.cells.values import shown
from reportgen.intake.files.grid import HEADER_SEARCH_ROWS, Caption, Cells, Grid, is_blank
from reportgen.intake.shapes.wording import names_a_house, period_of
from reportgen.intake.tables.headers import Header
from reportgen.intake.tables.marking import marked_header
from reportgen.intake.text import words
from reportgen.model.findings import Problem
from reportgen.model.stated_rates import StatedRates

_FIGURE = re.compile(r"[-−+]?\d[\d .,/]*")
_DEEPEST_HEADER = 5


@dataclass
class Shaped:
    """A table in the form that the table reader takes.

    year: the year whose figures it holds, where the original had several.
    rates: the original, where that was form П18.1.
    """

    kind: str
    grid: Grid
    header: Header
    problems: list[Problem] = field(default_factory=list)
    year: int | None = None
    rates: tuple[StatedRates, ...] = ()


def is_figure(cell: Any) -> bool:
    return isinstance(cell, int | float) or _FIGURE.fullmatch(shown(cell)) is not None


def is_amount(cell: Any) -> bool:
    """Whether the cell is a number other than a year."""
    return is_figure(cell) and period_of(shown(cell)) is None


def lone_text(cells: Cells) -> str:
    """The row's text if that is all it has, as a title or a sub-heading does."""
    filled = [cell for cell in cells if not is_blank(cell)]
    return shown(filled[0]) if len(filled) == 1 and not is_figure(filled[0]) else ""


def is_numbering(cells: Cells) -> bool:
    texts = [text for cell in cells if (text := shown(cell))]
    return len(texts) > 1 and texts == [str(number + 1) for number in range(len(texts))]


def top(grid: Grid, count: int = HEADER_SEARCH_ROWS) -> Grid:
    """The first rows alone, for looking at a long table quickly."""
    rows = dict(islice(grid.rows.items(), count))
    last = max(rows, default=0)
    return replace(grid, rows=rows, merges=[m for m in grid.merges if m[0][0] < last])


def unmerged(grid: Grid) -> dict[int, Cells]:
    """The rows at one width, with a merged cell's value in every cell that it covers."""
    width = max(map(len, grid.rows.values()), default=0)
    rows = {number: cells + [""] * (width - len(cells)) for number, cells in grid.rows.items()}
    last = max(rows, default=0)
    for (first, left), (bottom, right) in grid.merges:
        if first + 1 in rows and left < width:
            covered = [rows[first + 1][left]] * (min(right + 1, width) - left)
            for number in range(first + 1, min(bottom + 1, last) + 1):
                if number in rows:
                    rows[number][left : right + 1] = covered
    return rows


def header_rows(grid: Grid) -> tuple[int, ...]:
    """The numbers of the header's rows: the first ones under the titles that hold no amounts."""
    if marked := marked_header(grid):
        return marked
    numbers = list(islice(grid.rows, HEADER_SEARCH_ROWS))
    joined = {row + 1 for (a, _), (b, _) in top(grid).merges for row in range(a + 1, b + 1)}
    found: list[int] = []
    for number in numbers:
        cells = grid.rows[number]
        if not found and lone_text(cells):
            continue
        if any(map(is_amount, cells)) or len(found) == _DEEPEST_HEADER:
            break
        if found and number not in joined and not _is_subtitles(grid.rows[found[-1]], cells):
            break
        found.append(number)
    return tuple(found)


def _is_subtitles(above: Cells, cells: Cells) -> bool:
    texts = {at: text for at, cell in enumerate(cells) if (text := shown(cell))}
    if 0 in texts or len(texts) < 2:
        return False
    if 2 * sum(words(text) in KNOWN_UNITS for text in texts.values()) > len(texts):
        return True
    has_gap = any(at >= len(above) or is_blank(above[at]) for at in texts)
    return has_gap and not names_a_house(texts[min(texts)])


def lines_above(grid: Grid, rows: Sequence[int]) -> list[str]:
    """The titles over the header, nearest first."""
    above = [cells for number, cells in top(grid).rows.items() if rows and number < rows[0]]
    return [" ".join(filter(None, map(shown, cells))) for cells in reversed(above)]


def with_column(grid: Grid, header_row: int, title: str, values: Mapping[int, Any]) -> Grid:
    """The grid with one more column on its right."""
    width = max(map(len, grid.rows.values()))
    added = {**values, header_row: title}
    rows = {
        number: [*cells, *[""] * (width - len(cells)), added.get(number, "")]
        for number, cells in grid.rows.items()
    }
    return replace(grid, rows=rows)


def without_rows(grid: Grid, numbers: Iterable[int]) -> Grid:
    gone = set(numbers)
    return replace(grid, rows={n: cells for n, cells in grid.rows.items() if n not in gone})


def rebuilt(original: Grid, rows: Iterable[Cells]) -> Grid:
    """A new grid in the original's place, with its header in row 1."""
    numbered = dict(enumerate(rows, 1))
    return Grid(original.file, original.sheet, numbered, caption=original.caption or Caption())
