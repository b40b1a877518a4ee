"""Draws tables with reportlab, some fifty times faster than WeasyPrint lays them out."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache, partial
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
_RISE = {"sup": 0.36, "sub": -0.14}
Typeset = Callable[[text.Content, float, bool], tuple[str, float]]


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
def _font(file: Path) -> TTFont:
    font = TTFont(f"reportgen-{file.stem}", str(file))
    pdfmetrics.registerFont(font)
    return font


def _typeset(canvas: Canvas, line: text.Content, size: float, bold: bool) -> tuple[str, float]:
    """The commands that show a line, and its width. reportlab's text objects are far slower."""
    commands, document = [], canvas._doc
    for run in text.as_runs(line):
        scaled = size * (text.SCRIPT_SCALE if run.script else 1)
        for file, piece in text.face(bold or run.bold, run.italic).by_font(run.text):
            font = _font(file)
            for subset, codes in font.splitString(piece, document):
                name = font.getSubsetInternalName(subset, document)
                show = f"{name} {scaled:g} Tf <{codes.hex()}> Tj"
                commands.append(
                    f"{_RISE[run.script] * size:g} Ts {show} 0 Ts" if run.script else show
                )
    return " ".join(commands), text.width(line, bold) * size


def paint_pages(pages: list[list[Fragment]], palette: Palette) -> BytesIO:
    """A PDF with one page for each list of fragments."""
    file = BytesIO()
    regular = _font(text.font_file(False, False))
    canvas = Canvas(file, initialFontName=regular.fontName, pageCompression=0, invariant=True)
    typeset = lru_cache(maxsize=20_000)(partial(_typeset, canvas))
    for fragments in pages:
        for fragment in fragments:
            _Painter(canvas, typeset, fragment, palette).paint()
        canvas.showPage()
    canvas.save()
    return file


class _Painter:
    def __init__(
        self, canvas: Canvas, typeset: Typeset, fragment: Fragment, palette: Palette
    ) -> None:
        self.canvas, self.fragment, self.palette = canvas, fragment, palette
        self.layout = fragment.layout
        self.edges = list(accumulate(self.layout.widths, initial=fragment.left))
        self.typeset = typeset
        self.writing: list[str] = []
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
        self.canvas.addLiteral("\n".join(["BT", *self.writing, "ET"]))
        self.canvas.setStrokeColorRGB(*self.palette.ink)
        self.canvas.setLineWidth(BORDER)
        self.canvas.setLineCap(2)
        rules = (f"{x:.2f} {y:.2f} m {to_x:.2f} {to_y:.2f} l" for x, y, to_x, to_y in self.rules)
        self.canvas.addLiteral("\n".join([*rules, "S"]))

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
        left = self.edges[span.first] + layout.padding
        room = self.edges[span.first + span.columns] - layout.padding - left
        lines = [self.typeset(text.literal(span.content, layout.numbers), layout.size, bold)]
        if lines[0][1] > room:
            lines = [self.typeset(line, layout.size, bold) for line in layout.wrapped(span, bold)]
        y = top - (height - len(lines) * layout.line) / 2 - _BASELINE * layout.size
        for commands, width in lines:
            x = left + text.SHARE_AT_LEFT[align] * (room - width)
            self.writing.append(f"1 0 0 1 {x:.2f} {y:.2f} Tm {commands}")
            y -= layout.line
