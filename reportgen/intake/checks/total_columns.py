"""A column «Всего», against the columns of its parts: kinds of load, ways of laying, or years."""

import re
from itertools import groupby

import numpy as np
import pandas as pd

from reportgen.intake.checks.amounts import amount_at, meaning_of, record_sum
from reportgen.intake.tables.meaning import BAND, Meaning
from reportgen.intake.tables.table import Table

_TOTAL = re.compile(r"\b(всего|итого|суммарн\w+|общая)\b", re.IGNORECASE)
# So many columns may lie between the parts that are read and their total.
_REACH = 3


def check_total_columns(parts: list[Table]) -> None:
    """Compare a sheet's column of totals with the columns that were read.

    A sheet with several columns of lengths or of counts has a table for each of them.
    """
    for _, of_sheet in groupby(parts, lambda part: id(part.grid)):
        family = list(of_sheet)
        is_loads = family[0].name == "consumers"
        names = ("heating", "ventilation") if is_loads else ("length_m", "count")
        terms = [(one, name) for one in family for name in names if meaning_of(one, name)]
        if len(terms) > (0 if is_loads else 1) and not any(one.refused for one in family):
            _check(terms)


def _check(terms: list[tuple[Table, str]]) -> None:
    table, column = terms[0]
    meaning = meaning_of(table, column)
    used = [one.places[name][0] for one, name in terms]
    nearby = range(min(used) - 1, max(used) + _REACH + 1)
    totals = [at for at in table.remarks if at in nearby and _TOTAL.search(table.header.titles[at])]
    # The bands of a cross-table are checked as they are read.
    if len(totals) != 1 or meaning is None or BAND in dict(meaning.fixed):
        return
    read = pd.concat([one.frame[name] for one, name in terms], axis=1).sum(axis=1)
    # Hot water and process heat are in a total load too, though we do not assess them.
    others = set(nearby[1:]) - {*used, *totals} if table.name == "consumers" else set()
    _compare(table, column, read, totals[0], table.header.meanings.get(totals[0], meaning), others)


def _compare(
    table: Table, column: str, read: pd.Series, position: int, meaning: Meaning, others: set[int]
) -> None:
    """The total in `position` may exceed what was read by as much as the columns `others` hold."""
    stated, equal, wrong = {}, [], []
    for row, own in read.items():
        total = amount_at(table, row, position, meaning)
        if not total.value > 0:
            continue
        stated[row] = total.value
        rest = np.nansum([amount_at(table, row, at, meaning).value for at in others])
        if total.is_sum(own, _REACH):
            equal.append(row)
        elif not total.is_sum(min(max(total.value, own), own + rest), _REACH):
            wrong.append(row)
    # With no row that adds up, a column of unknown meaning is the total of something else.
    is_ours = position in table.header.meanings or len(wrong) < len(stated)
    if stated and is_ours and (wrong or len(equal) == len(stated)):
        rows = wrong or equal
        sums = sum(stated[row] for row in rows), read[rows].sum()
        title = f"Столбец «{table.header.titles[position]}» и сумма его частей"
        record_sum(table, rows, column, rows[0], title, sums, agrees=not wrong)
