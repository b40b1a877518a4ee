"""The figures that a sheet states as sums, and how they are compared with what was read."""

import math
import re
from typing import NamedTuple

from reportgen.intake.cells.readings import Reading, read_length
from reportgen.intake.cells.units import unit_sizes
from reportgen.intake.cells.values import BadValue, content, shown
from reportgen.intake.tables.meaning import Meaning
from reportgen.intake.tables.table import Table
from reportgen.intake.vocabulary import COLUMNS
from reportgen.model.findings import Check

# Too little of a demand, or too much of a capacity, can turn a failure into a pass.
DEMANDS = ("length_m", "load_gcal_h", "heating", "ventilation", "hot_water_gcal_h", "count")
CAPACITIES = (
    *("installed_gcal_h", "available_gcal_h", "net_capacity_gcal_h"),
    *("capacity_gcal_h", "boiler_gcal_h"),
)
# As shares of the total: a difference that never counts, and the most that rounding can explain.
_NEGLIGIBLE, _MOST_ROUNDING = 0.002, 0.05


class Amount(NamedTuple):
    """A cell in our unit, or NaN; `rounding` is half of its last digit."""

    value: float = math.nan
    rounding: float = 0

    def is_sum(self, read: float, terms: int) -> bool:
        """Whether this total equals `read`, a sum of `terms` values, within their rounding."""
        slack = min(self.rounding * (1 + math.sqrt(terms)), _MOST_ROUNDING * self.value)
        return abs(self.value - read) <= slack + _NEGLIGIBLE * self.value


def meaning_of(table: Table, column: str) -> Meaning | None:
    """The `Meaning` of the sheet's column from which `column` was read; None if there is none."""
    return table.header.meanings.get(table.places[column][0]) if column in table.places else None


def amount_at(table: Table, row: int, position: int, meaning: Meaning) -> Amount:
    cells, column = table.grid.rows[row], COLUMNS[table.name][meaning.column]
    size, share = meaning.size or 1, 0.5 if meaning.single_pipe else 1
    try:
        if position >= len(cells) or (cell := content(cells[position])) is None:
            return Amount()
        read = read_length(cell, unit_sizes(column.name, column.unit), size)
    except BadValue:
        return Amount()
    value = read.value if isinstance(read, Reading) else read
    decimals = re.search(r"[.,](\d+)", shown(cell))
    # Lengths are rounded to whole metres, but a whole load or a count is exact.
    last_digit = 10.0 ** -len(decimals[1]) if decimals else column.name == "length_m"
    return Amount(value * share, last_digit * size * share / 2)


def record_sum(
    table: Table,
    rows: list[int],
    column: str,
    at: int,
    title: str,
    sums: tuple[float, float],
    agrees: bool,
) -> None:
    """Record the check of a total. `sums` are the figure in row `at` and the sum of `rows`."""
    stated, read = (round(float(own), 6) for own in sums)
    check = Check(title, stated, read, COLUMNS[table.name][column].unit, agrees)
    is_capacity = column in CAPACITIES or table.name == "boilers"
    advice = "Найдите строку с ошибкой или пропуск. Если неверен сам итог, подтвердите прочитанное."
    table.compare(rows, column, check, at, advice, decisive=(read > stated) == is_capacity)
