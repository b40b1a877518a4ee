"""chapter.docx, opened and filled in: where the text goes and on what pages."""

import re
from copy import deepcopy
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import docx
from docx.enum.section import WD_ORIENTATION, WD_SECTION_START
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.exceptions import PackageNotFoundError
from docx.oxml.ns import qn
from docx.shared import Mm
from lxml import etree

from reportgen.problems import template_error
from reportgen.writers.docx.fields import fill_fields, text_of
from reportgen.writers.docx.styles import Styles
from reportgen.writers.layout.look import STYLES, Area, Look
from reportgen.writers.templating import file_title

# The comment that holds the text's place until the package is written.
PLACEHOLDER = "reportgen-chapter"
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


def complete_page(section: Any) -> None:
    """Whatever the section leaves unset is as ГОСТ 7.32 has it."""
    for name, size in _A4_MM.items():
        if getattr(section, name) is None:
            setattr(section, name, Mm(size))


class Template:
    """The text replaces the paragraph «{{ chapter }}», or else follows everything."""

    def __init__(self, file: Path, fields: dict[str, str]) -> None:
        self.word = _open(file)
        self.styles = Styles(self.word.styles.element)
        self._body = self.word.element.body
        self._slot = self._open_slot()
        fill_fields(self._body, fields, file, "Титульный лист")
        for key, relation in list(self.word.part.rels.items()):
            if place := _MARGINS.get(relation.reltype):
                fill_fields(relation.target_part.element, fields, file, place)
            elif relation.reltype.endswith("/stylesWithEffects"):
                # Word 2010's copy of the styles, which would no longer agree with them.
                del self.word.part.rels[key]
        self._set_properties(fields)
        self._read_surroundings()

    def _open_slot(self) -> Any:
        slot, last = etree.Comment(PLACEHOLDER), self._body.get_or_add_sectPr()
        for paragraph in self._body.findall(qn("w:p")):
            if re.fullmatch(r"\s*\{\{\s*chapter\s*\}\}\s*", text_of(paragraph)):
                paragraph.addprevious(slot)
                paragraph.clear_content()
                if not paragraph.xpath(".//w:sectPr"):
                    self._body.remove(paragraph)
                break
        else:
            last.addprevious(slot)
            while _is_blank(slot.getprevious()):
                self._body.remove(slot.getprevious())
        while _is_blank(last.getprevious()):
            self._body.remove(last.getprevious())
        return slot

    def _read_surroundings(self) -> None:
        before = list(self._slot.itersiblings(qn("w:p"), qn("w:tbl"), qn("w:sdt"), preceding=True))
        after = list(self._slot.itersiblings())
        self._section = next(found for node in after for found in node.iter(qn("w:sectPr")))
        complete_page(self._section)
        self.ends_file = after == [self._section]
        if self.ends_file:
            self._body.remove(self._section)
        breaks = [len(_page_breaks(node)) for node in before]
        self.needs_page_break = bool(breaks) and not breaks[0]
        self.first_page = 1 + sum(breaks) + self.needs_page_break
        if start := self._section.xpath("w:pgNumType/@w:start"):
            own_section = any(next(n.iter(qn("w:sectPr")), None) is not None for n in before)
            self.first_page = int(start[0]) + (0 if own_section else self.first_page - 1)

    def _set_properties(self, fields: dict[str, str]) -> None:
        core = self.word.core_properties
        # Word's limit for a property.
        core.title, core.subject = file_title(fields)[:255], fields["municipality"][:255]
        core.author = core.last_modified_by = fields["developer"][:255]
        core.language = "ru-RU"
        core.created = core.modified = datetime.now(UTC)
        for prompt in self.word.settings.element.findall(qn("w:updateFields")):
            prompt.getparent().remove(prompt)
        self.styles.speak_russian()

    def _page(self, landscape: bool) -> Any:
        page = deepcopy(self._section)
        if landscape and page.page_width < page.page_height:
            page.orientation = WD_ORIENTATION.LANDSCAPE
            page.page_width, page.page_height = page.page_height, page.page_width
            # The binding edge is now at the top; the page number stays below.
            top, left, bottom = abs(page.top_margin), page.left_margin, abs(page.bottom_margin)
            page.top_margin, page.left_margin, page.right_margin = max(left, top), bottom, top
        return page

    def section(self, landscape: bool, first: bool) -> str:
        page = self._page(landscape)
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
        return Look(area(self._page(False)), area(self._page(True)), styles, self.styles.stretch())


def _page_breaks(node: Any) -> list[Any]:
    return etree._Element.xpath(node, _PAGE_BREAKS, namespaces=node.nsmap)


def _is_blank(node: Any) -> bool:
    is_paragraph = node is not None and node.tag == qn("w:p")
    return is_paragraph and not node.xpath(".//w:r/*[not(self::w:rPr)] | .//w:sectPr")


def _open(file: Path) -> Any:
    try:
        return docx.Document(str(file))
    except (PackageNotFoundError, BadZipFile, KeyError, ValueError, etree.XMLSyntaxError) as error:
        advice = "Откройте его в Word и сохраните как «Документ Word (*.docx)»."
        raise template_error(file, "Файл не читается как документ Word.", advice) from error
