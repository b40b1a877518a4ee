"""A grid of cells to a typed table."""

from collections import defaultdict
from typing import Any

import pandas as pd

from reportgen.intake.cells.values import BadValue, shown
from reportgen.intake.files.grid import MAX_ROWS, Grid, is_blank, too_many_rows
from reportgen.intake.tables.columns import ColumnReader, Outcome
from reportgen.intake.tables.headers import Header
from reportgen.intake.tables.rows import Body
from reportgen.intake.tables.table import Table
from reportgen.intake.tables.titles import CHOSEN_BY_USER, Meaning, column_titled, is_one_of
from reportgen.intake.text import fold, perhaps, quoted, similar
from reportgen.intake.vocabulary import COLUMNS, STAND_INS, ZULU_RESULTS
from reportgen.model.tables import LOGS, TABLES, Column
from reportgen.problems import Problem

# Of these a register often has several, and an empty cell in the best is filled from the next.
_WITH_FALLBACKS = {"diameter_mm", "year"}
_DTYPES = {"text": object, "choice": object, "flag": object, "date": "datetime64[us]"}
_MAP_IT = "или укажите свой заголовок в параметре «Соответствие столбцов»."


def read_table(name: str, grid: Grid, header: Header, problems: list[Problem]) -> Table | None:
    """None for a table with no rows, unless it is a log and so says that nothing failed."""
    body = Body(grid, header, name, problems)
    if len(body.rows) > MAX_ROWS:
        raise too_many_rows(grid.file, grid.sheet)
    if not body.rows and not body.says_none and (name not in LOGS or _is_our_blank(name, grid)):
        return None
    frame = pd.DataFrame(index=pd.Index(list(body.rows), dtype=int))
    table = Table(name, grid, frame, problems, header.is_zulu)
    positions = _choose_positions(table, header, body)
    if body.rows:
        _require_columns(table, header, positions)
        _list_unused(table, header, body, positions)
        _refuse_clock_as_duration(table, header, body, positions)
    for column in COLUMNS[name].values():
        cells = _read_column(table, header, body, positions.get(column.name, []))
        if _DTYPES.get(column.kind) is object and column.kind != "flag":
            cells = [cell or "" for cell in cells]
        frame[column.name] = pd.Series(cells, frame.index, dtype=_DTYPES.get(column.kind, float))
    if not body.rows:
        table.report(None, "", "Журнал пуст", "Принято, что отказов не было.", severity="note")
    return table


def _is_our_blank(name: str, grid: Grid) -> bool:
    """Whether this is a sheet of the workbook that `init` makes, by the hint over its header."""
    hint = TABLES[name].hint
    return any(shown(cells[0]).startswith(hint) for cells in grid.rows.values())


def _choose_positions(table: Table, header: Header, body: Body) -> dict[str, list[int]]:
    """The file's columns to read for each of ours, best first."""
    found = defaultdict(list)
    merit = _merit(header)
    for position in sorted(merit, key=merit.__getitem__):
        meaning = header.meanings[position]
        if not _is_false_friend(table, meaning, body, position):
            found[meaning.column].append(position)
    if any(_is_filled(body, position) for position in found.get("heating", ())):
        # A total beside its parts may well include hot water.
        totals = found.pop("load_gcal_h", [])
        if totals and header.meanings[totals[0]].rank == CHOSEN_BY_USER:
            found["load_gcal_h"] = totals
    chosen = {}
    for name, positions in found.items():
        usable = [p for p in positions if not header.meanings[p].foreign_unit]
        filled = [p for p in usable if _is_filled(body, p)] or usable[:1]
        table.places[name] = (filled or positions)[0], header.titles[(filled or positions)[0]]
        if not usable and _is_filled(body, positions[0]):
            advice = (
                f"Пересчитайте значения и назовите столбец «{COLUMNS[table.name][name].heading}»."
            )
            _refuse_column(table, name, BadValue("Единица не распознана.", advice, "Столбцы"))
        if len(filled) > 1 and merit[filled[0]] == merit[filled[1]]:
            _refuse_twins(table, header, body, *filled[:2])
        chosen[name] = filled if name in _WITH_FALLBACKS else filled[:1]
    return chosen


def _merit(header: Header) -> dict[int, tuple[bool, bool, float]]:
    """The less the better. Zulu's inputs are «Расчетная…», and its results are named alike."""
    is_zulu = header.is_zulu
    return {
        position: (
            meaning.rank != CHOSEN_BY_USER,
            is_zulu and not fold(header.titles[position]).startswith("расчетн"),
            meaning.rank,
        )
        for position, meaning in header.meanings.items()
    }


def _is_false_friend(table: Table, meaning: Meaning, body: Body, position: int) -> bool:
    """A bare «Тип» may be «Тип сети»; it is not if none of its values is a kind of network."""
    column = COLUMNS[table.name][meaning.column]
    if not meaning.by_gist or meaning.rank == CHOSEN_BY_USER or column.kind != "choice":
        return False
    cells = [row[position] for row in body.rows.values()]
    outcomes = ColumnReader(table.name, meaning, table.is_zulu).read(cells)
    return all(outcome.value is None for outcome in outcomes)


def _refuse_clock_as_duration(
    table: Table, header: Header, body: Body, positions: dict[str, list[int]]
) -> None:
    """In a log that has the outage's time, «14:30» under «Время устранения» may be its end."""

    def has_clock(name: str) -> bool:
        places = positions.get(name, ())
        return any(":" in shown(cells[at]) for at in places for cells in body.rows.values())

    is_timed = positions.get("start") or has_clock("date")
    if not is_timed or positions.get("end") or not has_clock("repair_h"):
        return
    [position] = positions["repair_h"]
    if header.meanings[position].size is None and "время" in header.titles[position].lower():
        advice = "Назовите столбец «Продолжительность, ч» или «Время окончания»."
        if table.name != "failures":
            advice = "Нужна продолжительность; назовите столбец «Продолжительность, ч»."
        message = "Неясно, продолжительность это или время суток."
        _refuse_column(table, "repair_h", BadValue(message, advice, "Столбцы"))


def _is_filled(body: Body, position: int) -> bool:
    return any(not is_blank(cells[position]) for cells in body.rows.values())


def _refuse_twins(table: Table, header: Header, body: Body, first: int, second: int) -> None:
    if any(cells[first] != cells[second] for cells in body.rows.values()):
        message = (
            f"То же самое означает столбец «{header.titles[second]}», а значения в них разные."
        )
        advice = "Переименуйте или удалите лишний столбец."
        table.report(header.rows[-1], "", "Столбцы", f"«{header.titles[first]}»: {message}", advice)


def _refuse_column(table: Table, name: str, error: BadValue) -> None:
    table.report(None, name, error.kind, error.message, error.advice)
    table.refused[name] = set(table.frame.index)


def absent_columns(name: str, present: set[str]) -> list[Column]:
    return [
        column
        for column in COLUMNS[name].values()
        if column.required and not {column.name, STAND_INS.get((name, column.name))} & present
    ]


def _require_columns(table: Table, header: Header, positions: dict[str, list[int]]) -> None:
    unknown = [title for place, title in header.titles.items() if place not in header.meanings]
    for column in absent_columns(table.name, set(positions)):
        # Missing years are the project's to assume, so they are reported with that advice.
        if column.name == "year" and table.name != "measures":
            continue
        advice = f"{perhaps(similar(column.heading, unknown))}Добавьте столбец {_MAP_IT}"
        table.report(
            header.rows[-1], "", "Нет нужного столбца", f"Нет столбца «{column.heading}».", advice
        )
        table.refused[column.name] = set(table.frame.index)


def _list_unused(table: Table, header: Header, body: Body, positions: dict[str, list[int]]) -> None:
    used = {position for listed in positions.values() for position in listed}
    unused = {place: title for place, title in header.titles.items() if place not in used}
    if unused:
        message = f"Не использованы: {quoted(unused.values(), limit=100)}."
        table.report(None, "", "Неиспользованные столбцы", message, severity="note")
    absent = [c for c in COLUMNS[table.name].values() if c.name not in positions and not c.required]
    ours = [name for column in absent for name in (column.heading, column.name)]
    for place, title in unused.items():
        if place in header.meanings or not _is_filled(body, place):
            continue
        if table.is_zulu and is_one_of(title, ZULU_RESULTS):
            # Beside Zulu's own column for the input, there is no doubt which is which.
            if (meaning := column_titled(table.name, title)) and meaning.column in positions:
                continue
            message = f"Столбец «{title}» принят за результат расчета ZuluThermo и не использован."
            advice = f"Если это исходные данные, начните заголовок со слова «Расчетное» {_MAP_IT}"
            table.warn(None, "", "Столбцы", message, advice)
        elif not table.is_zulu and (likely := similar(title, ours, cutoff=0.85)):
            advice = f"{perhaps(likely)}Тогда исправьте заголовок {_MAP_IT}"
            table.warn(None, "", "Столбцы", f"Столбец «{title}» не распознан.", advice)


def _read_column(table: Table, header: Header, body: Body, positions: list[int]) -> list[Any]:
    values: dict[int, Any] = dict.fromkeys(body.rows)
    waiting = list(body.rows)
    for position in positions:
        meaning = header.meanings[position]
        best_place = table.places[meaning.column]
        table.places[meaning.column] = position, header.titles[position]
        reader = ColumnReader(table.name, meaning, table.is_zulu)
        try:
            outcomes = reader.read([body.rows[row][position] for row in waiting])
        except BadValue as error:
            _refuse_column(table, meaning.column, error)
            break
        for row, outcome in zip(waiting, outcomes, strict=True):
            values[row] = outcome.value
            if outcome.error or outcome.doubt:
                _report_cell(table, row, meaning.column, outcome)
        if position != positions[0] and not all(outcome.is_empty for outcome in outcomes):
            message = f"Из него взяты значения, которых нет в столбце «{best_place[1]}»."
            table.report(None, meaning.column, "Столбцы", message, severity="note")
        if meaning.outer and waiting:
            message = "Стандартные наружные диаметры заменены условными: 219 мм – это Ду 200."
            table.report(None, meaning.column, "Столбцы", message, severity="note")
        waiting = [row for row, got in zip(waiting, outcomes, strict=True) if got.is_empty]
        table.places[meaning.column] = best_place
    return list(values.values())


def _report_cell(table: Table, row: int, column: str, outcome: Outcome) -> None:
    if error := outcome.error:
        table.report(row, column, error.kind, error.message, error.advice)
        table.refused.setdefault(column, set()).add(row)
    else:
        advice = "Проверьте число и единицу в заголовке."
        table.warn(row, column, "Необычное значение", outcome.doubt, advice)


def no_header(name: str, grid: Grid) -> Problem:
    required = quoted(column.heading for column in absent_columns(name, set()))
    advice = f"Над данными должны стоять заголовки {required}; исправьте их {_MAP_IT}"
    message = f"Не найден заголовок таблицы «{TABLES[name].title}»."
    return grid.problem("Нет нужного столбца", message, advice)
