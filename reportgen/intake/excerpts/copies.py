"""Counting once the pipes and consumers that several tables list.

The tables of one system are taken from the surest on. A later one adds only the rows that are new,
and only if it stands in the same chapter; where it repeats a row, the two are compared.
"""

import math
import re
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from reportgen.intake.cells.diameters import nominal_diameter
from reportgen.intake.excerpts.order import called, chapter_of, standing
from reportgen.intake.excerpts.rows import DISAGREE, drop_rows
from reportgen.intake.tables.sheets import Basis, Sheet
from reportgen.intake.tables.table import Table
from reportgen.intake.text import figure, loose_key, name_key
from reportgen.intake.vocabulary import COLUMNS, mentions
from reportgen.model.tables import TABLES
from reportgen.problems import Mend, Question

_AMOUNT = {"segments": "length_m", "consumers": "load_gcal_h"}
_COMPARED = {"segments": ("length_m", "diameter_mm", "year"), "consumers": ("load_gcal_h",)}
# By column: how far apart two copies of a value may be, as a share and as a number.
_ROUNDING = {
    "length_m": (0.01, 0.51),
    "diameter_mm": (0.1, 0),
    "year": (0, 0),
    "load_gcal_h": (0.02, 0.0051),
}
_DISTRICT = re.compile(
    r"(г|с|п|д|пос|дер|пгт|мкр)\. ?[^\d,]+|(микрорайон|квартал) [^,]+|[^,]*(район|поселение)"
    r"|(жилые|общественные|производственные|административные|многоквартирные) [^\d,]+"
)
_SAME_TOTAL = 0.02
_LONGER = 1.05
_MOST_QUESTIONS = 20
Place = tuple[Table, int]


@dataclass(eq=False)
class Listing:
    """The rows that one sheet has for one system."""

    sheet: Sheet
    system: str
    frames: dict[Table, pd.DataFrame]

    @cached_property
    def total(self) -> float:
        return sum(frame[_AMOUNT[self.sheet.kind]].sum() for frame in self.frames.values())

    @cached_property
    def size(self) -> int:
        return sum(map(len, self.frames.values()))

    @cached_property
    def keys(self) -> dict[Place, list[Hashable]]:
        """For each row, the ways to know it again. A row of a summary has none."""
        keys = _pipe_keys if self.sheet.kind == "segments" else _consumer_keys
        return {
            (part, row): own
            for part, frame in self.frames.items()
            for row, own in zip(frame.index.tolist(), keys(frame), strict=True)
        }

    @cached_property
    def values(self) -> dict[str, dict[Place, float]]:
        """The columns in which two copies of a row must agree."""
        found: dict[str, dict[Place, float]] = defaultdict(dict)
        for column in _COMPARED[self.sheet.kind]:
            for part, frame in self.frames.items():
                found[column] |= _values(part, frame, column)
        return found

    @cached_property
    def is_summary(self) -> bool:
        is_drawn = any(part.grid.shapes for part in self.frames)
        return not is_drawn and 2 * sum(map(bool, self.keys.values())) < self.size

    @property
    def order(self) -> tuple:
        sheet = self.sheet
        lacks_years = sheet.kind == "segments" and not any(
            part.places.keys() & {"year", "age_years"} or frame["year"].notna().any()
            for part, frame in self.frames.items()
        )
        rank = standing(sheet)
        fullness = -self.size if self.is_summary or sheet.kind == "consumers" else 0
        is_guessed = sheet.basis != Basis.SETTING
        # Pipes with their ends tell more than a newer table of lengths.
        is_coarse = sheet.kind == "segments" and self.is_summary
        return (
            is_coarse,
            *rank[:2],
            self.is_summary,
            is_guessed,
            lacks_years,
            *rank[2:],
            fullness,
            sheet.position,
        )

    def drop(self, reason: str, places: set[Place] | None = None) -> None:
        for part, frame in self.frames.items():
            rows = [row for row in frame.index if places is None or (part, row) in places]
            drop_rows(self.sheet, part, rows, reason)


def _pipe_keys(frame: pd.DataFrame) -> list[list[Hashable]]:
    ends = zip(frame["from"].tolist(), frame["to"].tolist(), strict=True)
    return [[frozenset((loose_key(a), loose_key(b)))] if a and b else [] for a, b in ends]


def _consumer_keys(frame: pd.DataFrame) -> list[list[Hashable]]:
    """A copy may shorten the name or omit the address, and then the load must agree as well."""
    listed = zip(*(frame[c].tolist() for c in ("name", "address", "load_gcal_h")), strict=True)
    return [
        []
        if _is_group(name) and not address
        else [
            loose_key(f"{name} {address}" if address != name else name),
            *((loose_key(text), round(load, 3)) for text in (address, name) if text),
        ]
        for name, address, load in listed
    ]


def _is_group(name: str) -> bool:
    """«Жилой фонд», «с. Лесное» or «Микрорайон 2», as against one building."""
    return mentions("consumer_group", name) or _DISTRICT.fullmatch(name.lower()) is not None


def drop_copies(sheets: list[Sheet], only_system: str) -> None:
    """`sheets` hold one kind of table. `only_system` is the project's, if it has but one."""
    by_network: dict[tuple[str, bool], list[Listing]] = defaultdict(list)
    for sheet in sheets:
        for (system, is_hot), listing in _listings(sheet, only_system).items():
            by_network[system, is_hot].append(listing)
    for (system, is_hot), listings in by_network.items():
        # A register that names no system may still describe this one.
        unnamed = [one for one in by_network.get(("", is_hot), ()) if not one.sheet.is_excerpt]
        listings = listings + [
            u for u in unnamed if system and any(_overlap(u, o) for o in listings)
        ]
        if len(listings) > 1:
            _reconcile(sorted(listings, key=lambda one: one.order))
    named = [one for (system, hot), own in by_network.items() if system and not hot for one in own]
    for listing in by_network.get(("", False), ()) if named else ():
        if listing.sheet.is_excerpt:
            _drop_overall(listing, [one for one in named if one.sheet.parts])


def _listings(sheet: Sheet, only_system: str) -> dict[tuple[str, bool], Listing]:
    found: dict[tuple[str, bool], Listing] = {}
    for part in sheet.parts:
        frame = part.frame
        roles = frame["role"].tolist() if "role" in frame else [""] * len(frame)
        places: dict[tuple[str, bool], list[int]] = defaultdict(list)
        for at, (system, role) in enumerate(zip(frame["system"].tolist(), roles, strict=True)):
            places[system or only_system, role == "hot_water"].append(at)
        for (system, is_hot), rows in places.items():
            listing = found.setdefault((name_key(system), is_hot), Listing(sheet, system, {}))
            listing.frames[part] = frame if len(rows) == len(frame) else frame.iloc[rows]
    return found


def _overlap(one: Listing, other: Listing) -> bool:
    known = {key for keys in one.keys.values() for key in keys}
    return 2 * sum(not known.isdisjoint(keys) for keys in other.keys.values()) >= other.size


def _reconcile(listings: list[Listing]) -> None:
    kept: list[Listing] = []
    seen: dict[Hashable, tuple[Listing, Place]] = {}
    for listing in listings:
        if not kept or not listing.sheet.is_excerpt or _adds_rows(listing, kept, seen):
            kept.append(listing)
            for place, keys in listing.keys.items():
                for key in keys:
                    seen.setdefault(key, (listing, place))


def _adds_rows(
    listing: Listing, kept: list[Listing], seen: dict[Hashable, tuple[Listing, Place]]
) -> bool:
    """Drop what the kept tables already give. Returns whether any row is left."""
    sheet, first = listing.sheet, kept[0]
    elsewhere = f"те же данные взяты из таблицы {called(first.sheet)}"
    if sheet.of_scheme and not first.sheet.of_scheme:
        listing.drop(f"реестр новее схемы, и {elsewhere}")
        return False
    twins = {
        place: twin
        for place, keys in listing.keys.items()
        if (twin := next((seen[key] for key in keys if key in seen), None))
    }
    total = sum(one.total for one in kept)
    repeats_total = any(_is_near(listing.total, own) for own in (total, *(k.total for k in kept)))
    # A short table may equal another by chance.
    repeats_total = repeats_total and (listing.is_summary or listing.size > 2)
    _compare(listing, twins)
    if len(twins) == listing.size or (repeats_total and (twins or not _is_sibling(listing, kept))):
        listing.drop(elsewhere)
        return False
    if sheet.basis == Basis.SETTING or _may_complete(listing, kept, bool(twins)):
        listing.drop(elsewhere, set(twins))
        return True
    is_fuller = listing.total > _LONGER * total or not listing.is_summary
    if is_fuller:
        _ask_about(listing, first.sheet, listing.size - len(twins), total)
    listing.drop(elsewhere)
    return False


def _is_near(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_SAME_TOTAL)


def _is_sibling(listing: Listing, kept: list[Listing]) -> bool:
    """Whether it is laid out as a kept table of its chapter is, and lists other objects."""
    return not listing.is_summary and any(_are_alike(listing, other) for other in kept)


def _are_alike(one: Listing, other: Listing) -> bool:
    layouts = (next(iter(own.frames)).header.titles for own in (one, other))
    return chapter_of(one.sheet) == chapter_of(other.sheet) and next(layouts) == next(layouts)


def _may_complete(listing: Listing, kept: list[Listing], has_twins: bool) -> bool:
    """Mains and distribution pipes, or houses and public buildings, may each have a table."""
    first = kept[0]
    if listing.is_summary:
        return first.is_summary and _are_alike(listing, first)
    if first.sheet.file != listing.sheet.file:
        return not has_twins and not (listing.sheet.of_scheme or first.is_summary)
    is_near = chapter_of(first.sheet) == chapter_of(listing.sheet)
    if listing.sheet.kind == "consumers":
        return is_near and _are_alike(listing, first)
    return is_near and first.sheet.has_results == listing.sheet.has_results


def _values(part: Table, frame: pd.DataFrame, column: str) -> dict[Place, float]:
    values = dict(zip(frame.index.tolist(), frame[column].tolist(), strict=True))
    for row, shape in part.grid.shapes.items() if column == "length_m" else ():
        # A layer's lengths are measured later; in metres they can be had at once.
        if shape and math.isnan(values.get(row, 0)) and max(map(abs, shape.geometry.bounds)) > 360:
            values[row] = shape.geometry.length
    if column == "diameter_mm":
        nominal = {size: nominal_diameter(size) for size in set(values.values()) if size > 0}
        values = {row: nominal.get(size, size) for row, size in values.items()}
    return {(part, row): value for row, value in values.items()}


def _compare(listing: Listing, twins: dict[Place, tuple[Listing, Place]]) -> None:
    kind, asked = listing.sheet.kind, 0
    for place, (first, (part, row)) in twins.items():
        for column in _COMPARED[kind]:
            ours, theirs = first.values[column][part, row], listing.values[column][place]
            share, least = _ROUNDING[column]
            agrees = not abs(ours - theirs) > max(least, share * max(ours, theirs))
            if agrees or (row, column) in part.corrected or (asked := asked + 1) > _MOST_QUESTIONS:
                continue
            message = (
                f"{COLUMNS[kind][column].heading}: здесь {figure(round(ours, 3))}, а в таблице "
                f"{called(listing.sheet)} – {figure(round(theirs, 3))}."
            )
            advice = "Введите верное значение, подтвердите это или не используйте неверную таблицу."
            assumed = f"принято {figure(round(ours, 3))}"
            part.ask(row, column, DISAGREE, message, advice, assumed=assumed)


def _ask_about(listing: Listing, first: Sheet, new_rows: int, total: float) -> None:
    sheet, unit = listing.sheet, COLUMNS[listing.sheet.kind][_AMOUNT[listing.sheet.kind]].unit
    whose = f" системы «{listing.system}»" * bool(listing.system)
    amounts = [f"{figure(round(own, 3))} {unit}" for own in (listing.total, total)]
    lacking = "" if listing.is_summary else f"; строк, которых там нет: {new_rows}"
    message = f"Итог{whose} здесь {amounts[0]}, а по таблице {called(first)} – {amounts[1]}"
    problem = next(iter(listing.frames)).grid.problem(
        DISAGREE,
        f"{message}{lacking}.",
        "Если верна эта таблица, укажите, что это за таблица; иначе не используйте ее.",
        severity="warning",
        question=Question(f"принято {amounts[1]}", table=sheet.kind),
        mend=Mend("input.tables", sheet.place, (TABLES[sheet.kind].title, "пропустить")),
        systems=(listing.system,),
    )
    sheet.problems.append(problem)


def _drop_overall(listing: Listing, named: list[Listing]) -> None:
    """A table for the whole town repeats the tables of its systems."""
    total = sum(
        part.frame.loc[part.frame.index.intersection(frame.index), _AMOUNT[part.name]].sum()
        for one in named
        for part, frame in one.frames.items()
    )
    known = {key for one in named for keys in one.keys.values() for key in keys}
    is_known = all(not known.isdisjoint(keys) for keys in listing.keys.values())
    if listing.sheet.basis == Basis.SETTING or not named:
        return
    if listing.is_summary and listing.total > _LONGER * total:
        _ask_about(listing, named[0].sheet, 0, total)
    if listing.is_summary or is_known or _is_near(listing.total, total):
        listing.drop("она повторяет таблицы по отдельным системам")
