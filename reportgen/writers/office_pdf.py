"""Makes the PDF by having Word or LibreOffice convert the Word file."""

import shutil
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from reportgen.document.tree import Document
from reportgen.model.findings import Problem
from reportgen.office import libreoffice, word
from reportgen.office.process import OfficeError

# Seconds for one conversion: a cold start on a slow disk, and more for each megabyte of the file.
_TIME_LIMIT, _TIME_PER_MB = 180, 60
# Right numbers can lengthen a line of the contents, and so move the pages once more.
_MOST_PASSES = 3


@dataclass(frozen=True)
class Suite:
    """An installed office suite. `convert` takes a Word file, bookmark names and a time limit,
    writes the PDF beside the file, and returns each bookmark's sheet, counted from 1."""

    name: str
    convert: Callable[[Path, Sequence[str], float], dict[str, int]]


def suites() -> list[Suite]:
    """The installed suites. Word comes first, since a firm's template was made in it."""
    found = []
    if shell := word.find():
        found.append(Suite("Word", partial(word.convert, shell)))
    if program := libreoffice.find():
        found.append(Suite("LibreOffice", partial(libreoffice.convert, program)))
    return found


def write_both(
    suite: Suite, document: Document, docx: Path | None, pdf: Path, overrides: Path | None
) -> list[Problem]:
    """Writes the PDF, and the Word file too if `docx` is given. It converts again until the
    contents show the pages that the suite finds. Returns notes on the template."""
    from reportgen.writers.docx.assembly import assemble

    with tempfile.TemporaryDirectory(prefix="reportgen-", ignore_cleanup_errors=True) as folder:
        copy, pages = Path(folder, "reportgen.docx"), None
        for _ in range(_MOST_PASSES):
            written = assemble(document, copy, overrides, measured=pages)
            copy.with_suffix(".pdf").unlink(missing_ok=True)
            names = [written.start, *written.listed]
            limit = _TIME_LIMIT + _TIME_PER_MB * copy.stat().st_size / 1e6
            sheets = suite.convert(copy, names, limit)
            if written.listed and not sheets.keys() >= set(names):
                raise OfficeError("не получены номера страниц для содержания")
            if (pages := written.printed(sheets)) == written.listed:
                break
        else:
            raise OfficeError("номера страниц в содержании не устанавливаются")
        shutil.copyfile(copy.with_suffix(".pdf"), pdf)
        if docx:
            shutil.copyfile(copy, docx)
    return written.notes
