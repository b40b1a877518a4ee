"""Which writer makes which file. Each is imported only when its format is asked for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from reportgen.model.findings import Problem
from reportgen.writers.output import FILES, HEARING

if TYPE_CHECKING:
    from reportgen.calc.results import Results
    from reportgen.document.tree import Document


@dataclass(frozen=True)
class Written:
    """The result of writing one document. `pdf_error` says why there is no PDF, if one was asked
    for and no engine could make it."""

    pdf_error: str
    notes: list[Problem]
    pdf_mistakes: Sequence[Problem] = ()


def write_volume(
    document: Document,
    volume: int,
    folder: Path,
    formats: Sequence[str],
    overrides: Path | None,
    engine: str = "auto",
    hearing: bool = False,
) -> Written:
    """Writes one document in the formats asked for. Volume 0 is the chapter and 1 its appendices.
    The hearing edition is written only as a PDF."""
    from reportgen.writers.pdf_engines import Made, make_pdf

    docx = folder / FILES["docx"][volume] if "docx" in formats and not hearing else None
    made = Made()
    if "pdf" in formats:
        pdf = folder / (HEARING if hearing else FILES["pdf"])[volume]
        made = make_pdf(document, docx, pdf, overrides, engine)
    if docx and not made.has_docx:
        from reportgen.writers.docx import write_docx

        made.notes += write_docx(document, docx, overrides, made.pages)
    return Written(made.error, made.notes, made.mistakes)


def write_results(results: Results, folder: Path, formats: Sequence[str]) -> None:
    if "xlsx" in formats:
        from reportgen.writers.results_workbook import write_workbook

        write_workbook(results, folder / FILES["xlsx"][0])
    if "gpkg" in formats:
        from reportgen.writers.geopackage import write_geopackage

        write_geopackage(results, folder / FILES["gpkg"][0])
    if "json" in formats:
        from reportgen.writers.results_json import write_json

        write_json(results, folder / FILES["json"][0])
