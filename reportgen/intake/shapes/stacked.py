"""Tables that stand one under another on a sheet, as when they are pasted from a scheme."""

import re
from dataclasses import replace
from itertools import pairwise

from reportgen.intake.cells.values import shown
from reportgen.intake.files.captions import (
    TextAround,
    caption_in,
    is_continuation,
    is_note,
    names_a_scheme,
    table_names,
)
from reportgen.intake.files.grid import WITHIN, Caption, Cells, Grid
from reportgen.intake.files.word_xml import Paragraph
from reportgen.intake.shapes.grids import is_amount, lone_text
from reportgen.intake.shapes.results import RESULT
from reportgen.intake.shapes.wording import HOUSE, house_in, names_a_house, plain
from reportgen.intake.tables.recognition import KINDS
from reportgen.intake.tables.titles import any_titled

_MOST_TABLES = 1000


def split_stacked(grid: Grid) -> list[Grid]:
    """A grid for each table, named by its caption. The rows keep their numbers."""
    numbers = list(grid.rows)
    if 0 in grid.rows or not 0 < len(starts := _starts(grid, numbers)) < _MOST_TABLES:
        return [grid]
    text, bodies, captions = TextAround(), [], []
    for start, end in pairwise([0, *starts, len(numbers)]):
        own = numbers[start:end]
        while own and (line := lone_text(grid.rows[own[0]])):
            text.add(Paragraph(line))
            own = own[1:]
        if own:
            bodies.append([n for n in own if not is_continuation(shown(grid.rows[n][0]))])
            captions.append(_with_title(text.take_caption()))
    is_scheme = text.is_scheme or names_a_scheme(grid.file)
    house = _house_of_sheet(grid)
    return [
        replace(
            grid,
            sheet=f"{grid.sheet}{WITHIN}{name}" if grid.sheet else name,
            rows={number: grid.rows[number] for number in body},
            merges=[m for m in grid.merges if body[0] <= m[0][0] + 1 <= body[-1]],
            hidden_rows=grid.hidden_rows & set(body),
            struck_rows=grid.struck_rows & set(body),
            caption=replace(
                caption, headings=caption.headings + house, of_scheme=is_scheme, year=text.year
            ),
        )
        for body, caption, name in zip(bodies, captions, table_names(captions), strict=True)
    ]


def _house_of_sheet(grid: Grid) -> tuple[str, ...]:
    """The boiler house that the sheet names, as a heading over its tables."""
    if names_a_house(grid.sheet):
        return (grid.sheet,)
    first, *others = (house_in(lone_text(cells)) for cells in grid.rows.values())
    if (
        first in ("", HOUSE)
        and len(stated := _houses_stated(grid)) == 1
        and not set(others) - {"", HOUSE}
    ):
        return (*stated,)
    if not first or set(others) - {"", HOUSE, first}:
        return ()
    if first != HOUSE:
        return (first,)
    # Under «Паспорт котельной» the sheet's name is the house's, unless Excel made that name up.
    is_own = grid.sheet and not re.fullmatch(r"(лист|sheet|паспорт) ?\d*", plain(grid.sheet))
    return (f"{HOUSE} {grid.sheet}",) if is_own else ()


def _houses_stated(grid: Grid) -> set[str]:
    """The boiler houses in rows of a label and a value, as a questionnaire has them."""
    pairs = ([text for cell in cells if (text := shown(cell))] for cells in grid.rows.values())
    return {own[1] for own in pairs if len(own) == 2 and names_a_house(own[1])} - {HOUSE}


def _with_title(caption: Caption) -> Caption:
    """The caption, or else one made of the line above the table, which needs no number here."""
    return caption if caption.text else replace(caption, text=caption.lead, lead="")


def _starts(grid: Grid, numbers: list[int]) -> list[int]:
    """Where each table after the first begins, with its titles, as places in `numbers`."""
    starts: list[int] = []
    header: list[Cells] = []
    has_data, lines = False, 0
    for place, number in enumerate(numbers):
        cells = grid.rows[number]
        if _has_amounts(cells):
            has_data, lines = bool(header), 0
        elif line := lone_text(cells):
            lines = 0 if is_note(line) and not lines else lines + 1
        else:
            titles = (lone_text(grid.rows[n]) for n in numbers[place - lines : place])
            is_captioned = bool(header) and any(map(caption_in, titles))
            is_apart = lines > 0 or number - 1 not in grid.rows
            is_new = bool(header) and (has_data or is_apart) and cells not in header
            if is_captioned or (is_new and _is_header(cells, 2 if is_apart else 3)):
                starts.append(place - lines)
                header, has_data = [], False
            header += [cells] * (not has_data and len(header) < 5)
            lines = 0
    return starts


def _has_amounts(cells: Cells) -> bool:
    return any(is_amount(cell) for cell in cells if not isinstance(cell, str) or cell[:1].isdigit())


def _is_header(cells: Cells, fewest_titles: int) -> bool:
    """Whether a row of text is a table's header: it has enough titles that we know.

    Titles have no digits as a rule, which keeps names such as «Котельная № 1» out.
    """
    titles = [text for cell in cells if isinstance(cell, str) and (text := shown(cell))]
    if any(RESULT.search(plain(title)) for title in titles):
        return True
    wordy = [title for title in titles if not title[-1].isdigit() and len(title) < 200]
    if any("показател" in title.lower() for title in wordy[:2]):
        return True
    columns = ({m.column for t in wordy if (m := any_titled(kind, t))} for kind in KINDS)
    return any(
        len(own) >= fewest_titles
        and own - {"id", "name", "system", "source", "address", "node", "from", "to", "span"}
        for own in columns
    )
