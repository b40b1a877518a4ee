"""What a column's title stands for."""

from collections.abc import Iterator
from dataclasses import dataclass

from reportgen.intake.cells.units import KNOWN_UNITS

Words = tuple[str, ...]

CHOSEN_BY_USER = -1
# Among what a title fixes: its own label in a cross-table, such as «до 10 лет».
BAND = "band"
# The rank from which titles were matched by a pattern, not found in a list.
LOOSE = 100
_LONGEST_UNIT = max(map(len, KNOWN_UNITS))


@dataclass(frozen=True)
class Meaning:
    """Of two titles of one column, the lower `rank` is preferred.

    `size` is the title's unit in the column's own, or None where the title names no unit.
    `fixed` is what the title says of other columns: the year of a count, the laying of a length.
    """

    column: str
    rank: float
    size: float | None = None
    outer: bool = False
    foreign_unit: bool = False
    by_gist: bool = False
    single_pipe: bool = False
    fixed: tuple[tuple[str, str | float], ...] = ()

    @property
    def is_loose(self) -> bool:
        return self.rank >= LOOSE


def readings(title: Words) -> Iterator[tuple[Words, Words]]:
    """Every way to see the title as a name and a unit."""
    yield title, ()
    for length in range(min(_LONGEST_UNIT, len(title) - 1), 0, -1):
        for start in range(len(title) - length, 0, -1):
            if (unit := title[start : start + length]) in KNOWN_UNITS:
                yield title[:start] + title[start + length :], unit
