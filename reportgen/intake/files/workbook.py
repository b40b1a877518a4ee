"""Spreadsheets: calamine reads the cells, after a survey of what it would pass over."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum
from xlsxwriter.utility import xl_col_to_name

from reportgen.intake.files import grid
from reportgen.intake.files.grid import (
    SHRINK,
    Grid,
    has_content,
    past_limit,
    too_many_rows,
    unreadable,
)
from reportgen.intake.files.ods import survey_ods
from reportgen.intake.files.survey import Survey
from reportgen.intake.files.xls import OldWorkbook, survey_xls
from reportgen.intake.files.xlsb import survey_xlsb
from reportgen.intake.files.xlsx import survey_xlsx
from reportgen.problems import InputError

ZIP = b"PK\x03\x04"


def is_encrypted(data: bytes) -> bool:
    """Whether this is an Office file with a password, which has a stream "EncryptedPackage"."""
    return not data.startswith(ZIP) and "EncryptedPackage".encode("utf-16-le") in data


def open_xls(file: str, data: bytes) -> "Workbook | OldWorkbook":
    """Open an .xls file with calamine, or with xlrd if calamine fails or would decode
    it wrongly.
    """
    old = OldWorkbook.opened(file, data, only_without_code_page=True)
    try:
        return old or Workbook(file, data)
    except InputError:
        if old := OldWorkbook.opened(file, data):
            return old
        raise


class Workbook:
    def __init__(self, file: str, data: bytes) -> None:
        self.file, self._data = file, data
        self._archive: ZipFile | None = None
        with self._reading():
            if data.startswith(ZIP):
                self._archive = ZipFile(io.BytesIO(data))
                self._check_archive(self._archive)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.sheets = tuple(
            sheet.name
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        )
        self.hidden = frozenset(
            sheet.name
            for sheet in self._book.sheets_metadata
            if sheet.visible != SheetVisibleEnum.Visible
        )

    def grid(self, sheet: str, fit: Callable[[Grid], int]) -> Grid:
        with self._reading():
            survey = self._survey(sheet)
            self._check_size(sheet, survey)
            content = self._book.get_sheet_by_name(sheet)
            rows = {}
            if content.start is not None:
                margin = [""] * content.start[1]
                numbered = enumerate(content.iter_rows(), 1)
                rows = {number: margin + cells for number, cells in numbered if has_content(cells)}
        return survey.grid(self.file, sheet, rows, content.merged_cell_ranges)

    def _check_archive(self, archive: ZipFile) -> None:
        if sum(member.file_size for member in archive.infolist()) > grid.MAX_UNPACKED_BYTES:
            raise past_limit(self.file, "В распакованном виде книга больше 1 ГБ.", SHRINK)
        # calamine loads every sheet of an ods file as it opens it.
        if "content.xml" in archive.namelist():
            for sheet, survey in self._surveys.items():
                self._check_size(sheet, survey)

    @cached_property
    def _surveys(self) -> dict[str, Survey]:
        return survey_ods(self._archive) if self._archive else self._xls_surveys()

    def _xls_surveys(self) -> dict[str, Survey]:
        return dict(zip(self._book.sheet_names, survey_xls(self._data), strict=False))

    def _survey(self, sheet: str) -> Survey:
        if self._archive and "content.xml" not in self._archive.namelist():
            is_binary = "xl/workbook.bin" in self._archive.namelist()
            return (survey_xlsb if is_binary else survey_xlsx)(self._archive, sheet)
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
            if isinstance(error, PasswordError) or is_encrypted(self._data):
                message, advice = "Книга защищена паролем.", "Сохраните копию без пароля."
            else:
                message = "Книга повреждена или сохранена в неизвестном формате."
                advice = "Откройте ее в Excel и сохраните заново как xlsx."
            raise unreadable(self.file, message, advice) from error
