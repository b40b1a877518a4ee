"""Sheets of one table: parts that add up to it, or editions of the same rows."""

from collections.abc import Hashable

import pandas as pd

from reportgen.intake.linking.summaries import drop_summaries
from reportgen.intake.linking.undivided import NAME_EACH
from reportgen.intake.tables.sheets import Sheet
from reportgen.intake.tables.table import Table, stack
from reportgen.intake.text import name_key
from reportgen.model.findings import Assumption, Mend, Problem
from reportgen.model.tables import TABLES

GIVEN_TWICE = "Таблица задана дважды"
# What says that two rows are about one thing.
_IDENTITY = {
    "paths": ("path",),
    "consumers": ("name", "address", "node"),
    "sources": ("id", "settlement"),
    "boilers": ("source",),
    "nodes": ("id",),
    "failures": ("date", "year", "segment", "period"),
    "source_failures": ("date", "source"),
    "measures": ("action", "segment", "from", "to", "source", "variant"),
    "scenarios": ("name",),
    "links": ("from", "to"),
    "prices": ("diameter_mm", "laying"),
    "work_prices": ("kind",),
    "valves": ("node", "name", "segment"),
    "stations": ("id", "node"),
}
_COUNTED_TWICE = Assumption(
    "failures_counted_once",
    "Отказы, которые есть и в журнале, и в сводке по годам, учтены один раз.",
)
# Each identity, with the systems that have it.
Keys = dict[Hashable, set[str]]


def join_sheets(sheets: list[Sheet]) -> Table:
    """Stack sheets of one table, given most trusted first. Skip one that repeats an earlier one."""
    if sheets[0].kind == "segments":
        sheets = drop_summaries(sheets)
    if sheets[0].kind == "sources":
        sheets = sorted(sheets, key=lambda s: (s.precedence, -len(s.parts[0].places)))
    used: list[tuple[Sheet, Keys]] = []
    for sheet in sheets:
        # An excerpt has lost its repeated rows already: see `excerpts/`.
        keys = _keys(sheet) if len(sheets) > 1 and not sheet.is_excerpt else {}
        twin = next((o for o, theirs in used if _repeats(keys, theirs)), None)
        if twin is None:
            used.append((sheet, keys))
        elif not (sheet.kind == "sources" and _add_columns(twin.parts[0], sheet)):
            _leave_out(sheet, twin)
    in_order = sorted((sheet for sheet, _ in used), key=lambda sheet: sheet.file)
    return stack([part for sheet in in_order for part in sheet.parts])


def _keys(sheet: Sheet) -> Keys:
    keys: Keys = {}
    for part in sheet.parts:
        systems = (
            part.frame["system"].tolist() if "system" in part.frame else [""] * len(part.frame)
        )
        for identity, system in zip(_identities(part), systems, strict=True):
            keys.setdefault(identity, set()).add(name_key(system))
        # Drawn rows may have no names, and are told apart by where they lie.
        keys |= {shape.geometry.bounds: {""} for shape in part.grid.shapes.values() if shape}
    return keys


def _identities(part: Table) -> list[Hashable]:
    if part.name == "segments":
        return [
            (frozenset(map(name_key, ends)) if any(ends) else (length, size), role == "hot_water")
            for _, role, length, size, *ends in part.rows(
                "role", "length_m", "diameter_mm", "from", "to"
            )
        ]
    if part.name == "sources":
        return [
            name_key(own if own != serial else name or own)
            for (_, own, name), serial in zip(
                part.rows("id", "name"),
                part.frame["id"].where(part.frame["is_serial"]),
                strict=True,
            )
        ]
    columns = _IDENTITY.get(part.name, ())
    return [tuple(name_key(str(value)) for value in own) for _, *own in part.rows(*columns)]


def _repeats(keys: Keys, others: Keys) -> bool:
    """Whether at least half of the shorter sheet is in the other, within the same systems."""
    shared = sum(
        bool(systems & others[key] or "" in systems | others[key])
        for key, systems in keys.items()
        if key in others
    )
    return 2 * shared >= min(len(keys), len(others)) > 0


def _add_columns(sources: Table, sheet: Sheet) -> bool:
    """Copy the columns that `sources` lacks from a second list of the same boiler houses. Return
    False if it adds none, or if its rows do not match.
    """
    [other] = sheet.parts
    added = list(other.places.keys() - sources.places.keys() - {"id", "name", "node"})
    rows = dict(zip(_identities(other), other.frame.index, strict=True))
    ours = _identities(sources)
    if (
        not added
        or len(rows) < len(other.frame)
        or len(set(ours)) < len(ours)
        or rows.keys() - {*ours}
    ):
        return False
    added += ["supply_temp", "return_temp"] * ("schedule" in added)
    theirs = other.frame.reindex([rows.get(key) for key in ours]).set_axis(sources.frame.index)
    if {"boiler_count", "boiler_gcal_h"} & {*added}:
        sources.put("boiler_rows", theirs["boiler_rows"].fillna(sources.frame["boiler_rows"]))
    for column in added:
        wanted = ~sources.given(column) & theirs[column].notna()
        sources.frame[column] = sources.frame[column].mask(wanted, theirs[column])
    return True


def _leave_out(sheet: Sheet, twin: Sheet) -> None:
    title = TABLES[sheet.kind].title
    if sheet.guessed and sheet.grid and twin.grid and sheet.grid.rows == twin.grid.rows:
        sheet.leave_out(f"Не использован: это копия «{twin.place}».", "", matters=False)
        return
    if sheet.precedence > twin.precedence:
        sheet.leave_out(f"Не использован: те же строки таблицы «{title}» взяты из «{twin.place}».")
        return
    message = f"Таблица «{title}» есть в нескольких местах: те же строки есть в «{twin.place}»."
    advice = (
        "Отключите лишнюю в параметре «Назначение файлов и листов», а если это разные системы, "
        "назовите их в параметре «Системы файлов и листов»."
    )
    mend: Mend | None = Mend("input.tables", sheet.place, ("пропустить",))
    if sheet.place == twin.place:
        message, advice, mend = f"В соседних таблицах «{title}» те же строки.", NAME_EACH, None
    problem = Problem(GIVEN_TWICE, message, advice, "error", sheet.file, sheet.name, mend=mend)
    sheet.parts, sheet.failed, sheet.problems = [], True, [problem]


def count_failures_once(log: Table) -> None:
    """Subtract the journal's dated failures from another sheet's yearly counts, which
    include them.
    """
    frame = log.frame
    sheets = pd.Series([log.origin(row)[0].grid.place for row in frame.index], frame.index)
    is_dated = frame["count"].isna()
    dated = (
        frame[is_dated].groupby(["system", frame.loc[is_dated, "date"].dt.year]).size().to_dict()
    )
    reduced = []
    for row, system, year, count in log.rows("system", "year", "count") if dated else ():
        if (
            count > 0
            and (both := min(count, dated.get((system, year), 0)))
            and not (sheets[is_dated] == sheets[row]).any()
        ):
            frame.at[row, "count"] -= both
            dated[system, year] -= both
            reduced.append(row)
    log.assume(reduced, "count", "Число уменьшено на отказы, записанные в журнале.", _COUNTED_TWICE)
