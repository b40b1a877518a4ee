"""Last year's results, which a scheme prints beside or under the pipes that they were got from."""

import re
from dataclasses import replace

from reportgen.intake.cells.values import shown
from reportgen.intake.files.grid import Grid, is_blank
from reportgen.intake.shapes.grids import without_rows
from reportgen.intake.shapes.wording import plain
from reportgen.intake.tables.headers import Header
from reportgen.intake.tables.meaning import CHOSEN_BY_USER
from reportgen.intake.tables.table import SKIPPED
from reportgen.model.findings import Problem

RESULT = re.compile(
    r"вероятност\w+ (безотказ|отказ|состоян|рабоч|p|р)|коэффициент готовности|\bвбр\b"
    r"|поток\w* отказов|интенсивность восстановления"
)
# Columns of ours that a calculation also fills in.
_ALSO_CALCULATED = ("failure_rate", "repair_h")
_ROWS_UNDER = 12


def has_results(header: Header) -> bool:
    return any(RESULT.search(plain(title)) for title in header.titles.values())


def without_results(grid: Grid, header: Header) -> tuple[Grid, Header, list[Problem]]:
    """Remove an earlier calculation's columns and closing rows, with a note on each.

    Beside a probability, a failure rate and a repair time are results too, and not data.
    """
    problems = []
    if (has_results(header) and not header.is_zulu) or (has_results(header) and grid.caption):
        calculated = {
            at
            for at, meaning in header.meanings.items()
            if meaning.column in _ALSO_CALCULATED and meaning.rank != CHOSEN_BY_USER
        }
        calculated |= {at for at, title in header.titles.items() if RESULT.search(plain(title))}
        others = {at: m for at, m in header.meanings.items() if at not in calculated}
        header = replace(header, meanings=others, ignored=header.ignored | calculated)
        message = "Столбцы с результатами прежнего расчета не использованы."
        problems.append(grid.problem("Неиспользованные столбцы", message, severity="note"))
    under = {}
    for number in list(grid.rows)[-_ROWS_UNDER:]:
        filled = [shown(cell) for cell in grid.rows[number] if not is_blank(cell)]
        if number > header.rows[-1] and 0 < len(filled) <= 3 and RESULT.search(plain(filled[0])):
            under[number] = filled[0]
    message = "Результат прежнего расчета пропущен."
    problems += [
        grid.problem(SKIPPED, message, severity="note", row=row, value=text, aside="row")
        for row, text in under.items()
    ]
    return without_rows(grid, under) if under else grid, header, problems
