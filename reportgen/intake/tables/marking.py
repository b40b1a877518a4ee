"""Where the user says that a table is: its range, its header, rows to skip, and which way up."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from math import inf
from typing import NamedTuple

from reportgen.intake.cells.values import is_yes, shown
from reportgen.intake.files.grid import WITHIN, Cells, Grid, has_content, is_blank, place_of
from reportgen.intake.tables.places import set_for, set_for_rows
from reportgen.intake.text import DASHES, name_key
from reportgen.model.settings import InputSettings

# In `skip_rows`: skip the row whatever it says.
ANY_TEXT = "*"
_CORNER = r"([A-Z]{0,3})(\d{0,7})"
_RANGE = re.compile(rf"{_CORNER} ?[{DASHES}:] ?{_CORNER}")
_ROW_SPAN = re.compile(rf"(\d{{1,7}})(?: ?[{DASHES}:] ?(\d{{1,7}}))?")
_LATIN = str.maketrans("АВСЕНКМОРТХ", "ABCEHKMOPTX")
_LONGEST_ROW_TEXT = 80
_DEEPEST_HEADER = 10
# A table on its side has a few rows; turning a long one would only exhaust the memory.
_MOST_TURNED_ROWS = 2000


class Area(NamedTuple):
    """Rows as the user numbers them, and columns counted from zero. The ends are included."""

    top: int = 0
    left: int = 0
    bottom: float = inf
    right: float = inf

    def turned(self) -> "Area":
        return Area(self.left + 1, max(self.top - 1, 0), self.right + 1, self.bottom - 1)


@dataclass(frozen=True)
class MarkedGrid(Grid):
    """The part of a sheet that the user has marked. In a turned one, the columns are the rows.

    whole: all of the sheet's rows as the file has them, the same way up.
    skipped: the rows left out by `skip_rows`.
    not_found: the texts of `skip_rows` that no row has any more.
    """

    whole: dict[int, Cells] = field(default_factory=dict)
    area: Area | None = None
    header_rows: tuple[int, ...] = ()
    is_turned: bool = False
    skipped: tuple[int, ...] = ()
    not_found: tuple[str, ...] = ()


def as_marked(grid: Grid, own: InputSettings) -> list[Grid]:
    """One grid for each marked range, or one for the whole sheet."""
    place = grid.file, grid.sheet
    areas = parse_areas(set_for(own.ranges, *place) or "") or []
    header_rows = parse_rows(set_for(own.header_rows, *place) or "") or ()
    is_turned = is_yes(set_for(own.turned, *place) or "")
    skips = set_for_rows(own.skip_rows, *place)
    marked = MarkedGrid(**{one.name: getattr(grid, one.name) for one in fields(Grid)})
    if is_turned and (columns := turned_rows(grid.rows)):
        marked = _turned(marked, columns)
    marked = _without_skipped(replace(marked, whole=marked.rows), skips)
    found = [marked] if not areas else []
    for area in areas:
        name = WITHIN.join(filter(None, (grid.sheet, area_text(area))))
        part = _cropped(marked, area.turned() if marked.is_turned else area)
        found.append(replace(part, sheet=name) if len(areas) > 1 else part)
    return [replace(g, header_rows=tuple(r for r in header_rows if r in g.rows)) for g in found]


def is_located(grid: Grid) -> bool:
    """The user has said where the table is, so no other table is looked for in the grid."""
    return isinstance(grid, MarkedGrid) and bool(grid.area or grid.header_rows or grid.is_turned)


def marked_header(grid: Grid) -> tuple[int, ...]:
    rows = grid.header_rows if isinstance(grid, MarkedGrid) else ()
    return rows if all(row in grid.rows for row in rows) else ()


def whole_place(file: str, sheet: str) -> str:
    """The place that marks are set for: the sheet, even if it holds several tables."""
    whole = sheet.partition(WITHIN)[0]
    # A file without sheets names its tables by their ranges, and no sheet's name has a colon.
    return place_of(file, "" if ":" in whole and _RANGE.fullmatch(whole) else whole)


def row_text(cells: Cells) -> str:
    """What `skip_rows` knows a row by, so that it is found again after rows are added above."""
    text = " | ".join(filter(None, map(shown, cells)))
    if len(text) <= _LONGEST_ROW_TEXT:
        return text
    return text[:_LONGEST_ROW_TEXT].rsplit(" ", 1)[0].rstrip(" |")


def parse_areas(text: str) -> list[Area] | None:
    """«A5:H40», «A5:H», «5-40» or several of them between commas. None if it is none of these."""
    areas = []
    for own in filter(None, map(str.strip, text.upper().translate(_LATIN).split(","))):
        if not (found := _RANGE.fullmatch(own)):
            return None
        left, top, right, bottom = found.groups()
        first = int(top or 0), _position(left or "A")
        area = Area(*first, int(bottom) if bottom else inf, _position(right) if right else inf)
        if area.bottom < area.top or area.right < area.left:
            return None
        areas.append(area)
    return areas


def parse_rows(text: str) -> tuple[int, ...] | None:
    """«5», «5-6» or several of them between commas. None if it is none of these."""
    rows: list[int] = []
    for own in filter(None, map(str.strip, text.split(","))):
        found = _ROW_SPAN.fullmatch(own)
        span = range(int(found[1]), int(found[2] or found[1]) + 1) if found else ()
        if not 0 < len(span) <= _DEEPEST_HEADER:
            return None
        rows += span
    return tuple(sorted(set(rows)))


def area_text(area: Area) -> str:
    right = "" if area.right == inf else column_letters(int(area.right))
    bottom = "" if area.bottom == inf else f"{area.bottom:.0f}"
    return f"{column_letters(area.left)}{area.top or 1}:{right}{bottom}"


def column_letters(position: int) -> str:
    rest, last = divmod(position, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)


def _position(letters: str) -> int:
    return sum(26**n * (ord(one) - ord("A") + 1) for n, one in enumerate(reversed(letters))) - 1


def turned_rows(rows: dict[int, Cells]) -> dict[int, Cells]:
    """The columns as rows; nothing for a sheet that is too long to be a table on its side."""
    height = max(rows, default=0)
    if height > _MOST_TURNED_ROWS or 0 in rows:
        return {}
    columns: dict[int, Cells] = defaultdict(lambda: [""] * height)
    for number, cells in rows.items():
        for at, cell in enumerate(cells):
            columns[at + 1][number - 1] = cell
    return {number: cells for number, cells in columns.items() if has_content(cells)}


def _turned(grid: MarkedGrid, rows: dict[int, Cells]) -> MarkedGrid:
    return replace(
        grid,
        rows=rows,
        merges=[(first[::-1], last[::-1]) for first, last in grid.merges],
        delimiter="",
        hidden_rows=frozenset(),
        struck_rows=frozenset(),
        shapes={},
        is_turned=True,
    )


def _without_skipped(grid: MarkedGrid, skips: list[tuple[range, str]]) -> MarkedGrid:
    if not skips:
        return grid
    found = {(rows, text): list(_rows_meant(grid, rows, text)) for rows, text in skips}
    skipped = {number for numbers in found.values() for number in numbers}
    return replace(
        grid,
        rows={number: cells for number, cells in grid.rows.items() if number not in skipped},
        shapes={number: shape for number, shape in grid.shapes.items() if number not in skipped},
        skipped=tuple(sorted(skipped)),
        not_found=tuple(text for (_, text), numbers in found.items() if not numbers),
    )


def _rows_meant(grid: Grid, rows: range, text: str) -> Iterator[int]:
    """The rows with these numbers if they still begin so, else the one other row that does."""
    if text == ANY_TEXT:
        yield from (number for number in grid.rows if number in rows)
        return
    key = name_key(text)
    alike = [n for n, cells in grid.rows.items() if name_key(row_text(cells)).startswith(key)]
    in_place = [number for number in alike if number in rows]
    yield from in_place or (alike if len(alike) == 1 else ())


def _cropped(grid: MarkedGrid, area: Area) -> MarkedGrid:
    """Lines of text right above the range stay, since they may name the boiler house.

    The columns keep their positions, by which the settings and the messages know them.
    """
    end = None if area.right == inf else int(area.right) + 1
    rows: dict[int, Cells] = {}
    for number in (n for n in reversed(grid.rows) if n < area.top):
        filled = [cell for cell in grid.rows[number] if not is_blank(cell)]
        if len(filled) != 1 or grid.is_turned:
            break
        rows = {number: [""] * area.left + filled} | rows
    for number, cells in grid.rows.items():
        if area.top <= number <= area.bottom and has_content(own := cells[area.left : end]):
            rows[number] = [""] * area.left + own
    merges = [merge for merge in grid.merges if area.left <= merge[0][1] <= area.right]
    return replace(grid, rows=rows, merges=merges, area=area)
