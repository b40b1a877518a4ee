"""Estimates page breaks the way a word processor makes them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from reportgen.document import tree
from reportgen.document.tree import Block, Document
from reportgen.writers.layout import formulas, outline
from reportgen.writers.layout.look import AFTER_TABLE, MM, PARAGRAPH_STYLES, Area, Look, Style
from reportgen.writers.layout.tables import BORDER, TableLayout, lay_out_table
from reportgen.writers.layout.text import Content, Ruler, literal

# Height left under the tallest figure for its caption.
_CAPTION_ROOM = 80
# Measured with the last word of a contents line, to leave room for its page number.
_NUMBER_ROOM = "\u00a0" * 7


class Line(NamedTuple):
    """One line of a paragraph. For a line of the contents, `entry` is the serial number of the
    block that it lists."""

    ruler: Ruler
    span: tuple[int, int]
    style: Style
    is_first: bool
    is_last: bool
    entry: int | None

    def content(self) -> Content:
        start, end = self.span
        return self.ruler.cut(start, start + len(self.ruler.text[start:end].rstrip()))


class Slab(NamedTuple):
    """A piece that a page break cannot split: a line, a table row or a picture. Sizes are in
    points.

    `keep` holds it on the same page as the next one. `repeat` is the height of the table header
    that it needs at the top of a page. `spill` is the part of its height, a line's extra spacing,
    that may pass the bottom margin. `line` or `row` (an index) says what it shows.
    """

    height: float
    keep: bool = False
    before: float = 0
    after: float = 0
    repeat: float = 0
    spill: float = 0
    line: Line | None = None
    row: int | None = None


@dataclass
class Place:
    """A block's first and last page, counted from 0, and how far down the last page it ends."""

    first_page: int
    last_page: int
    bottom: float


def figure_size(figure: tree.Figure, area: Area) -> tuple[float, float]:
    width, height = figure.width_mm * MM, figure.height_mm * MM
    scale = min(1, area.width / width, (area.height - _CAPTION_ROOM) / height)
    return width * scale, height * scale


def list_style(items: tree.Items) -> str:
    return "List Compact" if items.compact else "List Number" if items.ordered else "List Bullet"


def keeps_with_next(block: Block, following: Block | None) -> bool:
    """Whether the block's end must share a page with the start of the next one."""
    style = following.style if isinstance(following, tree.Paragraph) else ""
    if isinstance(block, tree.Paragraph):
        return block.keep_with_next or isinstance(following, tree.Formula)
    if isinstance(block, tree.Formula):
        return style == "legend" or isinstance(following, tree.Formula)
    return isinstance(block, tree.Heading) or (isinstance(block, tree.Table) and style == "note")


def row_slabs(layout: TableLayout) -> list[Slab]:
    header = sum(layout.header_heights) + BORDER
    return [
        Slab(layout.height(row.lines), layout.keeps_with_next(index), repeat=header, row=index)
        for index, row in enumerate(layout.rows)
    ]


def paginate(slabs: Sequence[Slab], height: float, top: float = 0) -> Iterator[tuple[int, float]]:
    """The page and the lower edge of every slab, starting `top` below the top of page 0."""
    page, depth, gap = 0, top, 0.0
    for index, slab in enumerate(slabs):
        starts_chain = not (index and slabs[index - 1].keep)
        space = max(gap, slab.before)
        need = _chain_height(slabs, index) if starts_chain else inf
        if need + slab.repeat > height:
            need = slab.height - slab.spill
        if depth and depth + space + need > height:
            page, depth, space = page + 1, slab.repeat, 0
        depth, gap = depth + space + slab.height, slab.after
        yield page, depth


def _chain_height(slabs: Sequence[Slab], index: int) -> float:
    height = slabs[index].height
    while slabs[index].keep and index + 1 < len(slabs):
        index += 1
        height += max(slabs[index - 1].after, slabs[index].before) + slabs[index].height
    return height - slabs[index].spill


class Flow:
    """A document's blocks measured for one page geometry and set of styles."""

    def __init__(self, document: Document, look: Look) -> None:
        self.look = look
        self.outline = outline.Outline(document)
        self.blocks = [
            block
            for block in document.blocks
            if not isinstance(block, tree.Contents) or self.outline.entries(block)
        ]
        self._tables = {
            id(block): lay_out_table(block, document.numbers, look)
            for block in self.blocks
            if isinstance(block, tree.Table)
        }
        self._measured: dict[tuple[int, bool, bool], list[Slab]] = {}
        self._scales: dict[int, float] = {}

    def table(self, table: tree.Table) -> TableLayout:
        return self._tables[id(table)]

    def figure_size(self, figure: tree.Figure, area: Area) -> tuple[float, float]:
        width, height = figure_size(figure, area)
        return width * self.scale(figure), height * self.scale(figure)

    def scale(self, figure: tree.Figure) -> float:
        return self._scales.get(id(figure), 1)

    def rescale(self, figures: Sequence[tree.Figure], scales: Sequence[float]) -> None:
        self._scales.update(zip(map(id, figures), scales, strict=True))

    def formula(self, formula: tree.Formula) -> formulas.Picture:
        size = self.look.styles["Formula"].size
        return formulas.draw(formula.latex, size, self.look.portrait.width)

    def place(self, blocks: Sequence[Block], landscape: bool) -> list[Place]:
        """Where each block lands if the first one starts at the top of a page."""
        slabs: list[Slab] = []
        ranges = []
        for own in self.slabs(blocks, landscape):
            ranges.append((len(slabs), len(slabs) + len(own) - 1))
            slabs += own
        spots = list(paginate(slabs, self.look.area(landscape).height))
        return [Place(spots[first][0], *spots[last]) for first, last in ranges]

    def slabs(self, blocks: Sequence[Block], landscape: bool) -> Iterator[list[Slab]]:
        """The slabs of each block. They are cached, except for figures, which may have been
        rescaled."""
        for block, following in zip(blocks, [*blocks[1:], None], strict=False):
            keep = keeps_with_next(block, following)
            key = id(block), landscape, keep
            if key not in self._measured or isinstance(block, tree.Figure):
                own = self._slabs(block, following, self.look.area(landscape))
                self._measured[key] = [*own[:-1], own[-1]._replace(keep=keep)]
            yield self._measured[key]

    def _slabs(self, block: Block, following: Block | None, area: Area) -> list[Slab]:
        match block:
            case tree.Heading():
                return self._heading_slabs(block, area)
            case tree.Paragraph():
                whole = keeps_with_next(block, following)
                style = PARAGRAPH_STYLES[outline.paragraph_kind(block)]
                return self._lines(block.content, style, area, whole)
            case tree.Items():
                slabs = []
                for number, item in enumerate(block.items, 1):
                    marker = tree.Text(f"{number})\u00a0" if block.ordered else "–\u00a0")
                    slabs += self._lines((marker, *item), list_style(block), area)
                return slabs or [Slab(0)]
            case tree.Formula():
                return [Slab(self.formula(block).row_height)]
            case tree.Figure():
                picture = self.look.styles["Figure"]
                caption = self._lines(outline.title(block), "Figure Caption", area, whole=True)
                return [Slab(self.figure_size(block, area)[1], True, picture.before), *caption]
            case tree.Table():
                return self._table_slabs(block, following, area)
            case tree.Contents():
                slabs = self._lines(block.title, "TOC Heading", area, whole=True)
                for entry in self.outline.entries(block):
                    text = entry.text + _NUMBER_ROOM
                    slabs += self._lines(text, entry.style, area, entry=entry.serial)
                return slabs

    def _heading_slabs(self, heading: tree.Heading, area: Area) -> list[Slab]:
        style = outline.heading_style(heading)
        if heading.kind != "appendix":
            return self._lines(outline.title(heading), style, area, whole=True)
        word = self._lines(f"{outline.APPENDIX} {heading.number}", style, area, whole=True)[0]
        first, *rest = self._lines(heading.text, style, area, whole=True)
        return [word._replace(after=0), first._replace(before=0), *rest]

    def _table_slabs(self, table: tree.Table, following: Block | None, area: Area) -> list[Slab]:
        layout = self.table(table)
        slabs = self._lines(outline.title(table), "Table Caption", area, whole=True)
        slabs += [Slab(sum(layout.header_heights) + BORDER, keep=True), *row_slabs(layout)]
        gap = 0 if keeps_with_next(table, following) else AFTER_TABLE
        return [*slabs[:-1], slabs[-1]._replace(after=gap)]

    def _lines(
        self,
        content: tree.Cell,
        name: str,
        area: Area,
        whole: bool = False,
        entry: int | None = None,
    ) -> list[Slab]:
        style = self.look.styles[name]
        em = style.size * self.look.stretch
        ruler = Ruler(literal(content, self.outline.numbers), style.bold)
        room = (area.width - style.left - style.right) / em
        spans = ruler.lines(room, style.first_line / em)
        last = len(spans) - 1
        return [
            Slab(
                style.line,
                keep=style.keep_with_next if line == last else whole or line in (0, last - 1),
                before=style.before if line == 0 else 0,
                after=style.after if line == last else 0,
                spill=style.spill,
                line=Line(ruler, span, style, line == 0, line == last, entry),
            )
            for line, span in enumerate(spans)
        ]
