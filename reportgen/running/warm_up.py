"""What a helper process does ahead of need, while the project is read and calculated."""

import gc
import tempfile
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from reportgen.document.tree import Column, Document, Table, Text


def compile_templates() -> bytes:
    from reportgen.chapter.templating import compile_standard

    return compile_standard()


def load_writers(formats: Sequence[str]) -> bool:
    """Import the writers ahead of need. Return whether WeasyPrint was loaded."""
    from reportgen.writers.pdf import PdfUnavailable, load_weasyprint

    import_module("reportgen.writers.docx.assembly")
    import_module("reportgen.writers.pdf.plain")
    if "pdf" not in formats:
        return False
    try:
        load_weasyprint()
    except PdfUnavailable:
        return False
    import_module("reportgen.writers.pdf.assembly")
    return True


def load_chapter() -> None:
    import_module("reportgen.chapter.context")
    import_module("reportgen.writers.results_workbook")


def load_formulas() -> dict:
    from reportgen.writers.layout.formulas import DRAWN, draw_standard

    draw_standard()
    return DRAWN


def rehearse(formats: Sequence[str]) -> None:
    """Writes a scrap of a document: libraries load fonts and parts of themselves on first use."""
    from reportgen.writers.docx import write_docx
    from reportgen.writers.pdf import write_pdf, write_plain_pdf

    title = (Text("а", bold=True), Text("а", italic=True), Text("⁻⁶"))
    scrap = Document({}, [Table("", "", [Column(title)], [["0"]], number="1")])
    with tempfile.TemporaryDirectory() as folder:
        write_docx(scrap, Path(folder, "scrap.docx"))
        (write_pdf if load_writers(formats) else write_plain_pdf)(scrap, Path(folder, "scrap.pdf"))
    # What is loaded stays to the end, so the collector need never scan it.
    gc.freeze()
