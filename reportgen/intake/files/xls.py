"""Excel's old binary format: a survey of its records, and a second reader for the oldest files."""

import io
import struct
from collections.abc import Callable, Iterator
from typing import Any

from reportgen.intake.files.grid import Grid, has_content
from reportgen.intake.files.survey import NO_VALUE, Survey, error_cell

OLE = b"\xd0\xcf\x11\xe0"
# Before Excel 5 a file was a bare stream, which begins with one of these.
BARE = (b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00", b"\x09\x08\x08\x00")
_FORMULA, _END, _CODE_PAGE, _SHEET, _RECALCULATED = 0x06, 0x0A, 0x42, 0x85, 0x1C1
_BOOL_OR_ERROR, _ROW = 0x205, 0x208
_FONT, _STYLE, _NUMBERS = 0x31, 0xE0, 0xBD
# Besides those above, two kinds of number and three of text.
_FILLED = {_FORMULA, _BOOL_OR_ERROR, _NUMBERS, 0x203, 0x27E, 0x204, 0xD6, 0xFD}
_HIDDEN_ROW, _STRUCK_FONT = 0x20, 0x08
_EXCEL_97 = b"\x00\x06"
_WESTERN = struct.pack("<H", 1252)


def _stream(data: bytes) -> bytes:
    if not data.startswith(OLE):
        return data
    from xlrd.compdoc import CompDoc

    container = CompDoc(data, logfile=io.StringIO(), ignore_workbook_corruption=True)
    return container.get_named_stream("Workbook") or container.get_named_stream("Book") or b""


def _records(stream: bytes, at: int = 0) -> Iterator[tuple[int, bytes]]:
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        if kind == _END:
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def survey_xls(data: bytes) -> list[Survey]:
    """Find each sheet's hidden and struck rows and its error cells. Size is not checked: .xls ends
    at row 65,536.
    """
    stream = _stream(data)
    book = list(_records(stream))
    starts = [struct.unpack_from("<I", body)[0] for kind, body in book if kind == _SHEET]
    surveys, resultless = [], []
    was_calculated = any(kind == _RECALCULATED for kind, _ in book)
    struck = _struck_styles(book)
    for start in starts or [0]:
        surveys.append(survey := Survey())
        for kind, body in _records(stream, start):
            if struck and kind in _FILLED and not struck.isdisjoint(_styles_of(kind, body)):
                survey.struck_rows.add(int.from_bytes(body[:2], "little"))
            if kind not in (_ROW, _BOOL_OR_ERROR, _FORMULA) or len(body) < 8:
                continue
            row, column = struct.unpack_from("<HH", body)
            result = body[6:14]
            is_special = result[6:] == b"\xff\xff"
            if kind == _ROW and body[12:13] and body[12] & _HIDDEN_ROW:
                survey.hidden_rows.add(row)
            elif kind == _BOOL_OR_ERROR and body[7]:
                survey.broken[row, column] = error_cell(body[6])
            elif kind == _FORMULA and is_special and result[0] == 2:
                survey.broken[row, column] = error_cell(result[2])
            elif kind == _FORMULA and (not any(result) or (is_special and result[0] == 3)):
                resultless.append((survey, row, column))
            elif kind == _FORMULA:
                was_calculated = True
    # A program that cannot calculate leaves every formula empty or zero.
    for survey, row, column in () if was_calculated else resultless:
        survey.broken[row, column] = NO_VALUE
    return surveys


def _struck_styles(book: list[tuple[int, bytes]]) -> set[int]:
    """The numbers of the cell styles whose font is struck through."""
    flags = (int.from_bytes(body[2:4], "little") for kind, body in book if kind == _FONT)
    # The format has no font number 4.
    fonts = {at + (at >= 4) for at, own in enumerate(flags) if own & _STRUCK_FONT}
    used = (int.from_bytes(body[:2], "little") for kind, body in book if kind == _STYLE)
    return {number for number, font in enumerate(used) if font in fonts}


def _styles_of(kind: int, body: bytes) -> Iterator[int]:
    """The style of a record's cell, or of each cell if the record holds a run of numbers."""
    places = range(4, len(body) - 2, 6) if kind == _NUMBERS else [4]
    return (int.from_bytes(body[at : at + 2], "little") for at in places)


def _lacks_code_page(data: bytes) -> bool:
    """Whether the file predates Excel 97 and states no code page, or wrongly the Western one."""
    book = list(_records(_stream(data)))
    pages = [body for kind, body in book if kind == _CODE_PAGE]
    return book[0][1][:2] != _EXCEL_97 and pages in ([], [_WESTERN])


class OldWorkbook:
    def __init__(self, file: str, data: bytes) -> None:
        import xlrd

        self.file = file
        self._book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            encoding_override="cp1251" if _lacks_code_page(data) else None,
            ignore_workbook_corruption=True,
        )
        self.sheets = tuple(self._book.sheet_names())
        self.hidden = frozenset(sheet.name for sheet in self._book.sheets() if sheet.visibility)
        self._surveys = dict(zip(self.sheets, survey_xls(data), strict=False))

    @classmethod
    def opened(
        cls, file: str, data: bytes, only_without_code_page: bool = False
    ) -> "OldWorkbook | None":
        try:
            return (
                None if only_without_code_page and not _lacks_code_page(data) else cls(file, data)
            )
        except Exception:
            # xlrd fails on a damaged file in many ways, and the other reader words the error.
            return None

    def grid(self, sheet: str, fit: Callable[[Grid], int]) -> Grid:
        lines = ([*map(self._value, row)] for row in self._book.sheet_by_name(sheet).get_rows())
        rows = {number: cells for number, cells in enumerate(lines, 1) if has_content(cells)}
        return self._surveys.get(sheet, Survey()).grid(self.file, sheet, rows, None)

    def _value(self, cell: Any) -> Any:
        import xlrd

        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 10**6:
            moment = xlrd.xldate_as_datetime(cell.value, self._book.datemode)
            return moment if cell.value >= 1 else moment.time()
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(cell.value)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
