"""Which boiler house each row of a table is about.

The house may be named in a column, by its address or number alone, or in a sub-heading.
"""

import re
from collections import defaultdict
from dataclasses import replace

from reportgen.intake.cells.values import shown
from reportgen.intake.files.grid import Cells, Grid
from reportgen.intake.shapes.grids import is_figure, lone_text, unmerged, with_column, without_rows
from reportgen.intake.shapes.indicators import BOILER_COLUMNS, CAPACITIES
from reportgen.intake.shapes.wording import HOUSE, names_a_house, plain
from reportgen.intake.tables.headers import Header
from reportgen.intake.tables.meaning import CHOSEN_BY_USER
from reportgen.intake.text import name_key
from reportgen.intake.vocabulary import mentions

TOTAL = re.compile(r"итого|всего|в целом")
_NAMING_TITLE = re.compile(r"(?!.*(котла|мощн|топлив|год|тип|вид)).*(котельн|источник)")
_AS_ABOVE = re.compile(r"[\W_]*|то ?же\.?", re.IGNORECASE)
# A text for each row, by its number.
Texts = dict[int, str]


def is_total(cells: Cells) -> bool:
    return any(TOTAL.match(plain(shown(cell))) for cell in cells[:3])


def data_rows(grid: Grid, header: tuple[int, ...]) -> list[int]:
    """The rows under the header, but for sub-headings and totals."""
    filled = unmerged(grid)
    below = (number for number in grid.rows if number > header[-1])
    return [n for n in below if not lone_text(grid.rows[n]) and not is_total(filled[n])]


def house_names(grid: Grid, header: Header) -> tuple[Texts, int | None]:
    """Each row's house, and the column that holds the names, if there is one."""
    rows = data_rows(grid, header.rows)
    filled = unmerged(grid)
    columns = {at: _filled_down(filled, rows, at) for at in header.titles}
    places = [at for at, m in header.meanings.items() if m.column in ("settlement", "address")]
    whereabouts = [_under_headings(grid, header, rows, "settlement"), *map(columns.get, places)]
    if (at := _naming_column(header, columns)) is not None:
        return _told_apart(_without_groups(columns[at]), list(filter(None, whereabouts))), at
    if headed := _under_headings(grid, header, rows, "house"):
        return headed, None
    for at, title in header.titles.items():
        if re.match("(№|номер) котельной", plain(title)):
            numbered = {row: f"{HOUSE} № {text}" for row, text in columns[at].items()}
            return _told_apart(numbered, list(filter(None, whereabouts))), None
    has_boilers = bool(header.columns & (BOILER_COLUMNS | CAPACITIES))
    if places and (has_boilers or _NAMING_TITLE.match(plain(header.titles[places[-1]]))):
        return {row: ", ".join([HOUSE, *(columns[at][row] for at in places)]) for row in rows}, None
    return {}, None


def _filled_down(filled: dict[int, Cells], rows: list[int], at: int) -> Texts:
    texts, last = {}, ""
    for number in rows:
        text = shown(filled[number][at])
        texts[number] = last = last if _AS_ABOVE.fullmatch(text) else text
    return texts


def _under_headings(grid: Grid, header: Header, rows: list[int], kind: str) -> Texts:
    """The nearest sub-heading above each row that names a "house", or else a "settlement"."""
    found, last, wanted = {}, "", set(rows)
    for number, cells in grid.rows.items():
        text = lone_text(cells) if number > header.rows[-1] else ""
        named = "house" if names_a_house(text) else "settlement" * mentions("settlement", text)
        if named == kind:
            last = text
        elif last and number in wanted:
            found[number] = last
    return found


def _naming_column(header: Header, columns: dict[int, Texts]) -> int | None:
    for at, meaning in header.meanings.items():
        if meaning.column in ("id", "name") and meaning.rank == CHOSEN_BY_USER:
            return at
    for at, texts in columns.items():
        title, distinct = plain(header.titles[at]), set(texts.values()) - {""}
        is_titled = _NAMING_TITLE.match(title) and not title.startswith(("адрес", "место"))
        are_houses = 2 * sum(map(names_a_house, distinct)) > len(distinct)
        if are_houses or (is_titled and not all(map(is_figure, distinct))):
            return at
    return None


def _without_groups(names: Texts) -> Texts:
    """Leave out the rows that name only an operator or a district: they are subtotals."""
    if 2 * sum(map(names_a_house, names.values())) <= len(names):
        return names
    return {
        number: name
        for number, name in names.items()
        if names_a_house(name)
        or not (mentions("operator", name) or re.search(r"поселени|округ|район\b", plain(name)))
    }


def _told_apart(names: Texts, whereabouts: list[Texts]) -> Texts:
    """Add its place to a name that two houses share, and to a bare «Котельная» among others."""
    for places in whereabouts:
        homes = defaultdict(set)
        for row, name in names.items():
            homes[name_key(name)].add(places.get(row, ""))
        shared = {name for name, own in homes.items() if len(own) > 1}
        shared |= {name_key(HOUSE)} if len(homes) > 1 else set()
        names = {
            row: f"{name}, {places[row]}" if name_key(name) in shared and places.get(row) else name
            for row, name in names.items()
        }
    return names


def with_names(
    grid: Grid, header: tuple[int, ...], names: Texts, at: int | None, is_by_boiler: bool
) -> tuple[Grid, int]:
    """The grid with the names in one column, and that column's position.

    Only a house's first boiler keeps the name, which tells the table reader that more follow.
    """
    written = {
        number: "" if is_by_boiler and name_key(name) == name_key(above) else name
        for (number, name), above in zip(names.items(), ["", *names.values()], strict=False)
    }

    def is_needed(number: int, cells: Cells) -> bool:
        names_operator = mentions("operator", text := lone_text(cells)) and not names_a_house(text)
        return number <= header[-1] or number in names or is_total(cells) or names_operator

    grid = without_rows(grid, (n for n, cells in grid.rows.items() if not is_needed(n, cells)))
    if at is None:
        grid = with_column(grid, header[0], HOUSE, written)
        return grid, len(grid.rows[header[0]]) - 1
    renamed = {
        n: [*grid.rows[n][:at], name, *grid.rows[n][at + 1 :]] for n, name in written.items()
    }
    return replace(grid, rows=grid.rows | renamed), at
