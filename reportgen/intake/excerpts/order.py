"""Which of two tables that describe the same thing is believed."""

from reportgen.intake.tables.sheets import Sheet


def authority(sheet: Sheet) -> tuple[bool, bool, bool, bool]:
    """A sort key, most trusted first: a register, an operator's document, then the scheme.

    Within the scheme, the chapter on the present state comes before forecasts and calculations.
    """
    return sheet.is_excerpt, sheet.of_scheme, sheet.is_forecast, sheet.has_results


def chapter_of(sheet: Sheet) -> tuple[str, ...]:
    """A key that is equal for two tables in the same chapter of the same file."""
    headings = sheet.grid.caption.headings if sheet.grid and sheet.grid.caption else ()
    is_divided = headings and headings[-1].lower().startswith(("глава", "раздел", "книга"))
    return sheet.file, *headings[-1:] * bool(is_divided)


def called(sheet: Sheet) -> str:
    """The table's name in a message about another table."""
    return f"«{sheet.name.partition(' – ')[0]}»" if sheet.of_scheme else f"«{sheet.place}»"
