"""The rows that one table has for one system, and how to know them again in another table."""

import math
import re
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from reportgen.intake.cells.diameters import nominal_diameter
from reportgen.intake.excerpts.order import authority, chapter_of
from reportgen.intake.excerpts.rows import drop_rows
from reportgen.intake.tables.sheets import Basis, Sheet
from reportgen.intake.tables.table import Table
from reportgen.intake.text import loose_key, name_key
from reportgen.intake.vocabulary import mentions

AMOUNT = {"segments": "length_m", "consumers": "load_gcal_h"}
COMPARED = {"segments": ("length_m", "diameter_mm", "year"), "consumers": ("load_gcal_h",)}
_DISTRICT = re.compile(
    r"(г|с|п|д|пос|дер|пгт|мкр)\. ?[^\d,]+|(микрорайон|квартал) [^,]+|[^,]*(район|поселение)"
    r"|(жилые|общественные|производственные|административные|многоквартирные) [^\d,]+"
)
_TELLING_WORD = re.compile(r"\d+|\b(?!улиц|переул|просп|село|посел|дерев)[^\W\d]{4,}")
Place = tuple[Table, int]
# A system's key, and whether the pipes are for hot water.
Network = tuple[str, bool]


@dataclass(eq=False)
class Listing:
    """The rows that one sheet has for one system."""

    sheet: Sheet
    system: str
    frames: dict[Table, pd.DataFrame]

    @cached_property
    def total(self) -> float:
        return sum(frame[AMOUNT[self.sheet.kind]].sum() for frame in self.frames.values())

    @cached_property
    def size(self) -> int:
        return sum(map(len, self.frames.values()))

    @cached_property
    def keys(self) -> dict[Place, list[Hashable]]:
        """For each row, the keys that recognise it in another table. A summary's row has none."""
        keys = _pipe_keys if self.sheet.kind == "segments" else _consumer_keys
        return {
            (part, row): own
            for part, frame in self.frames.items()
            for row, own in zip(frame.index.tolist(), keys(frame), strict=True)
        }

    @cached_property
    def values(self) -> dict[str, dict[Place, float]]:
        """By column and row, the values in which two copies of a row must agree."""
        found: dict[str, dict[Place, float]] = defaultdict(dict)
        for column in COMPARED[self.sheet.kind]:
            for part, frame in self.frames.items():
                found[column] |= _values(part, frame, column)
        return found

    @cached_property
    def addresses(self) -> dict[Place, set[str]]:
        """For each consumer with a house number, the numbers and word stems of its address.

        One address on several rows, with no other, is the boiler house's and is left out.
        """
        found = {
            (part, row): {word[:4] for word in _TELLING_WORD.findall(address.lower())}
            for part, frame in self.frames.items()
            for row, address in frame.get("address", {}).items()
            if any(map(str.isdigit, address))
        }
        return {} if len(found) > 1 and len({*map(frozenset, found.values())}) == 1 else found

    @property
    def is_drawn(self) -> bool:
        return any(part.grid.shapes for part in self.frames)

    @cached_property
    def is_summary(self) -> bool:
        """Whether it gives lengths by diameter, or loads by group, instead of single objects."""
        return not self.is_drawn and 2 * sum(map(bool, self.keys.values())) < self.size

    @property
    def order(self) -> tuple:
        """A sort key that puts the most trusted of a system's listings first."""
        sheet = self.sheet
        lacks_years = sheet.kind == "segments" and not any(
            part.places.keys() & {"year", "age_years"} or frame["year"].notna().any()
            for part, frame in self.frames.items()
        )
        rank = authority(sheet)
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

    def is_like(self, other: "Listing") -> bool:
        """Whether the two stand in one chapter and have the same columns."""
        ours, theirs = (next(iter(one.frames)).header.columns for one in (self, other))
        return chapter_of(self.sheet) == chapter_of(other.sheet) and ours == theirs

    def covers(self, other: "Listing") -> bool:
        """Whether it has at least half of the other's rows."""
        known = {key for keys in self.keys.values() for key in keys}
        return 2 * sum(not known.isdisjoint(keys) for keys in other.keys.values()) >= other.size

    def drop(self, reason: str, places: set[Place] | None = None) -> None:
        for part, frame in self.frames.items():
            rows = [row for row in frame.index if places is None or (part, row) in places]
            drop_rows(self.sheet, part, rows, reason)


def _pipe_keys(frame: pd.DataFrame) -> list[list[Hashable]]:
    ends = zip(frame["from"].tolist(), frame["to"].tolist(), strict=True)
    return [[frozenset((loose_key(a), loose_key(b)))] if a and b else [] for a, b in ends]


def _consumer_keys(frame: pd.DataFrame) -> list[list[Hashable]]:
    """The keys by which each consumer can be recognised in another table; none for a group.

    A copy may shorten the name or omit the address, and then the load must agree as well.
    """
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
    """Whether the name is that of a group, such as «Жилой фонд», and not of one building."""
    return mentions("consumer_group", name) or _DISTRICT.fullmatch(name.lower()) is not None


def listings_of(sheet: Sheet, only_system: str) -> dict[Network, Listing]:
    found: dict[Network, Listing] = {}
    for part in sheet.parts:
        frame = part.frame
        roles = frame["role"].tolist() if "role" in frame else [""] * len(frame)
        places: dict[Network, list[int]] = defaultdict(list)
        for at, (system, role) in enumerate(zip(frame["system"].tolist(), roles, strict=True)):
            places[system or only_system, role == "hot_water"].append(at)
        for (system, is_hot), rows in places.items():
            listing = found.setdefault((name_key(system), is_hot), Listing(sheet, system, {}))
            listing.frames[part] = frame if len(rows) == len(frame) else frame.iloc[rows]
    return found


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
