"""Files as grids of cells. The format is told by the content, since extensions often lie."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum
from xlsxwriter.utility import xl_col_to_name

from reportgen.intake.files import grid
from reportgen.intake.files.delimited import read_delimited
from reportgen.intake.files.grid import (
    Cells,
    Grid,
    has_content,
    past_limit,
    too_many_rows,
    unreadable,
)
from reportgen.intake.files.survey import Survey, survey_ods, survey_xls, survey_xlsx
from reportgen.problems import InputError

WORKBOOK_SUFFIXES = {".xlsx", ".xlsm", ".xls", ".ods"}
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SHRINK = "Удалите лишние листы, столбцы и рисунки или разделите проект на части."


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > grid.MAX_FILE_BYTES:
            raise past_limit(path.name, "Файл больше 100 МБ.", _SHRINK)
        return path.read_bytes()
    except OSError:
        advice = "Закройте его в других программах и проверьте права доступа."
        raise unreadable(path.name, "Не удалось открыть файл.", advice) from None


class TextFile:
    """A delimited file, seen as a workbook with one nameless sheet."""

    sheets = ("",)

    def __init__(self, file: str, data: bytes) -> None:
        self.file, self._data = file, data

    def grid(self, sheet: str, fit: Callable[[Grid], int]) -> Grid:
        return read_delimited(self._data, self.file, fit)


class Workbook:
    def __init__(self, file: str, data: bytes) -> None:
        self.file, self._data = file, data
        self._archive: ZipFile | None = None
        with self._reading():
            if data.startswith(_ZIP):
                self._archive = ZipFile(io.BytesIO(data))
                self._check_archive(self._archive)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.sheets = tuple(
            sheet.name
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        )

    def grid(self, sheet: str, fit: Callable[[Grid], int]) -> Grid:
        with self._reading():
            survey = self._survey(sheet)
            self._check_size(sheet, survey)
            content = self._book.get_sheet_by_name(sheet)
            rows: dict[int, Cells] = {}
            if content.start is not None:
                margin = [""] * content.start[1]
                numbered = enumerate(content.iter_rows(), 1)
                rows = {number: margin + cells for number, cells in numbered if has_content(cells)}
        for (row, column), broken in survey.broken.items():
            cells = rows.setdefault(row + 1, [])
            cells += [""] * (column + 1 - len(cells))
            cells[column] = broken
        merges = content.merged_cell_ranges or survey.merges
        return Grid(self.file, sheet, dict(sorted(rows.items())), merges)

    def _check_archive(self, archive: ZipFile) -> None:
        if sum(member.file_size for member in archive.infolist()) > grid.MAX_UNPACKED_BYTES:
            raise past_limit(self.file, "В распакованном виде книга больше 1 ГБ.", _SHRINK)
        # calamine loads every sheet of an ods file as it opens it.
        if "content.xml" in archive.namelist():
            for sheet, survey in self._surveys.items():
                self._check_size(sheet, survey)

    @cached_property
    def _surveys(self) -> dict[str, Survey]:
        return survey_ods(self._archive) if self._archive else survey_xls(self._data)

    def _survey(self, sheet: str) -> Survey:
        if self._archive and "content.xml" not in self._archive.namelist():
            return survey_xlsx(self._archive, sheet)
        return self._surveys.get(sheet, Survey())

    def _check_size(self, sheet: str, survey: Survey) -> None:
        if survey.too_long:
            raise too_many_rows(self.file, sheet)
        if (survey.last_row + 1) * (survey.last_column + 1) > grid.MAX_SHEET_CELLS:
            corner = f"столбца {xl_col_to_name(survey.last_column)} и строки {survey.last_row + 1}"
            advice = "Удалите случайные значения за пределами таблицы."
            raise past_limit(self.file, f"Заполненные ячейки доходят до {corner}.", advice, sheet)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except BaseException as error:
            # A damaged file fails in any of four parsers, and a Rust panic is not an Exception.
            encrypted = "EncryptedPackage".encode("utf-16-le") in self._data
            if isinstance(error, PasswordError) or encrypted:
                message, advice = "Книга защищена паролем.", "Сохраните копию без пароля."
            else:
                message = "Книга повреждена или сохранена в неизвестном формате."
                advice = "Откройте ее в Excel и сохраните заново как xlsx."
            raise unreadable(self.file, message, advice) from error


Book = TextFile | Workbook


def open_book(path: Path) -> Book:
    data = read_bytes(path)
    if not data and path.suffix.lower() in WORKBOOK_SUFFIXES:
        raise unreadable(path.name, "Файл пуст.", "Сохраните или выгрузите книгу заново.")
    return (Workbook if data.startswith((_ZIP, _OLE)) else TextFile)(path.name, data)
