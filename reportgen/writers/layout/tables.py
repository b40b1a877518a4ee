"""A table laid out for a page: its font size, column widths, merged cells and row heights."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from math import inf
from typing import NamedTuple

from reportgen.document.tree import Cell, Table
from reportgen.writers.layout import columns
from reportgen.writers.layout.look import SINGLE, Look
from reportgen.writers.layout.text import Content, Ruler, literal, width, wrap

BORDER = 0.5
TOP_PADDING = 2.0
# A longer table starts a page, so that its page breaks are known without laying out what precedes.
LONG_ROWS = 1000
# By a table's greatest number of rows: the largest font size, and the smallest that is used merely
# to save lines.
_FONT_SIZES = {100: (inf, 10), LONG_ROWS: (10, 9), inf: (10, columns.SMALLEST)}
# Share of a page up to which a table is never split.
_NEVER_SPLIT_SHARE = 0.3
_INNER_DASH = re.compile(r"\S[-–—]\S")


class Span(NamedTuple):
    """A cell over one or more columns; a tall one takes both rows of a grouped header."""

    content: Cell
    first: int
    columns: int = 1
    tall: bool = False


class Row(NamedTuple):
    cells: Sequence[Cell]
    lines: int
    marked: bool = False
    total: bool = False


@dataclass
class TableLayout:
    table: Table
    numbers: Mapping[str, str]
    landscape: bool
    size: float
    widths: list[float]
    look: Look
    header_heights: list[float] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    whole: bool = False

    @cached_property
    def line(self) -> float:
        return round(self.size * SINGLE * 20) / 20

    @cached_property
    def padding(self) -> float:
        return columns.side_padding(self.size)

    @property
    def is_long(self) -> bool:
        return len(self.rows) > LONG_ROWS

    def height(self, lines: int) -> float:
        return lines * self.line + 2 * TOP_PADDING + BORDER

    def room(self, first: int, count: int = 1) -> float:
        """Width for text in a cell, in font sizes."""
        inside = sum(self.widths[first : first + count]) - 2 * self.padding
        return inside / self.size / self.look.stretch

    def wrapped(self, span: Span, bold: bool = False) -> list[Content]:
        return wrap(literal(span.content, self.numbers), self.room(span.first, span.columns), bold)

    def slack(self, span: Span, bold: bool) -> float:
        """The width, in points, to take from a wrapped cell so that Word does not end a line inside
        «ТК-1»."""
        if not (isinstance(span.content, str) and _INNER_DASH.search(span.content)):
            return 0
        lines = self.wrapped(span, bold)
        spare = self.room(span.first, span.columns) - max(width(line, bold) for line in lines)
        return max(spare * self.size - columns.RESERVE, 0) if len(lines) > 1 else 0

    def spans(self, cells: Sequence[Cell]) -> list[Span]:
        """The cells of a row with the columns that they cover. If there are fewer cells than
        columns, the first one is stretched."""
        merged = len(self.widths) - len(cells) + 1
        rest = (Span(cell, column) for column, cell in enumerate(cells[1:], merged))
        return [Span(cells[0], 0, merged), *rest]

    def align(self, span: Span, row: Row) -> str:
        is_title = span.first == 0 and (row.total or span.columns > 1)
        return "left" if is_title else self.table.columns[span.first].align

    def keeps_with_next(self, index: int) -> bool:
        """Whether this row must share a page with the next. This prevents a lone first or last row,
        and totals with no row above them."""
        last = len(self.rows) - 1
        if index >= last:
            return False
        if self.whole:
            return True
        pair = self.height(self.rows[index].lines + self.rows[index + 1].lines)
        fits = pair < self.look.area(self.landscape).height / 3
        return fits and (index in (0, last - 1) or self.rows[index + 1].total)


def header_rows(table: Table) -> list[list[Span]]:
    if not any(column.group for column in table.columns):
        return [[Span(column.title, index) for index, column in enumerate(table.columns)]]
    upper, lower = [], []
    for group, members in groupby(enumerate(table.columns), lambda pair: pair[1].group):
        titles = [Span(column.title, index, tall=not group) for index, column in members]
        if group:
            upper.append(Span(group, titles[0].first, len(titles)))
            lower += titles
        else:
            upper += titles
    return [upper, lower]


def lay_out_table(table: Table, numbers: Mapping[str, str], look: Look) -> TableLayout:
    """Chooses the table's orientation, font size, column widths and row heights. A table too wide
    for a portrait page goes on a landscape one even if it did not ask to."""
    demands = _demands(table, numbers, look.styles["Table Heading"].bold)
    cap, compact = next(sizes for most, sizes in _FONT_SIZES.items() if len(table.rows) <= most)
    largest = min(cap, look.styles["Table Text"].size)
    sizes = largest, compact
    upright = columns.choose_size(demands, look.portrait.width, sizes, look.stretch) or 0
    landscape = table.landscape or upright < min(columns.SMALLEST, largest)
    area = look.area(landscape)
    size = columns.choose_size(demands, area.width, sizes, look.stretch) or columns.SMALLEST
    widths = columns.choose_widths(demands, area.width, size, look.stretch)
    layout = TableLayout(table, numbers, landscape, size, widths, look)
    layout.header_heights = _header_heights(layout)
    layout.rows = list(_rows(layout))
    height = sum(layout.header_heights) + sum(layout.height(row.lines) for row in layout.rows)
    layout.whole = height <= _NEVER_SPLIT_SHARE * area.height
    return layout


def _demands(table: Table, numbers: Mapping[str, str], bold_header: bool) -> list[columns.Demand]:
    count = len(table.columns)
    full_rows = [row for row in table.rows if len(row) == count]
    demands = []
    for index, column in enumerate(table.columns):
        totals = [
            Ruler(literal(row[index - count], numbers), bold=True)
            for row in table.totals
            if count - index < len(row) or len(row) == count
        ]
        title = Ruler(literal(column.title, numbers), bold_header)
        cells = [literal(row[index], numbers) for row in full_rows]
        demands.append(columns.measure_column(title, cells, totals))
    for span in header_rows(table)[0]:
        members = demands[span.first : span.first + span.columns]
        word = max(Ruler(literal(span.content, numbers), bold_header).words(), default=0)
        shortage = word - sum(member.least for member in members)
        if table.columns[span.first].group and shortage > 0:
            for member in members:
                member.least += shortage / len(members)
                member.roomy = max(member.roomy, member.least)
    return demands


def _header_heights(layout: TableLayout) -> list[float]:
    def tallest(spans: list[Span]) -> float:
        bold = layout.look.styles["Table Heading"].bold
        return layout.height(max((len(layout.wrapped(span, bold)) for span in spans), default=1))

    rows = header_rows(layout.table)
    heights = [tallest([span for span in row if not span.tall]) for row in rows]
    heights[-1] += max(0, tallest(rows[0]) - sum(heights))
    return heights


def _rows(layout: TableLayout) -> Iterator[Row]:
    table = layout.table
    rooms = [layout.room(index) for index in range(len(layout.widths))]
    known: list[dict[Cell, int]] = [{} for _ in rooms]

    def lines_of(cell: Cell, room: float, counts: dict[Cell, int]) -> int:
        if cell not in counts:
            counts[cell] = len(wrap(literal(cell, layout.numbers), room))
        return counts[cell]

    # A row is never split, so one that could outgrow a page continues as further rows.
    page = layout.look.area(layout.landscape).height - sum(layout.header_heights)
    most = max(int(0.7 * page / layout.line), 1)
    for index, cells in enumerate([*table.rows, *table.totals]):
        total = index >= len(table.rows)
        if total or len(cells) < len(rooms):
            lines = max(len(layout.wrapped(span, total)) for span in layout.spans(cells))
        else:
            lines = max(map(lines_of, cells, rooms, known))
        row = Row(cells, lines, index in table.marked, total)
        yield from _continued(layout, row, most) if lines > most else (row,)


def _continued(layout: TableLayout, row: Row, most: int) -> Iterator[Row]:
    """Splits a row that is taller than `most` lines into several rows."""
    spans = layout.spans(row.cells)
    rulers = [Ruler(literal(span.content, layout.numbers), row.total) for span in spans]
    lines = [
        r.cell_lines(layout.room(s.first, s.columns)) for r, s in zip(rulers, spans, strict=True)
    ]
    for start in range(0, row.lines, most):
        parts = [cell[start : start + most] for cell in lines]
        cells = [r.cut(p[0][0], p[-1][1]) if p else "" for r, p in zip(rulers, parts, strict=True)]
        yield row._replace(cells=cells, lines=max(map(len, parts)))
