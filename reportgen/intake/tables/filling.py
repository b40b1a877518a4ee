"""Filling a table's columns from the chosen columns of a sheet."""

import re
from collections import defaultdict
from collections.abc import Mapping
from math import inf
from typing import Any

import numpy as np
import pandas as pd

from reportgen.intake.cells.diameters import are_outer, nominal_diameter
from reportgen.intake.cells.values import Ambiguous, BadValue, shown
from reportgen.intake.tables import choosing
from reportgen.intake.tables.columns import ColumnReader, Outcome
from reportgen.intake.tables.headers import Header
from reportgen.intake.tables.meaning import BAND, Meaning
from reportgen.intake.tables.remarks import (
    ask_about_unclear,
    report_band,
    report_cell,
    report_partly_relaid,
    report_single_pipe,
)
from reportgen.intake.tables.rows import Body
from reportgen.intake.tables.table import Table
from reportgen.intake.tables.titles import is_one_of
from reportgen.intake.vocabulary import COLUMNS
from reportgen.intake.vocabulary.schema import MARKS
from reportgen.model.findings import Assumption

_DTYPES = {"text": object, "choice": object, "flag": object, "date": "datetime64[us]"}
# So much of a pipe relaid is the whole of it, as measured anew.
_WHOLLY = 0.95
_BORE = re.compile(r"внутр|\bвн\b|услов|\bусл\b|[дd] ?(у|y|n|вн?)\b|dpod|diameter")
_OUTER = Assumption(
    "outer_diameters",
    "Диаметры, вид которых не указан и которые совпадают со стандартными наружными, заменены "
    "соответствующими условными.",
)


def fill(
    table: Table,
    header: Header,
    body: Body,
    positions: choosing.Positions,
    codes: Mapping[str, str],
) -> None:
    index = table.frame.index
    amount = (positions.get("count") or positions.get("length_m") or [-1])[0]
    fixed = dict(header.meanings[amount].fixed) if amount >= 0 else {}
    if len(body.rows) > len(body.says_none):
        choosing.require_columns(table, header, body, {*positions, *fixed})
        _refuse_clock_as_duration(table, header, body, positions)
    columns, also = {}, defaultdict(dict)  # type: dict[str, Any], dict[str, dict[int, Any]]
    for column in COLUMNS[table.name].values():
        own_codes = codes if column.name == "laying" else {}
        cells = _read_column(table, header, body, positions.get(column.name, []), own_codes, also)
        if value := fixed.get(column.name):
            cells = [value if cell in (None, "") else cell for cell in cells]
        columns[column.name] = cells
    for mark, nothing in MARKS.get(table.name, {}).items():
        columns[mark] = [nothing] * len(index)
    for name in also.keys() & columns.keys():
        pairs = zip(body.rows, columns[name], strict=True)
        columns[name] = [cell or also[name].get(row, cell) for row, cell in pairs]
    for name, column in COLUMNS[table.name].items():
        is_text, dtype = column.kind in ("text", "choice"), _DTYPES.get(column.kind, float)
        if name not in positions and name not in fixed and name not in also:
            columns[name] = pd.Series(
                "" if is_text else [None] * len(index) if dtype is object else None, index, dtype
            )
            continue
        cells = [cell or "" for cell in columns[name]] if is_text else columns[name]
        columns[name] = pd.Series(np.array(cells, float) if dtype is float else cells, index, dtype)
    table.frame = pd.DataFrame(columns, index)
    _mark_rows(table, header, body, positions)
    if table.name == "segments" and len(sizes := positions.get("diameter_mm", [])) == 1:
        _read_as_outer(table, header.titles[sizes[0]])
    if BAND in fixed:
        report_band(table, fixed)
    if positions.get("relaid_m"):
        _undo_partial_relaying(table, header, body, positions.get("year", []))


def _undo_partial_relaying(table: Table, header: Header, body: Body, years: list[int]) -> None:
    """Restore the earliest year for pipes that were relaid only in part."""
    frame = table.frame
    share = frame["relaid_m"] / frame["length_m"]
    rows = frame.index[(share > 0) & (share < _WHOLLY)].tolist()
    for at in years:
        reader = ColumnReader(table.name, header.meanings[at], table.is_zulu)
        read = reader.read([body.rows[row][at] for row in rows])
        frame.loc[rows, "year"] = np.fmin(
            frame.loc[rows, "year"], np.array([outcome.value for outcome in read], float)
        )
    report_partly_relaid(table, rows)


def _read_as_outer(table: Table, title: str) -> None:
    """Convert the diameters to nominal ones if the title is vague and all are standard
    outer sizes.
    """
    column, frame = COLUMNS["segments"]["diameter_mm"], table.frame
    is_told = _BORE.search(title.lower()) or is_one_of(title, (column.heading, column.title))
    if not is_told and are_outer(frame["diameter_mm"].dropna().unique()):
        for name in ("diameter_mm", "return_diameter_mm"):
            frame[name] = frame[name].map(nominal_diameter, na_action="ignore")
        message = "Все диаметры – стандартные наружные; они заменены условными: 108 мм – Ду 100."
        table.assume(table.given("diameter_mm"), "diameter_mm", message, _OUTER)


def _mark_rows(table: Table, header: Header, body: Body, positions: choosing.Positions) -> None:
    frame, shapes = table.frame, table.grid.shapes
    if shapes:
        table.put("shape", (shapes.get(row) for row in frame.index))
    if table.name == "failures":
        frame["says_none"] = frame.index.isin(body.says_none)
    if table.name == "segments":
        table.put("doubt", frame["doubt"])
        ends = positions.get("span") or [*positions.get("from", ()), *positions.get("to", ())]
        shared = [body.repeated[at] for at in ends]
        frame["continued"] = frame.index.isin(set.intersection(*shared) if shared else ())
        if sum(m.column == "diameter_mm" for m in header.meanings.values()) > 1:
            # The bore of one pipe and the nominal size of the other are the same size.
            is_same = (frame["return_diameter_mm"] / frame["diameter_mm"]).between(0.9, 1.1)
            frame["return_diameter_mm"] = frame["return_diameter_mm"].mask(is_same)
    if any(header.meanings[at].single_pipe for at in positions.get("length_m", ())):
        frame["length_m"] /= 2
        report_single_pipe(table)


def _refuse_clock_as_duration(
    table: Table, header: Header, body: Body, positions: choosing.Positions
) -> None:
    """Refuse a column such as «Время устранения» if its «14:30» could be a duration or a time of
    day.
    """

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
        error = Ambiguous("Неясно, продолжительность это или время суток.", advice, "Столбцы")
        choosing.refuse_column(table, header.meanings[position], error)


def _read_column(
    table: Table,
    header: Header,
    body: Body,
    positions: list[int],
    codes: Mapping[str, str],
    also: dict[str, dict[int, Any]],
) -> list[Any]:
    """Read one of our columns from these positions, each filling the gaps of the one before. What
    the cells say of other columns goes into `also`.
    """
    if not positions:
        return [None] * len(body.rows)
    values: dict[int, Any] = dict.fromkeys(body.rows)
    waiting = list(body.rows)
    for position in positions:
        meaning = header.meanings[position]
        best_place = table.places[meaning.column]
        table.places[meaning.column] = position, header.titles[position]
        reader = ColumnReader(table.name, meaning, table.is_zulu, codes)
        try:
            outcomes = reader.read([body.rows[row][position] for row in waiting])
        except BadValue as error:
            choosing.refuse_column(table, meaning, error)
            break
        for row, outcome in zip(waiting, outcomes, strict=True):
            # An unclear year gives way to an earlier one from the next column.
            if values[row] is None or (outcome.value or inf) < values[row]:
                values[row] = outcome.value
        read = zip(waiting, outcomes, strict=True)
        _report(table, meaning, {r: o for r, o in read if o.error or o.doubt or o.also}, also)
        if position != positions[0] and not all(outcome.is_empty for outcome in outcomes):
            message = f"Из него взяты значения, которых нет в столбце «{best_place[1]}»."
            table.note(None, meaning.column, "Столбцы", message)
        if meaning.outer and waiting:
            message = "Стандартные наружные диаметры заменены условными: 219 мм – это Ду 200."
            table.note(None, meaning.column, "Столбцы", message)
        if position != positions[-1]:
            read = zip(waiting, outcomes, strict=True)
            waiting = [row for row, got in read if got.is_empty or got.is_question]
        table.places[meaning.column] = best_place
    return list(values.values())


def _report(
    table: Table, meaning: Meaning, outcomes: dict[int, Outcome], also: dict[str, dict[int, Any]]
) -> None:
    alike = defaultdict(list)
    for row, outcome in outcomes.items():
        if outcome.is_question:
            ask_about_unclear(table, row, meaning.column, outcome)
        elif outcome.assumption:
            alike[outcome.doubt, outcome.assumption].append(row)
        elif (outcome.error or outcome.doubt) and (
            doubt := report_cell(table, row, meaning, outcome)
        ):
            also["doubt"][row] = doubt
        for column, value in outcome.also:
            also[column][row] = value
    for (message, assumption), rows in alike.items():
        table.assume(rows, meaning.column, message, assumption)
