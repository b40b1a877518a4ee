"""Fills the Jinja fields in the template's paragraphs, keeping their formatting."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from docx.oxml.ns import qn

from reportgen.problems import template_error
from reportgen.writers.layout.text import clean
from reportgen.writers.templating import FieldError, fill

_TAG = re.compile(r"\{\{.*?\}\}|\{%.*?%\}|\{#.*?#\}")
# Marks where each run's text begins; neither XML nor a cleaned value can hold these characters.
_RUN_MARK = re.compile(r"\x01(\d+)\x02")
_AUTOCORRECTED = str.maketrans("«»“”„‘’\xa0", '"""""\'\' ')
_NOT_JUST_TEXT = ".//w:drawing | .//w:pict | .//w:sectPr | .//w:br | .//w:fldChar | .//w:fldSimple"


def _own_texts(paragraph: Any) -> list[Any]:
    """The paragraph's text nodes, without those of any text box anchored in it."""
    return [t for t in paragraph.iter(qn("w:t")) if next(t.iterancestors(qn("w:p"))) is paragraph]


def text_of(paragraph: Any) -> str:
    return "".join(node.text or "" for node in _own_texts(paragraph))


def fill_fields(root: Any, values: Mapping[str, str], file: Path, place: str) -> None:
    """Fills the Jinja fields of every paragraph under `root`, and removes a paragraph that comes
    out empty. `file` and `place` are for error messages."""
    for number, paragraph in enumerate(list(root.iter(qn("w:p"))), 1):
        text = text_of(paragraph)
        if not re.search(r"\{[{%#]", text):
            continue
        try:
            _fill_paragraph(_own_texts(paragraph), values)
        except FieldError as error:
            raise template_error(
                file, f"{place}, абзац {number} («{text}»).", str(error)
            ) from error
        # Word would refill a bound content control from the file's properties.
        for binding in paragraph.xpath("(ancestor::w:sdt | .//w:sdt)/w:sdtPr/w:dataBinding"):
            binding.getparent().remove(binding)
        is_last = paragraph.getnext() is None and paragraph.getprevious() is not None
        is_last = is_last and paragraph.getprevious().tag == qn("w:tbl")
        alone = is_last or len(paragraph.getparent().findall(qn("w:p"))) == 1
        if not (text_of(paragraph).strip() or alone or paragraph.xpath(_NOT_JUST_TEXT)):
            paragraph.getparent().remove(paragraph)


def _straighten(tag: re.Match[str]) -> str:
    """Replaces the curly quotes that Word's autocorrect put into a Jinja tag. A tag that has
    straight quotes is left alone, as its curly ones are then deliberate."""
    return tag[0] if re.search("[\"']", tag[0]) else tag[0].translate(_AUTOCORRECTED)


def _fill_paragraph(nodes: list[Any], values: Mapping[str, str]) -> None:
    """Renders the Jinja in one paragraph's text nodes. Word may split a field across runs, so its
    value takes the formatting of the run where it starts."""
    text = _TAG.sub(_straighten, "".join(node.text or "" for node in nodes))
    tags = [tag.span() for tag in _TAG.finditer(text)]
    source, start, end = "", 0, 0
    for index, node in enumerate(nodes):
        end += len(node.text or "")
        cut = next((stop for begin, stop in tags if begin < end < stop), end)
        source += f"\x01{index}\x02{text[start:cut]}" if cut > start else ""
        start, node.text = cut, ""
    pieces = _RUN_MARK.split(fill(source, values))
    for number, piece in zip(pieces[1::2], pieces[2::2], strict=True):
        node = nodes[int(number)]
        node.text += clean(piece)
        node.set(qn("xml:space"), "preserve")
