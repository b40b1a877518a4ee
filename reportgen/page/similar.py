"""Applying the choices made for one sheet to the sheets that have the same header."""

from itertools import islice
from math import inf

from reportgen.intake.cells.values import shown
from reportgen.intake.files.grid import HEADER_SEARCH_ROWS, Cells
from reportgen.intake.review import SheetView
from reportgen.intake.tables.marking import area_text, parse_areas, parse_rows
from reportgen.intake.text import name_key
from reportgen.model.settings import InputSettings
from reportgen.page.choices import Choices

_FEWEST_TITLES = 2


def similar_sheets(sheet: SheetView, sheets: tuple[SheetView, ...]) -> list[tuple[SheetView, int]]:
    """Each other sheet with this one's row of titles, and how much lower that row is there."""
    rows = sheet.header_rows or list(islice(sheet.cells, HEADER_SEARCH_ROWS))
    row = max(rows, key=lambda number: len(_titles(sheet.cells.get(number, []))), default=0)
    if len(titles := _titles(sheet.cells.get(row, []))) < _FEWEST_TITLES:
        return []
    found = []
    for other in (other for other in sheets if other.place != sheet.place):
        top = islice(other.lines(sheet.is_turned), HEADER_SEARCH_ROWS)
        same = next((number for number, cells in top if _titles(cells) == titles), None)
        found += [] if same is None else [(other, same - row)]
    return found


def apply_to_similar(
    sheet: SheetView, sheets: tuple[SheetView, ...], own: InputSettings, choices: Choices
) -> int:
    """Copies the table, its columns and its marks, but not its system. Returns how many sheets."""
    similar = similar_sheets(sheet, sheets)
    prefix = f"{sheet.place}!"
    for other, shift in similar:
        if table := own.tables.get(sheet.place):
            choices.add("tables", other.place, table)
        for key, meaning in own.columns.items():
            if key.startswith(prefix):
                choices.add("columns", f"{other.place}!{key.removeprefix(prefix)}", meaning)
        for name, value in _marks(sheet, own, shift).items():
            choices.add(name, other.whole_place, value)
    return len(similar)


def has_choices(sheet: SheetView, own: InputSettings) -> bool:
    of_columns = any(key.startswith(f"{sheet.place}!") for key in own.columns)
    return of_columns or sheet.place in own.tables or bool(_marks(sheet, own, 0))


def _marks(sheet: SheetView, own: InputSettings, shift: int) -> dict[str, str]:
    """The other table has its own number of rows, so its range is left open at the end."""
    rows = parse_rows(own.header_rows.get(sheet.whole_place, "")) or ()
    areas = parse_areas(own.ranges.get(sheet.whole_place, "")) or []
    if sheet.is_turned:
        areas = [area._replace(left=max(area.left + shift, 0), right=inf) for area in areas]
    else:
        areas = [area._replace(top=max(area.top + shift, 1), bottom=inf) for area in areas]
    marks = {
        "header_rows": ", ".join(str(row + shift) for row in rows if row + shift > 0),
        "ranges": area_text(areas[0]) if len(areas) == 1 else "",
        "turned": own.turned.get(sheet.whole_place, ""),
    }
    return {name: value for name, value in marks.items() if value}


def _titles(cells: Cells) -> dict[int, str]:
    return {at: name_key(text) for at, cell in enumerate(cells) if (text := shown(cell))}
