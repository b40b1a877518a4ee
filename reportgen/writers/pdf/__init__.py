"""Writes the PDF. WeasyPrint lays out the pages or, where it cannot load, our own layout does.
Tables, formulas and figures are drawn by this package in both cases."""

from pathlib import Path

from reportgen.common.collector import rarely_collecting
from reportgen.document.tree import Document, Figure, Formula, Table
from reportgen.resources import TEMPLATES, find_template
from reportgen.writers.pdf.pango import PdfUnavailable, load_weasyprint

__all__ = ["PdfUnavailable", "load_weasyprint", "write_pdf", "write_plain_pdf"]


@rarely_collecting()
def write_pdf(document: Document, path: Path, overrides: Path | None = None) -> dict[str, int]:
    """Writes the file and returns the page of every labelled block, by label.

    `overrides` is the project's templates folder. Raises `PdfUnavailable` without Pango and
    `InputError` for a mistake in a template or a formula.
    """
    if _is_standard_list(document, overrides):
        return write_plain_pdf(document, path)
    load_weasyprint()
    from reportgen.writers.pdf.assembly import assemble

    return assemble(document, path, overrides)


@rarely_collecting()
def write_plain_pdf(
    document: Document, path: Path, overrides: Path | None = None
) -> dict[str, int]:
    """Like `write_pdf`, but needs no Pango and has the standard look whatever the `overrides`."""
    from reportgen.writers.pdf.plain import assemble

    return assemble(document, path)


def _is_standard_list(document: Document, overrides: Path | None) -> bool:
    """Whether the document is long tables with no figures or formulas, in the standard look. That
    is a city's appendix volume, where WeasyPrint would spend seconds only to number the pages."""
    from reportgen.writers.layout.tables import LONG_ROWS

    blocks = document.blocks
    return (
        any(isinstance(block, Table) and len(block.rows) > LONG_ROWS for block in blocks)
        and not any(isinstance(block, Figure | Formula) for block in blocks)
        and all(find_template(n, overrides).parent == TEMPLATES for n in ("pdf.html", "pdf.css"))
    )
