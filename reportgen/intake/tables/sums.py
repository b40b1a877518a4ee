"""Rows that only add up their neighbours, known by their values."""

import math
import re
from itertools import accumulate, count, takewhile

from reportgen.intake.cells.readings import Reading, read_length
from reportgen.intake.cells.values import BadValue, content, shown
from reportgen.intake.files.grid import Cells, is_blank
from reportgen.intake.tables.headers import Header
from reportgen.intake.vocabulary import mentions

_ROUNDING = 0.002
_AMONG_THEM = re.compile(r"(в т\. ?ч|в том числе|из них)\b", re.IGNORECASE)


def bare_totals(
    rows: dict[int, Cells], header: Header, amounts_at: list[int], particulars: list[int]
) -> dict[int, str]:
    """By row, with its name: a sum has no word beside it, or only the name of its group."""
    numbers, at = list(rows), amounts_at[0]
    texts = [p for p in header.meanings if p not in (*amounts_at, *particulars)]
    marks = {}
    for place, (number, cells) in enumerate(rows.items()):
        if all(is_blank(cells[p]) for p in particulars):
            named = [cells[p] for p in texts if not is_blank(cells[p])]
            if named and mentions("consumer_group", shown(named[-1])):
                marks[place] = number, shown(named[-1])
            elif not named or (len(named) == 1 and mentions("boiler_house", shown(named[0]))):
                marks[place] = number, shown(named[0]) if named else ""
    if not marks or 2 * len(marks) > len(numbers):
        return {}
    amounts = [amount(rows[number][at]) for number in numbers]
    found = {}
    bounds = [-1, *marks, len(numbers)]
    for before, place, after in zip(bounds, marks, bounds[2:], strict=False):
        number, name = marks[place]
        group = amounts[place + 1 : after] if name else amounts[before + 1 : place]
        # A group of consumers has no mark at its end.
        is_open = mentions("consumer_group", name)
        sums = list(accumulate(group))[1 if is_open else max(1, len(group) - 1) :]
        if amounts[place] and any(_is_near(s, amounts[place]) for s in sums):
            found[number] = name
    return found


def breakdowns(rows: dict[int, Cells], totals: dict[int, Cells], at: int) -> list[int]:
    """The rows under a total that only divide it, such as «в т. ч. население» and «бюджет».

    The total must be that of the rows above it, or else the rows below are what it adds up.
    """
    found = []
    for total, cells in totals.items():
        whole = amount(cells[at])
        above, below = _run(rows, total, -1), _run(rows, total, 1)
        sums = list(accumulate(amount(rows[row][at]) for row in below))
        is_of_above = any(
            _is_near(s, whole) for s in accumulate(amount(rows[r][at]) for r in above)
        )
        if not (whole and below and is_of_above):
            continue
        size = next((n for n, own in enumerate(sums, 1) if _is_near(own, whole)), 0)
        is_said = any(_AMONG_THEM.match(shown(cell)) for cell in rows[below[0]])
        # Rows that end with a total of their own are the next block, even if it is as large.
        is_block = size == len(below) and below[-1] + 1 in totals
        if is_said or (size > 1 and not is_block and _are_bare(rows, below[:size], above[0])):
            found += below[: size or 1]
    return found


def _run(rows: dict[int, Cells], start: int, step: int) -> list[int]:
    """The data rows next to `start`, up to the first row that is not one."""
    return list(takewhile(rows.__contains__, count(start + step, step)))


def _is_near(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_ROUNDING)


def _are_bare(rows: dict[int, Cells], numbers: list[int], usual: int) -> bool:
    """Whether all these rows have fewer filled cells than the row `usual`, as a breakdown does."""

    def filled(row: int) -> int:
        return sum(not is_blank(cell) for cell in rows[row])

    return all(filled(row) < filled(usual) for row in numbers)


def amount(cell: object) -> float:
    try:
        read = read_length(content(cell) or 0, {}, 1)
        return read.value if isinstance(read, Reading) else read
    except BadValue:
        return 0
