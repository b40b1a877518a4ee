"""The Word template with its fields filled in, and the page set-up that it gives the text."""

from copy import deepcopy
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from docx.enum.section import WD_ORIENTATION, WD_SECTION_START
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml.ns import qn
from docx.shared import Mm
from lxml import etree

from reportgen.model.findings import Problem
from reportgen.resources import PROGRAM
from reportgen.writers.docx import frames
from reportgen.writers.docx.fields import fill_fields
from reportgen.writers.docx.package import open_template, theme_fonts
from reportgen.writers.docx.slot import open_slot, take_landscape_sample
from reportgen.writers.docx.styles import Styles
from reportgen.writers.docx.xml import find
from reportgen.writers.layout.look import STYLES, Area, Look
from reportgen.writers.templating import file_title

_MARGINS = {
    RELATIONSHIP_TYPE.HEADER: "Верхний колонтитул",
    RELATIONSHIP_TYPE.FOOTER: "Нижний колонтитул",
}
_A4_MM = {
    "page_width": 210,
    "page_height": 297,
    "left_margin": 30,
    "right_margin": 15,
    "top_margin": 20,
    "bottom_margin": 20,
    "header": 8,
    "footer": 10,
    "gutter": 0,
}
_PAGE_BREAKS = ".//w:br[@w:type='page'] | .//w:sectPr"
_START = ".//w:pgNumType/@w:start"


def complete_page(section: Any) -> None:
    """Fills in the page size and any margin that the section lacks, from ГОСТ 7.32."""
    for name, size in _A4_MM.items():
        if getattr(section, name) is None:
            setattr(section, name, Mm(size))


class PageCount(NamedTuple):
    """Where page numbering starts: `number` is printed on sheet `sheet`, or on the first sheet of
    the text if that is None."""

    number: int = 1
    sheet: int | None = 1

    def printed(self, sheet: int, first_of_text: int) -> int:
        return self.number + sheet - (self.sheet or first_of_text)


class Template:
    def __init__(self, file: Path, fields: dict[str, str]) -> None:
        self.word, self._file = open_template(file), file
        self.styles = Styles(self.word.styles.element)
        self.theme = theme_fonts(self.word)
        self.notes: list[Problem] = []
        self._body = self.word.element.body
        frames.spell_out_headers(self._body)
        self._sample = take_landscape_sample(self._body, file)
        self._slot = open_slot(self._body, file)
        fill_fields(self._body, fields, file, "Титульный лист")
        for relation in self.word.part.rels.values():
            if place := _MARGINS.get(relation.reltype):
                fill_fields(relation.target_part.element, fields, file, place)
        self._set_properties(fields)
        self._read_pages_before()
        self._read_pages_after()

    def _read_pages_before(self) -> None:
        kinds = qn("w:p"), qn("w:tbl"), qn("w:sdt")
        before = list(self._slot.itersiblings(*kinds, preceding=True))[::-1]
        self.needs_page_break = bool(before) and not find(before[-1], _PAGE_BREAKS)
        self.count, sheet, section_start = PageCount(), 1, 1
        for node in before:
            sheet += len(find(node, _PAGE_BREAKS))
            if start := find(node, _START):
                self.count = PageCount(int(start[0]), section_start)
            if find(node, ".//w:sectPr"):
                section_start = sheet
        sheet += self.needs_page_break
        self._section = next(s for n in self._slot.itersiblings() for s in n.iter(qn("w:sectPr")))
        if start := find(self._section, _START):
            self.count = PageCount(int(start[0]), None if section_start == sheet else section_start)
        self.first_page = self.count.printed(sheet, sheet)

    def _read_pages_after(self) -> None:
        after = list(self._slot.itersiblings())
        complete_page(self._section)
        if self._sample is not None:
            complete_page(self._sample)
            later = [section for node in after for section in node.iter(qn("w:sectPr"))]
            frames.keep_headers_apart(self.word.part, [self._sample, *later])
        self.ends_file = after == [self._section]
        if self.ends_file:
            self._body.remove(self._section)

    def _set_properties(self, fields: dict[str, str]) -> None:
        core = self.word.core_properties
        # Word's limit for a property.
        core.title, core.subject = file_title(fields)[:255], fields["municipality"][:255]
        core.author = core.last_modified_by = fields["developer"][:255]
        core.language, core.comments = "ru-RU", PROGRAM
        core.created = core.modified = datetime.now(UTC)
        self.styles.speak_russian()

    def _turned_page(self) -> Any:
        page = deepcopy(self._section if self._sample is None else self._sample)
        if page.page_width < page.page_height:
            page.orientation = WD_ORIENTATION.LANDSCAPE
            page.page_width, page.page_height = page.page_height, page.page_width
            # The binding edge is now at the top; the page number stays below.
            top, left, bottom = abs(page.top_margin), page.left_margin, abs(page.bottom_margin)
            page.top_margin, page.left_margin, page.right_margin = max(left, top), bottom, top
        return page

    @cached_property
    def _landscape(self) -> Any:
        page = self._turned_page()
        we_turned = self._sample is None and page.page_width != self._section.page_width
        if we_turned and frames.leave_off_frames(self.word.part, page):
            message = (
                "Рамка, штамп или рисунок колонтитула привязаны к книжной странице, "
                "поэтому на альбомных страницах их нет."
            )
            advice = (
                "Чтобы оформить и эти страницы, добавьте в шаблон альбомный раздел "
                "со своими колонтитулами и с абзацем {{ landscape }}."
            )
            kind, file = "Альбомные страницы без рамки", str(self._file)
            self.notes.append(Problem(kind, message, advice, "note", file=file))
        return page

    def section(self, landscape: bool, first: bool) -> str:
        page = deepcopy(self._landscape if landscape else self._section)
        page.start_type = WD_SECTION_START.NEW_PAGE
        if not first:
            page.titlePg_val = False
            for numbering in page.findall(qn("w:pgNumType")):
                numbering.attrib.pop(qn("w:start"), None)
        return etree.tostring(page, encoding="unicode")

    def look(self) -> Look:
        def area(page: Any) -> Area:
            width = page.page_width - page.left_margin - page.right_margin - page.gutter
            height = page.page_height - abs(page.top_margin) - abs(page.bottom_margin)
            return Area(round(width / 12700, 2), round(height / 12700, 2))

        styles = {name: self.styles.read(name) for name in STYLES}
        return Look(area(self._section), area(self._turned_page()), styles, self.styles.stretch())
