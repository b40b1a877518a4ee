"""The PDF: WeasyPrint lays out the pages and leaves room for tables, which reportlab draws."""

from pathlib import Path

from reportgen.collector import rarely_collecting
from reportgen.document.tree import Document
from reportgen.writers.pdf.pango import PdfUnavailable, load_weasyprint

__all__ = ["PdfUnavailable", "write_pdf"]


@rarely_collecting()
def write_pdf(document: Document, path: Path, overrides: Path | None = None) -> dict[str, int]:
    """Writes the file and returns the page of every labelled block, by label.

    `overrides` is the project's templates folder. Raises `PdfUnavailable` without Pango and
    `InputError` for a mistake in a template or a formula.
    """
    load_weasyprint()
    from reportgen.writers.pdf.assembly import assemble

    return assemble(document, path, overrides)
