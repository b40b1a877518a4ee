"""A document's tables, each with its caption and headings, and with its continuations joined."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import zip_longest

from reportgen.intake.files.grid import Caption
from reportgen.intake.files.word_grids import aligned, width
from reportgen.intake.files.word_xml import Block, Paragraph, Row
from reportgen.intake.text import DASHES, free_name, name_key, tidy

_CAPTION = re.compile(
    rf"табл(?:ица|\.) ?(?:№ ?)?(?P<number>(?:[А-ЯA-Z]{{1,2}}\.?)?\d+(?:[{DASHES}.]\d+)*[а-я]?\b)"
    rf"[{DASHES}\s.:]*(?P<title>.*)",
    re.IGNORECASE,
)
_CONTINUATION = re.compile(
    r"(продолжение|окончание) (табл|$)|табл.{0,20}\((продолжение|окончание)\)", re.IGNORECASE
)
_NOTE = re.compile(r"\*|примечани", re.IGNORECASE)
_CONTENTS_LINE = re.compile(r"\S.{8}(\t|\.{3,}|…) ?\d+$")
_NAMED_SECTION = re.compile(r"(?:(глава|книга|приложение)|часть|раздел) №? ?\w{1,4}\b", re.I)
_NUMBERED_SECTION = re.compile(r"(\d{1,2}(?:\.\d{1,2})*)\.? +[А-ЯЁ]")
_HOUSE_SECTION = re.compile(r"(\S+ая )?котельная\b[^–—:]*$", re.IGNORECASE)
_SCHEME_TITLE = re.compile(r"(\S+ )?схем[аы] теплоснабжения|обосновывающие материалы", re.I)
_BASE_YEAR = re.compile(r"базов\w+\W+(?:\w+\W+){0,4}?(20\d\d)|(20\d\d)\W+(?:г\w*\W+)?базов", re.I)
_FIRST_CHAPTER = re.compile("существующее положение в сфере производства", re.IGNORECASE)
_FEWEST_TABLES = 3
_LOWEST_LEVEL = 9
_LONGEST_HEADING = 250
_LONGEST_NAME = 150
_TITLE_PAGE_LINES = 25
_DEEPEST_HEADER = 6


@dataclass
class Captioned:
    """A document's table with its caption.

    A table that is a picture has no rows. `below` is a caption right under the table.
    """

    caption: Caption
    rows: list[Row] = field(default_factory=list)
    below: str = ""


def caption_in(text: str) -> str:
    """The text as «Таблица 1.2 – Котлы» if it is a caption, else ""."""
    if not (found := _CAPTION.fullmatch(tidy(text))):
        return ""
    return " – ".join(filter(None, (f"Таблица {found['number']}", found["title"])))


def is_continuation(text: str) -> bool:
    return _CONTINUATION.match(f"{tidy(text)} ") is not None


def names_a_scheme(file: str) -> bool:
    """Whether the file's name says that it is, or comes from, a heat-supply scheme.

    «Таблицы из схемы.xlsx» does, and «Данные для схемы.docx» does not.
    """
    return re.search(r"(^|/|из )схем[аы]|обосновывающ", file, re.IGNORECASE) is not None


def is_note(text: str) -> bool:
    return _NOTE.match(text) is not None


def table_names(captions: Iterable[Caption]) -> list[str]:
    """A different name for each table, without the signs that settings use as separators."""
    names: dict[str, None] = {}
    for number, caption in enumerate(captions, 1):
        near = next(filter(None, (caption.lead, *caption.headings)), "")
        name = caption.text or " – ".join(filter(None, (f"{number}-я таблица", near)))
        name = tidy(re.sub("[!=;›]", " ", name))
        name = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1].rstrip()}…"
        names[free_name(name, names)] = None
    return list(names)


def captioned_tables(file: str, blocks: Iterable[Block]) -> list[Captioned]:
    tables: list[Captioned] = []
    text = TextAround()
    for block in blocks:
        if not isinstance(block, Paragraph):
            _add_table(tables, aligned(block), text)
        elif tables and not text.lines and is_note(block.text):
            notes = (*tables[-1].caption.notes, tidy(block.text))
            tables[-1].caption = replace(tables[-1].caption, notes=notes)
        else:
            is_first = not text.lines
            text.add(block)
            if tables and is_first and text.lines:
                tables[-1].below = caption_in(block.text)
                is_prose = not (tables[-1].below or block.level)
                tables[-1].caption = replace(tables[-1].caption, after=tidy(block.text) * is_prose)
            if block.has_picture and caption_in(text.caption().text):
                tables.append(Captioned(text.take_caption()))
    _take_captions_from_below(tables)
    # A letter may also begin with the words «схема теплоснабжения», but has few tables.
    is_scheme = (text.is_scheme or names_a_scheme(file)) and len(tables) >= _FEWEST_TABLES
    for table in tables:
        table.caption = replace(table.caption, of_scheme=is_scheme, year=text.year)
    return tables


def _take_captions_from_below(tables: list[Captioned]) -> None:
    """Give each table the caption under it, where the document places captions that way.

    Such a run begins with a table that has no caption, and ends with a caption that has no table.
    """
    run: list[Captioned] = []
    for table, following in zip_longest(tables, tables[1:]):
        run = [*run, table] if table.below and (run or not table.caption.text) else []
        if run and not (following and following.caption.text == table.below):
            for own in run:
                own.caption = replace(own.caption, text=own.below)
            run = []


def _add_table(tables: list[Captioned], rows: list[Row], text: "TextAround") -> None:
    """Append a table to the list, or its rows to the previous table if it continues that one.

    A caption, or the words «Продолжение таблицы», may also be the table's own first row.
    """
    first = _lone_text(rows[0]) if rows else ""
    if caption_in(first) or is_continuation(first) or (first and len(rows) == 1):
        text.add(Paragraph(first))
        rows = rows[1:]
    rows = [row for row in rows if not is_continuation(_lone_text(row))]
    if not any(cell.text for row in rows for cell in row.cells):
        return
    is_announced = bool(text.lines) and is_continuation(text.lines[-1].text)
    follows = tables and tables[-1].rows and (is_announced or not text.lines)
    caption = text.take_caption()
    title = tidy(_lone_text(rows[0]))
    if not follows:
        tables.append(Captioned(caption, rows))
    elif (more := _further_rows(tables[-1].rows, rows, is_announced)) is not None:
        tables[-1].rows += more
    else:
        # A table with a title in its first row is no part of the one before.
        tables.append(
            Captioned(replace(caption, lead=title) if title else tables[-1].caption, rows)
        )


class TextAround:
    """Follows the text between a document's tables, to give each table its caption."""

    def __init__(self) -> None:
        self.is_scheme = False
        self.year: int | None = None
        # The last few lines since the last table.
        self.lines: list[Paragraph] = []
        self._headings: dict[int, str] = {}
        self._lines_seen = 0

    def add(self, paragraph: Paragraph) -> None:
        line = paragraph._replace(text=tidy(paragraph.text))
        is_listed = line.style.startswith(("toc", "table of figures"))
        if not line.text or is_listed or _CONTENTS_LINE.search(paragraph.text):
            return
        self._lines_seen += 1
        is_title = self._lines_seen <= _TITLE_PAGE_LINES and _SCHEME_TITLE.match(line.text)
        if is_title or _FIRST_CHAPTER.search(line.text):
            self.is_scheme = True
        if self.year is None and (found := _BASE_YEAR.search(line.text)):
            self.year = int(found[1] or found[2])
        follows_number = bool(self.lines) and _is_bare_number(self.lines[-1].text)
        if not follows_number and (level := _heading_level(line)):
            self._headings = {n: text for n, text in self._headings.items() if n < level}
            self._headings[level] = line.text
        self.lines = [*self.lines[-3:], line]

    def take_caption(self) -> Caption:
        caption, self.lines = self.caption(), []
        return caption

    def caption(self) -> Caption:
        """The caption for a table that would begin here, from the last few lines.

        The number and the title may be on one line, or on two in either order.
        """
        lines = self.lines
        headings = tuple(text for _, text in sorted(self._headings.items(), reverse=True))
        text, above = "", lines
        for at in reversed(range(max(len(lines) - 3, 0), len(lines))):
            if number := caption_in(lines[at].text):
                title, above = [line.text for line in lines[at + 1 :]], lines[:at]
                is_bare = _is_bare_number(lines[at].text)
                if is_bare and not title and above and _may_be_title(above[-1]):
                    title, above = [above[-1].text], above[:-1]
                is_prose = not is_bare and any(line.endswith(".") for line in title) and at == 0
                if sum(map(len, title)) <= _LONGEST_HEADING and not is_prose:
                    text = (" – " if is_bare else " ").join(filter(None, (number, " ".join(title))))
                else:
                    above = lines
                break
        else:
            if lines and lines[-1].style == "caption" and not lines[-1].text.startswith("Рис"):
                text, above = lines[-1].text, lines[:-1]
        return Caption(text, above[-1].text if above else "", headings)


def _is_bare_number(text: str) -> bool:
    return (found := _CAPTION.fullmatch(text)) is not None and not found["title"]


def _may_be_title(line: Paragraph) -> bool:
    return len(line.text) <= _LONGEST_HEADING and not re.search(r"табл|(?<!\bг)\.$", line.text)


def _heading_level(line: Paragraph) -> int:
    """The line's level as a heading, from 1; 0 if it is not a heading.

    Many schemes have no heading styles, only numbers or bold type.
    """
    text = line.text
    if caption_in(text) or is_continuation(text) or text.lower().startswith("рис"):
        return 0
    if line.level or len(text) > _LONGEST_HEADING:
        return line.level
    is_sentence = text.endswith((".", ";", ":")) and not line.is_bold
    if (named := _NAMED_SECTION.match(text)) and (not is_sentence or "." in text[:14]):
        return 1 if named[1] else 2
    numbered = _NUMBERED_SECTION.match(text)
    if numbered and not is_sentence and (line.is_bold or "." in numbered[1]):
        return numbered[1].count(".") + 1
    is_house = _HOUSE_SECTION.match(text) and not is_sentence and len(text.split()) < 12
    return _LOWEST_LEVEL if line.is_bold or is_house else 0


def _texts(row: Row) -> list[str]:
    return [name_key(tidy(cell.text)) for cell in row.cells]


def _lone_text(row: Row) -> str:
    texts = [cell.text for cell in row.cells if cell.text]
    return texts[0] if len(texts) == 1 else ""


def _is_numbering(row: Row) -> bool:
    return len(row.cells) > 2 and _texts(row) == [str(n + 1) for n in range(len(row.cells))]


def _further_rows(first: list[Row], rows: list[Row], is_announced: bool) -> list[Row] | None:
    """The rows without the header that they repeat; None if they are a table of their own."""
    if width(rows) != width(first):
        return None
    header = [_texts(row) for row in first[:_DEEPEST_HEADER]]
    repeated = 0
    while repeated < min(len(rows), len(header)) and _texts(rows[repeated]) == header[repeated]:
        repeated += 1
    repeated += repeated < len(rows) and _is_numbering(rows[repeated])
    if repeated:
        # Under the same groups of columns may stand other years or other boiler houses.
        is_header = repeated < len(rows) and any(c.continues_above for c in rows[repeated].cells)
        return None if is_header and not _is_numbering(rows[repeated - 1]) else rows[repeated:]
    top = _texts(rows[0])
    # The rows may go on with a sub-heading, and then figures follow it and not a header.
    leading = rows[1] if _lone_text(rows[0]) and len(rows) > 1 else rows[0]
    has_figures = any(re.fullmatch(r"[\d.,]+", text) for text in _texts(leading))
    begins_alike = bool(top[0]) and top[0] == header[0][0]
    return rows if not begins_alike and (is_announced or has_figures) else None
