"""Boilers that a register lists as dismantled or out of service give no capacity."""

from dataclasses import replace

import pandas as pd

from reportgen.intake.tables.marking import row_text, whole_place
from reportgen.intake.tables.table import Table
from reportgen.model.findings import Assumption, Mend

_KIND = "Оборудование не в работе"
_BOILER = ["boiler_name", "boiler_count", "boiler_gcal_h", "in_service"]
_IDLE = Assumption("idle_boilers", "Котлы, которые по исходным данным не действуют, не учтены.")


def drop_idle_boilers(table: Table) -> None:
    """Drop the boilers that are out of service. Runs before a boiler house's rows are merged."""
    if table.name not in ("boilers", "sources"):
        return
    frame = table.frame
    if not (idle := frame.index[frame["in_service"].eq(False)].tolist()):
        return
    if table.name == "boilers":
        _report(table, idle)
        table.drop(idle)
        return
    names = frame["id"] + "\n" + frame["name"]
    is_first = (names != "\n") & (names != names.shift())
    for _, house in frame.groupby(is_first.cumsum()):
        _drop_from_house(table, house.index.tolist(), idle)


def _drop_from_house(sources: Table, rows: list[int], idle: list[int]) -> None:
    """Drop one boiler house's idle boilers. Its first row also describes the house, so that row
    stays and takes a working boiler's cells.
    """
    first, working = rows[0], [row for row in rows if row not in idle]
    if not working:
        grid, text = sources.grid, row_text(sources.grid.rows[first])
        sources.ask(
            first,
            "in_service",
            _KIND,
            "По этой записи источник не действует, а в расчете он считается работающим.",
            "Если он не действует, пропустите строку.",
            assumed="источник работает",
            mend=Mend("input.skip_rows", f"{whole_place(grid.file, grid.sheet)}!{first}", (text,)),
        )
        return
    dropped = [row for row in rows if row in idle]
    _report(sources, dropped)
    if first in idle:
        for column in _BOILER:
            sources.frame.at[first, column] = sources.frame.at[working[0], column]
        dropped[0] = working[0]
    sources.drop(dropped)
    frame = sources.frame
    make = str(frame.at[first, "boiler_name"])
    is_uncounted = pd.isna(frame.at[first, "boiler_count"])
    if len(rows) > len(working) == 1 and is_uncounted and "шт" not in make:
        # A house's only row would be read as giving no count, but this one is a single boiler.
        frame.at[first, "boiler_count"] = 1


def _report(table: Table, rows: list[int]) -> None:
    for row in rows:
        entry = replace(_IDLE, subjects=(row_text(table.grid.rows[row]),))
        advice = "Если он действует или стоит в резерве, исправьте значение."
        table.warn(row, "in_service", _KIND, "Котел не действует и не учтен.", advice, entry)
