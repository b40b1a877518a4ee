"""Pieces of WordprocessingML as strings, which are many times faster to make than elements."""

from dataclasses import dataclass
from html import escape
from typing import Any

from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, nsmap
from lxml import etree

from reportgen.document.tree import Text
from reportgen.writers.layout.text import NO_BREAK_HYPHEN, clean


def twips(points: float) -> int:
    return round(points * 20)


def element(xml: str) -> Any:
    return parse_xml(f"<w:body {nsdecls('w', 'r')}>{xml}</w:body>")[0]


def find(node: Any, path: str) -> list[Any]:
    """XPath with Word's prefixes; python-docx has them only on the elements that it knows."""
    return etree._Element.xpath(node, path, namespaces=nsmap)


def value(tag: str, val: object) -> str:
    return f'<w:{tag} w:val="{escape(str(val))}"/>'


def fonts(face: str) -> str:
    return f'<w:rFonts w:ascii="{escape(face)}" w:hAnsi="{escape(face)}"/>'


def run(text: str, properties: str = "") -> str:
    text = escape(clean(text), quote=False)
    # A lone word is never wrapped, so it keeps a plain hyphen, which Word's Find can match.
    pieces = NO_BREAK_HYPHEN.split(text) if "-" in text and " " in text else [text]
    content = "<w:noBreakHyphen/>".join(map(_text, pieces))
    return f"<w:r>{properties and f'<w:rPr>{properties}</w:rPr>'}{content}</w:r>"


def _text(text: str) -> str:
    space = ' xml:space="preserve"' if text != text.strip() or "  " in text else ""
    return f"<w:t{space}>{text}</w:t>"


def styled_run(text: Text, bold: bool = False) -> str:
    script = {"sub": "subscript", "sup": "superscript"}.get(text.script)
    properties = "<w:b/>" * (bold or text.bold) + "<w:i/>" * text.italic
    return run(text.text, properties + (value("vertAlign", script) if script else ""))


def _field_mark(kind: str) -> str:
    return f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>'


FIELD_END = _field_mark("end")


def field_start(code: str) -> str:
    instruction = f'<w:r><w:instrText xml:space="preserve"> {code} </w:instrText></w:r>'
    return _field_mark("begin") + instruction + _field_mark("separate")


def field(code: str, cached: str) -> str:
    return field_start(code) + run(cached) + FIELD_END


def bookmark(number: int, name: str) -> tuple[str, str]:
    """The opening and closing tags of a bookmark."""
    return (
        f'<w:bookmarkStart w:id="{number}" w:name="{name}"/>',
        f'<w:bookmarkEnd w:id="{number}"/>',
    )


@dataclass
class Paragraph:
    """A paragraph that becomes XML only at the end, since its neighbours may still add a gap or a
    break to it."""

    style: str
    content: str = ""
    keep: bool = False
    whole: bool = False
    new_page: bool = False
    numbering: str = ""
    spacing: str = ""
    indent: str = ""
    align: str = ""
    # The look of the paragraph's mark, which its automatic number takes.
    mark: str = ""
    section: str = ""

    def __str__(self) -> str:
        return (
            f"<w:p><w:pPr>{value('pStyle', self.style)}{'<w:keepNext/>' * self.keep}"
            f"{'<w:keepLines/>' * self.whole}{'<w:pageBreakBefore/>' * self.new_page}"
            f"{self.numbering}{self.spacing}{self.indent}"
            f"{self.align and value('jc', self.align)}"
            f"{self.mark and f'<w:rPr>{self.mark}</w:rPr>'}"
            f"{self.section}</w:pPr>{self.content}</w:p>"
        )


def table_start(
    widths: list[int], style: str, padding: tuple[float, float], extra: str = ""
) -> str:
    """A table of fixed widths, in twips; `padding` is the cells' vertical and side margin."""
    margins = "".join(
        f'<w:{side} w:w="{twips(size)}" w:type="dxa"/>'
        for side, size in zip(("top", "left", "bottom", "right"), padding * 2, strict=True)
    )
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    return (
        f"<w:tbl><w:tblPr>{style and value('tblStyle', style)}"
        f'<w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:jc w:val="center"/>'
        f'<w:tblLayout w:type="fixed"/><w:tblCellMar>{margins}</w:tblCellMar>{extra}</w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>"
    )


def cell_start(width: int, properties: str = "", align: str = "center") -> str:
    size = f'<w:tcW w:w="{width}" w:type="dxa"/>'
    return f"<w:tc><w:tcPr>{size}{properties}{value('vAlign', align)}</w:tcPr>"


def row_start(least_height: float) -> str:
    """The opening of a table row. It has no `cantSplit`, with which LibreOffice does not keep a
    one-row table with the next line."""
    height = f'<w:trHeight w:val="{twips(least_height)}" w:hRule="atLeast"/>'
    return f"<w:tr><w:trPr>{height}</w:trPr>"
