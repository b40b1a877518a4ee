"""Which of our tables a table of a document is, by its columns and its caption."""

import re
from dataclasses import replace

from reportgen.intake.cells.values import shown
from reportgen.intake.files.grid import Grid
from reportgen.intake.shapes.grids import Shaped, header_rows, lone_text, top, unmerged, with_column
from reportgen.intake.shapes.houses import as_sources
from reportgen.intake.shapes.indicators import CAPACITIES, power_named
from reportgen.intake.shapes.results import RESULT
from reportgen.intake.shapes.wording import (
    HOUSE,
    context,
    has_other_unit,
    house_around,
    names_a_house,
    own_title,
    plain,
    power_size,
    years_in,
)
from reportgen.intake.tables.crossed import find_any_header
from reportgen.intake.tables.headers import Header, read_header
from reportgen.intake.tables.meaning import CHOSEN_BY_USER, Meaning
from reportgen.intake.tables.recognition import has_signature
from reportgen.intake.tables.titles import Glossary
from reportgen.intake.tables.wording import qualified
from reportgen.intake.vocabulary import COLUMNS, mentions

_LOOKED_AT = 10
_ENDS = {"from", "to", "span"}
_LOADS = {"load_gcal_h", "heating"}
_FAILURES = re.compile(r"отказ|авари[йиях]\b|повреждени|инцидент|нарушени|порыв")
_NOT_A_COUNT = re.compile(r"врем|недоотпуск|удельн|интенсивн|вероятн|поток|частот|допуст|подпит")
_BY_LAYING = re.compile(r"(надзем|подзем|(бес)?канальн)[^,]*, (?P<unit>к?м)")
_OF_PATH = re.compile(r"\bпут[ьи]\b(?: №? ?\d+)?")
# What a caption promises, for telling the user of a table that could not be read.
_SUBJECTS = {
    "failures": re.compile(r"(статистик|журнал|перечень|сведения|данные).* (отказ|авари|поврежд)"),
    "segments": re.compile(
        r"(характеристик|параметр|перечень|реестр)\w* (\w+ ){0,2}(сет|участк)"
        r"|(^|– )(тепловые )?сети\b"
    ),
    "consumers": re.compile(r"(перечень|реестр|нагрузк\w+) (\w+ ){0,2}(потребител|абонент)"),
    "sources": re.compile(r"(основн|котельн)\w+ оборудован|котлоагрегат|баланс\w* (\w+ )?мощност"),
}


def subject_of(grid: Grid) -> str:
    """The name of our table that the caption suggests, or ""."""
    title = own_title(grid.caption)
    return next((kind for kind, sign in _SUBJECTS.items() if sign.search(title)), "")


def by_columns(grid: Grid, glossary: Glossary) -> Shaped | None:
    if mentions("other_utility", own_title(grid.caption)) and "резерв" not in own_title(
        grid.caption
    ):
        return None
    rows = header_rows(grid)
    titles = [shown(cell) for row in rows for cell in grid.rows[row]]
    has_capacity = any(power_named(title) in CAPACITIES for title in titles)
    if has_capacity and (table := as_sources(grid, glossary)):
        return table
    said = plain(" ".join([own_title(grid.caption), *titles]))
    for kind, sign, fits in (
        ("source_failures", "отказ|авари|инцидент|останов", _is_log_of_sources),
        ("failures", _FAILURES.pattern, _is_log),
        ("segments", "", _is_pipes),
        ("consumers", "", _is_consumers),
    ):
        header = header_as(kind, grid, glossary) if re.search(sign, said) else None
        if header and fits(grid, header):
            table = Shaped(kind, grid, header)
            return (
                _dated(table) if kind == "failures" else _as_path(grid, header, glossary) or table
            )
    return as_sources(grid, glossary)


def header_as(kind: str, grid: Grid, glossary: Glossary) -> Header | None:
    """Find the header as that of this table, taking missing units from the caption.

    Columns in units of another quantity, such as Gcal a year, are ignored.
    """
    if (header := find_any_header(top(grid, _LOOKED_AT), kind, glossary)) is None:
        return None
    title = own_title(grid.caption)
    meanings = _lengths_by_laying(header) if kind == "segments" else {}
    for at, meaning in header.meanings.items():
        unit = COLUMNS[kind][meaning.column].unit
        if unit == "Гкал/ч" and meaning.size is None and meaning.rank != CHOSEN_BY_USER:
            size = power_size(header.titles[at]) or power_size(title)
            if has_other_unit(header.titles[at]) or (size is None and has_other_unit(title)):
                continue
            meaning = replace(meaning, size=size, foreign_unit=False)
        if meaning.column == "length_m" and meaning.size is None and title.endswith(", км"):
            meaning = replace(meaning, size=1000)
        meanings.setdefault(at, meaning)
    others = (at for at, own in header.titles.items() if at not in meanings and has_other_unit(own))
    return replace(header, meanings=meanings, ignored=header.ignored | set(others))


def _lengths_by_laying(header: Header) -> dict[int, Meaning]:
    """The columns such as «Надземная прокладка, м», which only their unit shows to be lengths."""
    if "length_m" in header.columns:
        return {}
    found = {at: _BY_LAYING.fullmatch(plain(title)) for at, title in header.titles.items()}
    return {
        at: qualified(Meaning("length_m", 0, 1000 if own["unit"] == "км" else 1), own[0])
        for at, own in found.items()
        if own
    }


def _is_log_of_sources(grid: Grid, header: Header) -> bool:
    said = own_title(grid.caption), *header.titles.values()
    return {"date", "repair_h"} <= header.columns and mentions("source_failures", *said)


def _is_log(grid: Grid, header: Header) -> bool:
    title = own_title(grid.caption)
    if not has_signature("failures", header, grid) or mentions("source_failures", title):
        return False
    titles = plain(" ".join(header.titles.values()))
    is_counted = re.search(rf"(количество|число|кол-во) ({_FAILURES.pattern})", f"{title} {titles}")
    if is_counted or ("date" in header.columns and not RESULT.search(titles)):
        return True
    # «Начало» and «Конец» are also the ends of a pipe.
    is_of_failures = _FAILURES.search(title) and not RESULT.search(f"{title} {titles}")
    return bool(is_of_failures) and (
        "indicator" in header.columns or not _NOT_A_COUNT.search(title)
    )


def _dated(log: Shaped) -> Shaped | None:
    """The log, with the caption's one year applied if it has no dates; None without any year."""
    if log.header.columns & {"date", "start", "year"}:
        return log
    years = set(years_in(own_title(log.grid.caption)))
    if len(years) != 1:
        return None
    fixed = (("year", float(years.pop())),)
    counts = {
        at: replace(m, fixed=fixed) for at, m in log.header.meanings.items() if m.column == "count"
    }
    return replace(log, header=replace(log.header, meanings=log.header.meanings | counts))


def _is_pipes(_: Grid, header: Header) -> bool:
    return {"length_m", "diameter_mm"} <= header.columns


def _is_consumers(grid: Grid, header: Header) -> bool:
    """Whether a table of loads has a row for each consumer, and not for each boiler house."""
    at = {meaning.column: position for position, meaning in header.meanings.items()}
    if not (header.columns & _LOADS and has_signature("consumers", header, grid)):
        return False
    first = top(grid)
    body = [
        cells
        for number, cells in unmerged(first).items()
        if number > header.rows[-1] and not lone_text(first.rows[number])
    ]
    naming = next(at[name] for name in ("name", "node", "address", "street") if name in at)
    if 2 * sum(names_a_house(shown(cells[naming])) for cells in body) >= len(body):
        return False
    if "name" not in at and "system" in at:
        return len({shown(cells[at["system"]]) for cells in body}) < len(body)
    return "name" in at or not mentions("boiler_house", header.titles[naming])


def _as_path(grid: Grid, header: Header, glossary: Glossary) -> Shaped | None:
    """The pipes as a calculation path, if the text above them calls them one; else None."""
    if "length_m" not in header.columns or header.columns & _ENDS:
        return None
    lines = [*context(grid.caption)[:2], grid.caption.lead] if grid.caption else []
    if not (named := next(filter(None, (_OF_PATH.search(plain(line)) for line in lines)), None)):
        return None
    body = [n for n, cells in grid.rows.items() if n > header.rows[-1] and not lone_text(cells)]
    number = named[0].partition(" ")[2] or grid.sheet.partition(" – ")[0]
    house = house_around(lines, grid.caption)
    grid = with_column(grid, header.rows[0], "Путь", dict.fromkeys(body, number.strip("№ ")))
    grid = with_column(
        grid, header.rows[0], "Источник", dict.fromkeys(body, house * (house != HOUSE))
    )
    own = read_header(grid, header.rows, "paths", glossary)
    # Each table numbers its pipes from 1, whereas one id on two paths would mean one pipe.
    meanings = {
        at: Meaning("order", 0) if m.column == "id" else m for at, m in own.meanings.items()
    }
    return Shaped("paths", grid, replace(own, meanings=meanings))


def half_read(grid: Grid, glossary: Glossary) -> tuple[str, Header] | None:
    """The kind and header of a table that looks like pipes or consumers but lacks a column."""
    if (subject := subject_of(grid)) not in ("segments", "consumers"):
        subject = "segments" if re.search("участ", plain(str(top(grid, 3).rows))) else ""
    header = header_as(subject, grid, glossary) if subject else None
    if header is None:
        return None
    if subject == "segments":
        is_like = bool(header.columns & _ENDS and header.columns & {"length_m", "diameter_mm"})
    else:
        has_load = any(map(power_size, header.titles.values()))
        is_like = has_load and bool(header.columns & {"name", "address"})
    return (subject, header) if is_like else None
