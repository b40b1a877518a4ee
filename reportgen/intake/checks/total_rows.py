"""A sheet's rows of «Итого», against the sums of the rows that were read."""

import re
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from reportgen.intake.cells.units import unit_sizes
from reportgen.intake.cells.values import shown
from reportgen.intake.checks.amounts import (
    CAPACITIES,
    DEMANDS,
    Amount,
    amount_at,
    meaning_of,
    record_sum,
)
from reportgen.intake.checks.unlabelled_totals import ask_about_unlabelled_totals
from reportgen.intake.tables.meaning import Meaning
from reportgen.intake.tables.table import Table
from reportgen.intake.text import words
from reportgen.intake.vocabulary import COLUMNS, mentions

# A total may be of the rows that share a value in one of these columns.
_GROUPS = ("system", "source", "path", "settlement", "operator", "role", "laying", "diameter_mm")
# Any other label, such as «в том числе ветхие», may count something that no column tells. Such
# a total is known to be wrong only if it exceeds the rows of which it would be a part.
_OF_ALL_ROWS = re.compile(
    r"(итого?|всего|общий итог|сумма|(grand )?total)( (по|за|на) .*)?(, \S+)?[.: ]*", re.IGNORECASE
)
# «Итого с потерями» and «Итого, Гкал/год» count more than the rows do, or something else.
_OF_MORE = re.compile(r"\b(с|включая)\b|\+|/ ?год", re.IGNORECASE)
_MOST_BLOCKS = 50


def check_total_rows(table: Table) -> None:
    """Compare each total row of one sheet with the rows that were read.

    Runs on one sheet's table, before any row is dropped or any value completed.
    """
    ask_about_unlabelled_totals(table)
    for column in (*DEMANDS, *CAPACITIES) if table.totals else ():
        if meaning := meaning_of(table, column):
            _check(table, column, meaning)


def _check(table: Table, column: str, meaning: Meaning) -> None:
    frame, (position, heading) = table.frame, table.places[column]
    title = f"Итог столбца «{heading}»" + ", деленный на два" * meaning.single_pipe
    # Under the capacity of one boiler, a total may or may not allow for their number.
    terms = [frame[column].fillna(0)]
    if column in ("capacity_gcal_h", "boiler_gcal_h"):
        terms.insert(0, terms[0] * frame.get("count", frame.get("boiler_count")).fillna(1))
    if "in_service" in table.places:
        # A total may leave out what is switched off.
        terms.append(terms[0].mask(frame["in_service"].eq(False), 0))
    refused, asked_about = table.refused.get(column, set()), 0.0
    for row, cells in sorted(table.totals.items()):
        labels = [text for text in map(shown, cells) if text[:1].isalpha()]
        total = amount_at(table, row, position, _in_unit_of(labels, table, meaning))
        if not total.value > 0 or frame.empty:
            continue
        is_recounted = mentions("single_pipe", *labels) or mentions("two_pipe", *labels)
        # A total of lengths may be in kilometres under metres, or count each pipe apart.
        scales = (1, 0.001, 2, 0.5)[: 4 if is_recounted else 2 if column == "length_m" else 1]
        if found := _summed_rows(total, _scopes(table, row), terms, scales):
            rows, sums = found
            record_sum(table, rows, column, row, title, sums, agrees=True)
        elif not any(map(_OF_MORE.search, labels)):
            rows = list(next(_scopes(table, row)))
            if not refused.isdisjoint(rows):
                continue
            read = terms[0][rows].sum()
            if mentions("single_pipe", *labels) and not meaning.single_pipe:
                total = Amount(total.value / 2, total.rounding)
            if total.value < read and (
                is_recounted or not any(map(_OF_ALL_ROWS.fullmatch, labels))
            ):
                continue
            # A grand total repeats the faults of its subtotals, which have their own questions.
            if not (asked_about and total.is_sum(read + asked_about, len(rows))):
                asked_about += total.value - read
                record_sum(table, rows, column, row, title, (total.value, read), agrees=False)


def _in_unit_of(labels: list[str], table: Table, meaning: Meaning) -> Meaning:
    """The column's meaning in the unit that the total's label names, as «Итого, МВт» does."""
    sizes = unit_sizes(meaning.column, COLUMNS[table.name][meaning.column].unit)
    named = (sizes.get(words(label.rpartition(",")[2])) for label in labels)
    return replace(meaning, size=next(filter(None, named), meaning.size))


def _summed_rows(
    total: Amount, scopes: Iterator[pd.Index], terms: list[pd.Series], scales: tuple[float, ...]
) -> tuple[list[int], tuple[float, float]] | None:
    """The first set of rows that adds up to the total, with the total and their sum."""
    for rows in scopes:
        for read in (own[rows].sum() for own in terms):
            for scale in scales:
                if total.is_sum(read * scale, len(rows)):
                    return list(rows), (total.value / scale, read)
    return None


def _scopes(table: Table, total: int) -> Iterator[pd.Index]:
    """The sets of rows that the total in this row may be the sum of, the likeliest first."""
    frame, index = table.frame, table.frame.index
    above, below = index[index < total], index[index > total]
    marks = sorted({*table.totals, *table.headings})
    last_total = max((row for row in table.totals if row < total), default=0)
    for start in (last_total, 0, *[row for row in reversed(marks) if row < total][:_MOST_BLOCKS]):
        if len(rows := above[above > start]):
            yield rows
    for end in (*[row for row in marks if row > total][:_MOST_BLOCKS], index.max() + 1):
        if len(rows := below[below < end]):
            yield rows
    block_start = max((row for row in table.totals if row < above.max()), default=0)
    for rows in (above[above > block_start], index):
        for name in filter(table.places.__contains__, _GROUPS):
            yield from frame.loc[rows].groupby(name).groups.values()
