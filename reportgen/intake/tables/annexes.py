"""A list of boiler houses that also gives the length and the mean diameter of each network."""

from dataclasses import replace

from reportgen.intake.tables.headers import read_header
from reportgen.intake.tables.meaning import CHOSEN_BY_USER
from reportgen.intake.tables.places import scoped
from reportgen.intake.tables.recognition import CAPACITY
from reportgen.intake.tables.sheets import Sheet
from reportgen.intake.tables.titles import Glossary
from reportgen.intake.vocabulary import mentions
from reportgen.model.settings import InputSettings

_ENDS = {"from", "to", "span"}


def annex_of(sheet: Sheet, own: InputSettings) -> Sheet | None:
    """Those columns as a sheet of totals. The list itself becomes the table of sources."""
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
