"""Cells of a Word table that hold several figures, one under another."""

import re
from dataclasses import replace

from reportgen.intake.files.grid import Cells, Grid, Merge
from reportgen.intake.shapes.grids import header_rows, is_figure
from reportgen.intake.shapes.wording import names_a_house, plain
from reportgen.intake.text import tidy
from reportgen.intake.vocabulary import mentions


def with_lines_apart(grid: Grid) -> Grid:
    """Split cells of several stacked figures: into rows for boilers, else as «108/89».

    Joined by a space, «54» over «120» would read as 54 120.
    """
    stacked = {row for row, cells in grid.rows.items() if any(map(_is_stacked_figures, cells))}
    if not stacked:
        return grid
    titles = " ".join(plain(cell) for row in header_rows(grid) for cell in grid.rows[row])
    if re.search(r"котл[аоы]|котел\b|марка", titles):
        return _row_for_each_line(grid, stacked)
    joined = {
        row: ["/".join(_lines(c)) if _is_stacked_figures(c) else c for c in grid.rows[row]]
        for row in stacked
    }
    return replace(grid, rows=grid.rows | joined)


def _lines(cell: str) -> list[str]:
    return list(filter(None, map(tidy, cell.split("\n"))))


def _is_stacked_figures(cell: str) -> bool:
    return "\n" in cell and all(map(is_figure, _lines(cell)))


def _row_for_each_line(grid: Grid, stacked: set[int]) -> Grid:
    rows: dict[int, Cells] = {}
    # By a row's old number: its first and its last new one.
    moved: dict[int, tuple[int, int]] = {}
    shift = 0
    for number in range(1, max(grid.rows) + 1):
        own = _split(grid.rows[number]) if number in stacked else [grid.rows.get(number, [])]
        rows |= {number + shift + at: cells for at, cells in enumerate(own) if cells}
        moved[number] = number + shift, number + shift + len(own) - 1
        shift += len(own) - 1
    merges: list[Merge] = [
        ((moved[first + 1][0] - 1, left), (moved[last + 1][1] - 1, right))
        for (first, left), (last, right) in grid.merges
        if last + 1 in moved
    ]

    def renumbered(marked: frozenset[int]) -> frozenset[int]:
        spans = (moved[row] for row in marked if row in moved)
        return frozenset(row for first, last in spans for row in range(first, last + 1))

    hidden, struck = renumbered(grid.hidden_rows), renumbered(grid.struck_rows)
    return replace(grid, rows=rows, merges=merges, hidden_rows=hidden, struck_rows=struck)


def _split(cells: Cells) -> list[Cells]:
    count = max(len(_lines(cell)) for cell in cells if _is_stacked_figures(cell))
    columns = []
    for cell in cells:
        is_name = names_a_house(cell) or mentions("street", cell) or mentions("settlement", cell)
        if len(lines := _lines(cell)) == count and not is_name:
            columns.append(lines)
        else:
            whole = "/".join(lines) if _is_stacked_figures(cell) else cell
            columns.append([whole, *[""] * (count - 1)])
    return [list(row) for row in zip(*columns, strict=True)]
