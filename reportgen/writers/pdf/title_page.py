"""The standard title page without WeasyPrint: the words of pdf.html, placed as pdf.css has them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import lxml.html

from reportgen.document.tree import Text
from reportgen.resources import TEMPLATES, read_template
from reportgen.writers.layout import text
from reportgen.writers.layout.look import MM, Style
from reportgen.writers.pdf.book import Sheet
from reportgen.writers.pdf.fonts import BASELINE
from reportgen.writers.templating import fill

# By the class of a paragraph's group: the least depth at which it starts, and its style.
_GROUPS = {
    "top": (0, Style(align="center", after=36)),
    "approval": (52, Style(left=85 * MM, after=6)),
    "middle": (95 * MM, Style(align="center", after=18)),
    "title-page": (248 * MM, Style(align="center")),
}
_CLASSES: dict[str, dict[str, Any]] = {
    "blank": {"before": 12},
    "municipality": {"size": 16, "bold": True},
    "series": {"size": 16},
    "above": {"after": 0},
    "title": {"size": 20, "bold": True, "before": 30},
    "notice": {"size": 12},
}


class TitlePage:
    def __init__(self, fields: Mapping[str, str]) -> None:
        html = fill(read_template(TEMPLATES / "pdf.html"), {**fields, "chapter": ""}, html=True)
        self._section = lxml.html.fromstring(html).find_class("title-page")[0]
        self.header: str = self._section.get("data-header")

    def paint(self, sheet: Sheet) -> None:
        depth = gap = 0.0
        for paragraph in self._section.iter("p"):
            start, style = _GROUPS[paragraph.getparent().get("class")]
            for name in paragraph.classes:
                style = replace(style, **_CLASSES.get(name, {}))
            bold = style.bold or paragraph.find("b") is not None
            depth, gap = max(depth + max(gap, style.before), start), style.after
            room = (sheet.area.width - style.left) / style.size
            words = Text(text.clean(paragraph.text_content()), italic="notice" in paragraph.classes)
            for line in text.wrap((words,), room, bold):
                baseline = sheet.top - depth - BASELINE * style.size
                sheet.write(line, baseline, style.size, bold, style.align, style.left)
                depth += style.line
