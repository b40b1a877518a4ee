"""Applying the choices made for one sheet to the sheets that have the same header."""

from collections.abc import Iterator
from itertools import islice
from math import inf

from reportgen.intake.cells.values import shown
from reportgen.intake.files.grid import HEADER_SEARCH_ROWS, Cells
from reportgen.intake.review import SheetView
from reportgen.intake.tables.marking import area_text, parse_areas, parse_rows
from reportgen.intake.text import name_key
from reportgen.model.settings import InputSettings

_FEWEST_TITLES = 2
# A setting's name, and an entry's key and value.
Choice = tuple[str, str, str]


def choices_to_copy(
    sheet: SheetView, sheets: tuple[SheetView, ...], own: InputSettings
) -> dict[str, list[Choice]]:
    """Find the settings of this sheet (table, columns, range) that sheets with the same header
    lack. Return them by sheet.
    """
    prefix = f"{sheet.place}!"
    columns = {k.removeprefix(prefix): v for k, v in own.columns.items() if k.startswith(prefix)}
    table = own.tables.get(sheet.place)
    found: dict[str, list[Choice]] = {}
    for other, shift in (
        _similar(sheet, sheets) if columns or table or _marks(sheet, own, 0) else ()
    ):
        wanted = [("tables", other.place, table)] if table else []
        wanted += [("columns", f"{other.place}!{key}", value) for key, value in columns.items()]
        if other.place == other.whole_place:
            wanted += [(name, other.place, v) for name, v in _marks(sheet, own, shift).items()]
        # A range that the user has drawn for the other sheet fits it better.
        wanted = [c for c in wanted if c[0] != "ranges" or c[1] not in own.ranges]
        if lacking := [(n, key, v) for n, key, v in wanted if getattr(own, n).get(key) != v]:
            found[other.place] = lacking
    return found


def _similar(sheet: SheetView, sheets: tuple[SheetView, ...]) -> Iterator[tuple[SheetView, int]]:
    """Yield each other sheet that has the same header, and how many rows lower it is there."""
    rows = sheet.header_rows or list(islice(sheet.cells, HEADER_SEARCH_ROWS))
    row = max(rows, key=lambda number: len(_titles(sheet.cells.get(number, []))), default=0)
    if len(titles := _titles(sheet.cells.get(row, []))) < _FEWEST_TITLES:
        return
    for other in (other for other in sheets if other.place != sheet.place):
        top = islice(other.lines(sheet.is_turned), HEADER_SEARCH_ROWS)
        same = next((number for number, cells in top if _titles(cells) == titles), None)
        if same is not None:
            yield other, same - row


def _marks(sheet: SheetView, own: InputSettings, shift: int) -> dict[str, str]:
    """This sheet's header rows, range and orientation, moved down by `shift` rows. The range is
    left open at the end, since the other table has its own length.
    """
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
