"""Rows that were read as a boiler or a consumer, but may be the total of the rows above."""

import math
import re
from itertools import accumulate

from reportgen.intake.tables.table import Table

_KIND = "Строка, похожая на итог"
# By table: the column that a total adds up, and the one that an object fills and a total does not.
_COLUMNS = {"boilers": ("capacity_gcal_h", "name"), "consumers": ("load_gcal_h", "node")}
_NO_OBJECT = re.compile(r"(\d+ ?(шт|кот)\w*\.?|котельная.*)?", re.IGNORECASE)
_ROUNDING, _MOST_ROWS = 0.005, 500


def ask_about_unlabelled_totals(table: Table) -> None:
    """Ask about a row with no make or node whose amount is the sum of two or more rows above it.

    It stays in the table. One boiler too many could earn a pass; one consumer too many could not.
    """
    if not table.places.keys() >= set(columns := _COLUMNS.get(table.name, ("",))):
        return
    above: list[float] = []
    for row, amount, name in table.rows(*columns):
        if not _NO_OBJECT.fullmatch(name):
            above.append(amount)
            continue
        sums = list(accumulate(reversed(above[-_MOST_ROWS:])))[1:]
        above = []
        if amount > 0 and any(math.isclose(own, amount, rel_tol=_ROUNDING) for own in sums):
            table.ask(
                row,
                columns[0],
                _KIND,
                "Значение равно сумме строк выше: возможно, это итог.",
                "Если это итог, пропустите строку; иначе подтвердите.",
                assumed="это отдельный объект",
                decisive=table.name == "boilers",
            )
