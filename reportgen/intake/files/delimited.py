"""Text files: which encoding, which delimiter."""

import codecs
import csv
import io
import re
from collections.abc import Callable
from itertools import islice

from reportgen.intake.files.code_pages import code_page
from reportgen.intake.files.grid import (
    HEADER_SEARCH_ROWS,
    MAX_ROWS,
    Cells,
    Grid,
    has_content,
    too_many_rows,
    unreadable,
)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DELIMITERS = ";\t,|"
_CONTROL = re.compile("[\x01-\x08\x0e-\x1a]")
_NOT_ASCII = re.compile(rb"[\x80-\xff]+")
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?[;,\t]*(?=\n)', re.IGNORECASE)
_SAVE_AGAIN = "Сохраните файл заново в кодировке UTF-8 или как книгу Excel."


class TextFile:
    """A delimited file, seen as a workbook with one nameless sheet."""

    sheets = ("",)
    hidden: frozenset[str] = frozenset()

    def __init__(self, file: str, data: bytes) -> None:
        self.file, self._data = file, data

    def grid(self, sheet: str, fit: Callable[[Grid], int]) -> Grid:
        return read_delimited(self._data, self.file, fit)


def decode(data: bytes, file: str) -> str:
    """The text of a file, with plain line ends."""
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
        raise unreadable(file, "В тексте есть поврежденные знаки.", _SAVE_AGAIN, row) from None
    # Database exports pad text with zeros, and DOS ends a file with Ctrl+Z.
    text = text.replace("\x00", "").rstrip("\x1a")
    if len(_CONTROL.findall(text, endpos=4096)) > 10:
        raise unreadable(file, "Файл не похож ни на текст, ни на книгу Excel.", _SAVE_AGAIN)
    return re.sub("\r\r?\n?", "\n", text.lstrip("\ufeff"))


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if abs(even - odd) > len(data[:4096]) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    sample = b" ".join(run[0] for run in islice(_NOT_ASCII.finditer(data), 5000))
    as_utf8 = sample.decode("utf-8", "replace")
    if 4 * as_utf8.count("\ufffd") <= len(as_utf8.replace(" ", "")):
        return "utf-8"
    return code_page(sample)


def read_delimited(data: bytes, file: str, fit: Callable[[Grid], int]) -> Grid:
    """Split by the delimiter under which the top of the file has the best `fit`."""
    text, delimiters = decode(data, file), _DELIMITERS
    if text.lstrip().startswith("<"):
        message = "Это веб-страница или XML, а не таблица."
        raise unreadable(file, message, "Откройте файл в Excel и сохраните как книгу xlsx.")
    if declared := _DECLARED_DELIMITER.match(text):
        text, delimiters = text[declared.end() :], declared[1]
    top = text[: csv.field_size_limit() // 2]
    delimiters = "".join(sign for sign in delimiters if sign in top) or delimiters[0]
    delimiter = max(delimiters, key=lambda d: fit(_split(top, file, d, HEADER_SEARCH_ROWS)))
    limit = MAX_ROWS + HEADER_SEARCH_ROWS
    grid = _split(text, file, delimiter, limit + 1)
    if len(grid.rows) > limit:
        raise too_many_rows(file)
    if '"' in text and text.rstrip("\n").count("\n") >= max(grid.rows, default=0):
        _refuse_swallowed_rows(grid)
    return grid


def _split(text: str, file: str, delimiter: str, most_rows: int) -> Grid:
    rows: dict[int, Cells] = {}
    records = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    number = 0
    try:
        for number, cells in enumerate(records, 1):
            if has_content(cells):
                rows[number] = cells
            if len(rows) == most_rows:
                break
    except csv.Error:
        raise _open_quote(file, number + 1) from None
    return Grid(file, "", rows, delimiter=delimiter)


def _refuse_swallowed_rows(grid: Grid) -> None:
    """A quote left open makes one cell of the rows below it."""
    separators = max(map(len, grid.rows.values()), default=1) - 1
    for number, cells in grid.rows.items():
        for cell in cells:
            _, line_break, below = cell.partition("\n")
            if line_break and below.strip() and cell.count(grid.delimiter) >= separators:
                raise _open_quote(grid.file, number)


def _open_quote(file: str, row: int) -> Exception:
    message = "Кавычка не закрыта, и следующие строки слились в одну ячейку."
    return unreadable(file, message, "Закройте или удалите кавычку.", row)
