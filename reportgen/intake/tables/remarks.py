"""What the reader of a table has to say, to the engineer and to the chapter."""

import re
from collections.abc import Mapping

import pandas as pd

from reportgen.intake.cells.values import shown
from reportgen.intake.cells.years import YEAR_ROUGH
from reportgen.intake.tables.choosing import stops_build
from reportgen.intake.tables.columns import Outcome
from reportgen.intake.tables.impact import can_move_verdict, is_flattering, is_optimistic_if_empty
from reportgen.intake.tables.meaning import BAND, Meaning
from reportgen.intake.tables.table import Table
from reportgen.intake.text import DASHES
from reportgen.intake.vocabulary import COLUMNS
from reportgen.model.findings import Assumption, Mend, Problem
from reportgen.model.tables import LAYINGS, TABLES

UNCLEAR_CELL = "Значение понято не полностью"
UNUSUAL = "Необычное значение"
# With the default in place of these, a pipe that gives no reserve would seem to give one.
DECIDE_RINGS = {
    "role": "назначение участка не распознано",
    "in_service": "неизвестно, в работе ли участок",
    "reserve": "неизвестно, открыта ли перемычка",
}
_HALVED = Assumption(
    "single_pipe_length",
    "Протяженность сетей, указанная в однотрубном исчислении, пересчитана в двухтрубное делением "
    "на два.",
)
_NO_COUNT = Assumption(
    "failure_count_unknown",
    "За отдельные годы число отказов в исходных данных не указано; сведения за эти годы считаются "
    "отсутствующими.",
    needs="число отказов за каждый год периода статистики",
)
_DASH_IS_ZERO = Assumption(
    "dash_is_zero", "Прочерк в сведениях о числе отказов принят за отсутствие отказов."
)
_AGE_BAND = Assumption(
    "age_band",
    "Для сетей, срок эксплуатации которых указан интервалом, принята его верхняя граница, а при "
    "ее отсутствии – срок на год больше нижней; в последнем случае сети могут быть старше.",
    needs=YEAR_ROUGH.needs,
)
_DIAMETER_BAND = Assumption(
    "diameter_band",
    "Для сетей, диаметр которых указан интервалом, принят наибольший из названных диаметров.",
    needs="протяженность сетей по каждому диаметру",
)
_ONE_VALUE = re.compile(r"(2?[дdø⌀∅][нуny]? ?=? ?)?\d+( ?(мм|г\.?|год))?(, ?к?м)?", re.IGNORECASE)


def unusual(table: str, column: str) -> Assumption:
    text = (
        f"В таблице «{TABLES[table].title}» есть необычные значения показателя "
        f"«{COLUMNS[table][column].title}»; они приняты в расчет без изменений."
    )
    return Assumption("unusual_value", text, needs="подтверждение необычных исходных значений")


def unreadable(table: str, column: str) -> Assumption:
    title = COLUMNS[table][column].title
    text = (
        f"В таблице «{TABLES[table].title}» не распознаны отдельные значения показателя «{title}»; "
        "расчет выполнен так, как если бы они не были указаны."
    )
    return Assumption("unreadable_value", text, needs=f"уточненные значения показателя «{title}»")


def report_cell(table: Table, row: int, meaning: Meaning, outcome: Outcome) -> str:
    """Report a wrong or unusual cell. Return why it makes a ring through its row suspect, or ""."""
    column, error = meaning.column, outcome.error
    if error is None:
        advice = "Проверьте число и единицу в заголовке."
        assumption = unusual(table.name, column)
        if is_flattering(table.name, column, outcome.value):
            message = f"{outcome.doubt} Если это ошибка, надежность завышена."
            assumed = "принято как записано"
            table.ask(row, column, UNUSUAL, message, advice, assumed=assumed, assumption=assumption)
        else:
            table.warn(row, column, UNUSUAL, outcome.doubt, advice, assumption)
    elif stops_build(table.name, meaning, error):
        table.report(row, column, error.kind, error.message, error.advice)
        table.refused.setdefault(column, set()).add(row)
    else:
        advice, mend = error.advice, None
        if column == "laying":
            code = shown(table.grid.rows[row][table.places[column][0]])
            advice += " Свой код расшифруйте в параметре «Коды прокладки»."
            mend = Mend("input.laying_codes", code, tuple(LAYINGS.values()))
        ask_about_unread(table, row, column, Problem(error.kind, error.message, advice, mend=mend))
        return DECIDE_RINGS.get(column, "")
    return ""


def ask_about_unread(table: Table, row: int, column: str, problem: Problem) -> None:
    """Report a cell that is taken as empty. If that could be optimistic, passes become
    conditional.
    """
    spec, message = COLUMNS[table.name][column], f"{problem.message} Ячейка считается пустой."
    if not can_move_verdict(table.name, column):
        assumption = unreadable(table.name, column)
        table.warn(row, column, problem.kind, message, problem.advice, assumption, severity="note")
        return
    default = spec.choices.get(str(spec.default), spec.default)
    table.ask(
        row,
        column,
        problem.kind,
        message,
        problem.advice,
        assumed="нет сведений" if default is None else f"принято: {shown(default)}",
        decisive=is_optimistic_if_empty(table.name, column),
        assumption=unreadable(table.name, column),
        mend=problem.mend,
    )


def ask_about_unclear(table: Table, row: int, column: str, outcome: Outcome) -> None:
    """Ask the user to confirm the cautious value taken from an unclear cell."""
    spec = COLUMNS[table.name][column]
    assumed = f"принято: {spec.choices.get(outcome.value) or shown(outcome.value)}"
    message = f"{outcome.doubt} Пока {assumed}."
    advice = "Введите верное значение или подтвердите принятое."
    table.ask(
        row,
        column,
        UNCLEAR_CELL,
        message,
        advice,
        assumed=assumed,
        decisive=False,
        assumption=outcome.assumption,
    )


def skip_uncounted(log: Table, rows: pd.Series, dash_is_zero: bool) -> None:
    at, cells = log.places["count"][0], log.grid.rows
    marks = {row: shown(cells[row][at]) if at < len(cells[row]) else "" for row in rows.index[rows]}
    dashes = [row for row, mark in marks.items() if mark and not mark.strip(DASHES)]
    if dash_is_zero:
        log.frame.loc[dashes, "count"] = 0.0
        log.assume(dashes, "count", "Прочерк принят за ноль.", _DASH_IS_ZERO)
        rows = rows & ~rows.index.isin(dashes)
    message = "Число отказов не указано; за ноль оно не принято."
    if dashes and not dash_is_zero:
        message += " Если прочерк – это ноль, включите параметр «Прочерк означает ноль отказов»."
    log.assume(rows, "count", message, _NO_COUNT)
    log.drop(rows)


def report_band(table: Table, fixed: Mapping[str, str | float]) -> None:
    """Record that one end was assumed for a cross-table's column that is titled with a range."""
    label, rows = str(fixed[BAND]), table.frame["length_m"] > 0
    entries = {"year": YEAR_ROUGH, "age_years": _AGE_BAND, "diameter_mm": _DIAMETER_BAND}
    for column in entries.keys() & fixed.keys() if not _ONE_VALUE.fullmatch(label) else ():
        if column != "diameter_mm":
            table.frame["year_assumed"] = True
        message = f"Для столбца «{label}» принято {fixed[column]:g}."
        table.assume(rows, "length_m", message, entries[column])


def report_partly_relaid(table: Table, rows: list[int]) -> None:
    table.frame.loc[rows, "year_assumed"] = True
    table.assume(rows, "relaid_m", "Участок заменен не весь; принят ранний год.", YEAR_ROUGH)


def report_single_pipe(table: Table) -> None:
    message = "Длины в однотрубном исчислении поделены на два."
    table.assume(table.given("length_m"), "length_m", message, _HALVED)
