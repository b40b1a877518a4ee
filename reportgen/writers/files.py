"""Which writer makes which file. Each is imported only when its format is asked for."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from reportgen.output import FILES

if TYPE_CHECKING:
    from reportgen.calc.results import Results
    from reportgen.document.tree import Document


def write_volume(
    document: Document, volume: int, folder: Path, formats: Sequence[str], overrides: Path | None
) -> str:
    """Returns why there is no PDF, if one was asked for and cannot be made."""
    from reportgen.writers.docx import write_docx
    from reportgen.writers.pdf import PdfUnavailable, write_pdf

    pages, pdf_error = None, ""
    if "pdf" in formats:
        try:
            pages = write_pdf(document, folder / FILES["pdf"][volume], overrides)
        except PdfUnavailable as error:
            pdf_error = str(error)
    if "docx" in formats:
        write_docx(document, folder / FILES["docx"][volume], overrides, pages)
    return pdf_error


def write_results(results: Results, folder: Path, formats: Sequence[str]) -> None:
    if "xlsx" in formats:
        from reportgen.writers.results_workbook import write_workbook

        write_workbook(results, folder / FILES["xlsx"][0])
    if "json" in formats:
        from reportgen.writers.results_json import write_json

        write_json(results, folder / FILES["json"][0])
