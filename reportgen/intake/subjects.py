"""Naming the rows that a warning concerns, as the reader of the chapter knows them."""

from dataclasses import replace

import pandas as pd

from reportgen.intake.tables.table import PART_STRIDE, Table, Tables
from reportgen.model.findings import Problem


def with_subjects(problems: list[Problem], tables: Tables) -> list[Problem]:
    """Fill in the names of the rows that each warning concerns, once the rows have ids."""
    named = {}
    for table in tables.values():
        unnamed = [
            (problem, [row + number * PART_STRIDE for row in rows])
            for number, part in enumerate(table.parts)
            for problem, rows in part.unnamed
        ] + table.unnamed
        names = _names(table) if unnamed else {}
        for problem, rows in unnamed:
            if problem.assumption and not problem.assumption.subjects:
                subjects = tuple(
                    dict.fromkeys(names.get(row) or _place(table, row) for row in rows)
                )
                assumption = replace(problem.assumption, subjects=subjects)
                named[id(problem)] = replace(problem, assumption=assumption)
    return [named.get(id(problem), problem) for problem in problems]


def _names(table: Table) -> dict[int, str]:
    if table.name in ("segments", "paths", "nodes"):
        return dict(table.rows("id"))
    if table.name == "sources":
        return {row: name or own for row, own, name in table.rows("id", "name")}
    if table.name == "consumers":
        return {
            row: ", ".join(dict.fromkeys(filter(None, (name, address))))
            if name and address
            else own
            for row, own, name, address in table.rows("id", "name", "address")
        }
    if table.name == "failures":
        return {
            row: ", ".join(filter(None, (_when(date, year), segment or system)))
            for row, date, year, segment, system in table.rows("date", "year", "segment", "system")
        }
    if table.name == "source_failures":
        return {
            row: f"{_when(date, None)}, {source}"
            for row, date, source in table.rows("date", "source")
        }
    return dict(table.rows("source")) if table.name == "boilers" else {}


def _when(date: pd.Timestamp, year: float | None) -> str:
    return f"{date:%d.%m.%Y}" if pd.notna(date) else f"{year:.0f} г." if pd.notna(year) else ""


def _place(table: Table, row: int) -> str:
    part, number = table.origin(row)
    return part.grid.problem("", "", row=number).place
