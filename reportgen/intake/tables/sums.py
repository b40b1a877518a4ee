"""Rows that only add up their neighbours, known by their values."""

import math
from itertools import accumulate

from reportgen.intake.cells.readings import Reading, read_length
from reportgen.intake.cells.values import BadValue, content, shown
from reportgen.intake.files.grid import Cells, is_blank
from reportgen.intake.tables.headers import Header
from reportgen.intake.vocabulary import mentions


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
        if amounts[place] and any(math.isclose(s, amounts[place], rel_tol=0.002) for s in sums):
            found[number] = name
    return found


def amount(cell: object) -> float:
    try:
        read = read_length(content(cell) or 0, {}, 1)
        return read.value if isinstance(read, Reading) else read
    except BadValue:
        return 0
