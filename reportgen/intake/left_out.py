"""Sheets that lack the columns to be read, and yet describe the project's own systems."""

from reportgen.intake.cells.spans import split_span
from reportgen.intake.cells.values import shown
from reportgen.intake.files.folder import bare_name
from reportgen.intake.files.grid import Grid
from reportgen.intake.finding.discovery import Input
from reportgen.intake.linking.boiler_houses import BoilerHouses
from reportgen.intake.tables.headers import Header
from reportgen.intake.tables.places import scoped, set_for
from reportgen.intake.tables.recognition import surroundings
from reportgen.intake.tables.sheets import Sheet
from reportgen.intake.tables.table import Tables
from reportgen.intake.text import name_key
from reportgen.intake.vocabulary import mentions
from reportgen.model.settings import InputSettings
from reportgen.model.tables import LOGS

MEND_COLUMNS = (
    "В нем названы системы проекта, поэтому выводы о них условны. Укажите недостающие столбцы в "
    "параметре «Соответствие столбцов»; если лист не нужен, задайте «пропустить» в параметре "
    "«Назначение файлов и листов»."
)
# The tables whose lost rows could improve a verdict.
_TELLING = {"segments", "paths", "consumers", *LOGS}
_NODES = ("from", "to", "node")
_NAMES = (*_NODES, "name", "address")
# Our column's name: the cell's text.
Row = dict[str, str]


def lacking_columns(given: Input, tables: Tables) -> dict[Sheet, set[str]]:
    """Each such sheet with the systems that it speaks of; "" stands for all."""
    lost = {}
    for sheet in given.sheets:
        if sheet.hidden or mentions("other_edition", sheet.name, bare_name(sheet.file)):
            continue
        if sheet.grid and sheet.resembles and sheet.resembles[0] in _TELLING:
            kind, header = sheet.resembles
            rows = _rows(sheet.grid, header)
            if rows and (kind in LOGS or not _are_known(rows, tables)):
                named = _by_sources(sheet.grid, header, rows, tables, given.settings.input)
                lost[sheet] = named or _by_nodes(rows, tables)
    return {sheet: {""} if "paths" in tables else named for sheet, named in lost.items() if named}


def _rows(grid: Grid, header: Header) -> list[Row]:
    """Read the rows under the header as text, by our columns. A row of one cell is a
    sub-heading.
    """
    rows = []
    for number, cells in grid.rows.items():
        filled = {at: text for at, cell in enumerate(cells) if (text := shown(cell))}
        if number <= header.rows[-1] or not filled:
            continue
        row = {m.column: filled[at] for at, m in header.meanings.items() if at in filled}
        if ends := split_span(row.get("span") or row.get("segment") or row.get("id", "")):
            row |= {"from": ends[0], "to": ends[1]}
        rows.append(row if len(filled) > 1 else {"heading": min(filled.values())})
    return rows


def _are_known(rows: list[Row], tables: Tables) -> bool:
    """Whether the rows name only pipes, nodes or consumers that the project has, as a list of
    contacts would.
    """
    known = {
        (name_key(system), name_key(name))
        for table in (tables[name] for name in ("segments", "consumers") if name in tables)
        for column in _NAMES
        if column in table.frame
        for _, own, name in table.rows("system", column)
        for system in (own, "")
    }
    named = {
        (name_key(row.get("system", "")), name_key(row[column]))
        for row in rows
        for column in _NAMES
        if column in row
    }
    return bool(named) and named <= known


def _by_sources(
    grid: Grid, header: Header, rows: list[Row], tables: Tables, own: InputSettings
) -> set[str]:
    if "sources" not in tables:
        return set()
    houses, systems = BoilerHouses(tables["sources"]), tables["sources"].frame["system"]
    aliases = {name_key(k): v for k, v in scoped(own.aliases, grid.file, grid.sheet).items()}
    around = surroundings(grid, header)
    cells = {row.get("system") or row.get("source", "") for row in rows}
    cells.add(set_for(own.systems, grid.file, grid.sheet) or "")
    captions = {*around, *(row.get("heading", "") for row in rows)}
    named: set[str] = set()
    has_unknown = False
    for text in (cells | captions) - {""}:
        name = aliases.get(name_key(text), text)
        found = houses.find(name, around, text not in cells and mentions("boiler_house", name))
        named.update(systems[found])
        has_unknown |= text in cells and not found and not text.lower().startswith(("итог", "всег"))
    if len(houses) == 1 and not any(cells) and mentions("heat", *around, *header.titles.values()):
        return {""}
    return {""} if named and has_unknown else named


def _by_nodes(rows: list[Row], tables: Tables) -> set[str]:
    theirs = {name_key(row[c]) for row in rows for c in _NODES if not row.get(c, "0").isdigit()}
    pipes = tables["segments"].rows("system", "from", "to") if "segments" in tables else ()
    return {system for _, system, *ends in pipes if not theirs.isdisjoint(map(name_key, ends))}
