"""Looking through a sheet of an xlsx workbook."""

import re
from xml.etree import ElementTree
from zipfile import ZipFile

from reportgen.intake.files.grid import MAX_ROWS, MAX_SHEET_CELLS, BrokenCell
from reportgen.intake.files.survey import NO_VALUE, Survey, linked_member, member_named, whole_rows

_FILLED = re.compile(
    rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>\s*'
    rb"(?:<(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</[^>]*>)\s*)?<(?:\w+:)?(?:v>[^<]|is>)"
)
_EXTENT = re.compile(rb'dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')
_ROW_START = re.compile(rb"<(?:\w+:)?row\b([^>]*)>")
_CELL = re.compile(rb"<(?:\w+:)?c\b([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>)", re.DOTALL)
_PLACE = re.compile(rb'\br="([A-Z]*)(\d+)"')
_VALUE = re.compile(rb"<(?:\w+:)?v\b[^>]*>([^<]+)")
_HIDDEN = (b'hidden="1"', b'hidden="true"')


def survey_xlsx(archive: ZipFile, sheet: str) -> Survey:
    book = ElementTree.fromstring(archive.read(member_named(archive, "xl/workbook.xml")))
    entry = {e.get("name"): e for e in book.iterfind(".//{*}sheet")}[sheet]
    link = [value for key, value in entry.items() if key.endswith("}id")][-1]
    # A program that cannot calculate writes 0 for a result and asks Excel to calculate on opening.
    uncalculated = any(e.get("fullCalcOnLoad") in ("1", "true") for e in book.iterfind("{*}calcPr"))
    survey, is_small, rows_seen = Survey(), False, 0
    member = linked_member(archive, "workbook.xml", link)
    for chunk in whole_rows(archive, member, rb"</(?:\w+:)?row>"):
        is_small = is_small or _declares_small_extent(chunk)
        if not is_small and (filled := _FILLED.findall(chunk)):
            columns, rows = (set(part) for part in zip(*filled, strict=True))
            survey.filled_rows += len(rows)
            survey.last_row = max(survey.last_row, max(map(int, rows)) - 1)
            survey.last_column = max(survey.last_column, *map(_column_index, columns))
        if survey.too_long:
            break
        if _may_be_broken(chunk) or any(sign in chunk for sign in _HIDDEN):
            rows_seen = _survey_rows(survey, chunk, rows_seen, uncalculated)
        else:
            rows_seen += chunk.count(b"row>")
    return survey


def _declares_small_extent(chunk: bytes) -> bool:
    """A large extent proves nothing, since it takes in cells that are only formatted."""
    corner = _EXTENT.search(chunk, endpos=4096)
    if corner is None:
        return False
    columns, rows = _column_index(corner[1]) + 1, int(corner[2])
    return rows <= MAX_ROWS and rows * columns <= MAX_SHEET_CELLS


def _may_be_broken(xml: bytes) -> bool:
    return any(sign in xml for sign in (b't="e"', b"<f>", b"<f ", b":f>"))


def _survey_rows(survey: Survey, chunk: bytes, row: int, uncalculated: bool) -> int:
    """A row or cell with no address follows the one before. Returns the last row's number."""
    pieces = _ROW_START.split(chunk)
    for row_tag, cells in zip(pieces[1::2], pieces[2::2], strict=True):
        row = int(place[2]) if (place := _PLACE.search(row_tag)) else row + 1
        if any(sign in row_tag for sign in _HIDDEN):
            survey.hidden_rows.add(row - 1)
        column = -1
        for tag, body in _CELL.findall(cells) if _may_be_broken(cells) else ():
            column = _column_index(place[1]) if (place := _PLACE.search(tag)) else column + 1
            if _may_be_broken(tag + body) and (broken := _broken(tag, body, uncalculated)):
                survey.broken[row - 1, column] = broken
    return row


def _broken(tag: bytes, body: bytes, uncalculated: bool) -> BrokenCell | None:
    value = _VALUE.search(body)
    if value and b't="e"' in tag:
        return BrokenCell(value[1].decode(errors="replace"))
    if value:
        return NO_VALUE if uncalculated and value[1] in (b"0", b"0.0") else None
    is_empty_text = b't="inlineStr"' in tag or (b't="str"' in tag and not uncalculated)
    return None if is_empty_text else NO_VALUE


def _column_index(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1
