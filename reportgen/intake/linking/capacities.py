"""A source's net capacity and its boilers, where its row gives only the nameplate figures."""

import math
from dataclasses import replace

import pandas as pd

from reportgen.intake.completion.unknowns import ask_about_limits
from reportgen.intake.linking.derived import add_source_rows
from reportgen.intake.tables.remarks import unreadable
from reportgen.intake.tables.table import CONTRADICTION, Table, Tables
from reportgen.intake.text import figure
from reportgen.model.findings import Assumption, Check
from reportgen.model.shared_assumptions import OVER_BOILERS

_NET_CAPACITY = "мощность нетто источников"
# Nameplates are rounded, and converted from megawatts in more than one way.
_SAME_CAPACITY = 0.03
_STAND_INS = {
    "available_gcal_h": Assumption(
        "net_from_available",
        "За мощность нетто принята располагаемая мощность источника за вычетом собственных нужд, "
        "если они указаны.",
        needs=_NET_CAPACITY,
    ),
    "installed_gcal_h": Assumption(
        "net_from_installed",
        "За мощность нетто принята установленная мощность источника за вычетом собственных нужд, "
        "если они указаны; ограничения мощности не учтены.",
        needs=_NET_CAPACITY,
    ),
}
_EQUAL_BOILERS = Assumption(
    "equal_boilers",
    "Котлы источников, для которых известны только общая мощность и число котлов, приняты "
    "одинаковыми; при разных котлах отказ наибольшего из них опаснее расчетного.",
    needs="мощность каждого котла",
)


def complete_capacities(tables: Tables) -> None:
    """Fill in net capacities and boilers from the sources' rows, and compare the two.

    Runs when the table of boilers refers to the sources by their final ids.
    """
    sources = tables["sources"]
    frame = sources.frame
    listed = set(tables["boilers"].frame["source"]) if "boilers" in tables else set()
    rows, equal, derived = [], [], set()
    for row, own, boilers, available, net in sources.rows(
        "id", "boiler_rows", "available_gcal_h", "net_capacity_gcal_h"
    ):
        totals = [installed for *_, installed in boilers if not math.isnan(installed)]
        is_by_row = len(totals) == len(boilers) > 1 and all(math.isnan(b[2]) for b in boilers)
        if is_by_row:
            frame.at[row, "installed_gcal_h"] = sum(totals)
            derived.add(row)
        total = next(
            (x for x in (frame.at[row, "installed_gcal_h"], available, net) if x > 0), math.nan
        )
        if own not in listed:
            found, is_shared = _boilers(boilers, total, is_by_row)
            rows += [(own, *boiler) for boiler in found]
            equal += [row] * is_shared
            derived |= {row} if found and not any(b[2] > 0 for b in boilers) else set()
            listed |= {own} if found and not is_shared else set()
    sources.assume(equal, "boiler_count", "Котлы приняты одинаковыми.", _EQUAL_BOILERS)
    columns = ["source", "name", "capacity_gcal_h", "count"]
    add_source_rows(tables, "boilers", pd.DataFrame(rows, columns=columns))
    ask_about_limits(sources)
    for column, assumption in _STAND_INS.items():
        net = (frame[column] - frame["own_needs_gcal_h"].fillna(0)).round(9)
        wanted = ~sources.given("net_capacity_gcal_h") & (net > 0)
        if column == "installed_gcal_h":
            wanted &= ~frame["id"].isin(listed) | sources.given("own_needs_gcal_h")
        frame["net_capacity_gcal_h"] = frame["net_capacity_gcal_h"].mask(wanted, net)
        sources.assume(wanted, column, "Эта мощность принята за мощность нетто.", assumption)
        wasted = wanted & (frame["losses_gcal_h"] >= net)
        message = "Потери не меньше мощности источника. Ячейка считается пустой."
        doubt = unreadable("sources", "losses_gcal_h")
        sources.warn(wasted, "losses_gcal_h", CONTRADICTION, message, "Нужны Гкал/ч.", doubt)
        frame["losses_gcal_h"] = frame["losses_gcal_h"].mask(wasted)
    if "boilers" in tables:
        _compare_with_boilers(sources, tables["boilers"], derived)
        _share_repair_time(sources, tables["boilers"])


def _share_repair_time(sources: Table, boilers: Table) -> None:
    """Fill the boilers' blank repair times from their source's row."""
    stated = dict(zip(sources.frame["id"], sources.frame.get("boiler_repair_h", ()), strict=False))
    of_source = boilers.frame["source"].map(stated).astype(float)
    boilers.frame["repair_h"] = boilers.frame.get("repair_h", of_source).fillna(of_source)


def _boilers(
    rows: list[tuple[str, float, float, float]], total: float, is_by_row: bool
) -> tuple[list[tuple[str, float, float]], bool]:
    """A source's boilers as (name, capacity, count), and whether they were assumed equal."""
    counts = [1 if math.isnan(count) else count for _, count, _, _ in rows]
    sizes = [
        row[3] / count if is_by_row else row[2] for row, count in zip(rows, counts, strict=True)
    ]
    is_counted = len(rows) > 1 or not math.isnan(rows[0][1])
    if not is_counted and sizes[0] > 0 and total > 0:
        # One figure for a boiler and no count: only a whole ratio tells how many there are.
        ratio = total / sizes[0]
        counts, is_counted = [round(ratio)], ratio > 0.9 and abs(ratio - round(ratio)) < 0.02
    is_shared = any(map(math.isnan, sizes))
    if is_shared:
        sizes = [total / sum(counts)] * len(rows)
    if not is_counted or math.isnan(sizes[0]):
        return [], False
    return [*zip((row[0] for row in rows), sizes, counts, strict=True)], is_shared and sum(
        counts
    ) > 1


def _compare_with_boilers(sources: Table, boilers: Table, derived: set[int]) -> None:
    """Check each source's installed and net capacity against its boilers' total. The installed one
    is not checked in the rows `derived`, where one figure came from the other.
    """
    frame = boilers.frame
    totals = (frame["capacity_gcal_h"] * frame["count"].fillna(1)).groupby(frame["source"]).sum()
    for row, own, name, net, installed in (
        sources.rows("id", "name", "net_capacity_gcal_h", "installed_gcal_h")
        if not boilers.refused
        else ()
    ):
        if own in totals and installed > 0 and row not in derived:
            _compare_installed(sources, row, installed, float(totals[own]))
        if own in totals and net > 1.005 * totals[own]:
            message = (
                f"Мощность нетто больше мощности всех котлов ({figure(totals[own])} Гкал/ч); "
                "принята меньшая."
            )
            advice = "Проверьте мощность и список котлов."
            column = next(
                (c for c in ("net_capacity_gcal_h", *_STAND_INS) if c in sources.places), ""
            )
            sources.warn(
                row,
                column,
                CONTRADICTION,
                message,
                advice,
                replace(OVER_BOILERS, subjects=(name or own,)),
            )


def _compare_installed(sources: Table, row: int, installed: float, of_boilers: float) -> None:
    """Record the check of installed capacity against the boilers. The calculation uses the boilers,
    so only a larger total of theirs makes passes conditional.
    """
    agrees = math.isclose(installed, of_boilers, rel_tol=_SAME_CAPACITY)
    title = "Установленная мощность и сумма по котлам"
    check = Check(title, round(installed, 4), round(of_boilers, 4), "Гкал/ч", agrees)
    advice = "Проверьте число котлов и мощность каждого."
    sources.compare([row], "installed_gcal_h", check, row, advice, of_boilers > installed)
