"""A capacity balance with its indicators in rows or its figures by year, as a list of houses."""

import re
from collections import defaultdict
from dataclasses import replace
from typing import Any

from reportgen.intake.cells.values import shown
from reportgen.intake.files.grid import Grid
from reportgen.intake.shapes.figures import Figure, figures
from reportgen.intake.shapes.grids import (
    Shaped,
    header_rows,
    is_figure,
    lines_above,
    rebuilt,
    top,
)
from reportgen.intake.shapes.houses import as_sources
from reportgen.intake.shapes.indicators import (
    BOILER_COLUMNS,
    POWERS,
    RESERVES,
    WHOLE_LOAD,
    indicator_named,
    is_part_of_load,
    power_named,
)
from reportgen.intake.shapes.wording import (
    HOUSE,
    PRESENT,
    has_other_unit,
    names_a_house,
    own_title,
    power_unit,
    without_power_units,
)
from reportgen.intake.tables.recognition import recognise
from reportgen.intake.tables.titles import Glossary

TURNED = "Преобразованные таблицы"


class OnlyForecast(Exception):
    """Raised for a table in which every year is after the base year."""


def as_balance(grid: Grid, base_year: int, glossary: Glossary) -> Shaped | None:
    """Rebuild a capacity balance as a table of sources; None if the grid is not one.

    Of several years, the latest that is not after the base year is taken.
    """
    if not (found := figures(grid, indicator_named)):
        return None
    titles = [*lines_above(grid, header_rows(grid)), own_title(grid.caption)]
    named = _named(found, titles)
    has_power = any(name in POWERS and is_figure(f.value) for name, f in named)
    has_reserves = any(name in RESERVES and not is_figure(f.value) for name, f in named)
    if not (has_power or has_reserves):
        return None
    # A table whose own header is recognised stays as it is, unless its figures are by year.
    fitting = recognise(top(grid), glossary)[0].keys()
    if fitting - {"sources", "boilers"} or (fitting and not any(f.year for _, f in named)):
        return None
    years = {f.year for _, f in named if f.year and is_figure(f.value)}
    year = max((own for own in years if own <= base_year), default=None)
    if years and year is None:
        raise OnlyForecast
    wide = rebuilt(grid, _wide([(name, f) for name, f in named if f.year in (year, None)]))
    if len(wide.rows) < 2 or (table := as_sources(wide, glossary)) is None:
        return None
    taken = f" Взяты данные за {year} год." if year and year != PRESENT else ""
    message = f"Таблица перестроена: каждой котельной отведена строка.{taken}"
    table.problems.append(grid.problem(TURNED, message, severity="note"))
    table.year = year and (base_year if year == PRESENT else year)
    return table


def _named(found: list[Figure], titles: list[str]) -> list[tuple[str, Figure]]:
    """Pair each useful figure with our column for it, and add the unit to its label."""
    named, load = [], None
    for figure in found:
        label = figure.label
        if not re.sub(r"[\W\d]|год\w*", "", without_power_units(label)):
            # The rows are boiler houses and the columns years, so only the caption says what of.
            label = next(filter(None, titles), "").partition(" – ")[2] or label
        if load and is_part_of_load(label):
            label = f"Нагрузка: {label}"
            figure = replace(figure, unit=figure.unit or power_unit(load))
        elif figure.label:
            load = label if power_named(label) == WHOLE_LOAD else None
        if (name := indicator_named(label)) in POWERS and not power_unit(label):
            told = (
                text for text in (figure.unit, *titles) if power_unit(text) or has_other_unit(text)
            )
            if has_other_unit(unit := next(told, "")):
                continue
            label = ", ".join(filter(None, (label.rstrip(",: "), power_unit(unit))))
        if name:
            named.append((name, replace(figure, label=label)))
    return named


def _wide(named: list[tuple[str, Figure]]) -> list[list[Any]]:
    """Lay the figures out as rows under a header: a row for each house or boiler.

    Where a table gives one indicator twice, as with two kinds of load, the first is taken.
    """
    labels: dict[tuple[str, str], str] = {}
    rows: dict[tuple[str, str], dict[str, list[Figure]]] = defaultdict(lambda: defaultdict(list))
    for name, figure in named:
        rows[figure.house, figure.boiler][name].append(figure)
    lines = []
    for (house, boiler), own in rows.items():
        lists_boilers = any(len(own.get(name, ())) > 1 for name in BOILER_COLUMNS)
        taken = {}
        for name, (first, *_) in own.items():
            if not (lists_boilers and name in BOILER_COLUMNS):
                key = name, power_unit(first.label)
                is_vague = name in BOILER_COLUMNS and "котл" not in first.label.lower()
                labels.setdefault(key, f"Котлы: {first.label}" if is_vague else first.label)
                taken[key] = first.value
        # A boiler house that is not yet built, or is closed, has dashes or zeros for that year.
        if any(re.search(r"[^\W0_]", shown(value)) for value in taken.values()):
            lines.append((house if names_a_house(house) else f"{HOUSE} {house}", boiler, taken))
    has_boilers = any(boiler for _, boiler, _ in lines) and ("boiler_name", "") not in labels
    return [
        [HOUSE, *labels.values(), *["Марка котла"] * has_boilers],
        *(
            [house, *(taken.get(key, "") for key in labels), *[boiler] * has_boilers]
            for house, boiler, taken in lines
        ),
    ]
