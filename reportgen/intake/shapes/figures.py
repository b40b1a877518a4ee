"""A cross-table as a list of figures, each with its boiler house, year and indicator.

Any of the three may run down the side, across the top, in sub-headings, or stand in the caption.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from reportgen.intake.cells.units import KNOWN_UNITS
from reportgen.intake.cells.values import shown
from reportgen.intake.files.grid import Cells, Grid, is_blank
from reportgen.intake.shapes.grids import (
    header_rows,
    is_figure,
    is_numbering,
    lines_above,
    lone_text,
    top,
    unmerged,
)
from reportgen.intake.shapes.wording import (
    HOUSE,
    has_other_unit,
    house_around,
    house_in,
    names_a_house,
    period_of,
    plain,
    power_unit,
)
from reportgen.intake.text import words
from reportgen.intake.vocabulary import mentions

_LABEL_COLUMNS, _LOOKED_AT = 5, 30
_SERIAL = re.compile(r"(№|n|номер)? ?(п ?[/.]? ?п\.?)?|(№|n) (строки|ето|зоны|системы)")
_UNIT = re.compile(r"ед(\b|иниц)|размерн")
_HOUSE_COLUMN = re.compile(r"(?!.*(мощн|нагрузк|котла)).*(котельн|источник|систем\w+ тепло)")
_TOTAL = re.compile(r"(итого|всего|сумма|в целом|по (поселению|округу|району|городу))\b")
_VALUE = re.compile(r"(значени|величин|показател|количеств|характеристик|данные|год|период)\w*")
_BOILER = re.compile(r"(котел|котлоагрегат|агрегат|ст\.|станционный)\W*(№|\d)")


@dataclass(frozen=True)
class Figure:
    """One value of a cross-table, with the house, year and indicator that it belongs to.

    `boiler` tells apart the columns of one house's boilers. `unit` is from a column of units.
    """

    house: str
    year: int | None
    label: str
    value: Any
    unit: str = ""
    boiler: str = ""


@dataclass(frozen=True)
class _Sides:
    """The positions of the columns that say what a row is about."""

    indicator: int | None
    house: int | None
    year: int | None
    unit: int | None
    first_value: int


def figures(grid: Grid, is_indicator: Callable[[str], object]) -> list[Figure]:
    """List every value of a table that has its indicators in rows or its figures by year.

    The list is empty for a table of any other shape.
    """
    header = header_rows(grid)
    first = top(grid, _LOOKED_AT)
    if (sides := _sides(first, header, is_indicator)) is None:
        return []
    rows = unmerged(grid)
    if header and sides.indicator is not None and _is_fact(rows[header[0]], sides, is_indicator):
        header = ()
    titles = lines_above(grid, header or [n for n, c in first.rows.items() if not lone_text(c)])
    of_sheet = [grid.sheet] * (grid.caption is None and names_a_house(grid.sheet))
    start = Figure(house_around([*titles, *of_sheet], grid.caption), None, "", "")
    width = len(next(iter(rows.values())))
    columns = {
        at: own
        for at in range(sides.first_value, width)
        if at not in (sides.unit, sides.house, sides.year)
        if (own := _column([shown(rows[row][at]) for row in header], sides))
    }
    # Beside years or a column «Значение», a title that names no boiler house is a remark's.
    if not all(own.house for own in columns.values()):
        columns = {at: own for at, own in columns.items() if names_a_house(own.house or HOUSE)}
    if sides.indicator is None and sides.year is None:
        if sum(own.year is not None for own in columns.values()) < 2:
            return []
        columns = {at: own for at, own in columns.items() if own.year}
    found = []
    for number, cells in rows.items():
        if (header and number <= header[-1]) or is_numbering(cells):
            continue
        if (heading := lone_text(grid.rows[number])) and not is_indicator(heading):
            start = _under_heading(start, heading)
        elif (row := _row(start, cells, sides)) is not None:
            start = replace(start, house=row.house)
            found += [
                _crossed(row, own, (grid.rows[number][at:] or [""])[0] if own.boiler else cells[at])
                for at, own in columns.items()
                if not heading
            ] or [row]
    found = [figure for figure in found if not _TOTAL.match(plain(figure.house))]
    houses, house_years = {f.house for f in found}, {(f.house, f.year) for f in found}
    # With one row for each house, a column «Год» is the year in which it was built.
    is_list = sides.year is not None and sides.house is not None and len(houses) == len(house_years)
    return [] if is_list and len({f.year for f in found}) > 1 else found


def _is_fact(cells: Cells, sides: _Sides, is_indicator: Callable) -> bool:
    """Whether the row is an indicator with one value, as in a passport, which has no header."""
    label, values = shown(cells[sides.indicator or 0]), cells[sides.first_value :]
    return bool(is_indicator(label)) and sum(not is_blank(cell) for cell in values) == 1


def _sides(grid: Grid, header: tuple[int, ...], is_indicator: Callable) -> _Sides | None:
    rows = unmerged(grid)
    body = [
        cells
        for number, cells in rows.items()
        if (not header or number > header[-1]) and not lone_text(grid.rows[number])
        if not is_numbering(cells)
    ]
    if not body:
        return None
    indicator = house = year = unit = None
    last = -1
    for at in range(min(_LABEL_COLUMNS, len(body[0]) - 1)):
        title = plain(shown(rows[header[-1]][at] or rows[header[0]][at])) if header else ""
        texts = {text for cells in body if (text := shown(cells[at]))}
        if at and all(map(is_figure, texts)) and texts and not title.startswith(("год", "№", "n")):
            break
        texts = {text for text in texts if not _TOTAL.fullmatch(plain(text).rstrip(":"))}
        named = sum(
            bool(is_indicator(text)) for text in texts if len(text) > 4 and not names_a_house(text)
        )
        # Under our own title for a name, «Потери» is what a boiler house is called.
        named *= title not in ("источник", "котельная", "система")
        if _UNIT.match(title):
            unit = at
        elif year is None and texts and all(map(period_of, texts)) and _is_of_periods(title):
            year = at
        elif indicator is None and named >= (1 if re.search("показател", title) else 2):
            indicator = at
        elif house is None and _are_houses(title, texts):
            house = at
        elif not (title and _SERIAL.fullmatch(title)) and any(map(is_figure, texts)) and at:
            break
        else:
            continue
        last = at
    has_periods = any(period_of(shown(cell)) for row in header for cell in rows[row])
    if indicator is None and year is None and not has_periods:
        return None
    return _Sides(indicator, house, year, unit, last + 1)


def _is_of_periods(title: str) -> bool:
    """Whether the title is that of the figures' own year, as «Год» is and «Год ввода» is not."""
    return (
        re.fullmatch(r"(отчетн\w+ |отопительн\w+ )?(год\w*|период\w*|сезон)( актуал.*)?", title)
        is not None
    )


def _are_houses(title: str, texts: set[str]) -> bool:
    """Whether a column with this title and these cells names the boiler houses.

    A column of one house's figures has «Котельная» in its title too.
    """
    if _HOUSE_COLUMN.match(title):
        return not any(map(is_figure, texts))
    return 2 * sum(map(names_a_house, texts)) > len(texts)


def _column(titles: list[str], sides: _Sides) -> Figure | None:
    """What a column's titles say of its figures. None for a column of totals or of remarks."""
    parts = list(dict.fromkeys(filter(None, titles)))
    year = next(filter(None, map(period_of, reversed(parts))), None)
    rest = [part for part in parts if period_of(part) is None]
    if sides.indicator is None:
        houses = [part for part in rest if names_a_house(part) and sides.house is None]
        label = " ".join(part for part in rest if part not in houses)
        return Figure("".join(houses[-1:]), year, label, "")
    units = [part for part in rest if words(part) in KNOWN_UNITS]
    names = [part for part in rest if part not in units and not _VALUE.match(plain(part))]
    own = Figure("", year, "", "", " ".join(rest))
    if not names:
        return own
    if _TOTAL.match(last := plain(names[-1])) or last.startswith("примеч"):
        return None
    if _BOILER.match(last) or re.search(r"котл(ы|ов|а)\b|агрегат", plain(" ".join(names[:-1]))):
        return replace(own, boiler=names[-1], house="".join(filter(names_a_house, names[:1])))
    if named := [part for part in names if names_a_house(part) and len(part.split()) > 1]:
        return replace(own, house=named[-1])
    is_grouped = len(names) > 1 and re.search("котельн|источник", plain(names[0]))
    if is_grouped or mentions("settlement", last) or mentions("street", last):
        return replace(own, house=f"Котельная {names[-1]}")
    # «Центральная» may be a boiler house, but «Цена, руб.» is not.
    if "," in last or has_other_unit(last):
        return own if power_unit(last) else None
    return replace(own, house=names[-1]) if sides.house is None and not year else own


def _under_heading(start: Figure, heading: str) -> Figure:
    if year := period_of(heading):
        return replace(start, year=year)
    if names_a_house(heading) or _TOTAL.match(plain(heading)) or mentions("settlement", heading):
        return replace(start, house=heading)
    # Under «МУП «Тепло»» may stand that operator's totals, which belong to no one house.
    return replace(
        start, house=house_in(heading) or ("Итого" * mentions("operator", heading)) or start.house
    )


def _row(start: Figure, cells: Cells, sides: _Sides) -> Figure | None:
    def text(at: int | None) -> str:
        return "" if at is None else shown(cells[at])

    year = start.year if sides.year is None else period_of(text(sides.year))
    if sides.year is not None and year is None:
        return None
    return Figure(
        text(sides.house) or start.house, year, text(sides.indicator), "", text(sides.unit)
    )


def _crossed(row: Figure, column: Figure, value: Any) -> Figure:
    return Figure(
        column.house or row.house,
        column.year or row.year,
        row.label or column.label,
        "" if is_blank(value) else value,
        row.unit or column.unit,
        column.boiler,
    )
