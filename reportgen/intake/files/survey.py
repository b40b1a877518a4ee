"""What calamine does not tell about a sheet: its error cells, its size, merged cells in ods.

calamine reads #Н/Д as an empty cell, and allocates a sheet's whole rectangle at once, so a sheet
is looked through before it is read.
"""

import html
import io
import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree
from zipfile import ZipFile

from reportgen.intake.files.grid import (
    HEADER_SEARCH_ROWS,
    MAX_ROWS,
    MAX_SHEET_CELLS,
    BrokenCell,
    Merge,
)

_CHUNK_BYTES = 4 * 2**20
NO_VALUE = "формула без значения"

_XLSX_FILLED = re.compile(
    rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>\s*'
    rb"(?:<(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</[^>]*>)\s*)?<(?:\w+:)?(?:v>[^<]|is>)"
)
_XLSX_EXTENT = re.compile(rb'dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')
_XLSX_CELL = re.compile(
    rb'<(?:\w+:)?c (?P<tag>[^>]*?\br="(?P<column>[A-Z]+)(?P<row>\d+)"[^>]*)(?<!/)>'
    rb"(?P<body>.*?)</(?:\w+:)?c>",
    re.DOTALL,
)
_XLSX_VALUE = re.compile(rb"<(?:\w+:)?v\b[^>]*>([^<]+)")
_ODS_PART = re.compile(
    rb'<table:table [^>]*?table:name="(?P<sheet>[^"]*)"'
    rb"|<table:table-row\b(?P<tag>[^>]*?)(?:/>|>(?P<body>.*?)</table:table-row>)",
    re.DOTALL,
)
_ODS_CELL = re.compile(
    rb"<table:(?:covered-)?table-cell\b([^>]*?)(?:/>|>(.*?)</table:(?:covered-)?table-cell>)",
    re.DOTALL,
)


@dataclass
class Survey:
    """Rows and columns are counted from zero."""

    filled_rows: int = 0
    last_row: int = 0
    last_column: int = 0
    broken: dict[tuple[int, int], BrokenCell] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)

    @property
    def too_long(self) -> bool:
        return self.filled_rows > MAX_ROWS + HEADER_SEARCH_ROWS


def survey_xlsx(archive: ZipFile, sheet: str) -> Survey:
    survey, is_small = Survey(), False
    for chunk in _whole_rows(archive, _xlsx_member(archive, sheet), rb"</(?:\w+:)?row>"):
        is_small = is_small or _declares_small_extent(chunk)
        if not is_small and (filled := _XLSX_FILLED.findall(chunk)):
            columns, rows = (set(part) for part in zip(*filled, strict=True))
            survey.filled_rows += len(rows)
            survey.last_row = max(survey.last_row, max(map(int, rows)) - 1)
            survey.last_column = max(survey.last_column, *map(_column_index, columns))
        if survey.too_long:
            break
        if _may_be_broken(chunk):
            survey.broken.update(_broken_xlsx_cells(chunk))
    return survey


def _declares_small_extent(chunk: bytes) -> bool:
    """A large extent proves nothing, since it takes in cells that are only formatted."""
    corner = _XLSX_EXTENT.search(chunk, endpos=4096)
    if corner is None:
        return False
    columns, rows = _column_index(corner[1]) + 1, int(corner[2])
    return rows <= MAX_ROWS and rows * columns <= MAX_SHEET_CELLS


def _may_be_broken(xml: bytes) -> bool:
    return any(sign in xml for sign in (b't="e"', b"<f>", b"<f ", b":f>"))


def _broken_xlsx_cells(chunk: bytes) -> Iterator[tuple[tuple[int, int], BrokenCell]]:
    for cell in _XLSX_CELL.finditer(chunk):
        if not _may_be_broken(cell[0]):
            continue
        value = _XLSX_VALUE.search(cell["body"])
        place = int(cell["row"]) - 1, _column_index(cell["column"])
        if value and b't="e"' in cell["tag"]:
            yield place, BrokenCell(value[1].decode(errors="replace"))
        elif not value and not re.search(rb't="(str|inlineStr)"', cell["tag"]):
            yield place, BrokenCell(NO_VALUE)


def _column_index(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _xlsx_member(archive: ZipFile, sheet: str) -> str:
    members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    book = ElementTree.fromstring(archive.read(members["xl/workbook.xml"]))
    links = ElementTree.fromstring(archive.read(members["xl/_rels/workbook.xml.rels"]))
    entry = {e.get("name"): e for e in book.iterfind(".//{*}sheet")}[sheet]
    link = [value for key, value in entry.items() if key.endswith("}id")][-1]
    target = {e.get("Id"): e.get("Target", "") for e in links}[link]
    return members[posixpath.normpath(posixpath.join("/xl", target)).lstrip("/").lower()]


def _whole_rows(archive: ZipFile, member: str, row_end: bytes) -> Iterator[bytes]:
    """The member's XML in pieces that never end inside a row."""
    up_to_last_row = re.compile(b".*" + row_end, re.DOTALL)
    rest = b""
    with archive.open(member) as stream:
        while piece := stream.read(max(_CHUNK_BYTES, len(rest))):
            rest += piece
            if whole := up_to_last_row.match(rest):
                yield whole[0]
                rest = rest[whole.end() :]
    yield rest


def survey_ods(archive: ZipFile) -> dict[str, Survey]:
    surveys: dict[str, Survey] = {}
    survey, row = Survey(), 0
    for chunk in _whole_rows(archive, "content.xml", b"</table:table-row>"):
        for part in _ODS_PART.finditer(chunk):
            if part["sheet"] is not None:
                survey, row = Survey(), 0
                surveys[html.unescape(part["sheet"].decode())] = survey
                continue
            repeats = _ods_count(part["tag"], b"rows-repeated")
            if b"value-type" in (part["body"] or b""):
                survey.filled_rows += repeats
                survey.last_row = row + repeats - 1
                _survey_ods_row(survey, row, part["body"])
            if survey.too_long:
                return surveys
            row += repeats
    return surveys


def _survey_ods_row(survey: Survey, row: int, xml: bytes) -> None:
    column = 0
    for tag, body in _ODS_CELL.findall(xml):
        repeats = _ods_count(tag, b"columns-repeated")
        if b"value-type" in tag:
            survey.last_column = max(survey.last_column, column + repeats - 1)
        if b'value-type="error"' in tag:
            shown = re.sub(rb"<[^>]*>", b"", body).decode().strip()
            survey.broken[row, column] = BrokenCell(shown or NO_VALUE)
        if b"-spanned" in tag:
            height, width = _ods_count(tag, b"rows-spanned"), _ods_count(tag, b"columns-spanned")
            survey.merges.append(((row, column), (row + height - 1, column + width - 1)))
        column += repeats


def _ods_count(tag: bytes, attribute: bytes) -> int:
    _, found, rest = tag.partition(attribute + b'="')
    return int(rest.partition(b'"')[0]) if found else 1


def survey_xls(data: bytes) -> dict[str, Survey]:
    """The format itself ends at row 65,536, so only the errors matter."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), ragged_rows=True, ignore_workbook_corruption=True
    )
    return {
        sheet.name: Survey(
            broken={
                (row, column): BrokenCell(xlrd.error_text_from_code[sheet.cell_value(row, column)])
                for row in range(sheet.nrows)
                for column, kind in enumerate(sheet.row_types(row))
                if kind == xlrd.XL_CELL_ERROR
            }
        )
        for sheet in book.sheets()
    }
