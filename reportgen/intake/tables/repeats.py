"""Cells that stand for the one above: merged ones, and ditto marks."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from operator import itemgetter

from reportgen.intake.files.grid import Cells, Grid, is_blank
from reportgen.intake.tables.headers import Header
from reportgen.intake.text import DASHES

# One merged cell of these is one amount for all its rows, so it cannot be repeated in each.
AMOUNTS = {
    *("length_m", "load_gcal_h", "heating", "ventilation", "hot_water_gcal_h"),
    *("undersupply_gcal", "cost_rub", "flow_t_h", "air_flow_t_h"),
}
_DITTO = re.compile(
    rf"""[{DASHES} ]*(?:["«»“”„〃″]{{1,2}}|''|/ ?/|\\\\|\|\|)[{DASHES} ]*"""
    r"""|\s*(?:то|тот|та|там) ?же\.?\s*""",
    re.IGNORECASE,
)
_BOILERS = {"boiler_name", "boiler_count", "boiler_gcal_h"}


def fill_repeats(
    rows: dict[int, Cells], grid: Grid, header: Header, table: str
) -> dict[int, set[int]]:
    """Fill them in place. Returns the rows filled at each position."""
    filled: dict[int, set[int]] = defaultdict(set)
    once = AMOUNTS - ({"load_gcal_h"} if table == "paths" else set())
    if table == "failures":
        once = once | {"count"}
    if table == "sources" and header.columns & _BOILERS:
        # The rows under a merged name are its further boilers.
        once = {"id", "name", "installed_gcal_h", "available_gcal_h", *_BOILERS, *AMOUNTS}
    numbers = list(rows)
    for (top, position), (bottom, _) in grid.merges:
        meaning = header.meanings.get(position)
        if meaning and meaning.column not in once and top + 1 in rows:
            for number in numbers[
                bisect_left(numbers, top + 2) : bisect_right(numbers, bottom + 1)
            ]:
                rows[number][position] = rows[top + 1][position]
                filled[position].add(number)
    for position in header.meanings:
        column = set(map(itemgetter(position), rows.values()))
        marks = {c for c in column if isinstance(c, str) and len(c) < 9 and _DITTO.fullmatch(c)}
        above = None
        for number, cells in rows.items() if marks else ():
            if cells[position] in marks and above is not None:
                cells[position] = above
                filled[position].add(number)
            elif not is_blank(cells[position]):
                above = cells[position]
    return filled
