"""The Word file, written while another process makes the PDF."""

from collections.abc import Callable
from pathlib import Path

from reportgen.document.tree import Document
from reportgen.writers.docx.assembly import assemble
from reportgen.writers.docx.names import Names
from reportgen.writers.files import Written
from reportgen.writers.layout.outline import Outline
from reportgen.writers.pdf_engines import Made


def write_docx_meanwhile(
    wait_for_pdf: Callable[[], Made], document: Document, path: Path, overrides: Path | None
) -> Written:
    """Writes the Word file with estimated page numbers in its contents, waits for the PDF, and
    writes the file again if the PDF's pages differ."""
    word_file = assemble(document, path, overrides)
    pdf = wait_for_pdf()
    outline, names = Outline(document), Names.of(document)
    for label, page in (pdf.pages or {}).items():
        bookmark = names.bookmark("Toc", outline.serial(outline.labelled[label]))
        if word_file.listed.get(bookmark, page) != page:
            assemble(document, path, overrides, pdf.pages)
            break
    return Written(pdf.error, [*pdf.notes, *word_file.notes], pdf.mistakes)
