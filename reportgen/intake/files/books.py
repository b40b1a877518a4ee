"""The one door to the readers. The format is told by the content, since extensions often lie."""

from collections.abc import Callable
from pathlib import Path
from typing import Protocol

from reportgen.intake.files import grid
from reportgen.intake.files.delimited import TextFile
from reportgen.intake.files.grid import SHRINK, Grid, past_limit, unreadable
from reportgen.intake.files.workbook import ZIP, Workbook, open_xls
from reportgen.intake.files.xls import BARE, OLE

WORKBOOK_SUFFIXES = {".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"}
LAYER_SUFFIXES = {".geojson", ".shp", ".gpkg", ".mif", ".tab", ".dbf"}
TABLE_SUFFIXES = WORKBOOK_SUFFIXES | LAYER_SUFFIXES | {".csv", ".tsv", ".txt"}


class Book(Protocol):
    """A file as named sheets. A file of one table has one sheet, named ""."""

    @property
    def file(self) -> str: ...

    @property
    def sheets(self) -> tuple[str, ...]: ...

    @property
    def hidden(self) -> frozenset[str]: ...

    def grid(self, sheet: str, fit: Callable[[Grid], int]) -> Grid:
        """Where the bytes can be read in several ways, the way with the best `fit`."""


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > grid.MAX_FILE_BYTES:
            raise past_limit(path.name, "Файл больше 100 МБ.", SHRINK)
        return path.read_bytes()
    except OSError:
        advice = "Закройте его в других программах и проверьте права доступа."
        raise unreadable(path.name, "Не удалось открыть файл.", advice) from None


def open_book(path: Path) -> Book:
    if path.suffix.lower() in LAYER_SUFFIXES:
        from reportgen.intake.layers.files import open_layers

        return open_layers(path)
    data = read_bytes(path)
    if not data and path.suffix.lower() in WORKBOOK_SUFFIXES:
        raise unreadable(path.name, "Файл пуст.", "Сохраните или выгрузите книгу заново.")
    if data.startswith(ZIP):
        return Workbook(path.name, data)
    if data.startswith((OLE, *BARE)):
        return open_xls(path.name, data)
    return TextFile(path.name, data)
