"""The Word file: chapter.docx gives the styles and the title page, the text is streamed as XML."""

from pathlib import Path

from reportgen.document.tree import Document
from reportgen.model.findings import Problem

__all__ = ["write_docx"]


def write_docx(
    document: Document,
    path: Path,
    overrides: Path | None = None,
    pages: dict[str, int] | None = None,
) -> list[Problem]:
    """Writes the Word file and returns notes on its template.

    `overrides` is the project's templates folder. `pages` are the PDF's page numbers by label, for
    the contents. They are estimated instead if they are missing, or if the project's templates make
    the two formats differ. Raises `InputError` for a mistake in the template or a formula.
    """
    from reportgen.writers.docx.assembly import assemble

    return assemble(document, path, overrides, pages).notes
