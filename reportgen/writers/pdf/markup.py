"""The document's blocks as HTML. A table is only empty boxes of its rows' heights."""

import re
from dataclasses import replace
from html import escape
from itertools import count, cycle

from reportgen.document import tree
from reportgen.writers.layout import outline
from reportgen.writers.layout.flow import Flow, figure_size, keeps_with_next
from reportgen.writers.layout.parts import Part
from reportgen.writers.layout.tables import BORDER, TableLayout
from reportgen.writers.layout.text import clean
from reportgen.writers.pdf.renderer import SCHEME
from reportgen.writers.pdf.stylesheet import SPILL

# Unlike Word, WeasyPrint would end a line inside «Гкал/ч» and let an endless word run off the page.
_ENDLESS = 45
_SPECIAL_WORD = re.compile(
    rf"(?<![^ ])(?:([^ /]{{1,20}}/[^ ]{{1,20}})|([^ ]{{{_ENDLESS},}}))(?![^ ])"
)


def anchor(serial: int) -> str:
    return f"block-{serial}"


def rows_anchor(serial: int, rows: range) -> str:
    return f"rows-{serial}-{rows.start}-{rows.stop}"


def _text(text: str) -> str:
    pieces = zip(_SPECIAL_WORD.split(clean(text)), cycle(("", "unbroken", "endless")), strict=False)
    return "".join(
        f'<span class="{kind}">{escape(piece)}</span>' if kind else escape(piece)
        for piece, kind in pieces
        if piece
    )


def _glued(content: tree.Rich) -> list[list[tree.Inline]]:
    """The runs, cut and grouped so that those with no space between them stand together."""
    groups: list[list[tree.Inline]] = [[]]
    for run in content:
        if isinstance(run, tree.Ref):
            groups[-1].append(run)
            continue
        for piece in filter(None, re.split(r"( (?:.* )?)", clean(run.text), maxsplit=1)):
            if piece.startswith(" "):
                groups += [[replace(run, text=piece)], []]
            else:
                groups[-1].append(replace(run, text=piece))
    return groups


class Markup:
    """`pages_of_rows` holds the rows on each page of the long tables, by their serial numbers."""

    def __init__(self, flow: Flow, pictures: dict[str, bytes]) -> None:
        self.flow = flow
        self.outline = flow.outline
        self.pages_of_rows: dict[int, list[range]] = {}
        self._pictures = pictures
        self._picture_numbers = count()

    def part(self, part: Part) -> str:
        followers = [*part.blocks[1:], None]
        blocks = (
            self._block(block, " keep" if after and keeps_with_next(block, after) else "", part)
            for block, after in zip(part.blocks, followers, strict=True)
        )
        kind = "landscape" if part.landscape else "portrait"
        return f'<section class="part {kind}">{"".join(blocks)}</section>'

    def _block(self, block: tree.Block, keep: str, part: Part) -> str:
        match block:
            case tree.Heading():
                return self._heading(block)
            case tree.Paragraph():
                kind = outline.paragraph_kind(block)
                return f'<p class="{kind}{keep}">{self._rich(block.content)}</p>'
            case tree.Items():
                return self._items(block)
            case tree.Formula():
                return self._formula(block, keep)
            case tree.Figure():
                size = figure_size(block, self.flow.look.area(part.landscape))
                picture = self._picture(block.png, "png", *size)
                caption = f"<figcaption>{_text(outline.title(block))}</figcaption>"
                strut = f'<div style="{_solid(0)}"></div>'
                return f"<figure {self._id(block)}>{picture}{caption}{strut}</figure>"
            case tree.Table():
                return self._table(self.flow.table(block), keep)
            case tree.Contents():
                return self._contents(block)

    def _id(self, block: outline.Target) -> str:
        return f'id="{anchor(self.outline.serial(block))}"'

    def _rich(self, content: tree.Rich) -> str:
        """A word made of several runs is one box: WeasyPrint would break the line far too early."""
        html = ""
        for runs in _glued(content):
            inner = "".join(map(self._inline, runs))
            short = sum(len(run.text) for run in runs if isinstance(run, tree.Text)) < _ENDLESS
            html += f'<span class="unbroken">{inner}</span>' if len(runs) > 1 and short else inner
        return html

    def _inline(self, run: tree.Inline) -> str:
        if isinstance(run, tree.Ref):
            number = _text(self.outline.numbers[run.label])
            # The target may be in another volume.
            if target := self.outline.labelled.get(run.label):
                return f'<a href="#{anchor(self.outline.serial(target))}">{number}</a>'
            return number
        html = _text(run.text)
        for tag in filter(None, ("b" * run.bold, "i" * run.italic, run.script)):
            html = f"<{tag}>{html}</{tag}>"
        return html

    def _heading(self, heading: tree.Heading) -> str:
        tag, title = f"h{outline.level(heading)}", outline.title(heading)
        text = _text(title)
        if heading.kind == "appendix":
            text = f"{outline.APPENDIX} {_text(heading.number)}<br>{_text(heading.text)}"
        kind = "unnumbered" if outline.is_centred(heading) else "numbered"
        attributes = f'{self._id(heading)} class="{kind}" data-title="{escape(clean(title))}"'
        return f"<{tag} {attributes}>{text}</{tag}>"

    def _items(self, items: tree.Items) -> str:
        tag = "ol" if items.ordered else "ul"
        rows = "".join(f"<li>{self._rich(item)}</li>" for item in items.items)
        return f'<{tag} class="{"compact" * items.compact}">{rows}</{tag}>'

    def _picture(self, data: bytes, suffix: str, width: float, height: float) -> str:
        url = f"{SCHEME}{next(self._picture_numbers)}.{suffix}"
        self._pictures[url] = data
        return f'<img src="{url}" style="width:{width:.2f}pt;height:{height:.2f}pt">'

    def _formula(self, formula: tree.Formula, keep: str) -> str:
        drawn = self.flow.formula(formula)
        picture = self._picture(drawn.svg.encode(), "svg", drawn.width, drawn.height)
        number = f"<span>({_text(formula.number)})</span>" if formula.number else ""
        margin = (drawn.row_height - drawn.height) / 2
        style = f"padding-top:{margin:.2f}pt;line-height:{drawn.height:.2f}pt"
        style += f";{_solid(drawn.row_height - margin)}"
        attributes = f'{self._id(formula)} class="formula{keep}" style="{style}"'
        return f"<div {attributes}>{number}{picture}</div>"

    def _contents(self, contents: tree.Contents) -> str:
        title = escape(clean(contents.title))
        entries = (
            f'<a class="entry {entry.style.replace(" ", "-")}" href="#{anchor(entry.serial)}">'
            f'{_text(entry.text)}<span class="dots"></span></a>'
            for entry in self.outline.entries(contents)
        )
        return f'<h1 class="unnumbered" data-title="{title}">{title}</h1>{"".join(entries)}'

    def _table(self, layout: TableLayout, keep: str) -> str:
        table, serial = layout.table, self.outline.serial(layout.table)
        if layout.is_long:
            groups = self.pages_of_rows.get(serial, [range(1)])
        else:
            groups = _unsplittable_groups(layout)
        header = sum(layout.header_heights) + BORDER
        boxes = []
        for rows in groups:
            style = _solid(sum(layout.height(layout.rows[index].lines) for index in rows))
            if layout.is_long and rows.start:
                style += ";break-before:page"
            boxes.append(f'<div id="{rows_anchor(serial, rows)}" style="{style}"></div>')
        # The border is the room for the header, which every page of the table repeats.
        room = f"border-top:{header:.2f}pt solid transparent;box-decoration-break:clone"
        return (
            f'<p class="table-caption" {self._id(table)}>{_text(outline.title(table))}</p>'
            f'<div class="table{keep}" style="{room}">{"".join(boxes)}</div>'
        )


def _solid(height: float) -> str:
    """Style of a box that takes up `height` and ends above the page's spill strip."""
    return f"height:{height + SPILL:.2f}pt;margin-bottom:{-SPILL:.2f}pt"


def _unsplittable_groups(layout: TableLayout) -> list[range]:
    ends = [index + 1 for index in range(len(layout.rows)) if not layout.keeps_with_next(index)]
    return [range(start, end) for start, end in zip([0, *ends], ends, strict=False)] or [range(0)]
