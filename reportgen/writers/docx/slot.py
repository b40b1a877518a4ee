"""The paragraphs of a template that mark places: «{{ chapter }}» and «{{ landscape }}»."""

import re
from pathlib import Path
from typing import Any

from docx.oxml.ns import qn
from lxml import etree

from reportgen.problems import template_error
from reportgen.writers.docx.fields import text_of
from reportgen.writers.docx.xml import find

# The comment that holds the text's place until the package is written.
PLACEHOLDER = "reportgen-chapter"


def open_slot(body: Any, file: Path) -> Any:
    """Inserts and returns a placeholder for the chapter's text: in place of the paragraph «{{
    chapter }}», or else at the end of the template."""
    slot, last = etree.Comment(PLACEHOLDER), body.get_or_add_sectPr()
    if (paragraph := _marker(body, "chapter", file)) is not None:
        paragraph.addprevious(slot)
        paragraph.clear_content()
        if not paragraph.xpath(".//w:sectPr"):
            body.remove(paragraph)
    else:
        last.addprevious(slot)
        while _is_blank(slot.getprevious()):
            body.remove(slot.getprevious())
    while _is_blank(last.getprevious()):
        body.remove(last.getprevious())
    return slot


def take_landscape_sample(body: Any, file: Path) -> Any:
    """Removes the section marked «{{ landscape }}» and returns its page set-up, if there is one."""
    if (marker := _marker(body, "landscape", file)) is None:
        return None
    sections = find(body, ".//w:sectPr[not(ancestor::w:sectPrChange)]")
    sample = find(marker, "(.//w:sectPr | following::w:sectPr)[1]")[0]
    index = sections.index(sample)
    start = _position(body, sections[index - 1]) + 1 if index else 0
    own = body[start : _position(body, sample) + 1]
    chapter = _marker(body, "chapter", file)
    is_turned = (sample.page_width or 0) > (sample.page_height or 0)
    if len(sections) == 1 or not is_turned or any(node is chapter for node in own):
        message = "Абзац {{ landscape }} должен стоять в отдельном альбомном разделе."
        advice = "Отделите его разрывом раздела и выберите «Макет – Ориентация – Альбомная»."
        raise template_error(file, message, advice)
    for node in own:
        body.remove(node)
    if sample is sections[-1]:
        body.append(sections[-2])
    return sample


def _position(body: Any, node: Any) -> int:
    while node.getparent() is not body:
        node = node.getparent()
    return body.index(node)


def _marker(body: Any, name: str, file: Path) -> Any:
    field = re.compile(rf"\{{\{{\s*{name}\s*\}}\}}")
    found = [p for p in body.iter(qn("w:p")) if field.search(text_of(p))]
    if not found:
        return None
    paragraph = found[0]
    while paragraph.getparent().tag == qn("w:sdtContent"):
        _unwrap(paragraph.getparent())
    alone = field.fullmatch(text_of(paragraph).strip())
    if len(found) > 1 or not alone or paragraph.getparent() is not body:
        message = f"Поле {{{{ {name} }}}} стоит не на своем месте."
        advice = "Оставьте его один раз, в отдельном абзаце, вне таблиц и надписей."
        raise template_error(file, message, advice)
    return paragraph


def _unwrap(content: Any) -> None:
    """Replaces a content control by its paragraphs, because a control cannot hold section
    breaks."""
    control = content.getparent()
    for child in list(content):
        control.addprevious(child)
    control.getparent().remove(control)


def _is_blank(node: Any) -> bool:
    is_paragraph = node is not None and node.tag == qn("w:p")
    return is_paragraph and not node.xpath(".//w:r/*[not(self::w:rPr)] | .//w:sectPr")
