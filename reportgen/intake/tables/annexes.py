"""Sheets that hold a second table in some of their columns, which is called an annex."""

from dataclasses import replace

from reportgen.intake.tables.headers import read_header
from reportgen.intake.tables.meaning import CHOSEN_BY_USER, Meaning
from reportgen.intake.tables.places import scoped
from reportgen.intake.tables.recognition import CAPACITY
from reportgen.intake.tables.sheets import Sheet
from reportgen.intake.tables.titles import Glossary
from reportgen.intake.vocabulary import mentions
from reportgen.model.settings import InputSettings

_ENDS = {"from", "to", "span"}
# What the columns of `boilers` are called in a table of sources with a row for each boiler.
_IN_SOURCES = {
    "source": "id",
    "system": "system",
    "name": "boiler_name",
    "capacity_gcal_h": "boiler_gcal_h",
    "count": "boiler_count",
    "repair_h": "boiler_repair_h",
    "in_service": "in_service",
}
_LOADS = {"load_gcal_h", "heating"}
_OF_CONSUMER = {*_LOADS, "ventilation", "hot_water_gcal_h", "category", "name", "address"}


def annex_of(sheet: Sheet, own: InputSettings) -> Sheet | None:
    """Split a sheet of pipe totals off a list of boiler houses that gives each network's length and
    mean diameter. None if it gives no such columns.
    """
    listing = sheet.header if sheet.kind == "sources" else sheet.rivals.get("sources")
    is_list = sheet.kind == "sources" or (
        sheet.kind == "segments" and listing and listing.columns & CAPACITY
    )
    if not (is_list and listing and sheet.grid) or sheet.grid.shapes:
        return None
    glossary = Glossary(scoped(own.columns, sheet.file, sheet.name))
    header = read_header(sheet.grid, listing.rows, "segments", glossary)
    # A bare «Год ввода» is the boiler house's own, and a bare «Диаметр» may be its chimney's.
    pipes = {
        at: meaning
        for at, meaning in header.meanings.items()
        if meaning.column in ("length_m", "diameter_mm", "year", "age_years", "laying")
        and (meaning.rank == CHOSEN_BY_USER or mentions("of_network", header.titles[at]))
    }
    names = {at: meaning for at, meaning in header.meanings.items() if meaning.column == "system"}
    names |= {at: m for at, m in header.meanings.items() if m.column == "settlement"}
    totals = replace(header, meanings=names | pipes)
    if header.columns & _ENDS or not totals.columns >= {"system", "length_m", "diameter_mm"}:
        return None
    sheet.kind = "sources"
    sheet.header = replace(
        listing, titles={a: t for a, t in listing.titles.items() if a not in pipes}
    )
    totals = replace(totals, titles={at: header.titles[at] for at in sorted(totals.meanings)})
    annex = Sheet(sheet.file, sheet.name, sheet.hidden, "segments", is_annex=True)
    return replace(annex, grid=sheet.grid, header=totals)


def consumers_at_ends(sheets: list[Sheet], own: InputSettings) -> list[Sheet]:
    """If there is no table of consumers, make one from the loads in the pipes' rows."""
    if any(sheet.kind == "consumers" and sheet.header for sheet in sheets):
        return []
    return list(filter(None, (_consumers_of(s, own) for s in sheets if s.kind == "segments")))


def _consumers_of(sheet: Sheet, own: InputSettings) -> Sheet | None:
    if not (sheet.grid and (pipes := sheet.header)) or sheet.grid.shapes or sheet.is_excerpt:
        return None
    if not pipes.columns & _ENDS:
        return None
    glossary = Glossary(scoped(own.columns, sheet.file, sheet.name))
    header = read_header(sheet.grid, pipes.rows, "consumers", glossary)
    theirs = {
        at: meaning
        for at, meaning in header.meanings.items()
        if meaning.column in _OF_CONSUMER and at not in pipes.meanings
    }
    shared = {
        at: Meaning("node" if meaning.column == "to" else "system", 0)
        for at, meaning in pipes.meanings.items()
        if meaning.column in ("to", "system")
    }
    titles = {at: pipes.titles[at] for at in sorted(theirs | shared)}
    header = replace(header, titles=titles, meanings=theirs | shared)
    if not (header.columns & _LOADS and header.columns & {"node", "name", "address"}):
        return None
    sheet.header = replace(pipes, ignored=pipes.ignored.union(theirs))
    annex = Sheet(sheet.file, sheet.name, sheet.hidden, "consumers", sheet.basis, is_annex=True)
    return replace(annex, grid=sheet.grid, header=header)


def take_sources_from_boilers(sheets: list[Sheet]) -> None:
    """With no table of sources, the list of boilers serves as one, since it names the sources."""
    if any(sheet.kind == "sources" and (sheet.header or sheet.failed) for sheet in sheets):
        return
    for sheet in sheets:
        if sheet.kind == "boilers" and sheet.header and "source" in sheet.header.columns:
            meanings = {
                at: replace(meaning, column=_IN_SOURCES[meaning.column])
                for at, meaning in sheet.header.meanings.items()
                if meaning.column in _IN_SOURCES
            }
            sheet.kind, sheet.header = "sources", replace(sheet.header, meanings=meanings)
