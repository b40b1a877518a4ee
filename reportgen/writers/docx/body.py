"""The document's blocks as Word paragraphs, fields and tables."""

from collections.abc import Iterable, Mapping
from functools import cache, partial
from io import BytesIO
from itertools import count

from docx.oxml.shape import CT_Inline
from docx.shared import Pt
from lxml import etree

from reportgen.document import tree
from reportgen.writers.docx import xml
from reportgen.writers.docx.equations import equation
from reportgen.writers.docx.names import Names
from reportgen.writers.docx.numbering import Numbering, is_automatic
from reportgen.writers.docx.pinning import typeface_of
from reportgen.writers.docx.tables import TableWriter
from reportgen.writers.docx.template import Template
from reportgen.writers.docx.xml import Paragraph
from reportgen.writers.layout import outline
from reportgen.writers.layout.flow import Flow, keeps_with_next, list_style
from reportgen.writers.layout.formulas import NUMBER_WIDTH
from reportgen.writers.layout.look import AFTER_TABLE, PARAGRAPH_STYLES, Area
from reportgen.writers.layout.parts import Part
from reportgen.writers.layout.text import clean

# A table is an iterable of strings, so that a long one is never held in memory.
Piece = Paragraph | Iterable[str]
_LISTED_CAPTIONS = {"tables": "Таблица", "figures": "Рисунок"}
# Clear of the ids of the template's own bookmarks and pictures.
_FIRST_ID = 100_000


class Body:
    """Turns a document's blocks into Word XML. `pages` gives the page of every block that the
    contents list, by its serial number."""

    def __init__(self, template: Template, flow: Flow, names: Names, pages: Mapping[int, int]):
        self._part, self._styles = template.word.part, template.styles
        self._flow, self._outline, self._names, self._pages = flow, flow.outline, names, pages
        self._numbering = Numbering(self._part, self._styles, names.stamp)
        self._ids = count(_FIRST_ID)
        self._typeface = cache(partial(typeface_of, self._styles, template.theme))
        self.start, self.end = xml.bookmark(next(self._ids), names.whole)

    def pieces(self, part: Part) -> list[Piece]:
        area = self._flow.look.area(part.landscape)
        pieces: list[Piece] = []
        for index, block in enumerate(part.blocks):
            following = part.blocks[index + 1] if index + 1 < len(part.blocks) else None
            own = self._block(block, bool(following and keeps_with_next(block, following)), area)
            if index and own and isinstance(part.blocks[index - 1], tree.Table):
                self._space_from_table(block, own)
            pieces += own
        return pieces

    def spacer(self, height: float) -> Paragraph:
        spacing = f'<w:spacing w:line="{xml.twips(height)}" w:lineRule="exact"/>'
        return Paragraph(self._styles.use("Table Text"), spacing=spacing)

    def _space_from_table(self, block: tree.Block, pieces: list[Piece]) -> None:
        """Adds the gap between a table and the block after it."""
        is_text = isinstance(block, tree.Paragraph) and block.style != "note"
        if not isinstance(pieces[0], Paragraph):
            # Word would also join two tables that touch.
            pieces.insert(0, self.spacer(AFTER_TABLE))
        elif is_text or isinstance(block, tree.Items):
            pieces[0].spacing = f'<w:spacing w:before="{xml.twips(AFTER_TABLE)}"/>'

    def _block(self, block: tree.Block, keep: bool, area: Area) -> list[Piece]:
        styles = self._styles
        match block:
            case tree.Heading():
                return [self._heading(block)]
            case tree.Paragraph():
                style = styles.use(PARAGRAPH_STYLES[outline.paragraph_kind(block)])
                return [Paragraph(style, self._runs(block.content), keep, whole=keep)]
            case tree.Items():
                style = styles.use(list_style(block))
                numbering = self._numbering.items(block.ordered)
                return [Paragraph(style, self._runs(i), numbering=numbering) for i in block.items]
            case tree.Formula():
                return [[self._formula(block, keep, area)]]
            case tree.Figure():
                return [self._picture(block, area), self._caption(block, "Figure Caption")]
            case tree.Table():
                table = TableWriter(self._flow.table(block), styles, self._runs, keep)
                return [self._caption(block, "Table Caption"), table]
            case tree.Contents():
                return [
                    Paragraph(styles.use("TOC Heading"), xml.run(block.title)),
                    *self._list(block, area),
                ]

    def _runs(self, content: tree.Cell, bold: bool = False) -> str:
        if isinstance(content, str):
            return content and xml.run(content, "<w:b/>" * bold)
        return "".join(
            self._reference(run.label) if isinstance(run, tree.Ref) else xml.styled_run(run, bold)
            for run in content
        )

    def _reference(self, label: str) -> str:
        number, target = self._outline.numbers[label], self._outline.labelled.get(label)
        if target is None or not target.number:
            # The target is in another volume, or has no number to point at.
            return xml.run(number)
        name = self._names.bookmark("Ref", self._outline.serial(target))
        switch = " \\r" if is_automatic(target) else ""
        return xml.field(f"REF {name}{switch} \\h", number)

    def _bookmark(self, kind: str, block: outline.Target, content: str) -> str:
        name = self._names.bookmark(kind, self._outline.serial(block))
        return content.join(xml.bookmark(next(self._ids), name))

    def _heading(self, heading: tree.Heading) -> Paragraph:
        style = outline.heading_style(heading)
        # Headings keep Word's own styles, by which a volume's contents find them; pasted there,
        # they would take the volume's typeface.
        face = self._typeface(style)
        run = partial(xml.run, properties=xml.value("rStyle", self._styles.typeface(face)))
        text, numbering = run(heading.text), self._numbering.heading(heading)
        if is_automatic(heading):
            text = self._bookmark("Ref", heading, text)
        elif heading.number:
            number = self._bookmark("Ref", heading, run(heading.number)) + run(" ")
            if heading.kind == "appendix":
                number = f"{run(f'{outline.APPENDIX} ')}{number}<w:r><w:br/></w:r>"
            text = number + text
        text = self._bookmark("Toc", heading, text)
        return Paragraph(self._styles.use(style), text, numbering=numbering, mark=xml.fonts(face))

    def _number(self, word: str, block: outline.Target) -> str:
        sequence = self._numbering.sequence(self._names.counter(word), block.number)
        return self._bookmark("Ref", block, sequence)

    def _caption(self, block: tree.Table | tree.Figure, style: str) -> Paragraph:
        word = outline.caption_word(block)
        text = xml.run(f"{word} ") + self._number(word, block) + xml.run(f" – {block.caption}")
        return Paragraph(self._styles.use(style), self._bookmark("Toc", block, text))

    def _picture(self, figure: tree.Figure, area: Area) -> Paragraph:
        relation, image = self._part.get_or_add_image(BytesIO(figure.png))
        size = map(Pt, self._flow.figure_size(figure, area))
        inline = CT_Inline.new_pic_inline(next(self._ids), relation, image.filename, *size)
        inline.docPr.set("descr", clean(figure.caption))
        for side in "TBLR":
            inline.set(f"dist{side}", "0")
        drawing = f"<w:r><w:drawing>{etree.tostring(inline, encoding='unicode')}</w:drawing></w:r>"
        return Paragraph(self._styles.use("Figure"), drawing)

    def _formula(self, formula: tree.Formula, keep: bool, area: Area) -> str:
        """A formula and its number as a borderless table row. If both shared a paragraph, Word
        would shrink the fractions."""
        picture, style = self._flow.formula(formula), self._styles.use("Formula")
        number = formula.number and xml.run("(") + self._number("Формула", formula) + xml.run(")")
        side = xml.twips(NUMBER_WIDTH)
        widths = [side, xml.twips(area.width) - 2 * side, side]
        paragraphs = (
            Paragraph(style, keep=keep),
            Paragraph(style, equation(formula.latex, picture.size), keep),
            Paragraph(style, number, keep, align="right"),
        )
        cells = "".join(
            f"{xml.cell_start(width)}{paragraph}</w:tc>"
            for width, paragraph in zip(widths, paragraphs, strict=True)
        )
        start = xml.table_start(widths, "", (0, 0)) + xml.row_start(picture.row_height)
        return f"{start}{cells}</w:tr></w:tbl>"

    def _list(self, contents: tree.Contents, area: Area) -> list[Paragraph]:
        """The contents, or the list of tables or figures, as a TOC field with its entries filled
        in."""
        paragraphs = []
        for entry in self._outline.entries(contents):
            name = self._names.bookmark("Toc", entry.serial)
            page = xml.field(f"PAGEREF {name} \\h", str(self._pages[entry.serial]))
            line = f"{xml.run(entry.text)}<w:r><w:tab/></w:r>{page}"
            link = f'<w:hyperlink w:anchor="{name}" w:history="1">{line}</w:hyperlink>'
            self._styles.ensure_leader(entry.style, area.width)
            paragraphs.append(Paragraph(self._styles.use(entry.style), link))
        if word := _LISTED_CAPTIONS.get(contents.of):
            # No other file uses this counter, so the \b switch is not needed. It crashes
            # LibreOffice 7.4.
            code = f'TOC \\h \\z \\c "{self._names.counter(word)}"'
        else:
            code = f'TOC \\o "1-{outline.DEEPEST_LEVEL}" \\h \\z \\u \\b {self._names.whole}'
        paragraphs[0].content = xml.field_start(code) + paragraphs[0].content
        paragraphs[-1].content += xml.FIELD_END
        return paragraphs
