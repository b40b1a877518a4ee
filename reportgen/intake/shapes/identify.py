"""The tables on one sheet, or the one in a document's place, whatever their shape."""

from dataclasses import replace

from reportgen.intake.files.grid import Grid
from reportgen.intake.shapes.balance import OnlyForecast, as_balance
from reportgen.intake.shapes.forms import as_rates, as_stops
from reportgen.intake.shapes.grids import Shaped, top
from reportgen.intake.shapes.houses import as_sources
from reportgen.intake.shapes.kinds import by_columns, half_read, header_as, subject_of
from reportgen.intake.shapes.lines import with_lines_apart
from reportgen.intake.shapes.results import has_results, without_results
from reportgen.intake.shapes.stacked import split_stacked
from reportgen.intake.shapes.tense import PLANNED, drop_planned_rows, why_not_present
from reportgen.intake.shapes.wording import house_around
from reportgen.intake.tables.choosing import absent_columns
from reportgen.intake.tables.marking import is_located
from reportgen.intake.tables.reading import no_header
from reportgen.intake.tables.sheets import Basis, Sheet, glossary_of, identify, take_choice
from reportgen.intake.tables.titles import Glossary
from reportgen.intake.text import quoted
from reportgen.model.findings import Problem, Question
from reportgen.model.settings import Settings
from reportgen.model.tables import LOGS, TABLES
from reportgen.problems import InputError

_TAKE_IT = "Чтобы взять ее в расчет, укажите, что это за таблица."
# A cross-table longer than this is no balance, and is not worth turning to find out.
_LONGEST_CROSS_TABLE = 5000
_OF_HOUSES = ("sources", "boilers")


def tables_on(sheet: Sheet, grid: Grid, settings: Settings, is_word: bool) -> list[Sheet]:
    """The sheet with its table identified, or a Sheet for each table if it holds several."""
    sheet.grid = grid
    if is_word:
        sheet.grid = with_lines_apart(grid)
        return _of_document(sheet, settings)
    is_open = sheet.basis != Basis.SETTING and not is_located(grid) and not holds_answers(grid)
    if is_open and len(pieces := split_stacked(grid)) > 1:
        found = [
            one
            for piece in pieces
            for one in _of_document(_piece(sheet, piece, settings), settings)
        ]
        # Tables of one kind under headers of their own are the table reader's business.
        kinds = {one.kind if one.header else "" for one in found}
        is_uniform = len(kinds) == 1 and kinds <= {"segments", "consumers", ""}
        has_lost_its_own = sheet.basis == Basis.NAME and sheet.kind not in kinds
        if not (is_uniform or has_lost_its_own) or any(one.basis == Basis.SETTING for one in found):
            return found
    return _of_sheet(sheet, grid, settings)


def holds_answers(grid: Grid) -> bool:
    """Whether the grid is a table of corrections or a returned request, which keeps its shape."""
    rows = top(grid).rows.values()
    titled = ({cell.lower() for cell in cells[:30] if isinstance(cell, str)} for cells in rows)
    return any(own >= {"объект", "поле"} or own >= {"object", "field"} for own in titled)


def _piece(whole: Sheet, grid: Grid, settings: Settings) -> Sheet:
    sheet = Sheet(whole.file, grid.sheet, whole.hidden, grid=grid)
    take_choice(sheet, settings.input)
    return sheet


def _of_sheet(sheet: Sheet, grid: Grid, settings: Settings) -> list[Sheet]:
    glossary, is_plain = glossary_of(sheet, settings.input), 0 in grid.rows or not grid.rows
    if not is_plain and (found := _of_cross_table(sheet, grid, settings, glossary)):
        return found
    identify(sheet, grid, glossary)
    may_list_houses = not sheet.kind or sheet.kind in _OF_HOUSES
    lacks_names = not (sheet.header and sheet.header.columns & {"id", "name", "source"})
    if not is_plain and may_list_houses and lacks_names and _by_address(grid, glossary):
        return _as(sheet, [as_sources(grid, glossary)])
    if sheet.header and sheet.kind in ("segments", "paths") and not is_plain:
        sheet.grid, sheet.header, notes = without_results(grid, sheet.header)
        sheet.problems += notes
    return [sheet]


def _by_address(grid: Grid, glossary: Glossary) -> bool:
    table = as_sources(grid, glossary)
    columns = table.header.columns if table else set()
    return "address" in columns and bool(columns & {"boiler_gcal_h", "installed_gcal_h"})


def _of_cross_table(
    sheet: Sheet, grid: Grid, settings: Settings, glossary: Glossary
) -> list[Sheet] | None:
    """Read the grid as a balance or as form П18.1 or П10.6; None if it is none of these."""
    # «Отказы» may hold either form, but any other name of ours settles what the sheet is.
    is_settled = sheet.basis == Basis.SETTING or (
        sheet.basis == Basis.NAME and sheet.kind not in LOGS
    )
    wanted = sheet.kind if is_settled else ""
    if len(grid.rows) > _LONGEST_CROSS_TABLE or is_located(grid) or holds_answers(grid):
        return None
    if wanted in ("", "failures") and (rates := as_rates(grid, settings.base_year)):
        return _as(sheet, [rates])
    stops = as_stops(grid, settings) if wanted in ("", "source_failures", "sources") else None
    if isinstance(stops, Problem):
        sheet.problems = [stops]
        return [sheet]
    if stops is not None:
        sheet.leave_out("Прекращений нет, но форма охватывает не все годы статистики.", "", False)
        return _as(sheet, stops) or [sheet]
    try:
        balance = (
            as_balance(grid, settings.base_year, glossary) if wanted in ("", *_OF_HOUSES) else None
        )
    except OnlyForecast:
        sheet.leave_out(f"Не используется: {PLANNED}.", "", matters=False)
        return [sheet]
    return _as(sheet, [balance]) if balance else None


def _as(sheet: Sheet, tables: list[Shaped] | list[Shaped | None]) -> list[Sheet]:
    return [
        replace(
            sheet,
            kind=table.kind,
            basis=sheet.basis
            if sheet.basis == Basis.SETTING or sheet.kind == table.kind
            else Basis.COLUMNS,
            grid=table.grid,
            header=table.header,
            problems=list(table.problems),
            rivals={},
            resembles=None,
            year=table.year,
            rates=table.rates,
        )
        for table in tables
        if table
    ]


def _of_document(sheet: Sheet, settings: Settings) -> list[Sheet]:
    """Decide whether a document's table is used, and as which of our tables.

    Most of a scheme's tables are of no use to us, so leaving one out is only a note.
    """
    grid, glossary = sheet.grid, glossary_of(sheet, settings.input)
    assert grid is not None
    is_chosen = sheet.basis <= Basis.NAME
    if sheet.is_skipped or holds_answers(grid):
        return [sheet]
    reason = "" if is_chosen else why_not_present(grid, settings.base_year)
    if not grid.rows:
        _leave_picture_out(sheet, grid, is_needed=not reason)
        return [sheet]
    found = _of_cross_table(sheet, grid, settings, glossary) or []
    if found and (not reason or found[0].year):
        found[0].is_forecast = bool(reason)
        return found
    if reason:
        sheet.leave_out(f"Не используется: {reason}.", _TAKE_IT, matters=False)
        return [sheet]
    table = _as_chosen(sheet.kind, grid, glossary) if is_chosen else by_columns(grid, glossary)
    if table is None:
        _leave_unknown_out(sheet, grid, glossary)
        return [sheet]
    if table.kind in ("segments", "paths"):
        sheet.has_results = has_results(table.header)
        table.grid, table.header, notes = without_results(table.grid, table.header)
        table.problems += notes
    drop_planned_rows(table)
    return _as(sheet, [table])


def _as_chosen(kind: str, grid: Grid, glossary: Glossary) -> Shaped:
    if kind in _OF_HOUSES and (table := as_sources(grid, glossary, is_chosen=True)):
        return table
    if header := header_as(kind, grid, glossary):
        return Shaped(kind, grid, header)
    raise InputError([no_header(kind, grid)])


def _leave_unknown_out(sheet: Sheet, grid: Grid, glossary: Glossary) -> None:
    if like := half_read(grid, glossary):
        kind, header = sheet.resembles = like
        needed = [c for c in absent_columns(kind, header.columns) if c.name != "year"]
        message = f"Не используется: похожа на таблицу «{TABLES[kind].title}», но нет столбцов "
        advice = f"{_TAKE_IT[:-1]}, и сопоставьте столбцы."
        sheet.leave_out(f"{message}{quoted(column.heading for column in needed)}.", advice)
    else:
        sheet.leave_out(
            "Не используется: нужных для главы данных в ней не найдено.", _TAKE_IT, False
        )
        sheet.promises = subject_of(grid)


def _leave_picture_out(sheet: Sheet, grid: Grid, is_needed: bool) -> None:
    message = "Таблица вставлена рисунком или объектом и не прочитана."
    subject = subject_of(grid) if is_needed else ""
    advice = "Наберите ее в Excel и добавьте в проект либо подтвердите, что она не нужна."
    sheet.leave_out(message, advice if subject else "", matters=bool(subject))
    if subject:
        question = Question("данные таблицы не учтены", table=subject)
        house = house_around([], grid.caption)
        sheet.problems[0] = replace(sheet.problems[0], question=question, systems=(house,))
