"""A Word file as a book: each table is a sheet, named by its caption."""

import io
import posixpath
from collections.abc import Callable
from dataclasses import replace
from zipfile import ZipFile

from lxml import etree

from reportgen.intake.files import grid
from reportgen.intake.files.archive import ZIP_ERRORS, read_entry
from reportgen.intake.files.captions import Captioned, captioned_tables, table_names
from reportgen.intake.files.grid import Grid, past_limit, too_many_rows, unreadable
from reportgen.intake.files.survey import member_named
from reportgen.intake.files.word_grids import as_grid
from reportgen.intake.files.word_xml import Styles, blocks, parse, read_styles
from reportgen.intake.text import figure

MAX_TABLES = 5000
MAX_DOCUMENT_ROWS = 500_000
_LARGEST_SMALL_PART = 20 * 2**20
_CHUNK_BYTES = 4 * 2**20
_SPLIT = "Удалите лишние главы или разделите документ на несколько."
# A chapter's comments property begins with this, and goes on with the version.
_OUR_MARK = "reportgen "
# The first release wrote no mark. Its chapters have both this title and this style of its own.
_OUR_TITLE, _OUR_STYLE = "Оценка надежности теплоснабжения", "chapter body text"


class WordFile:
    """The tables of a .docx file, each offered as a sheet.

    `is_our_chapter`: this program wrote the file, so its tables only repeat a project's data.
    """

    hidden: frozenset[str] = frozenset()

    def __init__(self, file: str, data: bytes) -> None:
        self.file = file
        try:
            archive = ZipFile(io.BytesIO(data))
            tables, styles = _read_body(file, archive)
            self.is_our_chapter = _is_our_chapter(archive, styles)
        except (*ZIP_ERRORS, KeyError, StopIteration, etree.LxmlError) as error:
            advice = "Откройте его в Word и сохраните заново как docx."
            raise unreadable(file, "Документ поврежден.", advice) from error
        self._tables = dict(zip(table_names(t.caption for t in tables), tables, strict=True))
        self.sheets = tuple(self._tables)

    def grid(self, sheet: str, fit: Callable[[Grid], int]) -> Grid:
        table = self._tables[sheet]
        if len(table.rows) > grid.MAX_ROWS + grid.HEADER_SEARCH_ROWS:
            raise too_many_rows(self.file, sheet)
        return replace(as_grid(self.file, sheet, table.rows), caption=table.caption)


def _read_body(file: str, archive: ZipFile) -> tuple[list[Captioned], Styles]:
    if sum(entry.file_size for entry in archive.infolist()) > grid.MAX_UNPACKED_BYTES:
        raise past_limit(file, "В распакованном виде документ больше 1 ГБ.", _SPLIT)
    links = parse(_small_part(archive, "_rels/.rels"))
    target = next(e.get("Target") for e in links if e.get("Type", "").endswith("/officeDocument"))
    body = member_named(archive, target.lstrip("/"))
    _check_size(file, archive, body)
    defined = _small_part(archive, posixpath.join(posixpath.dirname(body), "styles.xml"))
    styles = read_styles(defined) if defined else {}
    with archive.open(body) as xml:
        return captioned_tables(file, blocks(xml, styles)), styles


def _small_part(archive: ZipFile, name: str) -> bytes:
    """The bytes of a small part of the package; empty if it is absent or implausibly large."""
    try:
        entry = archive.getinfo(member_named(archive, name))
    except KeyError:
        return b""
    return read_entry(archive, entry) if entry.file_size <= _LARGEST_SMALL_PART else b""


def _check_size(file: str, archive: ZipFile, body: str) -> None:
    """Refuse a document with too many tables or rows.

    Counting tags is many times faster than parsing them, so a refusal comes at once.
    """
    tables = rows = 0
    with archive.open(body) as xml:
        while chunk := xml.read(_CHUNK_BYTES):
            tables += chunk.count(b"</w:tbl>")
            rows += chunk.count(b"</w:tr>")
            if tables > MAX_TABLES:
                raise past_limit(file, f"В документе больше {figure(MAX_TABLES)} таблиц.", _SPLIT)
            if rows > MAX_DOCUMENT_ROWS:
                message = f"В таблицах документа больше {figure(MAX_DOCUMENT_ROWS)} строк."
                raise past_limit(file, message, _SPLIT)


def _is_our_chapter(archive: ZipFile, styles: Styles) -> bool:
    core = parse(_small_part(archive, "docProps/core.xml") or b"<none/>")
    if core.findtext("{*}description", "").startswith(_OUR_MARK):
        return True
    has_our_style = any(name == _OUR_STYLE for name, _ in styles.values())
    return has_our_style and _OUR_TITLE in core.findtext("{*}title", "")
