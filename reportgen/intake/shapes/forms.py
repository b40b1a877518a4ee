"""Forms П18.1 and П10.6 of order No. 212, which sum up a failure log by year."""

import re
from collections import defaultdict
from dataclasses import replace
from typing import Any

from reportgen.intake.cells.readings import read_count
from reportgen.intake.cells.values import (
    BadValue,
    content,
    parse_hours,
    parse_number,
    says_unknown,
    shown,
)
from reportgen.intake.files.grid import Grid
from reportgen.intake.shapes.figures import Figure, figures
from reportgen.intake.shapes.grids import Shaped, header_rows, lines_above, rebuilt, top
from reportgen.intake.shapes.wording import FUTURE, HOUSE, PRESENT, own_title, plain
from reportgen.intake.tables.headers import read_header
from reportgen.intake.tables.titles import Glossary
from reportgen.intake.text import DASHES
from reportgen.intake.vocabulary import COLUMNS
from reportgen.model.findings import Assumption, Problem, Question
from reportgen.model.settings import Settings
from reportgen.model.stated_rates import StatedRates
from reportgen.model.tables import PERIODS

FORM = "Сводные формы отказов"
RATE_TITLE = "Повреждения, 1/км/год"
_RATE_LINE = re.compile(r"(всего )?повреждени\w+ (в|на) .*сет")
_RATE_PART = re.compile(r"\W*в (отопительн|период испыт)")
_STOPS = {
    "undersupply": re.compile(r"недоотпуск"),
    "hours": re.compile(r"(время|продолжительность) (восстан|устран|прекращ|простоя)"),
    "count": re.compile(r"(количество|число|кол-во) (прекращ|останов|отказ|авари|инцидент)"),
}
_OF_SOURCES = re.compile(
    r"прекращени\w+ (подачи|отпуска)|(количество|число) прекращений"
    r"|(отказ|авари|инцидент|останов|восстановлени)\w* (на |в работе )?(основного )?"
    r"(источник|котельных|котлов|(котельного )?оборудован)"
)
_OF_NETWORKS = re.compile(r"\bсет(и|ей|ях|ь)\b")
_MOST_STOPS = 366
_UNDATED = Assumption(
    "stops_by_year",
    "Прекращения отпуска теплоты известны только по годам (форма П10.6); принято, что все они "
    "пришлись на отопительный период и имели среднюю для года продолжительность.",
    needs="журнал отказов источников с датами и причинами",
)


def _number(cell: Any, parse: Any = parse_number) -> float | None:
    try:
        return None if (own := content(cell)) is None else parse(own, {})
    except BadValue:
        return None


def _is_unreadable(cell: Any) -> bool:
    """Whether the cell holds something other than a number, a dash or «н/д»."""
    text = shown(cell).strip(DASHES)
    return bool(text) and _number(cell) is None and not says_unknown(text)


def _past(found: list[Figure], base_year: int) -> list[Figure]:
    return [figure for figure in found if PRESENT < (figure.year or FUTURE) <= base_year]


def _with_header(kind: str, grid: Grid, rows: list[list[Any]]) -> Shaped:
    built = rebuilt(grid, rows)
    header = read_header(built, (1,), kind, Glossary({}))
    return Shaped(
        kind,
        built,
        replace(header, ignored=frozenset(header.titles.keys() - header.meanings.keys())),
    )


def as_rates(grid: Grid, base_year: int) -> Shaped | None:
    """Rebuild form П18.1 as a log with a row for each year and period; None for other tables.

    The counts are left at zero until the networks' lengths are known: see `excerpts/logs.py`.
    """
    labels = (cell for cells in top(grid).rows.values() for cell in cells[:5])
    if not any(isinstance(label, str) and "повреждени" in label.lower() for label in labels):
        return None
    found = _past(figures(grid, _is_rate_line), base_year)
    if not any(re.search(r"/ ?\(?км", plain(f"{f.label} {f.unit}")) for f in found):
        return None
    by_house: dict[str, dict[int, list[tuple[str, float | None]]]] = defaultdict(
        lambda: defaultdict(list)
    )
    unread = []
    for figure in found:
        if _is_rate_line(figure.label) and figure.year:
            unread += [_unread_rate(grid, figure)] if _is_unreadable(figure.value) else []
            label = figure.label if "км" in figure.label else f"{figure.label}, {figure.unit}"
            by_house[figure.house][figure.year].append((label, _number(figure.value)))
    rows: list[list[Any]] = []
    stated = []
    for house, years in by_house.items():
        system = "" if house == HOUSE else house
        titles = [label for label, _ in next(iter(years.values()))]
        if any(len(own) != len(titles) for own in years.values()):
            return None
        lines = tuple(
            (label, tuple(own[at][1] for own in years.values())) for at, label in enumerate(titles)
        )
        stated.append(StatedRates(system, tuple(years), lines))
        for year, own in years.items():
            rows += [[system, year, PERIODS.get(p, ""), 0, rate] for p, rate in _by_period(own)]
    if not rows:
        return None
    table = _with_header(
        "failures", grid, [["Система", "Год", "Период", "Число отказов", RATE_TITLE], *rows]
    )
    meanings = {at: m for at, m in table.header.meanings.items() if at < 4}
    table.header = replace(table.header, meanings=meanings, ignored=frozenset({4}))
    table.rates = tuple(stated)
    table.problems += unread
    return table


def _unread_rate(grid: Grid, figure: Figure) -> Problem:
    return grid.problem(
        FORM,
        f"Повреждаемость за {figure.year} год не прочитана и в расчет не вошла.",
        "Оставьте в ячейке одно число или добавьте таблицу «Отказы»; иначе подтвердите.",
        severity="warning",
        value=shown(figure.value),
        question=Question("отказы не учтены", table="failures"),
        systems=(figure.house,),
    )


def _is_rate_line(label: str) -> bool:
    return bool(_RATE_LINE.match(text := plain(label)) or _RATE_PART.match(text))


def _by_period(lines: list[tuple[str, float | None]]) -> list[tuple[str, float]]:
    """The year's whole rate, shared among the periods as the form's other lines share it."""
    sums: dict[str, float] = defaultdict(float)
    for label, rate in lines:
        text = plain(label)
        part = (
            "season"
            if re.match(r"\W*в отопит", text)
            else "tests"
            if _RATE_PART.match(text)
            else ""
        )
        if rate is not None:
            sums[part or ("total" if text.startswith("всего") else "kinds")] += rate
    if not sums.keys() & {"total", "kinds"}:
        return []
    kinds = sums["kinds"]
    total = sums.get("total", kinds)
    shares = {p: min(sums[p] / kinds, 1) for p in ("season", "tests") if kinds and sums[p]}
    if (rest := 1 - sum(shares.values())) > 0.02:
        shares[""] = rest
    return [(period, total * share) for period, share in shares.items()]


def as_stops(grid: Grid, settings: Settings) -> list[Shaped] | Problem | None:
    """Rebuild form П10.6 as a log of stops and a list of the sources that never stopped.

    A question instead, where a count cannot be read or the stops have no duration.
    """
    header = header_rows(grid)
    titles = [own_title(grid.caption), *map(plain, lines_above(grid, header))]
    first = [plain(shown(cell)) for row in list(grid.rows)[:12] for cell in grid.rows[row]]
    if not any(map(_OF_SOURCES.search, (*titles, *first))) or any(map(_OF_NETWORKS.search, titles)):
        return None
    stops = _stops_by_house(grid, settings.base_year, titles[0])
    counts = {
        house: {year: _number(own["count"].value, read_count) for year, own in years.items()}
        for house, years in stops.items()
    }
    if not counts:
        is_the_form = any(text.startswith("количество прекращений") for text in first[:8])
        return _unusable(grid, [HOUSE]) if is_the_form and "сет" not in " ".join(first) else None
    rows = []
    for house, years in stops.items():
        for year, own in years.items():
            count, hours = (
                counts[house][year],
                _mean(own.get("hours"), counts[house][year], parse_hours),
            )
            is_garbled = count is None and shown(own["count"].value).strip(DASHES)
            if is_garbled or (count and not (hours and 0 < count <= _MOST_STOPS)):
                return _unusable(
                    grid,
                    [h for h, by_year in counts.items() if h == house or any(by_year.values())],
                )
            lost = _mean(own.get("undersupply"), count, parse_number)
            row = ["" if house == HOUSE else house, f"20.01.{year}", hours, lost or ""]
            rows += [list(row) for _ in range(int(count or 0))]
    return [*_stops_table(grid, rows), *_faultless_table(grid, counts, settings)]


def _stops_by_house(
    grid: Grid, base_year: int, caption: str
) -> dict[str, dict[int, dict[str, Figure]]]:
    """The form's figures by house, year and key of `_STOPS`, for the years that have a count."""
    found: dict[tuple[str, int], dict[str, Figure]] = defaultdict(dict)
    # Where the columns are bare years, the caption says what the figures are.
    of_caption = _stop_indicator(caption) or "count"
    for figure in _past(figures(grid, _stop_indicator), base_year):
        is_bare = not re.sub(r"год\w*|\W", "", plain(figure.label))
        if (name := of_caption if is_bare else _stop_indicator(figure.label)) and figure.year:
            found[figure.house, figure.year].setdefault(name, figure)
    stops: dict[str, dict[int, dict[str, Figure]]] = defaultdict(dict)
    for (house, year), own in found.items():
        if "count" in own:
            stops[house][year] = own
    return stops


def _stop_indicator(label: str) -> str:
    if _OF_NETWORKS.search(plain(label)):
        return ""
    return next((name for name, sign in _STOPS.items() if sign.search(plain(label))), "")


def _mean(figure: Figure | None, count: float | None, parse: Any) -> float | None:
    value = _number(figure.value, parse) if figure else None
    is_sum = figure and re.search("суммарн|общ|всего", plain(figure.label))
    return value / count if value and count and is_sum else value


def _stops_table(grid: Grid, rows: list[list[Any]]) -> list[Shaped]:
    if not rows:
        return []
    titles = [
        COLUMNS["source_failures"][n].heading
        for n in ("source", "date", "repair_h", "undersupply_gcal")
    ]
    table = _with_header("source_failures", grid, [titles, *rows])
    message = "Каждое прекращение записано отдельной строкой с условной датой в середине зимы."
    table.problems.append(grid.problem(FORM, message, severity="warning", assumption=_UNDATED))
    return [table]


def _faultless_table(
    grid: Grid, counts: dict[str, dict[int, float | None]], settings: Settings
) -> list[Shaped]:
    """A table marking as failure-free the houses with a zero for every year of the statistics."""
    last = settings.base_year
    years = range(last - settings.method.statistics_years + 1, last + 1)
    houses = [house for house, own in counts.items() if all(own.get(y) == 0 for y in years)]
    rows = [["Источник", COLUMNS["sources"]["no_failures"].title], *([h, "да"] for h in houses)]
    return [_with_header("sources", grid, rows)] if houses else []


def _unusable(grid: Grid, houses: list[str]) -> Problem:
    return grid.problem(
        FORM,
        "Отказы источников в расчет не вошли: не прочитано их число за год или продолжительность.",
        "Добавьте таблицу «Отказы источников» или подтвердите, что отпуск теплоты не снижался.",
        severity="warning",
        question=Question("отказы не учтены", table="source_failures"),
        systems=tuple(houses),
        aside="sheet",
    )
