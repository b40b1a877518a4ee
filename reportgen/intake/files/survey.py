"""What calamine does not tell about a sheet: its error cells, its size, its marked rows.

calamine reads #Н/Д as an empty cell, and allocates a sheet's whole rectangle at once, so a sheet
is looked through before it is read, by the module of its format.
"""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree
from zipfile import ZipFile

from reportgen.intake.files.grid import HEADER_SEARCH_ROWS, MAX_ROWS, BrokenCell, Cells, Grid, Merge

_CHUNK_BYTES = 4 * 2**20
NO_VALUE = BrokenCell("формула без значения")
# The binary formats store an error as one byte.
ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


@dataclass
class Survey:
    """What a first pass over a sheet found. Rows and columns are counted from zero.

    A row is struck if any of its filled cells is.
    """

    filled_rows: int = 0
    last_row: int = 0
    last_column: int = 0
    broken: dict[tuple[int, int], BrokenCell] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    struck_rows: set[int] = field(default_factory=set)
    merges: list[Merge] = field(default_factory=list)

    @property
    def too_long(self) -> bool:
        return self.filled_rows > MAX_ROWS + HEADER_SEARCH_ROWS

    def grid(
        self, file: str, sheet: str, rows: dict[int, Cells], merges: list[Merge] | None
    ) -> Grid:
        """The cells that a reader gave, with what the survey found laid over them."""
        for (row, column), broken in self.broken.items():
            cells = rows.setdefault(row + 1, [])
            cells += [""] * (column + 1 - len(cells))
            cells[column] = broken
        hidden = frozenset(row + 1 for row in self.hidden_rows)
        struck = frozenset(row + 1 for row in self.struck_rows)
        rows = dict(sorted(rows.items())) if self.broken else rows
        return Grid(
            file, sheet, rows, merges or self.merges, hidden_rows=hidden, struck_rows=struck
        )


def error_cell(code: int) -> BrokenCell:
    return BrokenCell(ERROR_CODES.get(code, "#N/A"))


def member_named(archive: ZipFile, name: str) -> str:
    """Find a member's real name, ignoring case (which 1С changes) and backslashes."""
    return {own.lower().replace("\\", "/"): own for own in archive.namelist()}[name.lower()]


def linked_member(archive: ZipFile, book: str, link: str) -> str:
    """The member that the workbook part `book` refers to by this relationship id."""
    links = ElementTree.fromstring(archive.read(member_named(archive, f"xl/_rels/{book}.rels")))
    target = {e.get("Id"): e.get("Target", "") for e in links}[link]
    return member_named(archive, posixpath.normpath(posixpath.join("/xl", target)).lstrip("/"))


def whole_rows(archive: ZipFile, member: str, row_end: bytes) -> Iterator[bytes]:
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
