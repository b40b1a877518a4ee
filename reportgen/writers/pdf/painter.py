"""Draws tables, some fifty times faster than WeasyPrint lays them out."""

from dataclasses import dataclass
from itertools import accumulate, groupby

from reportgen.writers.layout import outline, text
from reportgen.writers.layout.tables import BORDER, Span, TableLayout, header_rows
from reportgen.writers.pdf.fonts import BASELINE, Typesetter

Colour = tuple[float, ...]
# The note over a continued table: its font size, and its baseline above the table.
_NOTE_SIZE, _NOTE_RISE = 12, 4


@dataclass(frozen=True)
class Palette:
    """A table's colours. The defaults are those of the bundled pdf.css."""

    ink: Colour = (0.0,) * 3
    header: Colour = (0.949,) * 3
    marked: Colour = (0.851,) * 3


@dataclass
class Fragment:
    """The rows of a table on one page; `top` is their upper edge above the page's bottom."""

    layout: TableLayout
    rows: range
    left: float
    top: float


def paint_table(fragment: Fragment, palette: Palette, typesetter: Typesetter) -> str:
    return _Painter(typesetter, fragment, palette).paint()


def paint_continuation(fragment: Fragment, typesetter: Typesetter) -> str:
    """The commands for «Продолжение таблицы», or "" on a table's first page. It stands in the top
    margin so that rows break as they do in Word, which cannot repeat a caption."""
    layout = fragment.layout
    if not fragment.rows.start:
        return ""
    y = fragment.top + sum(layout.header_heights) + _NOTE_RISE
    return typesetter.at(fragment.left, y, outline.continuation(layout.table), _NOTE_SIZE)


def _colour(colour: Colour) -> str:
    return " ".join(f"{part:g}" for part in colour)


class _Painter:
    def __init__(self, typesetter: Typesetter, fragment: Fragment, palette: Palette) -> None:
        self.fragment, self.palette = fragment, palette
        self.layout = fragment.layout
        self.edges = list(accumulate(self.layout.widths, initial=fragment.left))
        self.typeset = typesetter.measured
        self.shading: list[str] = []
        self.writing: list[str] = []
        self.rules: list[tuple[float, float, float, float]] = []

    def paint(self) -> str:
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
        ink = _colour(self.palette.ink)
        rules = (f"{x:.2f} {y:.2f} m {to_x:.2f} {to_y:.2f} l" for x, y, to_x, to_y in self.rules)
        writing = (f"{ink} rg BT", *self.writing, "ET")
        return "\n".join(["q", *self.shading, *writing, f"{ink} RG {BORDER} w 2 J", *rules, "S Q"])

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
        width = self.edges[-1] - self.edges[0]
        box = f"{self.edges[0]:.2f} {top - height:.2f} {width:.2f} {height:.2f}"
        self.shading.append(f"{_colour(colour)} rg {box} re f")

    def _cell(self, span: Span, top: float, height: float, align: str, bold: bool) -> None:
        layout = self.layout
        left = self.edges[span.first] + layout.padding
        room = self.edges[span.first + span.columns] - layout.padding - left
        lines = [self.typeset(text.literal(span.content, layout.numbers), layout.size, bold)]
        if lines[0][1] > room:
            lines = [self.typeset(line, layout.size, bold) for line in layout.wrapped(span, bold)]
        y = top - (height - len(lines) * layout.line) / 2 - BASELINE * layout.size
        for commands, width in lines:
            x = left + text.SHARE_AT_LEFT[align] * (room - width)
            self.writing.append(f"1 0 0 1 {x:.2f} {y:.2f} Tm {commands}")
            y -= layout.line
