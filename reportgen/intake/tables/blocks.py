"""A sheet in blocks: each names its boiler house once, or has a header of its own."""

from dataclasses import replace
from itertools import pairwise

from reportgen.intake.files.grid import Cells, Grid, is_blank
from reportgen.intake.tables.crossed import find_any_header
from reportgen.intake.tables.headers import Header
from reportgen.intake.tables.recognition import has_signature
from reportgen.intake.tables.table import Table
from reportgen.intake.tables.titles import Glossary, column_titled
from reportgen.model.findings import Assumption

_NAMED_IN = dict.fromkeys(("segments", "consumers", "failures", "nodes"), "system")
_NAMED_IN |= dict.fromkeys(("boilers", "source_failures"), "source")
_FILLED_DOWN = Assumption(
    "system_filled_down",
    "Строки исходных таблиц без указания источника отнесены к источнику, названному выше них.",
)


def fill_down(part: Table) -> None:
    """Copy a boiler house named once for a block into the blank cells below it. Runs before rows
    are dropped, since a dropped row may hold the name.
    """
    if not (column := _NAMED_IN.get(part.name)):
        return
    given = part.given(column)
    names = part.frame.loc[given, column]
    is_in_blocks = (
        len(names) > 1 and names.is_unique and given.iloc[0] and 2 * len(names) <= len(given)
    )
    if is_in_blocks and not part.is_zulu and not part.headings:
        blank = part.missing(column)
        if part.name == "segments":
            blank &= ~part.frame["reserve"].eq(True)
        if part.name == "failures":
            blank &= ~part.given("segment")
        above = part.frame[column].where(given).ffill()
        part.put(column, part.frame[column].mask(blank, above))
        part.assume(blank, column, "Пустые ячейки заполнены значением, стоящим выше.", _FILLED_DOWN)


def split_at_headers(
    name: str, grid: Grid, header: Header, glossary: Glossary
) -> list[tuple[Grid, Header]]:
    """Split a grid at each new header, since pasted tables may differ in column order and units."""
    if name not in ("segments", "consumers") or 0 in grid.rows:
        return [(grid, header)]
    numbers, blocks = list(grid.rows), [(0, header)]
    for place, (number, cells) in enumerate(grid.rows.items()):
        current = blocks[-1][1]
        if number <= current.rows[-1] or not _is_like_header(name, cells):
            continue
        if any(cells == grid.rows[row] for row in current.rows):
            continue
        near = {row: grid.rows[row] for row in numbers[max(place - 1, 0) : place + 4]}
        found = find_any_header(replace(grid, rows=near), name, glossary)
        if found and number in found.rows and has_signature(name, found, grid):
            start = numbers.index(found.rows[0])
            while numbers[start - 1] > current.rows[-1] and _is_lone(grid.rows[numbers[start - 1]]):
                start -= 1
            blocks.append((start, found))
    if len(blocks) == 1:
        return [(grid, header)]
    return [
        (replace(grid, rows={row: grid.rows[row] for row in numbers[start:end]}), own)
        for (start, own), (end, _) in pairwise([*blocks, (len(numbers), header)])
    ]


def _is_like_header(name: str, cells: Cells) -> bool:
    for cell in reversed(cells):
        if not isinstance(cell, str) or cell[:1].isdigit():
            return False
    return sum(column_titled(name, cell) is not None for cell in cells if cell) > 1


def _is_lone(cells: Cells) -> bool:
    return sum(not is_blank(cell) for cell in cells) == 1
