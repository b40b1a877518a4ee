"""A table that tells something of boiler houses, as one of the project's lists of sources.

A scheme spreads those facts over many tables, among tables of pumps, chimneys and fuel.
"""

import math
import re
from dataclasses import replace

from reportgen.intake.cells.values import BadValue, content, parse_number, says_unknown, shown
from reportgen.intake.files.grid import Caption, Grid
from reportgen.intake.shapes import indicators
from reportgen.intake.shapes.grids import (
    Shaped,
    header_rows,
    is_numbering,
    lines_above,
    unmerged,
    with_column,
    without_rows,
)
from reportgen.intake.shapes.house_rows import TOTAL, data_rows, house_names, with_names
from reportgen.intake.shapes.indicators import (
    BOILER_COLUMNS,
    POWERS,
    RESERVES,
    boiler_column,
    is_part_of_load,
    power_named,
)
from reportgen.intake.shapes.wording import (
    has_other_unit,
    house_around,
    own_title,
    plain,
    power_size,
    power_unit,
    power_units,
)
from reportgen.intake.tables.headers import Header, read_header
from reportgen.intake.tables.marking import row_text
from reportgen.intake.tables.meaning import CHOSEN_BY_USER, Meaning
from reportgen.intake.tables.remarks import UNCLEAR_CELL
from reportgen.intake.tables.sums import amount
from reportgen.intake.tables.table import SKIPPED
from reportgen.intake.tables.titles import Glossary
from reportgen.model.findings import Problem, Question

_NAMES = {"id", "name"}
# The columns that mean the same in any table about boiler houses. A bare «Напор» may be a pump's.
_SURE = {
    *(*_NAMES, *BOILER_COLUMNS, *RESERVES, "address", "settlement", "operator", "fuel"),
    *("schedule", "tanks_m3", "open_system", "no_failures", "supply_head_m", "return_head_m"),
    "in_service",
} - POWERS
_OF_BOILERS = re.compile(r"котл(ы|ов|а|ах|оагр)|котел\b|(основн|котельн)\w+ оборудован")
_OTHER_EQUIPMENT = re.compile(
    r"насос|дымосос|вентилятор|теплообмен|подогреват|дымов|водоподгот|\bвпу\b|\bхво\b|прибор"
    r"|горел|вспомогат|генератор|электростанц|\bцтп\b|теплов\w+ пункт|индивидуальн"
)
_LOAD_PARTS = (indicators.HEATING, indicators.VENTILATION, indicators.WHOLE_LOAD)
Meanings = dict[int, Meaning]


def as_sources(grid: Grid, glossary: Glossary, is_chosen: bool = False) -> Shaped | None:
    """Prepare a table about boiler houses to be read as sources; None if it is of no use."""
    if not (rows := header_rows(grid)):
        return None
    header = read_header(grid, rows, "sources", glossary)
    above = lines_above(grid, rows)
    title = " ".join([own_title(grid.caption), *map(plain, above)])
    meanings = _meanings(header, title, is_chosen)
    told = {meaning.column for meaning in meanings.values()}
    if not told - _NAMES:
        return None
    grid = without_rows(grid, (n for n, c in grid.rows.items() if n > rows[-1] and is_numbering(c)))
    grid = _in_first_unit(grid, header, meanings)
    meanings = _with_capacity_of_one(grid, rows, meanings)
    names, name_at = house_names(grid, replace(header, meanings=meanings))
    listed = data_rows(grid, rows)
    if not names:
        # The rows are then one house's boilers, or there is only one row.
        is_of_one = told & BOILER_COLUMNS or (len(listed) == 1 and told & indicators.CAPACITIES)
        if not told & (POWERS | RESERVES) or not (is_chosen or is_of_one):
            return None
        names = dict.fromkeys(listed, house_around(above, grid.caption))
    if len(set(names.values())) < len(names) and not told & BOILER_COLUMNS:
        by_row = [at for at, meaning in meanings.items() if meaning.column == "installed_gcal_h"]
        if not (by_row and (_OF_BOILERS.search(title) or is_chosen)):
            return None
        meanings[by_row[0]] = replace(meanings[by_row[0]], column="boiler_gcal_h")
    meanings = {at: m for at, m in meanings.items() if m.column not in _NAMES}
    message = "Строка не отнесена ни к одной котельной и пропущена."
    skipped = [
        grid.problem(
            SKIPPED, message, severity="note", row=row, value=row_text(grid.rows[row]), aside="row"
        )
        for row in listed
        if row not in names
    ]
    is_by_boiler = any(meaning.column in BOILER_COLUMNS for meaning in meanings.values())
    grid, name_at = with_names(grid, rows, names, name_at, is_by_boiler)
    unknown = _unknown_ventilation(grid, meanings, names)
    grid, meanings = _with_load(grid, rows, meanings | {name_at: Meaning("id", 0)})
    titles = read_header(grid, rows, "sources", glossary).titles
    unused = titles.keys() - meanings.keys()
    if told & BOILER_COLUMNS:
        # Any text beside a boiler may say that it is out of service, so the user is asked about it.
        unused -= _columns_of_text(grid, rows) - header.ignored - header.meanings.keys()
    grid = replace(grid, caption=grid.caption or Caption())
    header = Header(rows, titles, meanings, frozenset(unused))
    return Shaped("sources", grid, header, skipped + unknown)


def _meanings(header: Header, title: str, is_chosen: bool) -> Meanings:
    """Choose a meaning for each column: the user's, else the first column to name each thing."""
    found = {at: m for at, m in header.meanings.items() if m.rank == CHOSEN_BY_USER}
    is_of_boilers = _OF_BOILERS.search(" ".join([title, *map(plain, header.titles.values())]))
    is_other = _OTHER_EQUIPMENT.search(title) and not (_OF_BOILERS.search(title) or is_chosen)
    for at, own in header.titles.items():
        if at in found or at in header.ignored:
            continue
        listed = header.meanings.get(at)
        meaning = listed if listed and listed.column in _SURE else None
        is_load = "нагрузк" in title and (is_part_of_load(own) or TOTAL.match(plain(own)))
        power = power_named(f"Нагрузка: {own}" if is_load else own)
        if name := power or boiler_column(plain(own), bool(is_of_boilers)):
            size = power_size(own) or power_size(title)
            is_annual = name in POWERS and not power_unit(own) and has_other_unit(title)
            meaning = None if is_annual else Meaning(name, 0, size if name in POWERS else 1)
        if meaning is None or (is_other and meaning.column not in _NAMES | RESERVES):
            continue
        if meaning.column not in RESERVES and _OTHER_EQUIPMENT.search(plain(own)):
            continue
        if all(other.column != meaning.column for other in found.values()):
            found[at] = meaning
    return dict(sorted(found.items()))


def _in_first_unit(grid: Grid, header: Header, meanings: Meanings) -> Grid:
    """Keep only the first figure of cells such as «1,16 (1,0)» under «МВт (Гкал/ч)»."""
    twofold = [at for at in meanings if len(power_units(header.titles[at])) == 2]
    rows = {number: list(cells) for number, cells in grid.rows.items()} if twofold else grid.rows
    for cells in rows.values():
        for at in (at for at in twofold if at < len(cells)):
            if both := re.fullmatch(r"([\d.,]+) ?[(/] ?[\d.,]+\)?", shown(cells[at])):
                cells[at] = both[1]
    return replace(grid, rows=rows)


def _with_capacity_of_one(grid: Grid, header: tuple[int, ...], meanings: Meanings) -> Meanings:
    """Read a bare «Мощность» as one boiler's, and not the row's total, if it matches the rating in
    the make, as 1,16 МВт does for «КВа-1,16».
    """
    at = {meaning.column: position for position, meaning in meanings.items()}
    wanted = "boiler_name", "boiler_count", "installed_gcal_h"
    capacity = meanings[at[wanted[-1]]] if at.keys() >= set(wanted) else None
    if not capacity or "boiler_gcal_h" in at or capacity.rank == CHOSEN_BY_USER:
        return meanings
    filled, votes = unmerged(grid), []
    for cells in (filled[number] for number in data_rows(grid, header)):
        make, count, stated = (cells[at[column]] for column in wanted)
        if amount(count) > 1 and (rated := re.search(r"\d+([.,]\d+)?", shown(make))):
            ratio = amount(stated) * (capacity.size or 1) / (amount(rated[0]) or math.inf)
            # A make is rated in megawatts, in Gcal/h or in kilowatts.
            votes.append(0.8 < ratio < 1.05 or 0.8 < 1000 * ratio < 1.05)
    if not (votes and all(votes)):
        return meanings
    return meanings | {at[wanted[-1]]: replace(capacity, column="boiler_gcal_h")}


def _columns_of_text(grid: Grid, header: tuple[int, ...]) -> set[int]:
    rows = (grid.rows[number] for number in data_rows(grid, header))
    return {
        at
        for cells in rows
        for at, cell in enumerate(cells)
        if re.search(r"[^\W\d]{3}", shown(cell))
    }


def _unknown_ventilation(grid: Grid, meanings: Meanings, names: dict[int, str]) -> list[Problem]:
    """A question for each house whose load is understated, as its ventilation is «н/д»."""
    at = {meaning.column: position for position, meaning in meanings.items()}
    if "load_gcal_h" in at or not at.keys() >= {indicators.HEATING, indicators.VENTILATION}:
        return []
    position = at[indicators.VENTILATION]
    cells = {row: shown(own[position]) for row, own in grid.rows.items() if position < len(own)}
    return [
        grid.problem(
            UNCLEAR_CELL,
            "Нагрузка вентиляции неизвестна; учтено только отопление.",
            "Если вентиляция есть, сначала исправьте нагрузку котельной; затем подтвердите.",
            severity="warning",
            row=row,
            value=cell,
            question=Question("вентиляция не учтена", table="sources"),
            systems=(names[row],),
        )
        for row, cell in cells.items()
        if row in names and says_unknown(cell)
    ]


def _with_load(grid: Grid, header: tuple[int, ...], meanings: Meanings) -> tuple[Grid, Meanings]:
    """Give the table one load column, for heating and ventilation, adding it if necessary.

    It is the sum of those two parts, or else the whole load less hot water.
    """
    at = {meaning.column: position for position, meaning in meanings.items()}
    others = {position: m for position, m in meanings.items() if m.column not in _LOAD_PARTS}
    if indicators.HEATING in at:
        signs = {at[name]: 1 for name in (indicators.HEATING, indicators.VENTILATION) if name in at}
    elif indicators.WHOLE_LOAD in at:
        signs = {at[indicators.WHOLE_LOAD]: 1}
        signs |= {at[indicators.HOT_WATER]: -1} if indicators.HOT_WATER in at else {}
    if "load_gcal_h" in at or not at.keys() & {indicators.HEATING, indicators.WHOLE_LOAD}:
        return grid, others
    lead = meanings[next(iter(signs))]
    if len(signs) == 1 or lead.size is None:
        return grid, others | {next(iter(signs)): replace(lead, column="load_gcal_h")}
    sizes = {
        position: sign * (meanings[position].size or lead.size) for position, sign in signs.items()
    }
    loads = {n: _sum(cells, sizes) for n, cells in grid.rows.items() if n > header[-1]}
    grid = with_column(grid, header[0], "Отопление и вентиляция, Гкал/ч", loads)
    return grid, others | {len(grid.rows[header[0]]) - 1: Meaning("load_gcal_h", 0, 1)}


def _sum(cells: list, sizes: dict[int, float]) -> object:
    """The sum of the row's cells at these positions, each multiplied by its factor.

    If one is not a number, or the first is empty or unknown, that cell is returned instead, so that
    the reader reports it.
    """
    total = None
    for at, size in sizes.items():
        try:
            if at < len(cells) and (cell := content(cells[at])) is not None:
                total = (total or 0) + parse_number(cell, {}) * size
            elif total is None:
                return cells[at] if at < len(cells) else ""
        except BadValue:
            return cells[at]
    return "" if total is None else round(total, 9)
