"""Tables that stand side by side on one sheet."""

from dataclasses import replace
from itertools import islice, pairwise

from reportgen.intake.cells.values import shown
from reportgen.intake.files.grid import HEADER_SEARCH_ROWS, Cells, Grid, has_content, is_blank
from reportgen.intake.tables.crossed import find_any_header
from reportgen.intake.tables.headers import Header
from reportgen.intake.tables.marking import is_located
from reportgen.intake.tables.places import scoped
from reportgen.intake.tables.recognition import has_signature, recognise
from reportgen.intake.tables.sheets import Basis, Sheet
from reportgen.intake.tables.titles import Glossary
from reportgen.intake.vocabulary import mentions
from reportgen.model.settings import InputSettings

_NAMING = {"from", "span", "name", "address", "node", "system", "source", "path", "date"}
_MOST_TABLES = 60


def split_side_by_side(sheet: Sheet, own: InputSettings) -> list[Sheet]:
    """A Sheet for each table, whose grid has the others' cells blanked."""
    grid, header = sheet.grid, sheet.header
    if not (grid and header) or 0 in grid.rows or is_located(grid) or sheet.is_excerpt:
        return [sheet]
    top = replace(grid, rows=dict(islice(grid.rows.items(), HEADER_SEARCH_ROWS)))
    if not (cuts := _cuts(top, header)):
        return [sheet]
    glossary = Glossary(scoped(own.columns, sheet.file, sheet.name))
    width = max(map(len, grid.rows.values()))
    found: dict[int, Sheet] = {}
    for left, right in pairwise([0, *cuts, width]):
        table = _table_in(_band(top, left, right), sheet, glossary)
        if table and (not found or _stands_alone(table)):
            found[left if found else 0] = table
    if len(found) < 2 or all(table.kind != sheet.kind for table in found.values()):
        return [sheet]
    for (left, right), table in zip(pairwise([*found, width]), found.values(), strict=True):
        # The columns that are no table by themselves belong to the one on their left.
        table.header = find_any_header(_band(top, left, right), table.kind, glossary)
        table.grid = _with_common_lines(_band(grid, left, right), grid, table.header, left)
    return list(found.values())


def _cuts(top: Grid, header: Header) -> list[int]:
    """A table may begin after an empty column, or where the first title comes again."""
    full = (own for cells in top.rows.values() if len(own := _filled(cells)) > 2)
    filled = {at for own in full for at in own}
    cuts = {at for at in filled if at - 1 not in filled and at > min(filled)}
    margin = min(_filled(top.rows[row])[0] for row in header.rows)
    for row in (row for row in header.rows if _filled(top.rows[row])[0] == margin):
        titles = [shown(top.rows[row][at]) for at in _filled(top.rows[row])]
        places = zip(_filled(top.rows[row]), titles, strict=True)
        cuts.update([at for at, title in places if title == titles[0]][1:])
    return sorted(cuts) if len(cuts) < _MOST_TABLES else []


def _filled(cells: Cells) -> list[int]:
    return [at for at, cell in enumerate(cells) if not is_blank(cell)]


def _band(grid: Grid, left: int, right: int) -> Grid:
    """The grid with only the columns from `left` up to `right`, which keep their positions."""
    rows = {
        number: [""] * left + own
        for number, cells in grid.rows.items()
        if has_content(own := cells[left:right])
    }
    return replace(grid, rows=rows, merges=[m for m in grid.merges if left <= m[0][1] < right])


def _table_in(band: Grid, sheet: Sheet, glossary: Glossary) -> Sheet | None:
    if not band.rows:
        return None
    table = Sheet(sheet.file, sheet.name, sheet.hidden, sheet.kind, sheet.basis, band)
    if sheet.basis < Basis.COLUMNS:
        table.header = find_any_header(band, sheet.kind, glossary)
        if has_signature(sheet.kind, table.header, band):
            return table
    fitting, _ = recognise(band, glossary)
    if not fitting:
        return None
    kind = next(iter(fitting))
    return replace(table, kind=kind, basis=Basis.COLUMNS, header=fitting[kind], rivals=fitting)


def _stands_alone(table: Sheet) -> bool:
    """Whether a block of columns names its own objects, rather than continuing the rows on its
    left.
    """
    assert table.grid is not None
    assert table.header is not None
    above = (cells for row, cells in table.grid.rows.items() if row < table.header.rows[0])
    is_titled = mentions("boiler_house", *(shown(cell) for cells in above for cell in cells))
    naming = _NAMING | {"id"} if table.kind in ("sources", "nodes") else _NAMING
    is_spanned = any("участ" in title.lower() for title in table.header.titles.values())
    return is_titled or is_spanned or bool(table.header.columns & naming)


def _with_common_lines(band: Grid, whole: Grid, header: Header | None, left: int) -> Grid:
    """Add to one of the tables the titles above all of them and the lines merged across them."""
    across = {top + 1 for (top, start), (_, end) in whole.merges if start < left <= end}
    first = min(band.rows) if header else 0
    common = {
        number: [""] * left + [cells[own[0]]]
        for number, cells in whole.rows.items()
        if (number < first or number in across) and len(own := _filled(cells)) == 1
    }
    return replace(band, rows=dict(sorted((common | band.rows).items())))
