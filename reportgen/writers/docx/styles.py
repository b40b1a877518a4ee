"""The template's styles: found by name, added where missing, and read for the layout."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from docx.enum.text import WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml.ns import qn
from docx.shared import Pt

from reportgen.writers.docx.xml import element, fonts, twips, value
from reportgen.writers.layout.look import SINGLE, STYLES, Style
from reportgen.writers.layout.tables import BORDER

TABLE = "Report Table"
_HEADER_FILL = "F2F2F2"
_PARENTS = {
    "Heading Unnumbered": "heading 1",
    "Table Heading": "Table Text",
    "Table Caption": "caption",
    "Figure Caption": "caption",
    "Formula Legend": "Body Text",
    "Formula Legend Next": "Formula Legend",
    "List Bullet": "Body Text",
    "List Number": "Body Text",
    "List Compact": "Body Text",
}
_OUR_OWN = ("Table ", "Figure", "Formula", "Heading Un", "Title ", "List Compact", "Chapter ")
# Most documents define these, and their definitions would win over a pasted chapter's.
_COMMON = ("Body Text", "List Bullet", "List Number", "TOC Heading")
_OUTLINE_LEVELS = {"heading 1": 0, "heading 2": 1, "heading 3": 2, "Heading Unnumbered": 0}
_FIRST_LINE = "w:pPr/w:ind/@*[local-name()='firstLine' or local-name()='hanging']"
_TIMES = {"times new roman", "liberation serif", "tinos", "pt astra serif", "xo thames"}
# Arial and its kin are about this much wider than Times New Roman.
_OTHER_FONTS = 1.15


def _formatting(style: Style, parent: Style, outline_level: int | None) -> str:
    """A style's formatting as XML. A size or spacing equal to the parent's is left out, so that
    changing the parent in Word changes this style too."""
    line = f' w:line="{round(240 * style.spacing)}" w:lineRule="auto"'
    indent = "hanging" if style.first_line < 0 else "firstLine"
    whole = style.keep_with_next or style.align == "center"
    size = value("sz", round(2 * style.size)) if style.size != parent.size else ""
    return (
        f"<w:pPr>{'<w:keepNext/>' * style.keep_with_next}{'<w:keepLines/>' * whole}"
        f'<w:spacing w:before="{twips(style.before)}" w:after="{twips(style.after)}"'
        f"{line * (style.spacing == 1 or style.spacing != parent.spacing)}/>"
        f'<w:ind w:left="{twips(style.left)}" w:right="{twips(style.right)}" '
        f'w:{indent}="{twips(abs(style.first_line))}"/>{value("jc", style.align)}'
        f"{'' if outline_level is None else value('outlineLvl', outline_level)}</w:pPr>"
        f"<w:rPr>{'<w:b/>' * style.bold}{size}</w:rPr>"
    )


class Styles:
    """The template's styles, looked up by name. Russian Word rewrites their ids («1», «a3») but
    keeps the English names."""

    def __init__(self, root: Any) -> None:
        self._root = root
        self._by_name = {(s.name_val or "").lower(): s for s in root.findall(qn("w:style"))}
        self._used: set[str] = set()
        for name, style in {"caption": Style(), **STYLES}.items():
            self.add(name, style)
        if TABLE.lower() not in self._by_name:
            self._add_table_style()

    def __getitem__(self, name: str) -> str:
        return self.element(name).styleId

    def use(self, name: str) -> str:
        """The style id for a paragraph of the chapter's text. A style that most documents define
        gets a «Chapter …» child, which survives pasting."""
        if name in _COMMON:
            parent, name = name, f"Chapter {name}"
            if name.lower() not in self._by_name:
                self._define(name, "paragraph", parent, "<w:qFormat/>")
        self._used.add(self[name])
        return self[name]

    def typeface(self, face: str) -> str:
        """The id of a character style that sets only this typeface."""
        name = f"Chapter Font {face}"
        if name.lower() not in self._by_name:
            self._define(
                name, "character", "Default Paragraph Font", f"<w:rPr>{fonts(face)}</w:rPr>"
            )
        return self[name]

    def in_use(self) -> list[Any]:
        """The paragraph styles that the text uses, and our title-page styles."""
        named = self._by_name.items()
        ours = (s for name, s in named if s.styleId in self._used or name.startswith("title "))
        return [style for style in ours if style.get(qn("w:type")) == "paragraph"]

    def defaults(self) -> list[Any]:
        return self._root.xpath("w:docDefaults/*")

    def element(self, name: str) -> Any:
        return self._by_name[name.lower()]

    def add(self, name: str, style: Style) -> None:
        if name.lower() in self._by_name:
            return
        parent = _PARENTS.get(name, "Normal")
        level = _OUTLINE_LEVELS.get(name)
        following = "" if level is None else value("next", self["Body Text"])
        formatting = _formatting(style, STYLES.get(parent, Style()), level)
        self._define(name, "paragraph", parent, f"{following}<w:qFormat/>{formatting}")

    def sized(self, name: str, size: float, line: float) -> str:
        """The id of a table text style at this font size. Its exact line height keeps rows as tall
        as the layout planned."""
        sized = f"{name} {size:g}"
        if sized.lower() not in self._by_name:
            spacing = (
                f'<w:spacing w:before="0" w:after="0" w:line="{twips(line)}" w:lineRule="exact"/>'
            )
            font = value("sz", round(2 * size))
            self._define(sized, "paragraph", name, f"<w:pPr>{spacing}</w:pPr><w:rPr>{font}</w:rPr>")
        return self.use(sized)

    def _define(self, name: str, kind: str, parent: str, body: str) -> None:
        style_id = "".join(filter(str.isalnum, name.title())).replace("Toc", "TOC")
        while self._root.get_by_id(style_id) is not None:
            style_id += "0"
        custom = ' w:customStyle="1"' * (name.startswith(_OUR_OWN) or name == TABLE)
        based_on = value("basedOn", self[parent]) if parent.lower() in self._by_name else ""
        style = element(
            f'<w:style w:type="{kind}"{custom} w:styleId="{style_id}">'
            f"{value('name', name)}{based_on}{body}</w:style>"
        )
        self._root.append(style)
        self._by_name[name.lower()] = style

    def _add_table_style(self) -> None:
        borders = "".join(
            f'<w:{side} w:val="single" w:sz="{round(8 * BORDER)}" w:space="0" w:color="auto"/>'
            for side in ("top", "left", "bottom", "right", "insideH", "insideV")
        )
        body = (
            f"<w:tblPr><w:tblBorders>{borders}</w:tblBorders></w:tblPr>"
            '<w:tblStylePr w:type="firstRow">'
            f"<w:tcPr>{shading(_HEADER_FILL)}</w:tcPr></w:tblStylePr>"
        )
        self._define(TABLE, "table", "Normal Table", body)

    def ensure_leader(self, name: str, width: float) -> None:
        """Gives a contents style a dotted tab at the right margin, unless it has a right tab
        already."""
        properties = self.element(name).get_or_add_pPr()
        if not properties.xpath("w:tabs/w:tab[@w:val='right']"):
            tabs = properties.get_or_add_tabs()
            tabs.insert_tab_in_order(Pt(width), WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS)

    def speak_russian(self) -> None:
        if not self._root.xpath("w:docDefaults/w:rPrDefault/w:rPr/w:lang"):
            normal = self.element("Normal" if "normal" in self._by_name else "Body Text")
            properties = normal.get_or_add_rPr()
            if not properties.xpath("w:lang"):
                later = ("w:eastAsianLayout", "w:specVanish", "w:oMath")
                properties.insert_element_before(element("<w:lang/>"), *later)
        for language in self._root.iter(qn("w:lang")):
            language.set(qn("w:val"), "ru-RU")

    def header_fill(self) -> str:
        fills = self.element(TABLE).xpath("w:tblStylePr[@w:type='firstRow']//w:shd/@w:fill")
        return fills[0] if fills else "auto"

    def _ancestry(self, name: str) -> Iterator[Any]:
        return self.lineage(self.element(name))

    @staticmethod
    def lineage(style: Any) -> Iterator[Any]:
        """The style, its parent and so on."""
        seen = []
        while style is not None and style not in seen:
            seen.append(style)
            yield style
            style = style.base_style

    def _inherited(self, name: str, path: str) -> str | None:
        found = (item for style in self._ancestry(name) for item in style.xpath(path))
        return next(found, None) or next(iter(self._root.xpath(f"w:docDefaults/*/{path}")), None)

    def read(self, name: str) -> Style:
        """One of our styles with the size, spacing and indents that the template gives it."""

        def points(path: str, per_point: int = 20) -> float:
            try:
                return float(self._inherited(name, path) or 0) / per_point
            except ValueError:
                return 0

        size = points("w:rPr/w:sz/@w:val", 2) or 10
        line = points("w:pPr/w:spacing/@w:line") or 12
        relative = self._inherited(name, "w:pPr/w:spacing/@w:lineRule") in (None, "auto")
        hangs = getattr(self._inherited(name, _FIRST_LINE), "attrname", "") == qn("w:hanging")
        bold = next((b for s in self._ancestry(name) for b in s.xpath("w:rPr/w:b")), None)
        return replace(
            STYLES[name],
            size=size,
            spacing=line / 12 if relative else line / size / SINGLE,
            before=points("w:pPr/w:spacing/@w:before"),
            after=points("w:pPr/w:spacing/@w:after"),
            left=points("w:pPr/w:ind/@w:left"),
            right=points("w:pPr/w:ind/@w:right"),
            first_line=points(_FIRST_LINE) * (-1 if hangs else 1),
            bold=bold is not None and bold.val,
        )

    def stretch(self) -> float:
        """How much wider than Times New Roman the tables' font may be."""
        font = self._inherited("Table Text", "w:rPr/w:rFonts/@w:hAnsi") or ""
        return 1 if font.lower() in _TIMES else _OTHER_FONTS


def shading(fill: str) -> str:
    return f'<w:shd w:val="clear" w:color="auto" w:fill="{fill}"/>'
