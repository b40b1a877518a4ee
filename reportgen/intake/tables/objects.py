"""Sheets whose rows are not all the one kind of object that the sheet's name says.

A layer may hold pipes, consumers, sources and text labels together. A sheet named «ЦТП» may list
stations, or the pipes and the consumers behind one.
"""

from collections import defaultdict
from dataclasses import replace
from pathlib import PurePath

from reportgen.intake.cells.values import shown
from reportgen.intake.files.grid import Cells, Grid, is_blank
from reportgen.intake.tables.choosing import MAP_IT
from reportgen.intake.tables.headers import Header, read_header
from reportgen.intake.tables.meaning import LOOSE, Meaning
from reportgen.intake.tables.places import scoped
from reportgen.intake.tables.recognition import recognise
from reportgen.intake.tables.sheets import Basis, Sheet
from reportgen.intake.tables.table import SKIPPED
from reportgen.intake.tables.titles import Glossary, table_named
from reportgen.intake.text import listed, words
from reportgen.intake.vocabulary import ZULU_TYPES, ZULU_ZERO_IS_BLANK, mentions
from reportgen.model.settings import InputSettings
from reportgen.model.tables import TABLES

_FITTINGS = ("valves", "stations")
_DRAWN = ("segments", "nodes", "consumers", "sources", *_FITTINGS)
# MapInfo has no empty numbers, and keeps text labels in the layer with the objects.
_MAPINFO = (".mif", ".tab")


def split_by_object(sheet: Sheet, own: InputSettings) -> list[Sheet]:
    """A Sheet for each kind of object. Their grids keep the row numbers of the whole."""
    if sheet.grid is None or not sheet.grid.rows:
        return [sheet]
    glossary = Glossary(scoped(own.columns, sheet.file, sheet.name))
    sheets = (sheet.grid.shapes and _by_type_field(sheet, glossary)) or _by_shape(sheet, glossary)
    if PurePath(sheet.file).suffix.lower() in _MAPINFO:
        for one in sheets:
            _blank_zeros(one)
    return [found for one in sheets for found in _as_fittings(one, glossary)]


def _by_type_field(sheet: Sheet, glossary: Glossary) -> list[Sheet]:
    """Split a layer by the field that names each object's kind; empty if it has no such field."""
    assert sheet.grid is not None
    grid = _without_labels(sheet, sheet.grid)
    for at, title in enumerate(grid.rows[0]):
        types = {row: shown(cells[at]) for row, cells in grid.rows.items() if row}
        if shown(title).lower() == "ztype":
            types = {row: ZULU_TYPES.get(code, "") for row, code in types.items()}
        kind_of = {text: _kind_named(text) for text in set(types.values())}
        kinds = set(kind_of.values()) - {""}
        is_news = len(kinds) > 1 or (not sheet.header and shown(title).lower() == "ztype")
        if not is_news or 2 * sum(bool(kind_of[text]) for text in types.values()) <= len(types):
            continue
        groups = defaultdict(list)
        for row, text in types.items():
            groups[kind_of[text] or ("segments" if _is_line(grid, row) else "nodes")].append(row)
        if not _are_told_apart(grid, groups):
            continue
        sheets = []
        for kind, rows in groups.items():
            part = _only(grid, rows)
            part.rows[0][at] = "kind" if kind == "stations" else ""
            for row in rows:
                part.rows[row][at] = types[row] if kind == "stations" else ""
            basis = min(sheet.basis, Basis.PREFIX)
            sheets.append(Sheet(sheet.file, sheet.name, sheet.hidden, kind, basis, part))
            sheets[-1].header = _fields(part, kind, glossary)
        _note_labels(sheets[0], sheet.grid, grid)
        return sheets
    return []


def _are_told_apart(grid: Grid, groups: dict[str, list[int]]) -> bool:
    """Whether no line has been sorted into a table other than the pipes."""
    points = (row for kind, rows in groups.items() if kind != "segments" for row in rows)
    return not any(_is_line(grid, row) for row in points)


def _kind_named(text: str) -> str:
    kind, is_exact = table_named(text) or ("", False)
    if is_exact and kind in _DRAWN:
        return kind
    return (
        "sources" if " " not in text and text.isalpha() and mentions("boiler_house", text) else ""
    )


def _by_shape(sheet: Sheet, glossary: Glossary) -> list[Sheet]:
    """Drop a layer's labels, and split points and outlines with no named ends from its lines."""
    whole, header = sheet.grid, sheet.header
    if not (whole and whole.shapes and header):
        return [sheet]
    sheet.grid = grid = _without_labels(sheet, whole)
    _note_labels(sheet, whole, grid)
    lines = {row for row in grid.shapes if _is_line(grid, row)}
    if sheet.kind != "segments" or not lines:
        return [sheet]
    ends = [at for at, meaning in header.meanings.items() if meaning.column in ("from", "span")]
    others = {
        row
        for row, shape in grid.shapes.items()
        if shape and row not in lines and all(is_blank(grid.rows[row][at]) for at in ends)
        if shape.geometry.geom_type != "GeometryCollection"
    }
    if not others:
        return [sheet]
    sheet.grid = _only(grid, [row for row in grid.shapes if row not in others])
    sheet.header = _fields(sheet.grid, "segments", glossary)
    rest = Sheet(sheet.file, sheet.name, sheet.hidden, grid=_only(grid, sorted(others)))
    if not _recognised(rest, glossary, ("consumers", "sources")):
        rest.leave_out(
            f"Среди линий есть другие объекты (строки {listed(sorted(others), 10)}); они не "
            "использованы.",
            "Если это потребители, источники или задвижки, сохраните каждый вид отдельным слоем "
            "или добавьте поле «Тип» с этими словами.",
        )
    return [sheet, rest]


def _is_line(grid: Grid, row: int) -> bool:
    shape = grid.shapes.get(row)
    return shape is not None and shape.geometry.geom_type.endswith("LineString")


def _is_unset(cell: object) -> bool:
    return is_blank(cell) or cell == 0


def _without_labels(sheet: Sheet, grid: Grid) -> Grid:
    """The grid without its text labels.

    A text label is read as a point with no values at all. A valve or a node may be such too.
    """
    is_mapinfo = PurePath(grid.file).suffix.lower() in _MAPINFO
    has_lines = any(_is_line(grid, row) for row in grid.shapes)
    if not has_lines and not (is_mapinfo and sheet.kind in ("consumers", "sources")):
        return grid
    labels = {
        row
        for row, shape in grid.shapes.items()
        if (shape or is_mapinfo) and not _is_line(grid, row) and all(map(_is_unset, grid.rows[row]))
    }
    if not labels or len(labels) == len(grid.shapes):
        return grid
    rows = {row: cells for row, cells in grid.rows.items() if row not in labels}
    return replace(grid, rows=rows, shapes={row: grid.shapes[row] for row in rows if row})


def _note_labels(sheet: Sheet, whole: Grid, unlabelled: Grid) -> None:
    message = "Объект без данных принят за надпись на карте и пропущен."
    sheet.problems += [
        whole.problem(SKIPPED, message, severity="note", row=row, aside="row")
        for row in whole.rows
        if row not in unlabelled.rows
    ]


def _only(grid: Grid, rows: list[int]) -> Grid:
    """These rows, without the titles of the fields that only the other kinds of object fill."""
    others = [cells for row, cells in grid.rows.items() if row]
    titles = [
        title
        if not all(_is_unset(grid.rows[row][at]) for row in rows)
        or all(_is_unset(cells[at]) for cells in others)
        else ""
        for at, title in enumerate(grid.rows[0])
    ]
    own: dict[int, Cells] = {0: titles} | {row: list(grid.rows[row]) for row in rows}
    return replace(grid, rows=own, shapes={row: grid.shapes[row] for row in rows})


def _fields(grid: Grid, kind: str, glossary: Glossary) -> Header:
    """A layer's header. A drawn valve needs no field that we know, nor any field at all."""
    header = read_header(grid, (0,), kind, glossary)
    return header if header.titles else Header((0,), {0: "#1"}, {}, frozenset([0]))


def _recognised(sheet: Sheet, glossary: Glossary, kinds: tuple[str, ...]) -> bool:
    """Make the sheet the likeliest of these tables whose columns it has, if there is one."""
    assert sheet.grid is not None
    fitting = {k: header for k, header in recognise(sheet.grid, glossary)[0].items() if k in kinds}
    if fitting:
        sheet.kind, sheet.basis, sheet.rivals = next(iter(fitting)), Basis.COLUMNS, fitting
        sheet.header, sheet.failed, sheet.problems = fitting[sheet.kind], False, []
    return bool(fitting)


def _as_fittings(sheet: Sheet, glossary: Glossary) -> list[Sheet]:
    """Check by its columns a sheet that is named as valves or stations.

    Many sheets have such a name and are not these tables, so the name alone is not trusted.
    """
    grid = sheet.grid
    if sheet.kind not in _FITTINGS or grid is None:
        return [sheet]
    is_list = sheet.basis <= Basis.NAME and not any(_is_line(grid, row) for row in grid.shapes)
    # Valves may be listed with their diameters and dates, and stations with their capacities.
    rivals = ("segments", "paths") if is_list else tuple(TABLES)
    if sheet.basis != Basis.SETTING and _recognised(sheet, glossary, rivals):
        return [sheet]
    if grid.shapes and not any(_is_line(grid, row) for row in grid.shapes):
        sheet.header = _fields(grid, sheet.kind, glossary)
        sheet.failed, sheet.problems = False, []
    elif named := _with_names(sheet.header, "name" if sheet.kind == "valves" else "id"):
        sheet.header = named
    else:
        sheet.header = None
        message = f"Не использован как таблица «{TABLES[sheet.kind].title}»: не указаны узлы."
        sheet.leave_out(message, f"Добавьте столбец «Узел» {MAP_IT}")
        return [sheet]
    loads = Sheet(sheet.file, sheet.name, sheet.hidden, grid=grid)
    has_loads = sheet.kind == "stations" and _recognised(loads, glossary, ("consumers",))
    return [sheet, loads] if has_loads else [sheet]


def _with_names(header: Header | None, column: str) -> Header | None:
    """The header with a column that names the rows, which may be «Наименование» of anything."""
    if header is None or header.columns & {"node", column}:
        return header
    for at, title in header.titles.items():
        is_free = at not in header.meanings and at not in header.ignored
        if is_free and words(title)[:1] == words("Наименование"):
            return replace(header, meanings=header.meanings | {at: Meaning(column, LOOSE)})
    return None


def _blank_zeros(sheet: Sheet) -> None:
    if sheet.grid and sheet.header:
        meanings = sheet.header.meanings
        unset = {at for at, meaning in meanings.items() if meaning.column in ZULU_ZERO_IS_BLANK}
        rows = {
            row: ["" if at in unset and cell == 0 else cell for at, cell in enumerate(cells)]
            for row, cells in sheet.grid.rows.items()
        }
        sheet.grid = replace(sheet.grid, rows=rows)
