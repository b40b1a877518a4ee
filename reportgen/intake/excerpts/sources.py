"""One row for each boiler house, out of all the tables that tell something about it.

A house keeps the row where it is first named. Later tables fill that row's empty cells, and are
compared with the cells that are filled.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from reportgen.intake.excerpts.house_names import (
    HouseName,
    best_match,
    house_name,
    house_names,
    pair_up,
)
from reportgen.intake.excerpts.order import authority, called
from reportgen.intake.excerpts.rows import DISAGREE, FAR_LARGER, ask_whose, drop_rows
from reportgen.intake.linking.captions import ALIAS_IT, UNCLEAR
from reportgen.intake.linking.editions import join_sheets
from reportgen.intake.tables.places import scoped, set_for
from reportgen.intake.tables.sheets import Basis, Sheet
from reportgen.intake.tables.table import Table, stack
from reportgen.intake.text import figure, name_key
from reportgen.intake.vocabulary import COLUMNS
from reportgen.model.findings import Mend
from reportgen.model.settings import InputSettings

_NAMING = {"id", "name", "node", "system"}
_OF_BOILERS = {"boiler_name", "boiler_count", "boiler_gcal_h"}
_CAPACITIES = {"net_capacity_gcal_h", "available_gcal_h", "installed_gcal_h"}
_COMPARED = {
    *(*_CAPACITIES, "own_needs_gcal_h", "losses_gcal_h"),
    *("reserve_fuel", "reserve_power", "reserve_water"),
}
# Tables round to two or three decimals, and some convert from megawatts.
_RELATIVE, _ABSOLUTE = 0.02, 0.011
# A row of `boiler_rows`: the make, the count, one boiler's capacity and the row's total.
Boiler = tuple[str, float, float, float]


@dataclass(eq=False)
class _House:
    """One boiler house's row in a table. `told_by` maps each filled column to its table."""

    sheet: Sheet
    part: Table
    row: int
    name: HouseName
    told_by: dict[str, Sheet]

    def __getitem__(self, column: str) -> Any:
        return self.part.frame.at[self.row, column]


def join_sources(sheets: list[Sheet], own: InputSettings) -> Table | None:
    """Build the table of sources: the registers' rows, completed from the documents' tables."""
    registers = [sheet for sheet in sheets if not sheet.is_excerpt]
    joined = join_sheets(registers) if registers else None
    if len(registers) == len(sheets):
        return joined
    parts = list(joined.parts or [joined]) if joined else []
    for part in (part for sheet in sheets for part in sheet.parts):
        part.frame[["uses_scheme", "load_of_scheme", "boilers_of_scheme"]] = False
    owner = {part: sheet for sheet in registers for part in sheet.parts}
    houses = [house for part in parts for house in _houses_of(owner[part], part)]
    excerpts = sorted((s for s in sheets if s.is_excerpt), key=_order(sheets))
    # A table that says only «Котельная» can be placed once it is known how many there are.
    excerpts.sort(key=lambda s: all(n.is_bare for n in house_names(s.parts[0]).values()))
    series: dict[frozenset[str], set[_House]] = defaultdict(set, {frozenset(): set(houses)})
    for sheet in excerpts:
        for part in list(sheet.parts):
            _itemise_boilers(part)
            named = _merge(sheet, part, houses, own)
            series[frozenset(part.places)] |= named
            parts += [part] * (len(part.frame) > 0)
    for house in houses:
        is_old = house.told_by.get("boiler_gcal_h", house.sheet).of_scheme
        house.part.frame.at[house.row, "boilers_of_scheme"] = (
            is_old and _detail(house["boiler_rows"]) > 0
        )
    _ask_about_strays(houses, max(series.values(), key=len))
    return stack(parts) if parts else None


def _order(sheets: list[Sheet]) -> Any:
    """A sort key for the excerpts: by trust, then the latest year first, then as in the files."""
    latest = max((sheet.year or 0 for sheet in sheets if not sheet.is_forecast), default=0)
    return lambda sheet: (authority(sheet), latest - (sheet.year or latest), sheet.position)


def _houses_of(sheet: Sheet, part: Table) -> list[_House]:
    columns = list(COLUMNS["sources"])
    cells = part.frame[columns].to_numpy()
    given = pd.notna(cells) & (cells != "")
    return [
        _House(sheet, part, row, name, dict.fromkeys(compress(columns, own), sheet))
        for (row, name), own in zip(house_names(part).items(), given, strict=True)
    ]


def _itemise_boilers(part: Table) -> None:
    """Turn the installed capacity on each boiler's row into boiler sizes and the house's total."""
    listed: list[tuple[int, list[Boiler]]] = list(part.rows("boiler_rows"))
    has_row_for_each = any(len(boilers) > 1 for _, boilers in listed)
    itemised = []
    for row, boilers in listed:
        if has_row_for_each:
            boilers = [(b[0], 1 if math.isnan(b[1]) else b[1], *b[2:]) for b in boilers]
        if len(boilers) > 1 and all(math.isnan(b[2]) and b[3] > 0 and b[1] for b in boilers):
            part.frame.at[row, "installed_gcal_h"] = round(sum(b[3] for b in boilers), 9)
            boilers = [(make, count, total / count, math.nan) for make, count, _, total in boilers]
        itemised.append(boilers)
    part.put("boiler_rows", itemised)


def _merge(sheet: Sheet, part: Table, houses: list[_House], own: InputSettings) -> set[_House]:
    """Merge one table's rows into the known houses, and append those that are new.

    Returns the houses that the table names.
    """
    aliases = {name_key(k): v for k, v in scoped(own.aliases, sheet.file, sheet.name).items()}
    chosen = set_for(own.systems, sheet.file, sheet.name) if len(part.frame) == 1 else None
    theirs = {house.row: house for house in _houses_of(sheet, part)}
    for house in theirs.values():
        if alias := chosen or aliases.get(name_key(house["id"])):
            house.name = house_name(alias)
            part.frame.at[house.row, "id"] = alias
    known = {house: house.name for house in houses}
    pairs = pair_up({row: house.name for row, house in theirs.items()}, known)
    if len(houses) == len(theirs) == 1 and any(h.name.is_bare for h in (*houses, *theirs.values())):
        pairs = dict.fromkeys(theirs, houses[0])
    unplaced = {
        row
        for row, house in theirs.items()
        if row not in pairs and houses and (house.name.is_bare or sheet.is_forecast)
    }
    has_added = sum(_add(house, theirs[row]) for row, house in pairs.items()) > 0
    new = [house for row, house in theirs.items() if row not in pairs and row not in unplaced]
    houses += new
    part.frame["load_of_scheme"] = part.given("load_gcal_h") & sheet.of_scheme
    if new or has_added:
        part.drop(list(pairs))
        _move_questions(part, pairs)
    else:
        drop_rows(sheet, part, pairs, "те же сведения о котельных взяты из других таблиц")
    if unplaced:
        reason = "неясно, к какой из действующих котельных это относится"
        ids = tuple(house["id"] for house in houses)
        # A balance may be the whole town's, but boilers always stand in some one house.
        lists_boilers = any(_detail(theirs[row]["boiler_rows"]) for row in unplaced)
        drop_rows(sheet, part, unplaced, reason, has_added, Mend("input.systems", sheet.place, ids))
        if not sheet.is_forecast and (lists_boilers or sheet.basis == Basis.SETTING):
            ask_whose(sheet, ids)
    return {*pairs.values(), *new}


def _move_questions(part: Table, houses: dict[int, _House]) -> None:
    """Point the questions about merged rows at the houses that took those rows."""
    moved = {
        id(problem): replace(problem, about=((house.part.grid.place, house.row),))
        for problem in part.problems
        if problem.question and (house := houses.get(problem.row or 0))
    }
    part.problems[:] = [moved.get(id(problem), problem) for problem in part.problems]
    part.unnamed = [(moved.get(id(problem), problem), rows) for problem, rows in part.unnamed]


def _add(house: _House, other: _House) -> bool:
    """Fill the house's empty cells from another table's row, and compare the rest.

    Returns whether the row has added anything.
    """
    house.name = house.name.merged(other.name)
    outranked = {c for c, by in house.told_by.items() if by.of_scheme < other.sheet.of_scheme}
    # An old net capacity must not override the installed capacity in a register.
    withheld = _CAPACITIES | {"own_needs_gcal_h"} if outranked & _CAPACITIES else set()
    columns = other.told_by.keys() - _NAMING - _OF_BOILERS - withheld
    for column in sorted(columns - outranked):
        if (house.row, column) in house.part.corrected:
            continue
        if column not in house.told_by:
            house.part.frame.at[house.row, column] = other[column]
            house.told_by[column] = other.sheet
        elif _is_compared(house, other, column) and _are_peers(house.told_by[column], other.sheet):
            _compare(house, other, column)
    if not withheld or _agree(house["installed_gcal_h"], other["installed_gcal_h"]):
        _add_boilers(house, other)
    added = {column for column, by in house.told_by.items() if by is other.sheet}
    for mark, is_true in (("uses_scheme", added), ("load_of_scheme", "load_gcal_h" in added)):
        if is_true and other.sheet.of_scheme:
            house.part.frame.loc[house.row, mark] = True
    return bool(added)


def _is_compared(house: _House, other: _House, column: str) -> bool:
    """Loads differ by whether they include hot water, so only a far larger one is compared."""
    if column != "load_gcal_h":
        return column in _COMPARED
    return other[column] > FAR_LARGER * np.nansum([house[column], house["hot_water_gcal_h"]])


def _add_boilers(house: _House, other: _House) -> None:
    ours, theirs = _sizes(house["boiler_rows"]), _sizes(other["boiler_rows"])
    first = house.told_by.get("boiler_gcal_h", house.sheet)
    is_replaced = _detail(other["boiler_rows"]) > _detail(house["boiler_rows"])
    counts = [sum(count for _, count, _, _ in one["boiler_rows"]) for one in (house, other)]
    is_miscounted = counts[0] != counts[1] and all(count > 0 for count in counts)
    if is_miscounted and not (ours and theirs) and _are_peers(first, other.sheet):
        order = -1 if is_replaced else 1
        (kept, dropped), said = (first, other.sheet)[::order], map(figure, counts[::order])
        _ask(house, "", "Число котлов", kept, dropped, *said)
    if is_replaced:
        house.part.frame.at[house.row, "boiler_rows"] = other["boiler_rows"]
        house.told_by["boiler_gcal_h"] = other.sheet
        return
    are_same = len(ours) == len(theirs) and all(map(_agree, ours, theirs))
    if ours and theirs and not are_same and _are_peers(first, other.sheet):
        lists = (" + ".join(map(figure, sizes)) for sizes in (ours, theirs))
        _ask(house, "", "Котлы, Гкал/ч", first, other.sheet, *lists)


def _are_peers(first: Sheet, second: Sheet) -> bool:
    """Whether two tables should give the same figures, so that a difference is a question.

    A forecast or another year's figure may rightly differ.
    """
    is_same_year = not (first.year and second.year) or first.year == second.year
    return is_same_year and first.of_scheme == second.of_scheme and not second.is_forecast


def _sizes(boilers: list[Boiler]) -> list[float]:
    """Each boiler's capacity; empty unless all are known."""
    if any(math.isnan(count) or math.isnan(size) or count > 99 for _, count, size, _ in boilers):
        return []
    return sorted(size for _, count, size, _ in boilers for _ in range(int(count)))


def _detail(boilers: list[Boiler]) -> int:
    has_size = any(size > 0 for _, _, size, _ in boilers)
    return 2 * has_size + any(count > 0 for _, count, _, _ in boilers)


def _agree(one: Any, other: Any) -> bool:
    return math.isclose(one, other, rel_tol=_RELATIVE, abs_tol=_ABSOLUTE)


def _compare(house: _House, other: _House, column: str) -> None:
    if not _agree(house[column], other[column]):
        spec = COLUMNS["sources"][column]
        said = [
            figure(round(value, 3)) if spec.unit else "да" if value else "нет"
            for value in (house[column], other[column])
        ]
        _ask(house, column, spec.heading, house.told_by[column], other.sheet, *said)


def _ask(house: _House, column: str, what: str, first: Sheet, second: Sheet, *said: str) -> None:
    message = (
        f"{house['id']}. {what}: {said[0]} в таблице {called(first)} и {said[1]} в таблице "
        f"{called(second)}."
    )
    advice = "Введите верное значение, подтвердите первое или не используйте неверную таблицу."
    house.part.ask(house.row, column, DISAGREE, message, advice, assumed=f"принято {said[0]}")


def _ask_about_strays(houses: list[_House], listed: set[_House]) -> None:
    """Ask about each house that the fullest list lacks, since it may be one of those renamed."""
    known = {house: house.name for house in listed}
    is_numbered = all(house.name.number for house in listed)
    for house in houses:
        if house in listed or not house.sheet.is_excerpt:
            continue
        if is_numbered and house.name.number and not best_match(house.name, known):
            continue
        names = tuple(other["id"] for other in houses if other in listed)
        house.part.ask(
            house.row,
            "",
            UNCLEAR,
            f"Источник «{house['id']}» не найден в самом полном перечне и принят за отдельный.",
            f"Если это другое название известного источника: {ALIAS_IT[0].lower()}{ALIAS_IT[1:]}",
            assumed="это отдельный источник",
            mend=Mend("input.aliases", house["id"], names),
        )


def forget_scheme_loads(sources: Table, consumers: list[Sheet]) -> None:
    """Blank the sources' loads taken from the scheme where their consumers' sum is better.

    The sum is preferred when a register lists the consumers, or when the scheme's load includes
    their hot water. A register that falls far short of the scheme may be incomplete: ask about it.
    """
    frame = sources.frame
    rows = [part.frame.assign(fresh=not s.of_scheme) for s in consumers for part in s.parts]
    if not rows or "load_of_scheme" not in frame:
        return
    listed = pd.concat(rows)
    for row in frame.index[frame["load_of_scheme"].eq(True)]:
        own = listed[listed["system"].isin([frame.at[row, "system"], ""])]
        with_hot_water = own["load_gcal_h"].sum() + (hot := own["hot_water_gcal_h"].sum())
        stated = frame.at[row, "load_gcal_h"]
        if own["fresh"].any() or (hot and _agree(stated, with_hot_water)):
            frame.at[row, "load_gcal_h"] = math.nan
            if stated > FAR_LARGER * with_hot_water > 0:
                _ask_about_load(sources, row, stated, with_hot_water)


def _ask_about_load(sources: Table, row: int, stated: float, listed: float) -> None:
    of_scheme, of_register = (f"{figure(round(load, 3))} Гкал/ч" for load in (stated, listed))
    message = f"Нагрузка по схеме – {of_scheme}, а по перечню потребителей – {of_register}."
    advice = "Дополните перечень потребителей или подтвердите, что он полон."
    sources.ask(row, "load_gcal_h", DISAGREE, message, advice, assumed=f"принято {of_register}")
