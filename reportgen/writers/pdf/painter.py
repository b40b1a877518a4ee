"""Draws tables with reportlab, some fifty times faster than WeasyPrint lays them out."""

from dataclasses import dataclass
from functools import cache
from io import BytesIO
from itertools import accumulate, groupby
from pathlib import Path

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from reportgen.writers.layout import text
from reportgen.writers.layout.tables import BORDER, Span, TableLayout, header_rows

Colour = tuple[float, ...]
# In font sizes: from the top of a line to its baseline, and the rise of scripts.
_BASELINE = 0.91
_RISE = {"": 0.0, "sup": 0.36, "sub": -0.14}


@dataclass(frozen=True)
class Palette:
    ink: Colour
    header: Colour
    marked: Colour


@dataclass
class Fragment:
    """The rows of a table on one page; `top` is their upper edge above the page's bottom."""

    layout: TableLayout
    rows: range
    left: float
    top: float


@cache
def _font(file: Path) -> str:
    name = f"reportgen-{file.stem}"
    pdfmetrics.registerFont(TTFont(name, str(file)))
    return name


@cache
def _font_for(char: str, bold: bool, italic: bool) -> str:
    return _font(text.face(bold, italic).file_for(char))


def paint_pages(pages: list[list[Fragment]], palette: Palette) -> BytesIO:
    """A PDF with one page for each list of fragments."""
    file = BytesIO()
    regular = _font(text.font_file(False, False))
    canvas = Canvas(file, initialFontName=regular, pageCompression=0, invariant=True)
    for fragments in pages:
        for fragment in fragments:
            _Painter(canvas, fragment, palette).paint()
        canvas.showPage()
    canvas.save()
    return file


class _Painter:
    def __init__(self, canvas: Canvas, fragment: Fragment, palette: Palette) -> None:
        self.canvas, self.fragment, self.palette = canvas, fragment, palette
        self.layout = fragment.layout
        self.edges = list(accumulate(self.layout.widths, initial=fragment.left))
        self.writing = canvas.beginText()
        self.font = ("", 0.0)
        self.rules: list[tuple[float, float, float, float]] = []

    def paint(self) -> None:
        top = self.fragment.top + BORDER / 2
        self._header(top + sum(self.layout.header_heights))
        rows = (self.layout.rows[index] for index in self.fragment.rows)
        for _, alike in groupby(rows, lambda row: len(row.cells)):
            start = top
            for row in alike:
                height, spans = self.layout.height(row.lines), self.layout.spans(row.cells)
                if row.marked:
                    self._shade(top, height, self.palette.marked)
                for span in spans:
                    self._cell(span, top, height, self.layout.align(span, row), row.total)
                top -= height
                self.rules.append((self.edges[0], top, self.edges[-1], top))
            sides = (*(self.edges[span.first] for span in spans), self.edges[-1])
            self.rules += [(x, start, x, top) for x in sides]
        self.canvas.setFillColorRGB(*self.palette.ink)
        self.canvas.drawText(self.writing)
        self.canvas.setStrokeColorRGB(*self.palette.ink)
        self.canvas.setLineWidth(BORDER)
        self.canvas.setLineCap(2)
        self.canvas.lines(self.rules)

    def _header(self, top: float) -> None:
        heights, bold = self.layout.header_heights, self.layout.look.styles["Table Heading"].bold
        self._shade(top, sum(heights), self.palette.header)
        self.rules.append((self.edges[0], top, self.edges[-1], top))
        self.rules.append((self.edges[0], top, self.edges[0], top - sum(heights)))
        for spans, row_height in zip(header_rows(self.layout.table), heights, strict=True):
            for span in spans:
                height = sum(heights) if span.tall else row_height
                left, right = self.edges[span.first], self.edges[span.first + span.columns]
                bottom = top - height
                self.rules += [(left, bottom, right, bottom), (right, top, right, bottom)]
                self._cell(span, top, height, "center", bold)
            top -= row_height

    def _shade(self, top: float, height: float, colour: Colour) -> None:
        self.canvas.setFillColorRGB(*colour)
        width = self.edges[-1] - self.edges[0]
        self.canvas.rect(self.edges[0], top - height, width, height, stroke=0, fill=1)

    def _cell(self, span: Span, top: float, height: float, align: str, bold: bool) -> None:
        layout = self.layout
        lines = layout.wrapped(span, bold)
        left = self.edges[span.first] + layout.padding
        room = self.edges[span.first + span.columns] - layout.padding - left
        share = {"left": 0, "center": 0.5, "right": 1}[align]
        y = top - (height - len(lines) * layout.line) / 2 - _BASELINE * layout.size
        for line in lines:
            self._line(line, left + share * (room - text.width(line, bold) * layout.size), y, bold)
            y -= layout.line

    def _line(self, line: text.Content, x: float, y: float, bold: bool) -> None:
        for run in text.as_runs(line):
            heavy = bold or run.bold
            size = self.layout.size * (text.SCRIPT_SCALE if run.script else 1)
            baseline = y + _RISE[run.script] * self.layout.size
            for font, chars in groupby(run.text, lambda c: _font_for(c, heavy, run.italic)):
                piece = "".join(chars)
                if self.font != (font, size):
                    self.font = (font, size)
                    self.writing.setFont(font, size)
                self.writing.setTextOrigin(x, baseline)
                self.writing.textLine(piece)
                x += size * sum(map(text.face(heavy, run.italic).__getitem__, piece))
