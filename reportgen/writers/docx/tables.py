"""A laid-out table as a stream of rows."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

from reportgen.document.tree import Cell
from reportgen.writers.docx import xml
from reportgen.writers.docx.styles import TABLE, Styles, shading
from reportgen.writers.layout.tables import TOP_PADDING, Row, Span, TableLayout, header_rows
from reportgen.writers.layout.text import SHARE_AT_LEFT

_MARKED_FILL = "D9D9D9"
# Only the first row of the table's style applies.
_HEADER_LOOK = '<w:tblLook w:val="0620"/>'


class _RowLook(NamedTuple):
    style: str
    fill: str
    keep: bool


@lru_cache(maxsize=1024)
def _cell_start(
    width: int, columns: int, look: _RowLook, align: str = "", slack: float = 0, merge: str = ""
) -> str:
    """The XML of a cell up to the point where its text goes."""
    properties = xml.value("gridSpan", columns) * (columns > 1) + merge
    paragraph = xml.Paragraph(look.style, keep=look.keep, align=align)
    if slack:
        left = slack * SHARE_AT_LEFT[align]
        paragraph.indent = (
            f'<w:ind w:left="{xml.twips(left)}" w:right="{xml.twips(slack - left)}"/>'
        )
    start = xml.cell_start(width, properties + (look.fill and shading(look.fill)))
    return start + str(paragraph).removesuffix("</w:p>")


class TableWriter:
    """Iterates over a table's XML, row by row. `runs` turns a cell into runs, bold or not. The
    styles that the table needs are added to the file on construction."""

    def __init__(
        self, layout: TableLayout, styles: Styles, runs: Callable[[Cell, bool], str], keep: bool
    ) -> None:
        self._layout, self._runs, self._keep_last = layout, runs, keep
        self._widths = [xml.twips(width) for width in layout.widths]
        self._style = styles[TABLE]
        self._text = styles.sized("Table Text", layout.size, layout.line)
        heading = styles.sized("Table Heading", layout.size, layout.line)
        self._header_look = _RowLook(heading, styles.header_fill(), keep=bool(layout.rows))

    def __iter__(self) -> Iterator[str]:
        layout = self._layout
        padding = TOP_PADDING, layout.padding
        yield xml.table_start(self._widths, self._style, padding, _HEADER_LOOK)
        yield from self._header()
        for index, row in enumerate(layout.rows):
            keep = layout.keeps_with_next(index) or (self._keep_last and row is layout.rows[-1])
            yield self._row(row, _RowLook(self._text, _MARKED_FILL * row.marked, keep))
        yield "</w:tbl>"

    def _width(self, span: Span) -> int:
        return sum(self._widths[span.first : span.first + span.columns])

    def _row(self, row: Row, look: _RowLook) -> str:
        layout, cells = self._layout, ""
        for span in layout.spans(row.cells):
            slack = layout.slack(span, row.total) if row.lines > 1 else 0
            start = _cell_start(
                self._width(span), span.columns, look, layout.align(span, row), slack
            )
            cells += f"{start}{self._runs(span.content, row.total)}</w:p></w:tc>"
        return f"<w:tr><w:trPr><w:cantSplit/></w:trPr>{cells}</w:tr>"

    def _header(self) -> Iterator[str]:
        rows = header_rows(self._layout.table)
        covered = [span._replace(content="") for span in rows[0] if span.tall]
        for index, spans in enumerate(rows):
            cells = ""
            for span in sorted([*spans, *covered * index], key=lambda span: span.first):
                merge = xml.value("vMerge", "continue" if index else "restart") * span.tall
                start = _cell_start(self._width(span), span.columns, self._header_look, merge=merge)
                cells += f"{start}{self._runs(span.content, False)}</w:p></w:tc>"
            yield f"<w:tr><w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>{cells}</w:tr>"
