"""The PDF without WeasyPrint: every line goes where the layout's own estimate puts it."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import pydyf

from reportgen.document import tree
from reportgen.resources import PROGRAM
from reportgen.writers.layout import outline, text
from reportgen.writers.layout.flow import Flow, Line, Slab, paginate
from reportgen.writers.layout.look import MM, Look
from reportgen.writers.layout.parts import Part, estimate_pages, split_into_parts
from reportgen.writers.pdf import objects
from reportgen.writers.pdf.book import Book, Sheet
from reportgen.writers.pdf.equations import paint_formula
from reportgen.writers.pdf.fonts import BASELINE
from reportgen.writers.pdf.painter import Fragment, Palette, paint_continuation, paint_table
from reportgen.writers.pdf.title_page import TitlePage
from reportgen.writers.templating import field_values, file_title

_HEADER_SIZE, _HEADER_TOP, _HEADER_GREY = 9, 8 * MM, 0.35
_NUMBER_SIZE, _NUMBER_BASELINE = 12, 11 * MM
_MARKER = re.compile(r"(–|\d+\))\u00a0")
# A slab with the height of its lower edge above the page's bottom.
Placed = tuple[Slab, float]


def assemble(document: tree.Document, path: Path) -> dict[str, int]:
    fields = field_values(document)
    book, flow, title_page = Book(), Flow(document, Look()), TitlePage(fields)
    title_page.paint(book.new_sheet(landscape=False))
    parts = split_into_parts(flow)
    pages = estimate_pages(flow, parts, first_page=2)
    writer = _Writer(book, flow, pages, title_page.header)
    for part in parts:
        writer.part(part)
    about = {"Title": file_title(fields), "Author": fields["developer"], "Creator": PROGRAM}
    book.pdf.info.update({key: pydyf.String(value) for key, value in about.items() if value})
    book.save(path)
    return {label: pages[flow.outline.serial(b)] for label, b in flow.outline.labelled.items()}


def _with_plain_spaces(line: text.Content) -> text.Content:
    """Turns a line's no-break spaces into ordinary ones so that justification stretches them,
    except the space after a list marker."""
    return tuple(
        run if _MARKER.fullmatch(run.text) else replace(run, text=run.text.replace("\u00a0", " "))
        for run in text.as_runs(line)
    )


class _Writer:
    """Draws the parts page by page. `pages` gives the page of every heading, table and figure, by
    its serial number."""

    def __init__(self, book: Book, flow: Flow, pages: dict[int, int], header: str) -> None:
        self._book, self._flow, self._pages, self._header = book, flow, pages, header

    def part(self, part: Part) -> None:
        owners, slabs = [], []
        for block, own in zip(
            part.blocks, self._flow.slabs(part.blocks, part.landscape), strict=True
        ):
            owners += [block] * len(own)
            slabs += own
        spots = paginate(slabs, self._flow.look.area(part.landscape).height)
        started = None
        for _, on_page in groupby(zip(spots, owners, slabs, strict=True), lambda at: at[0][0]):
            sheet = self._book.new_sheet(part.landscape)
            for _, group in groupby(on_page, lambda at: id(at[1])):
                entries = list(group)
                block = entries[0][1]
                placed = [(slab, sheet.top - depth) for (_, depth), _, slab in entries]
                if block is not started:
                    self._mark(sheet, started := block, placed[0][1] + placed[0][0].height)
                self._block(sheet, block, placed)
            self._margins(sheet)

    def _mark(self, sheet: Sheet, block: tree.Block, top: float) -> None:
        if isinstance(block, tree.Contents):
            self._book.bookmark(1, text.clean(block.title), sheet, top)
        elif isinstance(block, outline.Target):
            self._book.target(self._flow.outline.serial(block), sheet, top)
            if isinstance(block, tree.Heading):
                title = text.clean(outline.title(block))
                self._book.bookmark(outline.level(block), title, sheet, top)

    def _block(self, sheet: Sheet, block: tree.Block, placed: list[Placed]) -> None:
        rest = [(slab, bottom) for slab, bottom in placed if slab.line is None]
        if isinstance(block, tree.Figure) and rest:
            self._figure(sheet, block, rest[0][1])
        for slab, bottom in placed:
            if slab.line:
                self._line(sheet, slab.line, bottom + slab.height)
        if isinstance(block, tree.Formula):
            self._formula(sheet, block, rest[0][1] + rest[0][0].height / 2)
        elif isinstance(block, tree.Table) and rest:
            self._table(sheet, block, rest)

    def _line(self, sheet: Sheet, line: Line, top: float) -> None:
        style, content = line.style, _with_plain_spaces(line.content())
        baseline = top - BASELINE * style.size
        indent = style.left + style.first_line * line.is_first
        align = "left" if style.align == "both" and line.is_last else style.align
        end = sheet.write(content, baseline, style.size, style.bold, align, indent)
        if line.entry is None:
            return
        sheet.link(line.entry, top - style.line, top)
        if line.is_last:
            page = self._pages[line.entry]
            sheet.commands.append(
                sheet.typesetter.leader(end, sheet.right, baseline, page, style.size)
            )

    def _figure(self, sheet: Sheet, figure: tree.Figure, bottom: float) -> None:
        width, height = self._flow.figure_size(figure, sheet.area)
        left = sheet.left + (sheet.area.width - width) / 2
        name = self._book.picture(lambda: objects.picture(figure.png))
        sheet.commands.append(
            f"q {width:.2f} 0 0 {height:.2f} {left:.2f} {bottom:.2f} cm /{name} Do Q"
        )

    def _formula(self, sheet: Sheet, formula: tree.Formula, middle: float) -> None:
        picture, size = self._flow.formula(formula), self._flow.look.styles["Formula"].size
        corner = sheet.left + (sheet.area.width - picture.width) / 2, middle - picture.height / 2
        sheet.commands.append(paint_formula(formula.latex, picture, *corner, sheet.typesetter))
        if formula.number:
            sheet.write(f"({formula.number})", middle - size / 4, size, align="right")

    def _table(self, sheet: Sheet, table: tree.Table, placed: Iterable[Placed]) -> None:
        """Draws the rows of a table that are on this page, under its header."""
        rows = [(slab.row, bottom + slab.height) for slab, bottom in placed if slab.row is not None]
        if rows:
            numbers, top = range(rows[0][0], rows[-1][0] + 1), rows[0][1]
        else:
            numbers, top = range(0), next(iter(placed))[1]
        fragment = Fragment(self._flow.table(table), numbers, sheet.left, top)
        sheet.commands.append(paint_continuation(fragment, sheet.typesetter))
        sheet.commands.append(paint_table(fragment, Palette(), sheet.typesetter))

    def _margins(self, sheet: Sheet) -> None:
        sheet.commands.append(f"q {_HEADER_GREY} g")
        lines = text.wrap(self._header, sheet.area.width / _HEADER_SIZE)
        for index, line in enumerate(lines):
            baseline = sheet.height - _HEADER_TOP - (BASELINE + index) * _HEADER_SIZE
            sheet.write(line, baseline, _HEADER_SIZE, align="center")
        sheet.commands.append("Q")
        sheet.write(str(sheet.number), _NUMBER_BASELINE, _NUMBER_SIZE, align="center")
