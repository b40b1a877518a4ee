"""Looking through a sheet of an xlsx workbook."""

import re
from collections.abc import Iterator
from xml.etree import ElementTree
from zipfile import ZipFile

from reportgen.intake.files.grid import BrokenCell
from reportgen.intake.files.survey import NO_VALUE, Survey, linked_member, member_named, whole_rows

_FILLED = re.compile(
    rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>\s*'
    rb"(?:<(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</[^>]*>)\s*)?<(?:\w+:)?(?:v>[^<]|is>)"
)
# The address of a cell in column EA or beyond, or in row 200,000 or beyond. A sheet with no such
# cell is within the size limits, so its cells need not be counted.
_FAR = re.compile(rb' r="(?:[A-Z]{3}|[E-Z][A-Z]|[A-Z]+(?:[2-9]\d{5}|\d{7}))')
_ROW_END = rb"</(?:\w+:)?row>"
_STYLE = re.compile(rb'\bs="(\d+)"')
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
    survey, rows_seen, struck = Survey(), 0, _struck_styles(archive)
    member = linked_member(archive, "workbook.xml", link)
    # The size is counted from the cells, since the sheet's own <dimension> can be wrong either way.
    may_be_large = any(map(_may_reach_far, whole_rows(archive, member, _ROW_END)))
    for chunk in whole_rows(archive, member, _ROW_END):
        if may_be_large and (filled := _FILLED.findall(chunk)):
            columns, rows = (set(part) for part in zip(*filled, strict=True))
            survey.filled_rows += len(rows)
            survey.last_row = max(survey.last_row, max(map(int, rows)) - 1)
            survey.last_column = max(survey.last_column, *map(_column_index, columns))
        if may_be_large and _has_unplaced_cells(chunk):
            _measure_unplaced(survey, chunk, rows_seen)
        if survey.too_long:
            break
        if any(b's="%d"' % style in chunk for style in struck):
            _find_struck_rows(survey, chunk, rows_seen, struck)
        if _may_be_broken(chunk) or any(sign in chunk for sign in _HIDDEN):
            rows_seen = _survey_rows(survey, chunk, rows_seen, uncalculated)
        else:
            rows_seen += chunk.count(b"row>")
    return survey


def _may_reach_far(chunk: bytes) -> bool:
    return _has_unplaced_cells(chunk) or _FAR.search(chunk) is not None


def _has_unplaced_cells(chunk: bytes) -> bool:
    """Whether some cell does not begin with its address, as those that Excel writes all do."""
    starts = (b"<c ", b"<c>", b":c ")
    placed = chunk.count(b'<c r="') + chunk.count(b':c r="')
    return sum(map(chunk.count, starts)) > placed or (not placed and b":c>" in chunk)


def _struck_styles(archive: ZipFile) -> set[int]:
    """The numbers of the cell styles whose font is struck through."""
    try:
        xml = archive.read(member_named(archive, "xl/styles.xml"))
    except KeyError:
        return set()
    if b"strike" not in xml:
        return set()
    styles = ElementTree.fromstring(xml)
    fonts = {
        str(number)
        for number, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
        if any(mark.get("val") not in ("0", "false") for mark in font.iterfind("{*}strike"))
    }
    formats = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {number for number, own in formats if own.get("fontId") in fonts}


def _rows(chunk: bytes, row: int) -> Iterator[tuple[int, bytes, bytes]]:
    """Each row's number, tag and cells. A row with no address follows the one before."""
    pieces = _ROW_START.split(chunk)
    for tag, cells in zip(pieces[1::2], pieces[2::2], strict=True):
        row = int(place[2]) if (place := _PLACE.search(tag)) else row + 1
        yield row, tag, cells


def _cells(xml: bytes) -> Iterator[tuple[int, bytes, bytes]]:
    """Each cell's column, tag and body. A cell with no address follows the one before."""
    column = -1
    for tag, body in _CELL.findall(xml):
        column = _column_index(place[1]) if (place := _PLACE.search(tag)) else column + 1
        yield column, tag, body


def _measure_unplaced(survey: Survey, chunk: bytes, rows_seen: int) -> None:
    for row, _, cells in _rows(chunk, rows_seen):
        if columns := [column for column, _, body in _cells(cells) if body]:
            survey.filled_rows += not _FILLED.search(cells)
            survey.last_row = max(survey.last_row, row - 1)
            survey.last_column = max(survey.last_column, *columns)


def _find_struck_rows(survey: Survey, chunk: bytes, rows_seen: int, struck: set[int]) -> None:
    for row, _, cells in _rows(chunk, rows_seen):
        styles = (_STYLE.search(tag) for tag, body in _CELL.findall(cells) if body)
        if any(style is not None and int(style[1]) in struck for style in styles):
            survey.struck_rows.add(row - 1)


def _may_be_broken(xml: bytes) -> bool:
    return any(sign in xml for sign in (b't="e"', b"<f>", b"<f ", b":f>"))


def _survey_rows(survey: Survey, chunk: bytes, rows_seen: int, uncalculated: bool) -> int:
    """Note the hidden rows and the broken cells. Returns the last row's number."""
    row = rows_seen
    for row, row_tag, cells in _rows(chunk, rows_seen):
        if any(sign in row_tag for sign in _HIDDEN):
            survey.hidden_rows.add(row - 1)
        for column, tag, body in _cells(cells) if _may_be_broken(cells) else ():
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
