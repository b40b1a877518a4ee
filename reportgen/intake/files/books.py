"""Opening a file with the reader for its format.

The extension says whether it is a layer, a document or a table. The format of a document or a
table is then told from the content, since their extensions are often wrong.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Protocol

from reportgen.intake.files.archive import InputFile
from reportgen.intake.files.contents import read_bytes
from reportgen.intake.files.delimited import TextFile
from reportgen.intake.files.grid import Grid, unreadable
from reportgen.intake.files.old_documents import as_docx
from reportgen.intake.files.word import WordFile
from reportgen.intake.files.workbook import ZIP, Workbook, is_encrypted, open_xls
from reportgen.intake.files.xls import BARE, OLE

WORKBOOK_SUFFIXES = {".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"}
LAYER_SUFFIXES = {".geojson", ".shp", ".gpkg", ".mif", ".tab", ".dbf"}
DOCUMENT_SUFFIXES = {".docx", ".docm", ".doc", ".rtf", ".odt"}
ARCHIVE_SUFFIX = ".zip"
TABLE_SUFFIXES = {
    *(*WORKBOOK_SUFFIXES, *LAYER_SUFFIXES, *DOCUMENT_SUFFIXES),
    *(ARCHIVE_SUFFIX, ".csv", ".tsv", ".txt"),
}
PICTURE_SUFFIXES = {".pdf", ".djvu", ".jpg", ".jpeg", ".png", ".tif", ".tiff"}
_NO_PICTURES = (
    "Таблицы из PDF и сканов не читаются.",
    "Попросите у автора исходный файл Word или Excel. PDF с текстом можно открыть в Word и "
    "сохранить как docx, после чего сверить числа.",
)
_NO_SUCH_ARCHIVES = "Из архивов читается только zip.", "Распакуйте его в папку проекта."
# Files that may well hold data but cannot be read: what to say of each, and what to advise.
UNREAD_SUFFIXES = {
    **dict.fromkeys(PICTURE_SUFFIXES, _NO_PICTURES),
    **dict.fromkeys((".rar", ".7z"), _NO_SUCH_ARCHIVES),
}
WRAPPER_SUFFIXES = {*DOCUMENT_SUFFIXES, ARCHIVE_SUFFIX, *UNREAD_SUFFIXES}
_RTF = b"{\\rtf"


class Book(Protocol):
    """A file as named sheets. A file of one table has one sheet, named ""."""

    @property
    def file(self) -> str: ...

    @property
    def sheets(self) -> tuple[str, ...]: ...

    @property
    def hidden(self) -> frozenset[str]: ...

    def grid(self, sheet: str, fit: Callable[[Grid], int]) -> Grid:
        """Read one sheet. If it can be read in several ways, take the one with the
        highest `fit`.
        """


def open_book(path: InputFile) -> Book:
    suffix = path.suffix.lower()
    if suffix in UNREAD_SUFFIXES:
        raise unreadable(path.name, *UNREAD_SUFFIXES[suffix])
    if suffix in LAYER_SUFFIXES:
        from reportgen.intake.files.gis.books import open_layers

        return open_layers(path)
    data = read_bytes(path)
    if not data and suffix in WORKBOOK_SUFFIXES | DOCUMENT_SUFFIXES:
        raise unreadable(path.name, "Файл пуст.", "Сохраните или запросите его заново.")
    if suffix in DOCUMENT_SUFFIXES:
        return _open_document(path.name, data)
    if data.startswith(ZIP):
        return Workbook(path.name, data)
    if data.startswith((OLE, *BARE)):
        return open_xls(path.name, data)
    return TextFile(path.name, data)


# The page reads the files again after every choice, and a scheme takes seconds to parse.
@lru_cache(maxsize=4)
def _open_document(file: str, data: bytes) -> Book:
    if is_encrypted(data):
        raise unreadable(file, "Документ защищен паролем.", "Сохраните копию без пароля.")
    is_odt = data.startswith(ZIP) and b"opendocument.text" in data[:200]
    older = ".doc" if data.startswith(OLE) else ".rtf" if data.startswith(_RTF) else ".odt" * is_odt
    return WordFile(file, as_docx(file, data, older) if older else data)
