"""A Word table's rows as a grid, with the columns that a reader of the page would see."""

from bisect import bisect_left
from collections import Counter
from itertools import accumulate

from reportgen.intake.files.grid import Cells, Grid, Merge, has_content
from reportgen.intake.files.word_xml import Cell, RawTable, Row


def aligned(table: RawTable) -> list[Row]:
    """The rows, with each cell moved to the nearest column of the fullest rows.

    Dragging a border in one row makes Word add a thin column to the whole table, after which a
    header and its values begin in different columns of the grid.
    """
    layouts = Counter(tuple(cell.start for cell in row.cells) for row in table.rows)
    fullest = max(layouts, key=lambda starts: (len(starts), layouts[starts]))
    if not fullest:
        return []
    end = max(cell.start + cell.span for row in table.rows for cell in row.cells[-1:])
    if end == len(fullest):
        return table.rows
    has_widths = len(table.widths) >= end and all(table.widths)
    offsets = [0, *accumulate(table.widths if has_widths else [1] * end)]
    borders = [offsets[column] for column in (*fullest, end)]

    def nearest(column: int) -> int:
        after = min(bisect_left(borders, offsets[column]), len(fullest))
        return min({max(after - 1, 0), after}, key=lambda at: abs(borders[at] - offsets[column]))

    rows = []
    for row in table.rows:
        places = [(nearest(cell.start), nearest(cell.start + cell.span)) for cell in row.cells]
        if len(row.cells) == len(fullest):
            places = [(at, at + 1) for at in range(len(fullest))]
        pairs = list(zip(row.cells, places, strict=True))
        if any(left == right and cell.text for cell, (left, right) in pairs):
            return table.rows
        moved = [cell._replace(start=a, span=b - a) for cell, (a, b) in pairs if b > a]
        rows.append(row._replace(cells=moved))
    return rows


def width(rows: list[Row]) -> int:
    return max((cell.start + cell.span for row in rows for cell in row.cells[-1:]), default=0)


def as_grid(file: str, sheet: str, rows: list[Row]) -> Grid:
    """The rows as a Grid. A merged cell has its text in its first row and column only."""
    columns, texts = width(rows), {}
    # By the column that it begins in: the last cell, its first row and its last row so far.
    open_cells: dict[int, tuple[Cell, int, int]] = {}
    merges: dict[tuple[int, int], tuple[int, int]] = {}
    for at, row in enumerate(rows):
        cells: Cells = [""] * columns
        for cell in row.cells:
            above = open_cells.get(cell.start) if cell.continues_above else None
            top = above[1] if above and above[2] == at - 1 else at
            open_cells[cell.start] = cell, top, at
            if top == at:
                cells[cell.start] = cell.text
            if top < at or cell.span > 1:
                merges[top, cell.start] = at, cell.start + cell.span - 1
        if has_content(cells):
            texts[at + 1] = cells
    ranges: list[Merge] = list(merges.items())
    return Grid(
        *(file, sheet, texts, ranges),
        hidden_rows=frozenset(at for at, row in enumerate(rows, 1) if row.is_hidden),
        struck_rows=frozenset(at for at, row in enumerate(rows, 1) if row.is_struck),
    )
