"""Counting once the failures that several tables give, and turning rates into counts."""

from collections import defaultdict
from dataclasses import replace

import pandas as pd

from reportgen.intake.excerpts.order import authority, called
from reportgen.intake.excerpts.rows import DISAGREE, ask_whose, drop_rows
from reportgen.intake.shapes.forms import FORM, RATE_TITLE
from reportgen.intake.tables.sheets import Sheet
from reportgen.intake.tables.table import Table
from reportgen.intake.text import figure, name_key
from reportgen.model.findings import Assumption

_FROM_RATES = Assumption(
    "failures_from_rates",
    "Число отказов сетей получено из показателей повреждаемости (форма П18.1) умножением на "
    "протяженность сетей и округлено до целого.",
    needs="журнал отказов тепловых сетей",
)
# A system's key and a year.
Period = tuple[str, float]
# The rows of each period, with the number of failures in each.
Periods = dict[Period, list[tuple[Table, int, float]]]


def drop_repeated_failures(sheets: list[Sheet], systems: list[str]) -> None:
    """Remove a document's failures for any system and year that a more trusted table covers.

    `linking/editions.py` then takes the journal's failures off the count.
    """
    told: dict[tuple[bool, Period], tuple[Sheet, float]] = {}
    periods = {sheet: _periods(sheet, systems[0] if len(systems) == 1 else "") for sheet in sheets}
    days = {(sheet, p): _days(rows) for sheet, own in periods.items() for p, rows in own.items()}
    is_by_system = any(system for own in periods.values() for system, _ in own)
    for sheet in sorted(sheets, key=lambda s: (authority(s)[:2], bool(s.rates), s.position)):
        is_journal = _is_journal(sheet)
        gone: dict[tuple[Table, str], list[int]] = defaultdict(list)
        for period, rows in periods[sheet].items():
            count = sum(own for _, _, own in rows)
            rivals = (told.get((kind, period)) for kind in (is_journal, not is_journal))
            first = next((r for r in rivals if r and _displaces(r[0], sheet, told, period)), None)
            is_overall = sheet.is_excerpt and is_by_system and not period[0] and not is_journal
            if not (sheet.is_excerpt and (first or is_overall)):
                told.setdefault((is_journal, period), (sheet, count))
                continue
            reason = "это итог по всем системам"
            if first:
                reason = f"отказы за те же годы взяты из таблицы {called(first[0])}"
                if first[0].of_scheme == sheet.of_scheme and not sheet.rates:
                    kept = days[first[0], period]
                    if count > first[1] or (kept and days[sheet, period] - kept):
                        _ask(sheet, rows[0], period, count, *first)
            for part, row, _ in rows:
                gone[part, reason].append(row)
        for (part, reason), numbers in gone.items():
            drop_rows(sheet, part, numbers, reason)
        if gone and not sheet.rates and _has_more(periods[sheet], list(periods.values())):
            ask_whose(sheet, systems)


def _days(rows: list[tuple[Table, int, float]]) -> set[pd.Timestamp]:
    by_part = defaultdict(list)
    for part, row, _ in rows:
        by_part[part].append(row)
    dates = (part.frame["date"][own].dropna().dt.normalize() for part, own in by_part.items())
    return {day for own in dates for day in own.unique()}


def _is_journal(sheet: Sheet) -> bool:
    return sheet.kind == "failures" and any(part.given("date").any() for part in sheet.parts)


def _has_more(own: Periods, tables: list[Periods]) -> bool:
    """Whether a table with no system has more failures in some year than the systems' tables."""
    most: dict[Period, float] = defaultdict(float)
    for period, rows in (item for table in tables for item in table.items() if item[0][0]):
        most[period] = max(most[period], sum(count for _, _, count in rows))
    return bool(most) and any(
        sum(count for _, _, count in rows) > sum(n for (_, y), n in most.items() if y == year)
        for (system, year), rows in own.items()
        if not system
    )


def _displaces(first: Sheet, sheet: Sheet, told: dict, period: Period) -> bool:
    """Whether the table `first` replaces `sheet` for this system and year.

    It does if both are journals or both are counts, if it is newer, or if `sheet` has only rates.
    """
    is_same_form = told.get((_is_journal(sheet), period), (None,))[0] is first
    return is_same_form or bool(sheet.rates) or first.of_scheme < sheet.of_scheme


def _periods(sheet: Sheet, only_system: str) -> Periods:
    found = defaultdict(list)
    for part in sheet.parts:
        frame = part.frame
        years = frame["date"].dt.year.fillna(frame.get("year", 0)).fillna(0)
        counts = frame["count"].fillna(1) if "count" in frame else pd.Series(1, frame.index)
        systems = frame["system" if part.name == "failures" else "source"]
        for row, system, year, count in zip(frame.index, systems, years, counts, strict=True):
            found[name_key(system or only_system), year].append((part, row, count))
    return found


def _ask(
    sheet: Sheet,
    at: tuple[Table, int, float],
    period: Period,
    count: float,
    first: Sheet,
    ours: float,
) -> None:
    part, row, _ = at
    system = part.frame.at[row, "system" if part.name == "failures" else "source"]
    message = (
        f"Отказов за {period[1]:.0f} год здесь {figure(count)}, а в таблице {called(first)} – "
        f"{figure(ours)}{', но с другими датами' * (count <= ours)}."
    )
    advice = "Если это разные отказы, сведите их в один журнал; иначе подтвердите принятое число."
    part.ask(row, "", DISAGREE, message, advice, assumed=f"принято {figure(ours)}")
    sheet.problems[-1] = replace(sheet.problems[-1], systems=(system,))


def count_from_rates(sheet: Sheet, pipes: list[Table], only_system: str) -> None:
    """Fill in the failure counts of form П18.1: each rate times the length of its system's pipes.

    Counts are rounded, but a rate above zero gives at least one failure.
    """
    km: dict[str, float] = defaultdict(float)
    for table in pipes:
        for _, system, length in table.rows("system", "length_m"):
            km[name_key(system or only_system)] += length / 1000 if length > 0 else 0
    km[""] = sum(km.values())
    [part] = sheet.parts
    at = part.grid.rows[1].index(RATE_TITLE)
    lengths = {row: km.get(name_key(system), 0) for row, system in part.rows("system")}
    rates = {row: part.grid.rows[row][at] for row in lengths}
    part.frame["count"] = [float(max(round(rates[r] * lengths[r]), rates[r] > 0)) for r in lengths]
    systems = part.frame["system"].tolist()
    written = dict(zip((part.text(row, "system") for row in lengths), systems, strict=True))
    sheet.rates = tuple(
        replace(form, system=written[form.system]) for form in sheet.rates if form.system in written
    )
    part.warn(None, "", FORM, "Число отказов получено из повреждаемости.", "", _FROM_RATES)
    unknown = [row for row, length in lengths.items() if not length]
    drop_rows(sheet, part, unknown, "протяженность сетей неизвестна, и число отказов не найти")
