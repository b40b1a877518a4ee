"""Which table a sheet holds, by its columns, when its name does not say."""

from collections.abc import Callable

from reportgen.intake.cells.values import shown
from reportgen.intake.files.folder import bare_name
from reportgen.intake.files.grid import Grid
from reportgen.intake.tables.choosing import absent_columns
from reportgen.intake.tables.crossed import find_any_header
from reportgen.intake.tables.headers import Header
from reportgen.intake.tables.titles import Glossary
from reportgen.intake.vocabulary import mentions

CAPACITY = {"net_capacity_gcal_h", "installed_gcal_h", "available_gcal_h", "boiler_gcal_h"}
# A table has one column of each of these sets. Of two that fit as well, the earlier wins.
_SIGNATURES: dict[str, list[set[str]]] = {
    "paths": [{"path"}, {"length_m"}, {"diameter_mm"}],
    "segments": [
        {"length_m"},
        {"diameter_mm"},
        {"from", "span", "id", "year", "age_years", "system"},
    ],
    "sources": [{"id", "name"}, CAPACITY | {"fuel", "reserve_fuel", "reserve_power", "schedule"}],
    "consumers": [{"load_gcal_h", "heating", "flow_t_h"}, {"name", "address", "street", "node"}],
    "boilers": [{"source"}, {"capacity_gcal_h"}, {"name"}],
    "failures": [{"date", "start", "count"}],
    "source_failures": [{"date"}, {"source"}, {"repair_h"}],
    "nodes": [{"id"}, {"x", "longitude"}, {"y", "latitude"}],
}
KINDS = tuple(_SIGNATURES)


def has_signature(kind: str, header: Header | None, grid: Grid) -> bool:
    if header is None:
        return False
    if kind == "failures" and "year" in header.columns:
        # Years down the side and boiler houses across the top.
        houses = [title for title in header.titles.values() if mentions("boiler_house", title)]
        if len(houses) > 1:
            return True
    if kind not in _SIGNATURES:
        return not absent_columns(kind, header.columns)
    measurable = {"length_m"} if grid.shapes and kind == "segments" else set()
    return all((header.columns | measurable) & wanted for wanted in _SIGNATURES[kind])


def fit_for(kinds: tuple[str, ...], glossary: Glossary) -> Callable[[Grid], int]:
    """How well a way of splitting a text file suits any of these tables."""

    def fit(grid: Grid) -> int:
        headers = filter(None, (find_any_header(grid, kind, glossary) for kind in kinds))
        return max((1000 * header.fit + len(header.titles) for header in headers), default=0)

    return fit


def surroundings(grid: Grid, header: Header) -> list[str]:
    """The names of the file and the sheet, and the lines above the header."""
    above = (cells for number, cells in grid.rows.items() if number < header.rows[0])
    return [bare_name(grid.file), grid.sheet, *(" ".join(map(shown, cells)) for cells in above)]


def recognise(grid: Grid, glossary: Glossary) -> tuple[dict[str, Header], dict[str, Header]]:
    """The tables that the sheet may be, the likeliest first; and those that it only resembles."""
    headers = {kind: found for kind in KINDS if (found := find_any_header(grid, kind, glossary))}
    ranked = dict(sorted(headers.items(), key=lambda entry: -entry[1].fit))
    believable = {k: h for k, h in ranked.items() if _is_believable(k, h, grid)}
    fitting = {k: h for k, h in believable.items() if has_signature(k, h, grid)}
    for kind in ("failures", "source_failures", "paths"):
        # These name pipes and boiler houses too, but say outright what they are.
        fitting = {kind: fitting[kind]} | fitting if kind in fitting else fitting
    return fitting, {k: h for k, h in believable.items() if h.fit > 2}


def _is_believable(kind: str, header: Header, grid: Grid) -> bool:
    around, titles = surroundings(grid, header), list(header.titles.values())
    if mentions("other_utility", " ".join(around)):
        return False
    if kind == "source_failures":
        return mentions("source_failures", *around, *titles)
    if kind == "failures":
        is_register = any("интенсивн" in title.lower() for title in titles)
        is_journal = header.columns >= {"date", "repair_h", "segment"}
        return (
            is_journal
            or mentions("failures", *around)
            or (mentions("failures", *titles) and not is_register)
        )
    return not mentions("plan", *around, *titles)
