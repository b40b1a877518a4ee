"""Looking through a sheet of an xlsb workbook. The records are those of [MS-XLSB] §2.3."""

import struct
from collections.abc import Iterator
from zipfile import ZipFile

from reportgen.intake.files.survey import NO_VALUE, Survey, error_cell, linked_member

_ROW, _ERROR, _TEXT_FORMULA, _NUMBER_FORMULA, _ERROR_FORMULA = 0, 3, 8, 9, 11
_FILLED = range(2, 12)
_SHEET, _CALCULATION, _MERGE = 156, 157, 176
_FONT, _STYLE, _CELL_STYLES = 43, 47, 617
_HIDDEN_ROW, _CALCULATE_ON_LOAD, _STRUCK_FONT = 0x10, 0x01, 0x08


def survey_xlsb(archive: ZipFile, sheet: str) -> Survey:
    links, uncalculated = {}, False
    for kind, body in _records(archive.read("xl/workbook.bin")):
        if kind == _SHEET:
            link, after = _text(body, 8)
            links[_text(body, after)[0]] = link
        elif kind == _CALCULATION:
            uncalculated = bool(body[24] & _CALCULATE_ON_LOAD)
    survey, row, struck = Survey(), 0, _struck_styles(archive)
    for kind, body in _records(archive.read(linked_member(archive, "workbook.bin", links[sheet]))):
        if kind == _ROW:
            [row] = struct.unpack_from("<I", body)
            if body[11] & _HIDDEN_ROW:
                survey.hidden_rows.add(row)
        elif kind == _MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            survey.merges.append(((top, left), (bottom, right)))
        elif kind in _FILLED:
            [column] = struct.unpack_from("<I", body)
            survey.filled_rows += row > survey.last_row
            survey.last_row = max(survey.last_row, row)
            survey.last_column = max(survey.last_column, column)
            if struck and int.from_bytes(body[4:7], "little") in struck:
                survey.struck_rows.add(row)
            result = {_NUMBER_FORMULA: body[8:16], _TEXT_FORMULA: body[8:12]}.get(kind)
            if kind in (_ERROR, _ERROR_FORMULA):
                survey.broken[row, column] = error_cell(body[8])
            elif uncalculated and result and not any(result):
                survey.broken[row, column] = NO_VALUE
            if survey.too_long:
                break
    return survey


def _struck_styles(archive: ZipFile) -> set[int]:
    """The numbers of the cell styles whose font is struck through."""
    if "xl/styles.bin" not in archive.namelist():
        return set()
    is_struck, fonts = list[bool](), list[int]()
    for kind, body in _records(archive.read("xl/styles.bin")):
        if kind == _FONT:
            is_struck.append(bool(body[2] & _STRUCK_FONT))
        elif kind == _CELL_STYLES:
            # The styles before this record are named ones, which cells do not refer to.
            fonts = []
        elif kind == _STYLE:
            fonts += struct.unpack_from("<H", body, 4)
    return {number for number, font in enumerate(fonts) if any(is_struck[font : font + 1])}


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(data):
        kind, at = _varying(data, at)
        size, at = _varying(data, at)
        yield kind, data[at : at + size]
        at += size


def _varying(data: bytes, at: int) -> tuple[int, int]:
    """A number written seven bits to a byte, and where it ends."""
    value = 0
    for shift in range(0, 28, 7):
        value |= (data[at] & 0x7F) << shift
        at += 1
        if data[at - 1] < 0x80:
            break
    return value, at


def _text(body: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * struct.unpack_from("<I", body, at)[0]
    return body[at + 4 : end].decode("utf-16-le"), end
