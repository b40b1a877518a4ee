"""The document's blocks as HTML for WeasyPrint. Figures, formulas and table rows are only
placeholders (see slots.py)."""

import re
from dataclasses import replace
from html import escape
from itertools import cycle

from reportgen.document import tree
from reportgen.writers.layout import outline
from reportgen.writers.layout.flow import Flow, keeps_with_next
from reportgen.writers.layout.parts import Part
from reportgen.writers.layout.tables import BORDER, TableLayout
from reportgen.writers.layout.text import clean
from reportgen.writers.pdf.slots import Slots
from reportgen.writers.pdf.stylesheet import SPILL

Owner = outline.Target | outline.Entry
# In font sizes: the slot that ends a line of the contents stands on its baseline and is this high.
LEADER_HEIGHT = 0.5
# Unlike Word, WeasyPrint would end a line inside «Гкал/ч» and let an endless word run off the page.
_ENDLESS = 45
_SPECIAL_WORD = re.compile(
    rf"(?<![^ ])(?:([^ /]{{1,20}}/[^ ]{{1,20}})|([^ ]{{{_ENDLESS},}}))(?![^ ])"
)
# If a run of text fits a line only without its closing space, WeasyPrint leaves its first word
# alone on the line. So that space gets an element of its own.
_CLOSING_SPACE = re.compile(r"(?<=[^> ]) +(?=<)")


def anchor(serial: int) -> str:
    return f"block-{serial}"


def _text(text: str) -> str:
    pieces = zip(_SPECIAL_WORD.split(clean(text)), cycle(("", "unbroken", "endless")), strict=False)
    return "".join(
        f'<span class="{kind}">{escape(piece)}</span>' if kind else escape(piece)
        for piece, kind in pieces
        if piece
    )


def _glued(content: tree.Rich) -> list[list[tree.Inline]]:
    """Cuts and groups the runs so that each group is either text with spaces or one unbroken
    word."""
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
    """Builds the HTML of each part.

    `row_groups` gives, by a table's serial number, the rows that each of its slots stands for. For
    a long table the caller sets them, one group to a page. With `css_numbers`, the stylesheet draws
    the dots and page numbers of the contents, which then need no slots.
    """

    def __init__(self, flow: Flow, slots: Slots[Owner], css_numbers: bool) -> None:
        self.flow = flow
        self.outline = flow.outline
        self.row_groups: dict[int, list[range]] = {}
        self._slots, self._css_numbers = slots, css_numbers

    def part(self, part: Part) -> str:
        followers = [*part.blocks[1:], None]
        blocks = (
            self._block(block, " keep" if after and keeps_with_next(block, after) else "", part)
            for block, after in zip(part.blocks, followers, strict=True)
        )
        kind = "landscape" if part.landscape else "portrait"
        html = _CLOSING_SPACE.sub("<span> </span>", "".join(blocks))
        return f'<section class="part {kind}">{html}</section>'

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
                size = self.flow.figure_size(block, self.flow.look.area(part.landscape))
                picture = self._picture(block, *size)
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
        """Rich text as HTML. A word made of several runs is wrapped in one span, or WeasyPrint
        would break the line far too early."""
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

    def _picture(self, block: outline.Target, width: float, height: float) -> str:
        url = self._slots.address(block)
        style = f"width:{width:.2f}pt;height:{height:.2f}pt;overflow:visible"
        return f'<img src="{url}" style="{style}">'

    def _formula(self, formula: tree.Formula, keep: str) -> str:
        drawn = self.flow.formula(formula)
        picture = self._picture(formula, drawn.width, drawn.height)
        # Avoid positioning and clipping, which would move the formula's text to the end of the
        # page's reading order.
        at_right = (
            f"position:static;display:block;text-align:right;margin-top:{-drawn.height:.2f}pt"
        )
        number = formula.number and f'<span style="{at_right}">({_text(formula.number)})</span>'
        margin = (drawn.row_height - drawn.height) / 2
        style = f"position:static;padding-top:{margin:.2f}pt;line-height:{drawn.height:.2f}pt"
        style += f";{_solid(drawn.row_height - margin)}"
        attributes = f'{self._id(formula)} class="formula{keep}" style="{style}"'
        return f"<div {attributes}>{picture}{number}</div>"

    def _contents(self, contents: tree.Contents) -> str:
        title = escape(clean(contents.title))
        entries = (
            f'<a class="entry {entry.style.replace(" ", "-")}" href="#{anchor(entry.serial)}">'
            f"{_text(entry.text)}{self._leader(entry)}</a>"
            for entry in self.outline.entries(contents)
        )
        return f'<h1 class="unnumbered" data-title="{title}">{title}</h1>{"".join(entries)}'

    def _leader(self, entry: outline.Entry) -> str:
        if self._css_numbers:
            return '<span class="dots"></span>'
        style = f"width:1pt;margin-right:-1pt;height:{LEADER_HEIGHT}em"
        return f'<embed src="{self._slots.address(entry)}" style="{style}">'

    def _table(self, layout: TableLayout, keep: str) -> str:
        table, serial = layout.table, self.outline.serial(layout.table)
        if serial not in self.row_groups:
            self.row_groups[serial] = unsplittable_groups(layout)
        url = self._slots.address(table)
        header = sum(layout.header_heights) + BORDER
        boxes = []
        for rows in self.row_groups[serial]:
            style = _solid(sum(layout.height(layout.rows[index].lines) for index in rows))
            # Not an <img>, which a firm's stylesheet may frame or centre.
            boxes.append(f'<embed src="{url}" style="display:block;width:10pt;{style}">')
        # The border is the room for the header, which every page of the table repeats.
        room = f"border-top:{header:.2f}pt solid transparent;box-decoration-break:clone"
        return (
            f'<p class="table-caption" {self._id(table)}>{_text(outline.title(table))}</p>'
            f'<div class="table{keep}" style="{room}">{"".join(boxes)}</div>'
        )


def _solid(height: float) -> str:
    """The CSS for a box of this height that stays out of the strip which only a line's extra
    spacing may enter (see `SPILL`)."""
    return f"height:{height + SPILL:.2f}pt;margin-bottom:{-SPILL:.2f}pt"


def unsplittable_groups(layout: TableLayout) -> list[range]:
    ends = [index + 1 for index in range(len(layout.rows)) if not layout.keeps_with_next(index)]
    return [range(start, end) for start, end in zip([0, *ends], ends, strict=False)] or [range(0)]
