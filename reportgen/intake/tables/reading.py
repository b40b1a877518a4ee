"""A grid of cells to typed tables."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from reportgen.intake.cells.values import shown
from reportgen.intake.files.folder import bare_name
from reportgen.intake.files.grid import MAX_ROWS, Grid, too_many_rows
from reportgen.intake.tables import choosing
from reportgen.intake.tables.aside import is_all_set_aside
from reportgen.intake.tables.blocks import fill_down
from reportgen.intake.tables.crossed import check_sums
from reportgen.intake.tables.families import split_family
from reportgen.intake.tables.filling import fill
from reportgen.intake.tables.headers import Header
from reportgen.intake.tables.meaning import Meaning
from reportgen.intake.tables.rows import Body
from reportgen.intake.tables.table import Table
from reportgen.intake.text import quoted
from reportgen.intake.vocabulary import mentions
from reportgen.model.findings import Mend, Problem
from reportgen.model.tables import LOGS, TABLES

_LENGTHS_ARE = re.compile(r"(длин|протяж)\D*$")
_A_TOTAL = re.compile(r"\d ?(п\.? ?)?к?м\b")


def read_tables(
    name: str, grid: Grid, header: Header, problems: list[Problem], laying_codes: Mapping[str, str]
) -> tuple[list[Table], Header]:
    """The sheet's table, or one for each column of a family; and the header as it was used.

    A table with no rows is left out, unless it is a log and so says that nothing failed.
    """
    body = Body(grid, header, name, problems)
    if len(body.rows) > MAX_ROWS:
        raise too_many_rows(grid.file, grid.sheet)
    if not body.rows and not body.says_none and (name not in LOGS or _is_our_blank(name, grid)):
        return [], header
    header = _by_title(choosing.by_content(name, header, body), body)
    tables, read_rows = [], dict.fromkeys(body.rows)
    used: dict[int, Meaning] = {}
    for member in split_family(name, header):
        frame = pd.DataFrame(index=pd.Index(list(body.rows), dtype=int))
        table = Table(name, grid, frame, problems, header.is_zulu)
        table.titles, table.headings, table.totals = body.titles, body.headings, body.totals
        table.header = member
        table.read_rows, table.unread_rows, table.says_none = read_rows, body.unread, body.says_none
        positions = choosing.choose_positions(table, member, body)
        used |= {at: member.meanings[at] for listed in positions.values() for at in listed}
        fill(table, member, body, positions, laying_codes)
        fill_down(table)
        if name == "paths":
            _number_paths(table)
        tables.append(table)
    if body.rows:
        choosing.list_unused(tables[0], header, body, set(used))
        read = {at for at, meaning in used.items() if meaning.column != "remark"} | header.ignored
        for table in tables:
            table.remarks = tuple(at for at in header.titles if at not in read)
        check_sums(tables[0], header, body)
    if len(tables) > 1 and name == "segments":
        _drop_unfilled(tables)
    if len(body.rows) <= len(body.says_none) and not is_all_set_aside(tables[0]):
        tables[0].note(None, "", "Журнал пуст", "Принято, что отказов не было.")
    return tables, replace(header, meanings=used)


def _number_paths(paths: Table) -> None:
    """If the path column is really «Номер участка пути», use it as the order, and start a new path
    wherever it restarts.
    """
    title = paths.places.get("path", (0, ""))[1]
    order = pd.to_numeric(paths.frame["path"].str.rstrip("."), errors="coerce")
    meaning = paths.header.meanings.get(paths.places.get("path", (-1,))[0])
    if not (meaning and meaning.by_gist and "участ" in title.lower() and order.notna().all()):
        return
    number = (order.diff() <= 0).cumsum() + 1
    name = paths.grid.sheet or bare_name(paths.grid.file)
    paths.put("path", (f"{name} {own}" if number.max() > 1 else name for own in number))
    paths.frame["order"] = paths.frame["order"].fillna(order)
    paths.note(None, "path", "Столбцы", "Принят за порядок участков на пути от источника.")


def _is_our_blank(name: str, grid: Grid) -> bool:
    """Whether this is a sheet of the workbook that `init` makes, by the hint over its header."""
    hint = TABLES[name].hint
    return any(shown(cells[0]).startswith(hint) for cells in grid.rows.values())


def _by_title(header: Header, body: Body) -> Header:
    """Mark the lengths as single-pipe ones if the table's title or a footnote says so."""
    lines = [line.lower() for line in (*body.titles, *body.footnotes)]
    said = (re.split("в ?однотруб", line) for line in lines if not _A_TOTAL.search(line))
    if not any(rest and (_LENGTHS_ARE.search(lead) or "исчисл" in rest[0]) for lead, *rest in said):
        return header
    halved = {
        at: replace(meaning, single_pipe=True)
        for at, meaning in header.meanings.items()
        if meaning.column == "length_m" and not mentions("two_pipe", header.titles[at], *lines)
    }
    return replace(header, meanings=header.meanings | halved)


def _drop_unfilled(family: list[Table]) -> None:
    """Drop from each table the rows that have no length in its column. A named pipe with no length
    at all stays in the first, to be reported.
    """
    empty = [table.missing("length_m") | (table.frame["length_m"] == 0) for table in family]
    if family[0].places.keys() & {"from", "span", "id"}:
        empty[0] &= ~np.logical_and.reduce(empty)
    for table, rows in zip(family, empty, strict=True):
        table.drop(rows)


def no_header(name: str, grid: Grid) -> Problem:
    required = quoted(column.heading for column in choosing.absent_columns(name, set()))
    advice = f"Над данными должны стоять заголовки {required}; исправьте их {choosing.MAP_IT}"
    message = f"Не найден заголовок таблицы «{TABLES[name].title}»."
    return grid.problem(choosing.NO_COLUMN, message, advice, mend=Mend("input.columns"))
